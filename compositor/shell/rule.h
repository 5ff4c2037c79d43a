/* Which section's rule binds a view, and the place that it gives. */
#pragma once

#include "compositor/display/layout.h"
#include "compositor/supervisor/apps.h"

/* The section for a view of `app`, which may be NULL, with that name; or NULL. Only a window gets another
 * section than that of its app. */
const struct section *rule_find(const struct app *app, const char *name, bool is_window);
/* `asked` is for a rule that names no display. Neither is a mirror. */
struct screen *rule_screen(const struct app_settings *rule, struct screen *asked);
/* Without a size it is what is left of `room` from its position on. Never empty. */
struct box rule_place(const struct app_settings *rule, const struct screen *screen, struct box room);

static inline bool rule_has_size(const struct app_settings *rule)
{
	return rule->size.given && !rule->size.is_own;
}

static inline bool rule_has_place(const struct app_settings *rule)
{
	return rule->position.given || rule_has_size(rule);
}
