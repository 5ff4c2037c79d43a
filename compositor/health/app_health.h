/* Watches each run of an app for a hang, and for what its section asks: start-timeout, frozen-after and
 * check. An app that restarts is restarted for it; of any other there is only a complaint. */
#pragma once

#include "compositor/supervisor/apps.h"

/* Call before any app is started, and once all are gone. */
void app_health_init(void);
void app_health_finish(void);
/* What is amiss with its present run, to follow its name in a sentence; or NULL. */
const char *app_health_complaint(const struct app *app);
