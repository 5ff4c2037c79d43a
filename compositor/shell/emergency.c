#include "compositor/shell/emergency.h"
#include "compositor/config/config.h"
#include "compositor/display/blanking.h"
#include "compositor/display/layout.h"
#include "compositor/supervisor/apps.h"

bool emergency_is_on(void)
{
	return screens->is_kept_lit;
}

void emergency_update(void)
{
	bool is_on = false, was_on = emergency_is_on();
	for (const struct app *app = NULL; (app = apps_next(app));)
		is_on |= app_is_emergency(app) && app_is_up(app);
	if (!is_on && !was_on)
		return;
	for_each_screen (screen) {
		struct layer *shield = &screen->strata[STRATUM_SHIELD];
		shield->content = is_on ? (struct layer_content){ screen->root.content.width,
			screen->root.content.height, 0xff000000 | config_display(screen->name)->background }
					: (struct layer_content){ 0 };
		shield->input = is_on ? &layer_input_everywhere : NULL;
		screen_keep_lit(screen, is_on);
	}
	if (!was_on)
		blanking_wake();
}
