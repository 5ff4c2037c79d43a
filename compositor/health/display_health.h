/* Watches for a lit display that stays bare, with nothing but a background and bars along its edges, while an
 * app belongs there. An app that has taken its picture away is restarted. */
#pragma once

#include "compositor/display/screen.h"

enum { DISPLAY_COMPLAINT_SIZE = 320 };

void display_health_init(void);
void display_health_finish(void);
/* Call in each turn of the loop, once the layout has settled. */
void display_health_update(void);
/* Returns false if all is well with it, and else writes a sentence that names the apps. */
bool display_health_complaint(const struct screen *screen, char text[DISPLAY_COMPLAINT_SIZE]);
