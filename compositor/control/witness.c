#include "compositor/control/witness.h"
#include "compositor/shell/visibility.h"
#include "compositor/supervisor/process_tree.h"

#include <stdio.h>

bool witness_sees(struct view *view, struct sight sight)
{
	if (!view->is_shown ||
		!(sight.screen ? view_is_seen_on(view, sight.screen->source) : view_is_seen(view)))
		return false;
	struct box box = view_box(view);
	/* These tell nothing of where their pixels are: a holder of layers, and the rest of a wall. */
	if (!sight.screen || box_empty(box) || (!view->client && view->kind == VIEW_LAYER) ||
		view->whole->home != sight.screen->source)
		return true;
	box = map_box(sight.screen->to_display, box);
	box = box_empty(sight.region) ? box : box_intersect(box, sight.region);
	for (int i = 0; sight.masks && i < sight.masks->count; i++)
		if (box_contains(sight.masks->boxes[i], box))
			return false;
	return !box_empty(box);
}

static bool blame(const struct view *view, const char *fault, char doubt[DOUBT_SIZE])
{
	const char *section = app_section(view->slot->owner->app);
	const char *name = view->client ? view->layer->name : view->slot->name;
	snprintf(doubt, DOUBT_SIZE, "'%.63s'%s%s%s %s", name[0] ? name : "window", section ? " of [app " : "",
		section ? section : "", section ? "]" : "", fault);
	return true;
}

bool witness_finds_crash(struct sight sight, char doubt[DOUBT_SIZE])
{
	struct view *view;
	for_each_view (view)
		if (view->has_crashed && witness_sees(view, sight))
			return blame(view,
				view->is_notice ? "is out of order"
						: "has crashed or ended, and only its last picture shows",
				doubt);
	return false;
}

bool witness_excuses(const struct client *client, pid_t asker)
{
	return !client_takes_input(client) || (client->app && client->app->is_paused) ||
		process_descends(asker, client->pid);
}

/* The answer to an earlier ping says nothing of what has happened since. */
static bool has_answered(struct client *client, int64_t since)
{
	const struct x11 *x11 = x11_of(client);
	if (!client_owes_answer(client) && client->ping.answered < since)
		client_ping(client);
	if (x11 && x11->ping_answered < since)
		x11_ping(x11_of(client));
	return client->ping.answered >= since && (!x11 || x11->ping_answered >= since);
}

bool witness_is_silent(const struct view *view, struct inquiry inquiry, char doubt[DOUBT_SIZE])
{
	return view && view->client && !witness_excuses(view->client, inquiry.asker) &&
		!has_answered(view->client, inquiry.since) && blame(view, "does not answer a ping", doubt);
}

bool witness_finds_silence(struct sight sight, struct inquiry inquiry, char doubt[DOUBT_SIZE])
{
	bool has_found = false;
	const struct client *last = NULL;
	struct view *view;
	for_each_view (view) {
		if (!view->client || view->client == last || !witness_sees(view, sight))
			continue;
		last = view->client;
		has_found |= witness_is_silent(view, inquiry, doubt);
	}
	return has_found;
}
