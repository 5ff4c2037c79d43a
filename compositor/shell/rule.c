#include "compositor/shell/rule.h"
#include "compositor/config/config.h"
#include "compositor/shell/overrides.h"

#include <fnmatch.h>

static bool is_for(const struct section *section, const char *name)
{
	const char *app_id = section->values.app.app_id;
	return fnmatch(app_id ? app_id : section->name, name, FNM_CASEFOLD) == 0;
}

const struct section *rule_find(const struct app *app, const char *name, bool is_window)
{
	const struct section *own = config_app_section(app_section(app));
	if (own && own->values.app.app_id && !is_for(own, name))
		own = NULL;
	if (!is_window || (own && section_rule(own)->has_rule))
		return own;
	for (const struct section *section = NULL; (section = config_next(SECTION_APP, section));)
		if (section != own && is_for(section, name))
			return section;
	return own;
}

struct screen *rule_screen(const struct app_settings *rule, struct screen *asked)
{
	const struct screen *named = rule->display ? screen_named(rule->display) : NULL;
	return named ? named->source : asked;
}

static int32_t nearest(double value)
{
	return (int32_t)(value + (value < 0 ? -0.5 : 0.5));
}

/* Edges are rounded, not sizes, so that shares which add up leave no gap. */
static void place_on_axis(
	const struct app_settings *rule, int axis, int32_t whole, int32_t *low, int32_t *high)
{
	const struct lengths_setting *position = &rule->position, *size = &rule->size;
	double start = position->given ? position->pixels[axis] + position->shares[axis] * whole : *low;
	double length = MIN(size->pixels[axis] + size->shares[axis] * whole, GRALLOC_MAX_SIDE);
	*low = rule_has_size(rule) ? nearest(start) : MAX(nearest(start), *low);
	*high = MAX(rule_has_size(rule) ? nearest(start + length) : *high, *low + 1);
}

struct box rule_place(const struct app_settings *rule, const struct screen *screen, struct box room)
{
	place_on_axis(rule, 0, screen->root.content.width, &room.x1, &room.x2);
	place_on_axis(rule, 1, screen->root.content.height, &room.y1, &room.y2);
	return room;
}
