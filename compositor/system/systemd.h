/* Readiness and the watchdog, for systemd. Without NOTIFY_SOCKET these do nothing. */
#pragma once

void systemd_ready(void);
void systemd_stopping(void);
