#include "compositor/shell/layer_surfaces.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/menus.h"
#include "compositor/shell/placeholder.h"
#include "compositor/supervisor/apps.h"
#include "protocol/seat/keyboard.h"
#include "protocol/seat/seat.h"
#include "protocol/seat/text_input.h"

#include <stdio.h>
#include <stdlib.h>

/* Bars, for short, whatever their shape. */
struct bar {
	struct view view;
	struct layer_surface *surface; /* NULL for a placeholder */
	struct menus menus;
	struct layer_surface_settings settings;
	struct output *output;
	struct box size; /* that it is to be told */
};

/* For a press to open a menu. */
#define KEYBOARD_LINGER (600 * MILLISECOND)

static struct {
	bool has_field;
	struct screen *screen;     /* of the field, or NULL */
	struct layer_watch holder; /* the layer of its view */
	struct lamina_hal_timer linger;
} typing;

#define for_each_bar(bar) wl_list_for_each (bar, &views[VIEW_LAYER_SURFACE], view.link)

/* One axis: the start of what has `size` between `low` and `high`. `anchors` has a bit for each end. */
static int32_t position_on_axis(
	int32_t low, int32_t high, int32_t size, uint32_t anchors, const int32_t margin[2])
{
	int64_t start = (int64_t)low + (anchors & 1 ? margin[0] : 0),
		end = (int64_t)high - (anchors & 2 ? margin[1] : 0);
	return coordinate_clamp(anchors == 1 ? start : anchors == 2 ? end - size : (start + end - size) / 2);
}

static int32_t size_on_axis(int32_t wanted, int32_t room, const int32_t margin[2])
{
	return wanted ? wanted : MAX(coordinate_clamp((int64_t)room - margin[0] - margin[1]), 1);
}

/* The edge along which it reserves room, or -1. A corner is along no edge. */
static int reserved_edge(const struct layer_surface_settings *settings)
{
	for (int edge = 0; edge < 4 && settings->exclusive_zone > 0; edge++) {
		uint32_t own = 1U << edge, sides = edge < EDGE_LEFT ? 12 : 3;
		if (settings->anchor == own || settings->anchor == (own | sides))
			return edge;
	}
	return -1;
}

static void reserve(struct box *usable, const struct layer_surface_settings *settings)
{
	int edge = reserved_edge(settings);
	if (edge < 0)
		return;
	int32_t room = edge < EDGE_LEFT ? box_height(*usable) : box_width(*usable);
	int32_t depth =
		(int32_t)CLAMP((int64_t)settings->exclusive_zone + settings->margin[edge], 0, room - 1);
	int32_t *sides[] = { &usable->y1, &usable->y2, &usable->x1, &usable->x2 };
	*sides[edge] += edge % 2 ? -depth : depth;
}

/* Whether the configuration says so; it is then shown only while a text field has the focus. */
static bool is_managed_keyboard(const struct bar *bar)
{
	return bar->view.app && bar->view.app->settings.is_keyboard == YES;
}

static void on_linger_over(void *data)
{
	typing.has_field = false;
	layout_changed();
}

/* The keyboard outstays its field, for its going resizes the window. That would move a button from under the
 * finger; and Chromium drops a list that the press has opened, or is about to. */
static void find_field(void)
{
	struct view *view = focus_view();
	if (text_input_field()) {
		typing.has_field = true;
		layer_watch_set(&typing.holder, view ? view->layer : NULL);
	}
	bool stays = view && view->layer == typing.holder.layer;
	bool is_held = text_input_field() || seat_is_pressed() ||
		(stays && view->menus && !wl_list_empty(&view->menus->host->popups));
	typing.has_field &= stays || is_held;
	if (!typing.has_field || stays)
		typing.screen = typing.has_field ? screen_holding(view->layer) : NULL;
	typing.linger.expired = on_linger_over;
	if (!typing.has_field || is_held)
		timer_set(&typing.linger, 0);
	else if (!typing.linger.when)
		timer_set(&typing.linger, time_now() + KEYBOARD_LINGER);
}

