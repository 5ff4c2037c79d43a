/* Readiness and the watchdog, for systemd. Without NOTIFY_SOCKET these do nothing. */
#pragma once

/* The watchdog is fed only while `obstacle` returns NULL, and not why there is no picture. */
void systemd_ready(const char *(*obstacle)(void));
void systemd_stopping(void);
