#include "compositor/shell/order.h"
#include "protocol/changes.h"

#include <stdlib.h>

static int64_t top_position;

/* Gives it the position where its app lay, if that is between two runs or two windows. */
static bool take_place_of_app(struct slot *slot)
{
	const struct owner *owner = slot->owner;
	bool is_between = time_now() < owner->restarts_until;
	int64_t position = slot->kind == VIEW_BAR ? 0 : owner->newest_layer;
	uint64_t used = 0;
	const struct slot *other;
	wl_list_for_each (other, &owner->named, named_link) {
		if ((other->kind == VIEW_BAR) != (slot->kind == VIEW_BAR) ||
			!(other->is_shown || slot_is_waiting(other)))
			continue;
		is_between |= slot_is_waiting(other) && !owner->census.windows_on;
		position = MAX(position, other->position);
		used = other->home == slot->home ? MAX(used, other->used) : used;
	}
	if (!is_between || !position)
		return false;
	slot->position = slot->is_shown ? slot->position : position;
	slot->used = slot->is_shown ? slot->used : used;
	return true;
}

bool order_receive(struct slot *slot)
{
	struct owner *owner = slot->owner;
	bool is_layer = slot->kind == VIEW_LAYER,
	     is_on_show = owner->census.windows_on | owner->census.bars_on;
	bool is_back = slot->position && slot_is_waiting(slot);
	owner->restarts_until = MIN(owner->restarts_until, time_now() + SNAPSHOT_TIME);
	slot->news = "it is back in its place";
	if (is_back) {
		/* A notice that was closed, and comes again much later, is news. */
		is_back = slot->was_cut_short || time_now() < slot->waits_until;
	} else if ((is_back = take_place_of_app(slot))) {
		slot->news = "it lies where its app lay";
	} else if (is_layer && slot->rule->is_placed && owner->newest_layer) {
		slot->position = owner->newest_layer;
	} else if (!slot->position || is_on_show || is_layer) {
		slot->news = slot->position ? "its app has opened a further view" : "it is new";
		slot->position = ++top_position;
	}
	/* An app's layers keep the order in which it makes them, in whatever order the last run did. */
	if (is_layer)
		slot->position = owner->newest_layer = MAX(slot->position, owner->newest_layer);
	slot->awaits_next_run = slot->was_cut_short = false;
	slot->waits_until = 0;
	return is_back;
}

int64_t order_position_of_app(const struct owner *owner)
{
	int64_t highest = 0;
	const struct slot *slot;
	wl_list_for_each (slot, &owner->named, named_link)
		highest = MAX(highest, slot->position);
	return highest ? highest : ++top_position;
}

void order_end_waiting(struct owner *owner)
{
	owner->restarts_until = 0;
	struct slot *slot;
	wl_list_for_each (slot, &owner->named, named_link) {
		slot->awaits_next_run = false;
		slot->waits_until = 0;
	}
}

static int compare_positions(const void *a, const void *b)
{
	int64_t first = (*(struct slot *const *)a)->position, second = (*(struct slot *const *)b)->position;
	return (first > second) - (first < second);
}

bool order_raise(slot_test *is_meant, const void *data, uint64_t used)
{
	struct slot *slot;
	size_t count = 0, size = sizeof(struct slot *);
	struct slot **meant = calloc((size_t)wl_list_length(&slots) + 1, size);
	if (!meant)
		return false;
	wl_list_for_each (slot, &slots, link)
		if (slot->position && is_meant(slot, data))
			meant[count++] = slot;
	qsort(meant, count, size, compare_positions);
	int64_t last = 0;
	for (size_t i = 0; i < count; i++) {
		slot = meant[i];
		top_position += slot->position != last;
		last = slot->position;
		slot->position = top_position;
		slot->used = used;
		slot->news = "it is raised";
		if (slot->kind == VIEW_LAYER && slot->owner->newest_layer)
			slot->owner->newest_layer = top_position;
	}
	free(meant);
	layout_changed();
	return count;
}

bool order_await(struct app *app, uint64_t used)
{
	struct slot *slot = slot_for_app(app);
	if (!slot)
		return false;
	slot->position = slot->position ? slot->position : ++top_position;
	slot->awaits_next_run = true;
	return order_raise(slot_is_of_app, app, used);
}

void order_follow_app(const struct app *app)
{
	bool returns = app_may_show_again(app);
	struct slot *slot;
	wl_list_for_each (slot, &slots, link) {
		struct owner *owner = slot->owner;
		/* To start an app that has stopped is no restart. */
		if (owner->app == app && app->state == APP_OVER && !app->keeper.pid) {
			slot->position = slot->waits_until = owner->restarts_until = owner->newest_layer = 0;
			slot->awaits_next_run = false;
		} else if (owner->app == app && app->state == APP_ENDING && returns) {
			slot->awaits_next_run |= time_now() < slot->waits_until;
			owner->restarts_until = INT64_MAX;
			owner->newest_layer = 0;
		}
	}
}
