#include "compositor/shell/windows.h"
#include "compositor/config/config.h"
#include "compositor/display/layout.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/placeholder.h"
#include "compositor/supervisor/apps.h"
#include "hal/base/log.h"

#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct window {
	struct toplevel *toplevel;
	struct surface *surface;
	struct wl_list link; /* in the order that they were shown, and so parents first */
	struct screen *screen;
	struct app_settings rule;                          /* its strings are not kept */
	char app_id[sizeof((struct toplevel *)0)->app_id]; /* that the rule was found for */
	struct toplevel *parent;                           /* likewise */
	/* `outer` has the name, and is what laminactl changes. It holds the popups, and `inner`, which
	 * keeps the surface within its place. */
	struct layer outer, inner;
	struct box place;                /* as last given to `outer` */
	int32_t full_width, full_height; /* of a dialog that was once too large, or 0 */
	int32_t z;                       /* of `outer`, as last passed on to its dialogs and the focus */
	bool hidden;                     /* likewise */
	bool warned;
};

static struct wl_list windows = { &windows, &windows };

static struct window *parent_of(const struct window *window)
{
	return window->toplevel->parent ? window->toplevel->parent->window : NULL;
}

struct layer *window_layer(const struct surface *surface)
{
	struct window *window;
	wl_list_for_each (window, &windows, link)
		if (window->surface == surface)
			return &window->outer;
	return NULL;
}

static struct app_settings find_rule(const struct window *window)
{
	const char *started_as = apps_name_of(window->surface->client);
	for (const struct section *section = NULL; (section = config_next(SECTION_APP, section));) {
		const char *pattern = section->values.app.app_id;
		if (fnmatch(pattern ? pattern : section->name, window->toplevel->app_id, FNM_CASEFOLD) == 0 ||
			(!pattern && started_as && strcmp(started_as, section->name) == 0))
			return config_app(section->name);
	}
	return config_app(NULL);
}

static void apply_rule(struct window *window)
{
	const struct window *parent = parent_of(window);
	const struct toplevel *toplevel = window->toplevel;
	window->rule = parent ? parent->rule : find_rule(window);
	struct screen *screen = parent ? parent->screen : screen_named(window->rule.display);
	if (!screen)
		log_warning("there is no display %s for '%s', so it goes on the first", window->rule.display,
			toplevel->app_id);
	window->screen = screen ? screen->source : screens;
	window->rule.display = NULL;
	window->parent = toplevel->parent;
	memcpy(window->app_id, toplevel->app_id, sizeof window->app_id);

	/* The app id alone names the main window. */
	char name[sizeof toplevel->app_id + sizeof " dialog"];
	snprintf(name, sizeof name, "%s%s",
		toplevel->app_id[0]          ? toplevel->app_id
			: toplevel->title[0] ? toplevel->title
					     : "window",
		parent && strcmp(parent->app_id, toplevel->app_id) == 0 ? " dialog" : "");
	layer_set_name(&window->outer, name);
	layer_set_z(&window->outer, parent ? parent->outer.z : window->rule.z);
	window->outer.placement = (struct layer_placement){ .alpha = (float)window->rule.alpha,
		.hidden = parent && parent->outer.placement.hidden,
		.ignores_input = window->rule.takes_input == NO };
	window->place = (struct box){ 0 };
	struct layer *home = &window->screen->strata[STRATUM_APPS];
	if (window->outer.parent != home)
		layer_set_parent(&window->outer, home);
}

static void bring_to_top(struct window *window)
{
	wl_list_remove(&window->link);
	wl_list_insert(windows.prev, &window->link);
	layer_set_parent(&window->outer, window->outer.parent);
}

#define for_each_dialog(dialog, parent) \
	wl_list_for_each_reverse (dialog, &(parent)->toplevel->children, sibling_link) \
		if ((dialog)->window)

static void with_its_dialogs(struct window *window, void (*action)(struct window *window))
{
	action(window);
	struct toplevel *dialog;
	for_each_dialog(dialog, window) with_its_dialogs(dialog->window, action);
}

static bool may_choose_size(const struct window *window)
{
	return window->rule.size.given && window->rule.size.x == 0;
}

static bool is_fullscreen(const struct window *window)
{
	if (window->parent ||
		(may_choose_size(window) && !(window->toplevel->requested & TOPLEVEL_FULLSCREEN)))
		return false;
	return window->rule.fullscreen == UNSET ? !window->rule.is_layered : window->rule.fullscreen == YES;
}

/* One that may choose its size may also choose all of its room. */
static bool has_own_size(const struct window *window)
{
	return window->parent ||
		(may_choose_size(window) && !(window->toplevel->requested & TOPLEVEL_MAXIMIZED) &&
			!is_fullscreen(window));
}