/* A keyboard must lie above what it types into. A client that has both knows best. */
static bool must_rise(const struct bar *bar)
{
	const struct view *view = focus_view();
	return bar->view.is_keyboard && view && screen_holding(view->layer) &&
		view_stratum(view) >= STRATUM_TOP &&
		(is_managed_keyboard(bar) || view->client != bar->view.client);
}

static struct screen *home_of(const struct bar *bar)
{
	const struct view *view = &bar->view;
	if (typing.screen && (is_managed_keyboard(bar) || (view->is_keyboard && !bar->output)))
		return typing.screen;
	const char *name = view->app && !bar->output ? view->app->settings.display : NULL;
	struct screen *named = name ? screen_named(name) : NULL;
	return named ? named->source : screen_of_output(bar->output);
}

static void read_settings(struct bar *bar)
{
	struct view *view = &bar->view;
	const struct layer_surface_settings *settings = &bar->settings;
	bar->settings = bar->surface->settings;
	bool had_keys = view->keys != VIEW_TAKES_NO_KEYS, is_upper = settings->level >= LEVEL_TOP;
	view->keys = settings->keyboard == KEYS_NONE || is_managed_keyboard(bar) ? VIEW_TAKES_NO_KEYS
		: !is_upper                            ? VIEW_TAKES_KEYS_ONCE_TOUCHED
		: settings->keyboard == KEYS_EXCLUSIVE ? VIEW_DEMANDS_KEYS
						       : VIEW_TAKES_KEYS;
	/* Others show themselves. */
	bool types = view->client == input_method_client() || keyboard_is_driven_by(view->client);
	view->is_keyboard =
		is_managed_keyboard(bar) || (types && is_upper && settings->keyboard == KEYS_NONE);
	if (!had_keys && view->is_shown && !view->is_new)
		focus_offer(view);
}

/* One that is to stretch and draws less is centred, as the protocol says. WLCS wants one that takes neither
 * of its sizes to stay in its corner. */
static struct box box_of(const struct bar *bar, struct box room, struct box drawn)
{
	const struct layer_surface_settings *settings = &bar->settings;
	bool is_centred = drawn.x2 == bar->size.x2 || drawn.y2 == bar->size.y2;
	int32_t width = is_centred && !settings->width ? MIN(bar->size.x2, drawn.x2) : bar->size.x2;
	int32_t height = is_centred && !settings->height ? MIN(bar->size.y2, drawn.y2) : bar->size.y2;
	return box_at(position_on_axis(room.x1, room.x2, width, settings->anchor >> EDGE_LEFT & 3,
			      &settings->margin[EDGE_LEFT]),
		position_on_axis(room.y1, room.y2, height, settings->anchor >> EDGE_TOP & 3,
			&settings->margin[EDGE_TOP]),
		drawn.x2, drawn.y2);
}

static void expect(struct bar *bar, struct box room, struct box now)
{
	const struct layer_surface *surface = bar->surface;
	const struct layer *layer = bar->view.layer;
	struct box told = surface->handshake.committed == surface->handshake.sent
		? box_at(0, 0, surface->sent_width, surface->sent_height)
		: (struct box){ 0 };
	struct box box = box_of(bar, room, view_expect(&bar->view, bar->size, told, layer_extent(layer)));
	/* One that laminactl has placed grows from its corner. */
	if (bar->view.override.fields & LAYER_POSITION)
		now = box;
	view_set_filled(&bar->view, layer_extent(layer),
		layer->placement.width ? layer_extent(layer) : box_move(box, -now.x1, -now.y1));
}

