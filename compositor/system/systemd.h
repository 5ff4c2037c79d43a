/* Readiness and the watchdog, for systemd. Without NOTIFY_SOCKET these do nothing. */
#pragma once

/* `obstacle` returns why there is no picture, or NULL. The watchdog is fed only while it is NULL. */
void systemd_ready(const char *(*obstacle)(void));
void systemd_stopping(void);
