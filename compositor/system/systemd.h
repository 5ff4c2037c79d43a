/* Readiness and the watchdog, for systemd. Without NOTIFY_SOCKET these do nothing. */
#pragma once

#include <stdbool.h>

/* `obstacle` returns why there is no picture, or NULL. The watchdog is fed only while it is NULL. */
void systemd_ready(const char *(*obstacle)(void));
void systemd_stopping(void);
/* From ready to stopping, if it has started the server. */
bool systemd_listens(void);
/* The line that `systemctl status` shows. It is sent only if it is another. */
void systemd_set_status(const char *line);