/* Returns whether it shows. */
static bool arrange(struct bar *bar, bool with_keyboards)
{
	static const enum stratum strata[] = { STRATUM_BACKGROUND, STRATUM_BOTTOM, STRATUM_TOP,
		STRATUM_OVERLAY };
	struct view *view = &bar->view;
	struct screen *screen = view->home = home_of(bar);
	const struct layer_surface_settings *settings = &bar->settings;
	struct box room = settings->exclusive_zone < 0 ? layer_extent(&screen->root) : screen->usable;
	bar->size = box_at(0, 0, size_on_axis(settings->width, box_width(room), &settings->margin[EDGE_LEFT]),
		size_on_axis(settings->height, box_height(room), &settings->margin[EDGE_TOP]));
	if (!view->is_shown)
		return false;
	struct box box = box_of(bar, room, layer_extent(view->layer));
	bool is_lifted = must_rise(bar);
	view_place(view, is_lifted ? STRATUM_OVERLAY : strata[settings->level], is_lifted ? 1 : 0,
		(struct layer_placement){ .x = box.x1,
			.y = box.y1,
			.alpha = 1,
			.hidden = is_managed_keyboard(bar) && !typing.has_field });
	if (bar->surface && !with_keyboards)
		expect(bar, room, box);
	bool shows = !view->layer->placement.hidden && view->presence == VIEW_PRESENT;
	if (shows && (with_keyboards || !view->is_keyboard))
		reserve(&screen->usable, settings);
	return shows;
}

bool layer_surfaces_arrange(bool with_keyboards)
{
	bool shows_keyboard = false;
	for_each_screen (screen)
		screen->usable = layer_extent(&screen->root);
	find_field();
	struct bar *bar;
	for_each_bar (bar)
		if (bar->surface)
			read_settings(bar);
	/* Those that reserve room come first, and the upper levels get the outer places. */
	for (int pass = 0; pass < 8; pass++)
		for_each_bar (bar)
			if ((reserved_edge(&bar->settings) < 0) == pass / 4 &&
				(int)bar->settings.level == LEVEL_OVERLAY - pass % 4)
				shows_keyboard |= arrange(bar, with_keyboards) && bar->view.is_keyboard;
	return shows_keyboard;
}

void layer_surfaces_finish(void)
{
	timer_set(&typing.linger, 0);
	typing.has_field = false;
}

void layer_surfaces_conclude(bool shows_keyboard)
{
	text_input_set_keyboard_shown(shows_keyboard && typing.has_field);
	/* A picture that is about to lose its keyboard is not still. */
	if (shows_keyboard && typing.screen)
		typing.screen->changed_at = MAX(typing.screen->changed_at, typing.linger.when);
	struct bar *bar;
	for_each_bar (bar) {
		if (bar->surface && bar->surface->handshake.begun) {
			layer_surface_configure(bar->surface, bar->size.x2, bar->size.y2);
			menus_arrange(&bar->menus);
		}
	}
}

static void on_begun(struct layer_surface *surface)
{
	struct bar *bar = surface->view;
	if (!bar) {
		if (!(bar = surface->view = malloc(sizeof *bar))) {
			client_no_memory(wl_resource_get_client(surface->resource));
			return;
		}
		struct layer *layer = &surface->host.surface->layer;
		*bar = (struct bar){ .surface = surface, .output = surface->output };
		view_init(&bar->view, VIEW_LAYER_SURFACE, layer, surface->host.surface->client);
		bar->view.handshake = &surface->handshake;
		menus_init(&bar->menus, &surface->host, &bar->view);
		snprintf(bar->view.name, sizeof bar->view.name, "%s", layer->name);
	}
	if (surface->host.mapped)
		view_show(&bar->view);
	layout_changed();
}

static void hide(struct bar *living, bool is_lost)
{
	struct view *view =
		placeholder_create(&living->view, living->view.layer, is_lost, sizeof *living, NULL);
	living->view.is_shown = living->view.is_new = false;
	if (!view)
		return;
	struct bar *bar = container_of(view, struct bar, view);
	bar->settings = living->settings;
	bar->output = living->output;
}

void layer_surfaces_client_closing(const struct client *client)
{
	struct bar *bar;
	for_each_bar (bar)
		if (bar->view.client == client)
			hide(bar, true);
}

static void on_leaving(struct layer_surface *surface)
{
	if (surface->view)
		hide(surface->view, false);
}

static void on_closed(struct layer_surface *surface)
{
	struct bar *bar = surface->view;
	if (!bar)
		return;
	surface->view = NULL;
	menus_finish(&bar->menus);
	view_finish(&bar->view);
	free(bar);
}

const struct layer_surface_handler layer_surfaces_handler = { on_begun, on_leaving, on_closed };
