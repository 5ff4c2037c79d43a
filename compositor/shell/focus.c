#include "compositor/shell/focus.h"
#include "compositor/display/layout.h"
#include "protocol/seat/keyboard.h"
#include "protocol/shell/xdg_shell.h"
#include "protocol/surface/subsurface.h"

#include <stdlib.h>

struct candidate {
	struct surface *surface;
	bool is_window;
	struct wl_listener surface_destroyed;
	struct wl_list link;
};

static struct wl_list candidates = { &candidates, &candidates };
static struct surface_watch demanding, active;

static void on_surface_destroyed(struct wl_listener *listener, void *data)
{
	struct candidate *candidate = container_of(listener, struct candidate, surface_destroyed);
	wl_list_remove(&candidate->link);
	wl_list_remove(&listener->link);
	free(candidate);
}

static struct candidate *candidate_of(struct surface *surface)
{
	struct wl_listener *listener = wl_signal_get(&surface->destroyed, on_surface_destroyed);
	return listener ? container_of(listener, struct candidate, surface_destroyed) : NULL;
}

/* Its ancestor among the apps. */
static const struct layer *top_of(const struct surface *surface)
{
	const struct layer *layer = &surface->layer;
	while (layer->parent && layer->parent->parent && layer->parent->parent->parent)
		layer = layer->parent;
	return layer;
}

static bool is_above(const struct surface *surface, const struct surface *other)
{
	const struct layer *a = top_of(surface), *b = top_of(other);
	return a->z != b->z ? a->z > b->z : a->age >= b->age;
}

void focus_offer(struct surface *surface, bool is_window)
{
	struct candidate *candidate = candidate_of(surface) ? NULL : malloc(sizeof *candidate), *other;
	if (!candidate)
		return;
	*candidate =
		(struct candidate){ surface, is_window, .surface_destroyed.notify = on_surface_destroyed };
	wl_signal_add(&surface->destroyed, &candidate->surface_destroyed);
	wl_list_for_each (other, &candidates, link)
		if (is_window == other->is_window ? is_above(surface, other->surface) : is_window)
			break;
	wl_list_insert(other->link.prev, &candidate->link);
}

void focus_withdraw(struct surface *surface)
{
	struct candidate *candidate = candidate_of(surface);
	if (candidate)
		on_surface_destroyed(&candidate->surface_destroyed, NULL);
}

void focus_restack(struct surface *window, bool has_risen)
{
	struct candidate *candidate = candidate_of(window);
	if (!candidate)
		return;
	if (has_risen) {
		focus_withdraw(window);
		focus_offer(window, true);
		return;
	}
	struct wl_list *before = candidate->link.prev;
	for (struct wl_list *link = candidate->link.next; link != &candidates; link = link->next) {
		const struct candidate *other = container_of(link, struct candidate, link);
		if (other->is_window && is_above(other->surface, window))
			before = link;
	}
	wl_list_remove(&candidate->link);
	wl_list_insert(before, &candidate->link);
}

void focus_raise(struct surface *surface)
{
	struct candidate *candidate = candidate_of(popup_root_surface(surface_main(surface)));
	if (!candidate)
		return;
	wl_list_remove(&candidate->link);
	wl_list_insert(&candidates, &candidate->link);
}

void focus_demand(struct surface *panel)
{
	surface_watch_set(&demanding, panel);
}

struct surface *focus_active(void)
{
	return active.surface;
}

static bool is_eligible(struct surface *surface)
{
	if (!surface_has_content(surface) || !screen_holding(&surface->layer))
		return false;
	for (const struct layer *layer = &surface->layer; layer; layer = layer->parent)
		if (layer->placement.hidden || layer->placement.ignores_input)
			return false;
	return true;
}

static struct surface *choose(void)
{
	if (demanding.surface && is_eligible(demanding.surface))
		return demanding.surface;
	struct candidate *candidate;
	wl_list_for_each (candidate, &candidates, link)
		if (is_eligible(candidate->surface))
			return candidate->surface;
	return NULL;
}

bool focus_update(void)
{
	struct surface *chosen = choose();
	bool changed = chosen != active.surface;
	surface_watch_set(&active, chosen);
	if (changed && popup_grab_root() != chosen)
		popup_grab_dismiss();
	if (chosen && popup_grab_root() == chosen && popup_grab_surface())
		chosen = popup_grab_surface();
	if (chosen != keyboard_focus())
		keyboard_set_focus(chosen);
	return changed;
}
