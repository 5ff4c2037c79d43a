/* Readiness and the watchdog, for systemd. Without NOTIFY_SOCKET these do nothing. */
#pragma once

void service_ready(void);
void service_stopping(void);
