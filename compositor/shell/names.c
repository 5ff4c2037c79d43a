#include "compositor/shell/names.h"
#include "compositor/shell/window.h"

#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

struct search {
	const char *name, *title;
	const struct screen *screen;
	bool takes_section;
};

static const struct toplevel *toplevel_of(const struct layer *layer)
{
	const struct view *view = layer->tag;
	return view && view->kind == VIEW_WINDOW && view->client && view->layer == layer
		? ((const struct window *)view)->toplevel
		: NULL;
}

const char *names_title_of(const struct layer *layer)
{
	return toplevel_of(layer) ? toplevel_of(layer)->title : NULL;
}

bool names_get_label(const struct layer *layer, int index, struct label *label)
{
	const struct toplevel *toplevel = toplevel_of(layer);
	const struct x11 *x11 = toplevel ? x11_of(((const struct view *)layer->tag)->client) : NULL;
	if (x11 && index < x11->window_count) {
		const struct x11_window *window = &x11->windows[index];
		*label = (struct label){ index ? window->name : layer->name, window->name, window->title,
			window->id };
		return true;
	}
	*label = (struct label){ layer->name, toplevel ? toplevel->app_id : NULL, names_title_of(layer) };
	return index == 0;
}

static bool matches(const char *pattern, const char *text)
{
	return text && *text && (strcmp(pattern, text) == 0 || fnmatch(pattern, text, FNM_CASEFOLD) == 0);
}

static bool is_sought(struct layer *layer, const void *data)
{
	const struct search *search = data;
	const struct view *view = layer->tag;
	bool is_of_section = search->takes_section && search->name && view && view->client &&
		view->is_shown && slot_is_of(view->slot, search->name);
	struct label label;
	for (int i = 0; layer->name[0] && names_get_label(layer, i, &label); i++)
		if ((!search->name || is_of_section || strcmp(label.name, search->name) == 0) &&
			(!search->title || matches(search->title, label.title)))
			return true;
	return false;
}

static bool is_sought_and_drawn(struct layer *layer, const void *search)
{
	return is_sought(layer, search) && (layer->content.color || tree_has_picture(layer));
}

static bool is_sought_and_alive(struct layer *layer, const void *search)
{
	if (!is_sought_and_drawn(layer, search) || !view_of(layer, NULL) || !view_of(layer, NULL)->client)
		return false;
	while (layer && !layer->placement.hidden && layer->placement.alpha > 0)
		layer = layer->parent;
	return !layer;
}

static bool is_sought_and_shows(struct layer *layer, const void *search)
{
	return is_sought(layer, search) &&
		screen_shows(((const struct search *)search)->screen, layer, false);
}

static struct layer *find(bool (*test)(struct layer *layer, const void *search), struct search search)
{
	struct layer *found = NULL;
	for_each_screen (screen)
		if (!found)
			found = layer_find(&screen->root, test, &search);
	return found;
}

struct layer *names_find_layer(const char *name)
{
	struct layer *found = find(is_sought_and_drawn, (struct search){ name });
	return found ? found : find(is_sought, (struct search){ name });
}

struct layer *names_show(const struct screen *screen, const char *name, const char *title)
{
	return layer_find(
		&screen->source->root, is_sought_and_shows, &(struct search){ name, title, screen, true });
}

bool names_exist(const char *name, const char *title)
{
	return find(is_sought_and_alive, (struct search){ name, title, NULL, true });
}

struct view *names_find_view(const char *pattern, enum name_kind kind, uint32_t *x_window)
{
	struct view *view, *best = NULL;
	struct label label;
	for_each_view (view) {
		/* A clear layer may hold others. */
		bool shows = view->is_shown || (view->kind == VIEW_LAYER && view->slot->is_shown);
		for (int i = 0;
			view->client && shows && view != best && names_get_label(view->layer, i, &label);
			i++) {
			const char *texts[] = { label.app_id, label.title, label.name };
			if (matches(pattern, texts[kind]) &&
				(!best || layer_is_above(view->layer, best->layer))) {
				best = view;
				*x_window = label.x_window;
			}
		}
	}
	return best;
}

const char *names_list(char text[NAMES_SIZE])
{
	/* The longest entry must still fit. */
	enum { FULL = NAMES_SIZE - 250 };
	size_t used = 0;
	struct view *view;
	struct label label;
	for_each_view (view) {
		if (!view->client || !view_is_displayed(view) || !view->layer->name[0])
			continue;
		for (int i = 0; used <= FULL && names_get_label(view->layer, i, &label); i++) {
			bool has_title = label.title && *label.title;
			used += (size_t)snprintf(text + used, NAMES_SIZE - used, "%s'%.63s'%s%.127s%s",
				used ? ", " : "there is ", label.name, has_title ? " titled '" : "",
				has_title ? label.title : "", has_title ? "'" : "");
		}
	}
	snprintf(text + used, NAMES_SIZE - used, "%s",
		!used                 ? "there is no window or layer"
			: used > FULL ? ", and what else laminactl dump lists"
				      : "");
	return text;
}
