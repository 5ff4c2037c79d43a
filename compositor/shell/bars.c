#include "compositor/shell/bars.h"
#include "compositor/shell/menus.h"
#include "compositor/shell/snapshot.h"
#include "compositor/shell/wall.h"
#include "protocol/seat/keyboard.h"
#include "protocol/seat/text_input.h"

#include <stdlib.h>

struct bar {
	struct view view;
	struct layer_surface *surface;
	struct menus menus;
	struct box size; /* that it is to be told */
};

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

static void reserve(struct box *room, const struct wish *wish)
{
	int32_t all = wish->edge < EDGE_LEFT ? box_height(*room) : box_width(*room);
	int32_t depth = (int32_t)CLAMP(wish->depth, 0, all - 1);
	int32_t *sides[] = { &room->y1, &room->y2, &room->x1, &room->x2 };
	*sides[wish->edge] += wish->edge % 2 ? -depth : depth;
}

void bars_read(void)
{
	struct view *view;
	wl_list_for_each (view, &views[VIEW_BAR], link) {
		if (!view->client)
			continue;
		const struct layer_surface *surface = container_of(view, struct bar, view)->surface;
		const struct layer_surface_settings *settings = &surface->settings;
		struct wish *wish = &view->wish;
		bool is_upper = settings->level >= LEVEL_TOP;
		wish->keys = settings->keyboard == KEYS_NONE   ? VIEW_TAKES_NO_KEYS
			: !is_upper                            ? VIEW_TAKES_KEYS_ONCE_TOUCHED
			: settings->keyboard == KEYS_EXCLUSIVE ? VIEW_DEMANDS_KEYS
							       : VIEW_TAKES_KEYS;
		/* Such a keyboard shows and hides itself. */
		wish->is_keyboard = is_upper && settings->keyboard == KEYS_NONE &&
			(view->client == input_method_client() || keyboard_is_driven_by(view->client));
		wish->follows_field = wish->is_keyboard && !surface->output;
		wish->level = settings->level;
		wish->edge = reserved_edge(settings);
		wish->depth =
			wish->edge < 0 ? 0 : (int64_t)settings->exclusive_zone + settings->margin[wish->edge];
		view_note_size(view, box_at(0, 0, surface->sent_width, surface->sent_height),
			layer_extent(view->layer));
	}
}

/* One that is to stretch and draws less is centred, as the protocol says. WLCS wants one that takes neither
 * of its sizes to stay in its corner. */
static struct box box_of(const struct bar *bar, struct box room, struct box drawn)
{
	const struct layer_surface_settings *settings = &bar->surface->settings;
	bool is_centred = drawn.x2 == bar->size.x2 || drawn.y2 == bar->size.y2;
	int32_t width = is_centred && !settings->width ? MIN(bar->size.x2, drawn.x2) : bar->size.x2;
	int32_t height = is_centred && !settings->height ? MIN(bar->size.y2, drawn.y2) : bar->size.y2;
	return box_at(position_on_axis(room.x1, room.x2, width, settings->anchor >> EDGE_LEFT & 3,
			      &settings->margin[EDGE_LEFT]),
		position_on_axis(room.y1, room.y2, height, settings->anchor >> EDGE_TOP & 3,
			&settings->margin[EDGE_TOP]),
		drawn.x2, drawn.y2);
}

static void place_living(struct bar *bar, struct box room)
{
	struct view *view = &bar->view;
	struct slot *slot = view->slot;
	const struct layer_surface_settings *settings = &bar->surface->settings;
	struct box whole = layer_extent(&view->home->root);
	struct box place =
		rule_place(slot->rule, view->home, settings->exclusive_zone < 0 ? whole : view->home->usable);
	room = settings->exclusive_zone < 0 ? place : room;
	bar->size = box_at(0, 0, size_on_axis(settings->width, box_width(room), &settings->margin[EDGE_LEFT]),
		size_on_axis(settings->height, box_height(room), &settings->margin[EDGE_TOP]));
	if (!bar->surface->host.mapped)
		return;
	struct box box = box_of(bar, room, layer_extent(view->layer));
	view->wish.change.placement = (struct layer_placement){ .x = box.x1, .y = box.y1, .alpha = 1 };
	view->wish.limit = rule_has_place(slot->rule) ? place : (struct box){ 0 };
	view_place(view);
	slot->place = box_of(bar, room, bar->size);
	view->room = box_equal(view_box(view), box) ? box_intersect(slot->place, place) : (struct box){ 0 };
}

