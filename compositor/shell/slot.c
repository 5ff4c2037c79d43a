#include "compositor/shell/slot.h"
#include "compositor/config/config.h"
#include "hal/base/log.h"
#include "protocol/changes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_VACANT_SLOTS = 256 }; /* of one owner */

struct handle {
	struct wl_list link;
	char name[64];
	const struct section *section; /* NULL for the command line's */
	struct layer layer;
	struct overrides overrides;
};

struct wl_list slots = EMPTY_LIST(slots); /* those that were vacated last come first */
static struct wl_list owners = EMPTY_LIST(owners), handles = EMPTY_LIST(handles);
static struct owner departed = { .named = EMPTY_LIST(departed.named) };
static int64_t top_position;

static struct owner *find_owner(const struct app *app, const struct client *client)
{
	struct owner *owner;
	wl_list_for_each (owner, &owners, link)
		if (app ? owner->app == app : owner->client == client)
			return owner;
	return NULL;
}

static struct owner *owner_of(struct client *client)
{
	struct owner *owner = find_owner(client->app, client);
	if (!owner && (owner = malloc(sizeof *owner))) {
		*owner = (struct owner){ .app = client->app, .client = client->app ? NULL : client };
		wl_list_init(&owner->named);
		wl_list_insert(&owners, &owner->link);
	}
	return owner;
}

bool slot_is_of(const struct slot *slot, const void *section)
{
	return (slot->owner->app && strcasecmp(slot->owner->app->name, section) == 0) ||
		(slot->section && strcasecmp(slot->section->name, section) == 0);
}

static void merge(
	struct overrides *to, bool is_whole, const struct layer_change *change, struct layer *parent)
{
	change_merge(is_whole ? &to->whole : &to->own, change);
	/* One without a name is the server's, and stands for none. */
	if (change->fields & LAYER_PARENT)
		layer_watch_set(&to->parent, parent && parent->name[0] ? parent : NULL);
}

void slot_override(struct slot *slot, const struct layer_change *change)
{
	merge(&slot->overrides, false, change, change->parent);
	slot->news = "laminactl has changed it";
}

static void override_by_section(struct slot *slot, const struct layer_change *change, struct layer *parent)
{
	/* A layer keeps its own geometry within its app, unless the name may have been meant for it. */
	unsigned shared =
		slot_is_of(slot, slot->name) ? ~0U : LAYER_ALPHA | LAYER_HIDDEN | LAYER_IGNORES_INPUT;
	slot->overrides.own.fields &= ~(change->fields & shared);
	merge(&slot->overrides, slot->kind == VIEW_LAYER, change, parent);
}

struct layer *slots_handle(const char *name)
{
	struct handle *handle;
	wl_list_for_each (handle, &handles, link)
		if (strcasecmp(handle->name, name) == 0)
			return &handle->layer;
	const struct section *section = config_app_section(name);
	if (!(section || app_named(name)) || !(handle = calloc(1, sizeof *handle)))
		return NULL;
	snprintf(handle->name, sizeof handle->name, "%s", section ? section->name : name);
	handle->section = section;
	layer_init(&handle->layer, "");
	wl_list_insert(handles.prev, &handle->link);
	return &handle->layer;
}

bool slots_override_section(const struct layer_change *change)
{
	struct handle *handle;
	struct slot *slot;
	wl_list_for_each (handle, &handles, link) {
		if (change->layer != &handle->layer)
			continue;
		layer_set_parent(&handle->layer, NULL);
		merge(&handle->overrides, true, change, change->parent);
		wl_list_for_each (slot, &slots, link) {
			if (slot_is_of(slot, handle->name)) {
				override_by_section(slot, change, change->parent);
				slot->news = "laminactl has changed its section";
			}
		}
		return true;
	}
	return false;
}

/* Its overrides start afresh unless its sections are as they were. */
static void find_rule(struct slot *slot, bool is_new)
{
	const struct app *app = slot->owner->app;
	const struct section *section = rule_find(app, slot->name, slot->kind == VIEW_WINDOW),
			     *own = config_app_section(app_section(app));
	is_new |= !section_equal(section, slot->section) || !section_equal(own, slot->app_section);
	slot->section = section;
	slot->app_section = own;
	slot->rule = rule_of(section, slot->kind == VIEW_WINDOW);
	if (!is_new)
		return;
	if (!screen_named(slot->rule->display))
		log_warning("there is no display %s for '%s', so it goes on the first", slot->rule->display,
			slot->name);
	slot->overrides.own = slot->overrides.whole = (struct layer_change){ 0 };
	layer_watch_set(&slot->overrides.parent, NULL);
	slot->news = "its rule is another";
	const struct handle *handle;
	wl_list_for_each (handle, &handles, link)
		if (slot_is_of(slot, handle->name))
			override_by_section(slot, &handle->overrides.whole, handle->overrides.parent.layer);
}

