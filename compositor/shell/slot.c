#include "compositor/shell/slot.h"
#include "compositor/config/config.h"
#include "hal/base/log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_VACANT_SLOTS = 256 }; /* of one owner */

struct wl_list slots = EMPTY_LIST(slots); /* those that were vacated last come first */
struct wl_list owners = EMPTY_LIST(owners);
static struct owner departed = { .named = EMPTY_LIST(departed.named) };

static struct owner *find_owner(const struct app *app, const struct client *client)
{
	struct owner *owner;
	wl_list_for_each (owner, &owners, link)
		if (app ? owner->app == app : owner->client == client)
			return owner;
	return NULL;
}

static struct owner *owner_of(struct app *app, struct client *client)
{
	struct owner *owner = find_owner(app, client);
	if (!owner && (owner = malloc(sizeof *owner))) {
		*owner = (struct owner){ .app = app, .client = app ? NULL : client };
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

bool slot_is_of_app(const struct slot *slot, const void *app)
{
	return slot->owner->app == app;
}

void slots_override_section(const struct layer_change *change)
{
	const char *section = section_note_change(change);
	struct slot *slot;
	wl_list_for_each (slot, &slots, link) {
		if (!section || !slot_is_of(slot, section))
			continue;
		/* A layer of that very name was meant too, and is only away. */
		if (strcmp(slot->name, section) == 0)
			slot->overrides.own.fields &= ~change->fields;
		overrides_add(&slot->overrides, change, slot->kind == VIEW_LAYER);
		slot->news = "laminactl has changed its section";
	}
}

/* Returns whether its sections are others than they were. */
static bool find_rule(struct slot *slot)
{
	const struct app *app = slot->owner->app;
	const struct section *section = rule_find(app, slot->name, slot->kind == VIEW_WINDOW),
			     *own = config_app_section(app_section(app));
	bool differs = !section_equal(section, slot->section) || !section_equal(own, slot->app_section);
	slot->section = section;
	slot->app_section = own;
	slot->rule = section ? section_rule(section) : config_app(NULL);
	slot->news = differs ? "its rule is another" : slot->news;
	if (differs && !screen_named(slot->rule->display))
		log_warning("there is no display %s for '%s', so it goes on the first", slot->rule->display,
			slot->name);
	return differs;
}

static void start_overrides(struct slot *slot)
{
	bool is_layer = slot->kind == VIEW_LAYER;
	overrides_clear(&slot->overrides);
	overrides_add_section(&slot->overrides, slot->owner->app ? slot->owner->app->name : NULL, is_layer);
	overrides_add_section(&slot->overrides, slot->section ? slot->section->name : NULL, is_layer);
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

bool slot_is_waiting(const struct slot *slot)
{
	/* Of two layers the newer is on top, whatever it replaces. */
	return slot->awaits_next_run ||
		(slot->kind != VIEW_LAYER && !slot->is_shown && time_now() < slot->waits_until);
}

/* Of a client that has only a rule. It is none if the last was closed long ago, or if another of its name
 * shows. */
static bool is_restart(const struct slot *slot)
{
	const struct slot *other;
	wl_list_for_each (other, &slots, link)
		if (other->is_shown && !other->owner->app && strcmp(other->name, slot->name) == 0)
			return false;
	return slot->was_cut_short || slot_is_waiting(slot);
}

static struct slot *create(const struct slot *like)
{
	struct slot *slot = malloc(sizeof *slot);
	if (!slot)
		return NULL;
	*slot = *like;
	wl_list_insert(&slots, &slot->link);
	wl_list_insert(like->owner->named.prev, &slot->named_link);
	find_rule(slot);
	start_overrides(slot);
	return slot;
}

struct slot *slot_for_app(struct app *app)
{
	struct slot like = { .owner = owner_of(app, NULL), .kind = VIEW_WINDOW, .asked = screens }, *slot,
		    *highest = NULL;
	if (!like.owner)
		return NULL;
	wl_list_for_each (slot, &like.owner->named, named_link)
		if (slot->kind == VIEW_WINDOW && (!highest || slot->position > highest->position))
			highest = slot;
	snprintf(like.name, sizeof like.name, "%s", app->settings.app_id ? app->settings.app_id : app->name);
	if (!highest && (highest = create(&like)))
		highest->home = rule_screen(highest->rule, highest->asked);
	return highest;
}

struct slot *slot_for(struct client *client, enum view_kind kind, const char *name, struct screen *asked)
{
	struct slot like = {
		.owner = owner_of(client->app, client), .kind = kind, .asked = asked, .is_x11 = x11_of(client)
	};
	if (!like.owner)
		return NULL;
	snprintf(like.name, sizeof like.name, "%s", name);
	struct slot *slot = find(like.owner, &like);
	if (!slot && !client->app && (slot = find(&departed, &like))) {
		give_to(slot, like.owner);
		slot->position = is_restart(slot) ? slot->position : 0;
		slot->was_cut_short = false;
	} else if (!slot) {
		if (!(slot = create(&like)))
			return NULL;
	} else if (name[0] && strcmp(slot->name, like.name) != 0) {
		memcpy(slot->name, like.name, sizeof slot->name);
		find_rule(slot);
	}
	slot->home = rule_screen(slot->rule, slot->asked);
	if (kind == VIEW_LAYER)
		link_remove(&slot->named_link);
	return slot;
}

void slot_inherit(struct slot *slot, const struct slot *from)
{
	struct layer_change change = from->overrides.own;
	change.parent = from->overrides.parent.layer;
	if (!slot->position && !slot->overrides.own.fields)
		overrides_add(&slot->overrides, &change, false);
	if (!slot->awaits_next_run)
		slot->position = MAX(slot->position, from->position);
	slot->used = MAX(slot->used, from->used);
	slot->awaits_next_run = false;
	slot->news = "its window has another app id or display";
}

void slot_vacate(struct slot *slot, bool is_cut_short)
{
	slot->waits_until = time_now() + SNAPSHOT_TIME;
	slot->was_cut_short |= is_cut_short;
	wl_list_remove(&slot->link);
	wl_list_insert(&slots, &slot->link);
}

void slot_release(struct slot *slot)
{
	give_to(slot, slot->owner);
}

static void destroy(struct slot *slot)
{
	wl_list_remove(&slot->link);
	wl_list_remove(&slot->named_link);
	overrides_clear(&slot->overrides);
	free(slot);
}

static bool is_worth_keeping(const struct slot *slot)
{
	struct owner *owner = slot->owner;
	return (owner->app || owner->client || slot->section) && ++owner->census.vacant <= MAX_VACANT_SLOTS;
}

/* Only the latest of a name: without its section, the one before is not worth keeping. */
static void keep_for_next_client(struct slot *slot)
{
	struct slot *earlier = find(&departed, slot);
	if (earlier) {
		earlier->section = NULL;
		link_remove(&earlier->named_link);
	}
	give_to(slot, &departed);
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
		if (!slot->members && !slot->owner->app && !slot->owner->client && slot->owner != &departed)
			keep_for_next_client(slot);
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

void slots_configure(void)
{
	section_handles_configure();
	struct slot *slot;
	wl_list_for_each (slot, &slots, link)
		if (find_rule(slot))
			start_overrides(slot);
}

void slots_forget_app(const struct app *app)
{
	struct owner *owner = find_owner(app, NULL);
	if (!owner)
		return;
	struct slot *slot, *next;
	wl_list_for_each_safe (slot, next, &owner->named, named_link)
		destroy(slot);
	owner->app = NULL;
}

void slots_forget_client(const struct client *client)
{
	struct owner *owner = find_owner(NULL, client);
	if (owner)
		owner->client = NULL;
}

void slots_finish(void)
{
	section_handles_finish();
	struct slot *slot, *next;
	wl_list_for_each_safe (slot, next, &slots, link)
		destroy(slot);
	slots_begin_layout();
}
