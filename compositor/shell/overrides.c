#include "compositor/shell/overrides.h"
#include "compositor/config/config.h"
#include "compositor/supervisor/apps.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

struct handle {
	struct wl_list link;
	char name[64];
	const struct section *section; /* NULL for the command line's */
	struct layer layer;
	struct overrides overrides;
	struct rectangle place;
	struct app_settings rule;
};

static struct wl_list handles = EMPTY_LIST(handles);

void overrides_add(struct overrides *overrides, const struct layer_change *change, bool is_whole)
{
	if (is_whole)
		overrides->own.fields &=
			~(change->fields & (LAYER_ALPHA | LAYER_HIDDEN | LAYER_IGNORES_INPUT));
	change_merge(is_whole ? &overrides->whole : &overrides->own, change);
	/* One without a name is the server's, and stands for none. */
	if (change->fields & LAYER_PARENT)
		layer_watch_set(&overrides->parent,
			change->parent && change->parent->name[0] ? change->parent : NULL);
}

void overrides_clear(struct overrides *overrides)
{
	layer_watch_set(&overrides->parent, NULL);
	*overrides = (struct overrides){ 0 };
}

static struct handle *find(const char *name)
{
	struct handle *handle;
	wl_list_for_each (handle, &handles, link)
		if (name && strcasecmp(handle->name, name) == 0)
			return handle;
	return NULL;
}

void overrides_add_section(struct overrides *overrides, const char *section, bool is_whole)
{
	struct handle *handle = find(section);
	if (!handle)
		return;
	handle->overrides.own.parent = handle->overrides.parent.layer;
	overrides_add(overrides, &handle->overrides.own, is_whole);
}

struct layer *section_handle(const char *name)
{
	struct handle *handle = find(name);
	const struct section *section = config_app_section(name);
	if (!handle && (section || app_named(name)) && (handle = calloc(1, sizeof *handle))) {
		snprintf(handle->name, sizeof handle->name, "%.63s", section ? section->name : name);
		handle->section = section;
		layer_init(&handle->layer, "");
		wl_list_insert(&handles, &handle->link);
	}
	return handle ? &handle->layer : NULL;
}

static bool has_place(const struct handle *handle)
{
	return handle->place.pixels[2] || handle->place.shares[2] > 0;
}

bool section_has_overrides(const char *name)
{
	const struct handle *handle = find(name);
	return handle && (handle->overrides.own.fields || has_place(handle));
}

void section_set_place(const char *name, struct rectangle place)
{
	find(name)->place = place;
}

const struct app_settings *section_rule(const struct section *section)
{
	struct handle *handle = find(section->name);
	if (!handle || !has_place(handle))
		return &section->values.app;
	const int32_t *pixels = handle->place.pixels;
	const double *shares = handle->place.shares;
	struct app_settings *rule = &handle->rule;
	*rule = section->values.app;
	rule->position =
		(struct lengths_setting){ true, false, { pixels[0], pixels[1] }, { shares[0], shares[1] } };
	rule->size =
		(struct lengths_setting){ true, false, { pixels[2], pixels[3] }, { shares[2], shares[3] } };
	rule->has_rule = rule->is_placed = rule->is_layered = true;
	return rule;
}

const char *section_note_change(const struct layer_change *change)
{
	struct handle *handle;
	wl_list_for_each (handle, &handles, link) {
		if (change->layer == &handle->layer) {
			layer_set_parent(&handle->layer, NULL);
			overrides_add(&handle->overrides, change, false);
			return handle->name;
		}
	}
	return NULL;
}

static void destroy(struct handle *handle)
{
	wl_list_remove(&handle->link);
	overrides_clear(&handle->overrides);
	layer_finish(&handle->layer);
	free(handle);
}

void section_handles_configure(void)
{
	struct handle *handle, *next;
	wl_list_for_each_safe (handle, next, &handles, link) {
		const struct section *old = handle->section;
		handle->section = config_app_section(handle->name);
		if (!section_equal(old, handle->section))
			destroy(handle);
	}
}

void section_handles_finish(void)
{
	struct handle *handle, *next;
	wl_list_for_each_safe (handle, next, &handles, link)
		destroy(handle);
}