/* Apps open their views in the same order each time, so of several alike the lowest is meant. */
static struct slot *find(const struct owner *owner, const struct slot *like)
{
	struct slot *slot, *found = NULL;
	wl_list_for_each (slot, &owner->named, named_link)
		if (slot->kind == like->kind && slot->is_x11 == like->is_x11 &&
			(like->is_x11 ||
				(slot->asked == like->asked && strcmp(slot->name, like->name) == 0)) &&
			(!found || slot->position < found->position))
			found = slot;
	return found;
}

static void give_to(struct slot *slot, struct owner *owner)
{
	slot->owner = owner;
	wl_list_remove(&slot->named_link);
	wl_list_insert(owner->named.prev, &slot->named_link);
}

static bool is_waiting(const struct slot *slot)
{
	/* Of two layers the newer is on top, whatever it replaces. */
	return slot->awaits_next_run ||
		(slot->kind != VIEW_LAYER && !slot->is_shown && time_now() < slot->waits_until);
}

struct slot *slot_for(struct client *client, enum view_kind kind, const char *name, struct screen *asked)
{
	struct slot like = {
		.owner = owner_of(client), .kind = kind, .asked = asked, .is_x11 = x11_of(client)
	};
	if (!like.owner)
		return NULL;
	snprintf(like.name, sizeof like.name, "%s", name);
	struct slot *slot = find(like.owner, &like);
	if (!slot && !client->app && (slot = find(&departed, &like))) {
		give_to(slot, like.owner);
		/* It was closed long ago, so this is no restart. */
		slot->position = slot->was_cut_short || is_waiting(slot) ? slot->position : 0;
		slot->was_cut_short = false;
	} else if (!slot) {
		if (!(slot = malloc(sizeof *slot)))
			return NULL;
		*slot = like;
		wl_list_insert(&slots, &slot->link);
		wl_list_insert(like.owner->named.prev, &slot->named_link);
		find_rule(slot, true);
	} else if (name[0] && strcmp(slot->name, like.name) != 0) {
		memcpy(slot->name, like.name, sizeof slot->name);
		find_rule(slot, false);
	}
	slot->home = rule_screen(slot->rule, slot->asked);
	if (kind == VIEW_LAYER)
		link_remove(&slot->named_link);
	return slot;
}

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
			!(other->is_shown || is_waiting(other)))
			continue;
		is_between |= is_waiting(other) && !owner->census.windows_on;
		position = MAX(position, other->position);
		used = MAX(used, other->used);
	}
	if (!is_between || !position)
		return false;
	slot->position = slot->is_shown ? slot->position : position;
	slot->used = slot->is_shown ? slot->used : used;
	return true;
}