/* The room that it may take. */
static struct box room_of(const struct window *window)
{
	const struct app_settings *rule = &window->rule;
	struct box room = window->screen->usable;
	if (window->parent)
		return room;
	if (rule->position.given) {
		/* Without a size it fills what is left from there, and keeps clear of the panels. */
		bool fills = !rule->size.x;
		room.x1 = fills ? MAX(rule->position.x, room.x1) : rule->position.x;
		room.y1 = fills ? MAX(rule->position.y, room.y1) : rule->position.y;
	}
	if (rule->size.x)
		room = box_at(room.x1, room.y1, rule->size.x, rule->size.y);
	return box_at(room.x1, room.y1, MAX(box_width(room), 1), MAX(box_height(room), 1));
}

static void configure(struct window *window, struct box room)
{
	struct toplevel *toplevel = window->toplevel;
	struct box geometry = toplevel->xdg->geometry;
	struct toplevel_configuration wanted = { box_width(room), box_height(room), box_width(room),
		box_height(room), is_fullscreen(window) ? TOPLEVEL_FULLSCREEN : TOPLEVEL_MAXIMIZED };
	if (has_own_size(window)) {
		if (window->parent &&
			(box_width(geometry) > wanted.width || box_height(geometry) > wanted.height)) {
			window->full_width = MAX(box_width(geometry), window->full_width);
			window->full_height = MAX(box_height(geometry), window->full_height);
		}
		wanted.width = MIN(window->full_width, wanted.width);
		wanted.height = MIN(window->full_height, wanted.height);
		wanted.states = 0;
	}
	if (focus_active() == window->surface)
		wanted.states |= TOPLEVEL_ACTIVATED;
	toplevel_configure(toplevel, wanted);
}

static struct box centre(int32_t width, int32_t height, struct box over, struct box within)
{
	int32_t x = over.x1 + (box_width(over) - width) / 2, y = over.y1 + (box_height(over) - height) / 2;
	return box_at(MAX(MIN(x, within.x2 - width), within.x1), MAX(MIN(y, within.y2 - height), within.y1),
		width, height);
}

/* A dialog that will not shrink is scaled, so that its buttons can be reached. */
static struct box place_dialog(const struct window *window, struct box size, struct box room)
{
	double zoom = MIN(1, MIN((double)box_width(room) / size.x2, (double)box_height(room) / size.y2));
	const struct window *parent = parent_of(window);
	return centre(MAX((int32_t)(size.x2 * zoom), 1), MAX((int32_t)(size.y2 * zoom), 1),
		parent ? parent->place : room, room);
}

static void set_place(struct window *window, struct box place, struct box extent)
{
	struct layer *outer = &window->outer;
	bool scaled = box_width(place) != extent.x2 || box_height(place) != extent.y2;
	if (place.x1 != window->place.x1 || place.y1 != window->place.y1 || box_empty(window->place)) {
		outer->placement.x = place.x1;
		outer->placement.y = place.y1;
	}
	if (scaled || box_width(window->place) != outer->content.width ||
		box_height(window->place) != outer->content.height) {
		outer->placement.width = scaled ? box_width(place) : 0;
		outer->placement.height = scaled ? box_height(place) : 0;
	}
	window->place = place;
	outer->content.width = window->inner.content.width = extent.x2;
	outer->content.height = window->inner.content.height = extent.y2;
}

static void place(struct window *window, struct box room)
{
	struct xdg_surface *xdg = window->toplevel->xdg;
	struct box size = { 0, 0, MAX(box_width(xdg->geometry), 1), MAX(box_height(xdg->geometry), 1) };
	struct box extent =
		has_own_size(window) ? size : (struct box){ 0, 0, box_width(room), box_height(room) };
	if (window->parent)
		set_place(window, place_dialog(window, size, room), extent);
	else if (has_own_size(window))
		set_place(window,
			window->rule.position.given ? box_move(size, room.x1, room.y1)
						    : centre(size.x2, size.y2, room, room),
			extent);
	else
		set_place(window, room, extent);
	window->inner.placement.crop = has_own_size(window) ? (struct box){ 0 } : extent;
	window->inner.input = is_fullscreen(window) ? &layer_input_everywhere : NULL;

	struct box shown = centre(size.x2, size.y2, extent, extent);
	xdg->host.anchor.placement.x = shown.x1;
	xdg->host.anchor.placement.y = shown.y1;
	window->surface->layer.placement.x = shown.x1 - xdg->geometry.x1;
	window->surface->layer.placement.y = shown.y1 - xdg->geometry.y1;
	popup_host_moved(&xdg->host);
	if (!box_contains(extent, size) && toplevel_is_up_to_date(window->toplevel) && !window->warned) {
		window->warned = true;
		log_warning(
			"'%s' is %dx%d in a place of %dx%d, so it is cropped; a scale below 1 under [display] gives it room",
			window->outer.name, size.x2, size.y2, extent.x2, extent.y2);
	}
}

