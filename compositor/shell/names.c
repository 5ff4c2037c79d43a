#include "compositor/shell/names.h"
#include "compositor/shell/shell.h"
#include "compositor/shell/window.h"

#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

struct search {
	const char *name, *title;
	const struct screen *screen;
};

static const struct toplevel *toplevel_of(const struct view *view)
{
	return view && view->kind == VIEW_WINDOW ? ((const struct window *)view)->toplevel : NULL;
}

const char *names_title_of(const struct layer *layer)
{
	const struct view *view = layer->tag;
	return toplevel_of(view) && view->layer == layer ? toplevel_of(view)->title : NULL;
}

static bool matches(const char *pattern, const char *text)
{
	return text && *text && (strcmp(pattern, text) == 0 || fnmatch(pattern, text, FNM_CASEFOLD) == 0);
}

static bool is_sought(struct layer *layer, const void *data)
{
	const struct search *search = data;
	return layer->name[0] && (!search->name || strcmp(layer->name, search->name) == 0) &&
		(!search->title || matches(search->title, names_title_of(layer)));
}

static bool is_sought_and_drawn(struct layer *layer, const void *search)
{
	return is_sought(layer, search) && (layer->content.color || tree_has_picture(layer));
}

static bool is_sought_and_alive(struct layer *layer, const void *search)
{
	return is_sought_and_drawn(layer, search) && view_of(layer, NULL) && view_of(layer, NULL)->client;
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
	shell_settle();
	struct layer *found = find(is_sought_and_drawn, (struct search){ name });
	return found ? found : find(is_sought, (struct search){ name });
}

bool names_show(const struct screen *screen, const char *name, const char *title)
{
	return layer_find(
		&screen->source->root, is_sought_and_shows, &(struct search){ name, title, screen });
}

bool names_exist(const char *name, const char *title)
{
	return find(is_sought_and_alive, (struct search){ name, title });
}

struct view *names_find_window(const char *pattern)
{
	shell_settle();
	struct view *view, *best = NULL;
	for (int by_title = 0; by_title < 2 && !best; by_title++) {
		wl_list_for_each (view, &views[VIEW_WINDOW], link) {
			const struct toplevel *toplevel = toplevel_of(view);
			if (toplevel && view->is_shown &&
				matches(pattern, by_title ? toplevel->title : toplevel->app_id) &&
				(!best || view_is_above(view, best)))
				best = view;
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
	for_each_view (view) {
		if (!view->client || !view->is_shown || !view->layer->name[0] || used > FULL)
			continue;
		const char *title = names_title_of(view->layer);
		bool has_title = title && *title;
		used += (size_t)snprintf(text + used, NAMES_SIZE - used, "%s'%.63s'%s%.127s%s",
			used ? ", " : "there is ", view->layer->name, has_title ? " titled '" : "",
			has_title ? title : "", has_title ? "'" : "");
	}
	snprintf(text + used, NAMES_SIZE - used, "%s",
		!used                 ? "there is no window or layer"
			: used > FULL ? ", and what else laminactl dump lists"
				      : "");
	return text;
}