bool slot_receive(struct slot *slot)
{
	struct owner *owner = slot->owner;
	bool is_layer = slot->kind == VIEW_LAYER,
	     is_on_show = owner->census.windows_on | owner->census.bars_on;
	bool is_back = slot->position && is_waiting(slot);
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

void slot_inherit(struct slot *slot, const struct slot *from)
{
	if (!slot->position && !slot->overrides.own.fields)
		merge(&slot->overrides, false, &from->overrides.own, from->overrides.parent.layer);
	if (!slot->awaits_next_run)
		slot->position = MAX(slot->position, from->position);
	slot->used = MAX(slot->used, from->used);
	slot->awaits_next_run = false;
	slot->news = "its window has another app id or display";
}

void slot_vacate(struct slot *slot, bool is_cut_short)
{
	slot->waits_until = time_now() + SNAPSHOT_TIME;
	slot->was_cut_short = is_cut_short;
	wl_list_remove(&slot->link);
	wl_list_insert(&slots, &slot->link);
}

void slot_release(struct slot *slot)
{
	give_to(slot, slot->owner);
}

void owner_end_waiting(struct owner *owner)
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

bool slots_raise(bool (*is_meant)(const struct slot *slot, const void *data), const void *data, uint64_t used)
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

static void destroy(struct slot *slot)
{
	wl_list_remove(&slot->link);
	wl_list_remove(&slot->named_link);
	layer_watch_set(&slot->overrides.parent, NULL);
	free(slot);
}

static bool is_worth_keeping(const struct slot *slot)
{
	struct owner *owner = slot->owner;
	return (owner->app || owner->client || slot->section) && ++owner->census.vacant <= MAX_VACANT_SLOTS;
}

void slots_begin_layout(void)
{
	struct owner *owner, *next_owner;
	wl_list_for_each (owner, &owners, link)
		owner->census = (struct census){ .lowest = INT64_MAX };
	departed.census.vacant = 0;
	struct slot *slot, *next;
	wl_list_for_each_safe (slot, next, &slots, link) {
		if (!slot->members && !is_worth_keeping(slot)) {
			destroy(slot);
			continue;
		}
		if (!slot->members && !slot->owner->app && !slot->owner->client)
			give_to(slot, &departed);
		slot->owner->census.has_slots = true;
		slot->home = rule_screen(slot->rule, slot->asked);
		slot->is_shown = slot->has_slid = false;
	}
	wl_list_for_each_safe (owner, next_owner, &owners, link) {
		if (!owner->census.has_slots) {
			wl_list_remove(&owner->link);
			free(owner);
		}
	}
}

void slots_log_moves(void)
{
	struct slot *slot;
	wl_list_for_each (slot, &slots, link) {
		struct box place = slot->place;
		if (!slot->is_shown || (!slot->news && box_equal(place, slot->logged_place)))
			continue;
		log_debug("the slot '%s' of %s lies at %dx%d@%d,%d on %s, with position %lld: %s", slot->name,
			slot->owner->app ? slot->owner->app->name : "a client", box_width(place),
			box_height(place), place.x1, place.y1, slot->home->name, (long long)slot->position,
			slot->news               ? slot->news
				: slot->has_slid ? "it slides clear of the keyboard"
						 : "a bar, the keyboard or the display has changed its room");
		slot->news = NULL;
		slot->logged_place = place;
	}
}

static void destroy_handle(struct handle *handle)
{
	wl_list_remove(&handle->link);
	layer_watch_set(&handle->overrides.parent, NULL);
	layer_finish(&handle->layer);
	free(handle);
}

void slots_configure(void)
{
	struct handle *handle, *next;
	wl_list_for_each_safe (handle, next, &handles, link) {
		const struct section *old = handle->section;
		handle->section = config_app_section(handle->name);
		if (!section_equal(old, handle->section))
			destroy_handle(handle);
	}
	struct slot *slot;
	wl_list_for_each (slot, &slots, link)
		find_rule(slot, false);
}

void slots_follow_app(const struct app *app)
{
	struct owner *owner = find_owner(app, NULL);
	bool returns = app_may_show_again(app), is_gone = app->is_removed && app->state == APP_OVER;
	if (!owner || app->state == APP_RUNNING || app->state == APP_WAITING)
		return;
	owner->restarts_until = returns ? time_now() + SNAPSHOT_TIME : 0;
	owner->newest_layer = app->keeper.pid && app->state == APP_OVER ? owner->newest_layer : 0;
	struct slot *slot, *next;
	wl_list_for_each_safe (slot, next, &slots, link) {
		if (slot->owner != owner)
			continue;
		slot->awaits_next_run = returns && (slot->awaits_next_run || time_now() < slot->waits_until);
		/* To start an app that has stopped is no restart: it keeps only its overrides. */
		if (!returns && !app->keeper.pid)
			slot->position = slot->waits_until = 0;
		if (is_gone)
			destroy(slot);
	}
	if (is_gone)
		owner->app = NULL;
}

void slots_follow_closing(const struct client *client)
{
	struct owner *owner = find_owner(NULL, client);
	if (owner)
		owner->client = NULL;
}

void slots_finish(void)
{
	struct handle *handle, *next_handle;
	wl_list_for_each_safe (handle, next_handle, &handles, link)
		destroy_handle(handle);
	struct slot *slot, *next;
	wl_list_for_each_safe (slot, next, &slots, link)
		destroy(slot);
	slots_begin_layout();
}
