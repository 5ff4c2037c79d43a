#include "compositor/shell/menus.h"
#include "compositor/shell/focus.h"
#include "compositor/shell/visibility.h"
#include "protocol/seat/keyboard.h"
#include "protocol/seat/text_input.h"

void menus_init(struct menus *menus, struct popup_host *host, struct view *view)
{
	menus->host = host;
	view->menus = menus;
	host->anchor.tag = view;
	layer_set_z(&host->anchor, INT32_MAX);
	layer_init(&menus->holder, "");
}

void menus_finish(struct menus *menus)
{
	menus->host->anchor.tag = NULL;
	layer_set_parent(&menus->host->anchor, NULL);
	layer_finish(&menus->holder);
}

static bool is_lifted(const struct menus *menus, struct view *view)
{
	bool is_free_bar = view->kind == VIEW_BAR && (!view->slot->rule->is_placed || view->is_keyboard);
	return !wl_list_empty(&menus->host->popups) && !view_is_emergency(view) &&
		!box_empty(layer_extent(view->layer)) &&
		(view == focus_view() || view->surface == popup_grab_root() ||
			((is_free_bar || (focus_view() && focus_view()->slot == view->slot)) &&
				view_is_seen(view)));
}

/* Gives the holder all that the layer and its ancestors hand down, but their crop. */
static void stand_in(struct layer *holder, const struct layer *layer)
{
	struct map to_root = layer_to_root(layer);
	struct box box = map_box(to_root, layer_extent(layer));
	holder->content = (struct layer_content){ layer->content.width, layer->content.height };
	holder->placement = (struct layer_placement){ .transform = map_transform(to_root),
		.width = MAX(box_width(box), 1),
		.height = MAX(box_height(box), 1),
		.x = box.x1,
		.y = box.y1,
		.alpha = 1 };
	for (; layer; layer = layer->parent) {
		holder->placement.alpha *= layer->placement.alpha;
		holder->placement.ignores_input |= layer->placement.ignores_input;
	}
}

void menus_arrange(struct menus *menus)
{
	struct layer *anchor = &menus->host->anchor, *holder = &menus->holder;
	struct view *view = anchor->tag;
	struct screen *screen = view->is_shown ? screen_holding(view->layer) : NULL;
	struct layer *stratum = screen && is_lifted(menus, view) ? &screen->strata[STRATUM_MENUS] : NULL;
	if (holder->parent != stratum)
		layer_set_parent(holder, stratum);
	if (stratum)
		stand_in(holder, view->layer);
	layer_move(anchor, stratum ? holder : view->is_shown ? view->layer : NULL);
	if (!screen || wl_list_empty(&menus->host->popups))
		return;
	/* A window's menus keep clear of the bars and the keyboard where they can. */
	struct map to_anchor = map_invert(layer_to_root(anchor));
	bool is_on_wall = view->wall && !box_empty(view->span), is_cropped = !stratum && view->frame.parent;
	struct box limit = is_on_wall ? view->span
		: is_cropped          ? view->frame.placement.crop
				      : layer_extent(&screen->root);
	struct box room = view->kind == VIEW_WINDOW && !is_on_wall && !is_cropped ? screen->usable : limit;
	popup_host_arrange(menus->host, area_inner(map_area(to_anchor, area_of(room))),
		area_inner(map_area(to_anchor, area_of(limit))));
}

static struct box place_beside_caret(struct layer *popup)
{
	const struct text_field *field = text_input_field();
	struct screen *screen = field && keyboard_focus() ? screen_holding(&keyboard_focus()->layer) : NULL;
	layer_move(popup, screen ? &screen->strata[STRATUM_MENUS] : NULL);
	if (!screen)
		return (struct box){ 0 };
	struct box room = screen->usable,
		   caret = map_box(layer_to_root(&keyboard_focus()->layer), field->caret);
	int32_t width = popup->content.width, height = popup->content.height;
	layer_set_z(popup, 1);
	popup->placement.x = MAX(MIN(caret.x1, room.x2 - width), 0);
	popup->placement.y =
		caret.y2 + height <= room.y2 ? caret.y2 : MAX(MIN(caret.y1, room.y2) - height, 0);
	return box_move(caret, -popup->placement.x, -popup->placement.y);
}

void menus_arrange_for_input_method(void)
{
	input_method_arrange(place_beside_caret);
}
