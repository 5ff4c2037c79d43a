#include "compositor/shell/layer_surfaces.h"
#include "compositor/config/config.h"
#include "compositor/display/layout.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/windows.h"
#include "compositor/supervisor/apps.h"
#include "protocol/seat/text_input.h"

#include <stdlib.h>
#include <string.h>

struct panel {
	struct layer_surface *surface;
	struct wl_list link; /* oldest first */
	struct layer_surface_settings arranged;
	bool is_mapped;
	bool is_keyboard; /* shown only while a text field has the focus */
};

static struct wl_list panels = { &panels, &panels };
static bool keyboards_shown;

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

static void arrange(struct panel *panel, struct screen *screen)
{
	static const enum stratum strata[] = { STRATUM_BACKGROUND, STRATUM_BOTTOM, STRATUM_TOP,
		STRATUM_OVERLAY };
	struct layer_surface *surface = panel->surface;
	const struct layer_surface_settings *settings = &surface->settings;
	const int32_t *vertical = &settings->margin[EDGE_TOP], *horizontal = &settings->margin[EDGE_LEFT];
	struct box room = settings->exclusive_zone < 0 ? layer_extent(&screen->root) : screen->usable;
	layer_surface_configure(surface, size_on_axis(settings->width, box_width(room), horizontal),
		size_on_axis(settings->height, box_height(room), vertical));

	struct layer *layer = &surface->host.surface->layer, *home = &screen->strata[strata[settings->level]];
	panel->arranged = *settings;
	panel->is_mapped = surface->host.mapped;
	if (!surface->host.mapped)
		return;
	if (layer->parent != home)
		layer_set_parent(layer, home);
	layer->placement.x = position_on_axis(
		room.x1, room.x2, surface->sent_width, settings->anchor >> EDGE_LEFT & 3, horizontal);
	layer->placement.y = position_on_axis(
		room.y1, room.y2, surface->sent_height, settings->anchor >> EDGE_TOP & 3, vertical);
	if (panel->is_keyboard)
		layer->placement.hidden = !keyboards_shown;
	if (!layer->placement.hidden)
		reserve(&screen->usable, settings);
	popup_host_moved(&surface->host);
}

static void offer_focus(void)
{
	struct layer_surface *demanding = NULL;
	struct panel *panel;
	wl_list_for_each (panel, &panels, link) {
		struct layer_surface *surface = panel->surface;
		const struct layer_surface_settings *settings = &surface->settings;
		if (!surface->host.mapped || settings->keyboard == KEYS_NONE) {
			focus_withdraw(surface->host.surface);
			continue;
		}
		focus_offer(surface->host.surface, settings->level >= LEVEL_TOP);
		if (settings->keyboard == KEYS_EXCLUSIVE &&
			settings->level >= (demanding ? demanding->settings.level : LEVEL_TOP))
			demanding = surface;
	}
	focus_demand(demanding ? demanding->host.surface : NULL);
}

void layer_surfaces_arrange(void)
{
	for_each_screen (screen)
		screen->usable = layer_extent(&screen->root);
	/* Those that reserve room come first, and the upper levels get the outer places. */
	struct panel *panel;
	for (int pass = 0; pass < 8; pass++)
		wl_list_for_each (panel, &panels, link)
			if ((reserved_edge(&panel->surface->settings) < 0) == pass / 4 &&
				(int)panel->surface->settings.level == LEVEL_OVERLAY - pass % 4)
				arrange(panel, screen_of_output(panel->surface->output));
	offer_focus();
	windows_arrange();
}

void layer_surfaces_update(void)
{
	if (keyboards_shown != text_input_is_active()) {
		keyboards_shown = !keyboards_shown;
		layer_surfaces_arrange();
	}
}

static void on_changed(struct layer_surface *surface)
{
	struct panel *panel = surface->panel;
	if (panel && panel->is_mapped == surface->host.mapped &&
		memcmp(&panel->arranged, &surface->settings, sizeof panel->arranged) == 0)
		return;
	if (!panel) {
		if (!(panel = surface->panel = calloc(1, sizeof *panel))) {
			wl_resource_post_no_memory(surface->resource);
			return;
		}
		const char *app = apps_name_of(surface->host.surface->client);
		panel->surface = surface;
		panel->is_keyboard = app && config_app(app).is_keyboard == YES;
		wl_list_insert(panels.prev, &panel->link);
	}
	layer_surfaces_arrange();
}

static void on_closed(struct layer_surface *surface)
{
	struct panel *panel = surface->panel;
	if (!panel)
		return;
	surface->panel = NULL;
	wl_list_remove(&panel->link);
	free(panel);
	focus_withdraw(surface->host.surface);
	layer_surfaces_arrange();
}

const struct layer_surface_handler layer_surfaces_handler = { on_changed, on_closed };