static void arrange(struct window *window)
{
	if (!window->toplevel->xdg->handshake.begun)
		return;
	struct box room = room_of(window);
	configure(window, room);
	if (window->toplevel->xdg->host.mapped)
		place(window, room);
}

void windows_arrange(void)
{
	struct window *window;
	wl_list_for_each (window, &windows, link)
		arrange(window);
	screens_request_frame();
}

/* laminactl changes `outer` alone. */
static void pass_on_changes(struct window *window)
{
	bool moved = window->z != window->outer.z, toggled = window->hidden != window->outer.placement.hidden;
	if (moved)
		focus_restack(window->surface, window->outer.z > window->z);
	window->z = window->outer.z;
	window->hidden = window->outer.placement.hidden;
	struct toplevel *dialog;
	for_each_dialog(dialog, window)
	{
		struct layer *layer = &((struct window *)dialog->window)->outer;
		if (moved)
			layer_set_z(layer, window->z);
		if (toggled)
			layer->placement.hidden = window->hidden;
	}
}

void windows_update(void)
{
	struct window *window;
	wl_list_for_each (window, &windows, link) {
		/* laminactl may have given it a parent that is gone. */
		if (!screen_holding(&window->outer))
			layer_set_parent(&window->outer, &window->screen->strata[STRATUM_APPS]);
		pass_on_changes(window);
		/* xdg-shell lets nothing show around or through a full-screen window, but a faded one is
		 * meant to. */
		window->inner.content.color =
			window->inner.input && window->outer.placement.alpha == 1 ? 0xff000000 : 0;
	}
}

void windows_configure(void)
{
	struct window *window;
	wl_list_for_each (window, &windows, link)
		apply_rule(window);
	windows_arrange();
}

static struct window *create(struct toplevel *toplevel)
{
	struct window *window = calloc(1, sizeof *window);
	if (!window)
		return NULL;
	window->toplevel = toplevel;
	window->surface = toplevel->xdg->host.surface;
	layer_init(&window->outer, "");
	layer_init(&window->inner, "");
	wl_list_insert(windows.prev, &window->link);
	apply_rule(window);
	window->z = window->outer.z;
	return window;
}

/* mpv takes no notice of the first size that it is given, and then of none that is the same again. */
static void repeat_size_if_ignored(struct window *window)
{
	struct toplevel *toplevel = window->toplevel;
	struct toplevel_configuration other = toplevel->sent;
	if (other.width <= 1 ||
		(box_width(toplevel->xdg->geometry) == other.width &&
			box_height(toplevel->xdg->geometry) == other.height))
		return;
	other.width--;
	toplevel_configure(toplevel, other);
}

static void show(struct window *window)
{
	repeat_size_if_ignored(window);
	bring_to_top(window);
	layer_set_parent(&window->inner, &window->outer);
	layer_set_parent(&window->surface->layer, &window->inner);
	layer_set_parent(&window->toplevel->xdg->host.anchor, &window->outer);
	placeholders_app_has_drawn(window->surface->client);
	focus_offer(window->surface, true);
	if (focus_update())
		windows_arrange();
}

static void on_changed(struct toplevel *toplevel)
{
	if (!toplevel->window && !(toplevel->window = create(toplevel))) {
		wl_resource_post_no_memory(toplevel->resource);
		return;
	}
	struct window *window = toplevel->window;
	if (window->parent != toplevel->parent && toplevel->parent)
		with_its_dialogs(window, bring_to_top);
	if (window->parent != toplevel->parent || strcmp(window->app_id, toplevel->app_id) != 0) {
		with_its_dialogs(window, apply_rule);
		with_its_dialogs(window, arrange);
	}
	if (toplevel->xdg->host.mapped && !window->inner.parent)
		show(window);
	arrange(window);
	screens_request_frame();
}

static void on_leaving(struct toplevel *toplevel)
{
	struct window *window = toplevel->window;
	if (window && !window->parent)
		placeholders_keep(window->surface->client, &window->outer);
}

static void on_unmapped(struct toplevel *toplevel)
{
	struct window *window = toplevel->window, *other;
	if (!window)
		return;
	focus_withdraw(window->surface);
	layer_set_parent(&window->inner, NULL);
	/* Its dialogs have another parent now, or none. */
	wl_list_for_each (other, &windows, link)
		if (other->parent == toplevel)
			other->parent = other->toplevel->parent;
}

static void on_closed(struct toplevel *toplevel)
{
	struct window *window = toplevel->window;
	if (!window)
		return;
	toplevel->window = NULL;
	wl_list_remove(&window->link);
	layer_finish(&window->inner);
	layer_finish(&window->outer);
	free(window);
}

const struct toplevel_handler windows_handler = { on_changed, on_leaving, on_unmapped, on_closed };