/* One that its rule places takes room only from its own app. */
static void place(struct view *view)
{
	struct slot *slot = view->slot;
	view->home = view_find_home(view);
	struct box *room =
		slot->rule->is_placed ? &slot->owner->census.rooms[view->home->slot] : &view->home->usable;
	if (box_empty(*room))
		*room = rule_place(slot->rule, view->home, view->home->usable);
	if (view->client)
		place_living(container_of(view, struct bar, view), *room);
	else
		snapshot_place(view);
	wall_arrange(view);
	if (view->is_shown && !view->layer->placement.hidden && !view->only_fills_gap && view->wish.edge >= 0)
		reserve(room, &view->wish);
}

/* Those that reserve room come first, and of them the upper levels. */
static int turn_of(const struct view *view)
{
	return 8 * view->slot->rule->is_placed + 4 * (view->wish.edge < 0) + LEVEL_OVERLAY -
		(int)view->wish.level;
}

void bars_place(void)
{
	for_each_screen (screen)
		screen->usable = layer_extent(&screen->root);
	struct view *view, *next;
	wl_list_for_each_safe (view, next, &views[VIEW_BAR], link) {
		for_each_screen (screen)
			view->slot->owner->census.rooms[screen->slot] = (struct box){ 0 };
		/* Older bars get the outer places, and one that is back is as old as its slot. */
		struct wl_list *before = view->link.prev;
		while (view->is_back && before != &views[VIEW_BAR] &&
			container_of(before, struct view, link)->slot->position > view->slot->position)
			before = before->prev;
		wl_list_remove(&view->link);
		wl_list_insert(before, &view->link);
	}
	for (int turn = 0; turn < 16; turn++)
		wl_list_for_each (view, &views[VIEW_BAR], link)
			if (turn_of(view) == turn)
				place(view);
}

void bar_configure(struct view *view)
{
	const struct bar *bar = container_of(view, struct bar, view);
	layer_surface_configure(bar->surface, bar->size.x2, bar->size.y2);
}

void bar_ask_to_close(struct view *view)
{
	layer_surface_ask_to_close(container_of(view, struct bar, view)->surface);
}

static void on_begun(struct layer_surface *surface)
{
	struct bar *bar = surface->view;
	if (!bar) {
		struct surface *own = surface->host.surface;
		struct slot *slot =
			slot_for(own->client, VIEW_BAR, own->layer.name, screen_of_output(surface->output));
		if (!slot || !(bar = surface->view = calloc(1, sizeof *bar))) {
			client_no_memory(wl_resource_get_client(surface->resource));
			return;
		}
		view_init(&bar->view, slot, &own->layer, own->client);
		menus_init(&bar->menus, &surface->host, &bar->view);
		bar->view.handshake = &surface->handshake;
		bar->surface = surface;
	}
	if (surface->host.mapped)
		view_show(&bar->view);
	layout_changed();
}

static void on_leaving(struct layer_surface *surface)
{
	if (surface->view)
		snapshot_replace(surface->view, PARTING_CLOSED);
}

static void on_closed(struct layer_surface *surface)
{
	struct bar *bar = surface->view;
	if (!bar)
		return;
	surface->view = NULL;
	wall_finish(&bar->view);
	menus_finish(&bar->menus);
	view_finish(&bar->view);
	free(bar);
}

const struct layer_surface_handler bars_handler = { on_begun, on_leaving, on_closed };
