/* A slot holds all that must outlast a view: its position in the order, what laminactl has set, and its last
 * use. There is one for each owner, kind, name and display; each living liblamina layer has its own. */
#pragma once

#include "compositor/shell/overrides.h"
#include "compositor/shell/rule.h"

/* How long a snapshot stays, and so how long a slot waits for a view to take the place of the last. */
#define SNAPSHOT_TIME (10 * SECOND)

enum view_kind { VIEW_WINDOW, VIEW_BAR, VIEW_LAYER, VIEW_KINDS };

/* An app, or else one connection. With neither, it keeps the slots that connections have left. */
struct owner {
	struct wl_list link;
	struct app *app;
	struct client *client;
	struct wl_list named;   /* its slots, but those of living layers */
	int64_t restarts_until; /* a snapshot's time after the first view of a new run */
	int64_t newest_layer;   /* the position of that */

	/* Counted anew for each layout. */
	struct census {
		bool has_slots;
		int vacant;
		uint32_t windows_on, bars_on;  /* bits of outputs; layers count as windows */
		int64_t lowest, highest;       /* positions */
		struct box rooms[MAX_SCREENS]; /* that its own bars leave of its rule's place, or empty */
	} census;

	/* What its snapshots take. */
	struct budget budget;
	int copied_layers;
	uint64_t copied_bytes;
};

struct slot {
	struct wl_list link, named_link;
	struct owner *owner;
	enum view_kind kind;
	char name[128];
	struct screen *asked; /* by its views */
	bool is_x11;          /* it is then its app's only one, whatever its name */

	const struct section *section, *app_section; /* of its rule and of its app; either may be NULL */
	const struct app_settings *rule;
	struct screen *home;
	struct overrides overrides;
	int64_t position; /* greater is higher; 0 until it has one */
	uint64_t used;    /* belongs to focus.c */

	int members;          /* views and snapshots; with none, slots_begin_layout may free it */
	int64_t waits_until;  /* for a view in place of one that has gone */
	bool awaits_next_run; /* likewise, however long that takes */
	bool was_cut_short;   /* its last view was not closed by its app */

	/* Of this layout. */
	bool is_shown, has_slid;
	struct box place, logged_place;
	const char *news; /* why it has moved, for the log */
};

extern struct wl_list slots, owners;

/* Finds or makes one, or returns NULL when out of memory. */
struct slot *slot_for(struct client *client, enum view_kind kind, const char *name, struct screen *asked);
/* The highest of its windows, or else one under its section's rule. Fails likewise. */
struct slot *slot_for_app(struct app *app);
/* A view that shows has another name or display, and brings its state along. */
void slot_inherit(struct slot *slot, const struct slot *from);
/* A living view has gone, or shows nothing any more. */
void slot_vacate(struct slot *slot, bool is_cut_short);
void slot_release(struct slot *slot); /* of a living layer: another may now have it */
bool slot_is_waiting(const struct slot *slot);
/* `section` is a section's name, or the command line's command; the slot has that rule or that app. */
bool slot_is_of(const struct slot *slot, const void *section);
bool slot_is_of_app(const struct slot *slot, const void *app);

/* Does nothing unless the change is to a section_handle. */
void slots_override_section(const struct layer_change *change);
/* Frees what is no longer needed, and clears the counts. */
void slots_begin_layout(void);
void slots_log_moves(void);
/* Call when a section has another place; or the configuration is another, while the old one still lasts. */
void slots_configure(void);
/* Call when it has no views or snapshots left, and is about to be freed. */
void slots_forget_app(const struct app *app);
/* Call when it closes. Those of its slots that have a rule stay, for the next client with that app id. */
void slots_forget_client(const struct client *client);
void slots_finish(void);
