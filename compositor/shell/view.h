/* A view is what the user takes for one thing on the screen. The layer tree is their one stack: a view's
 * place in it is its layer's Z and age, and all else about that layer is derived anew when the layout
 * changes. */
#pragma once

#include "compositor/display/layout.h"
#include "layers/transaction.h"
#include "protocol/surface/surface.h"

enum view_kind { VIEW_WINDOW, VIEW_LAYER_SURFACE, VIEW_CLIENT_LAYER, VIEW_KINDS };

enum view_keys {
	VIEW_TAKES_NO_KEYS,
	VIEW_TAKES_KEYS_ONCE_TOUCHED, /* or for want of any other */
	VIEW_TAKES_KEYS,
	VIEW_DEMANDS_KEYS,
};

enum view_presence {
	VIEW_PRESENT,
	VIEW_DORMANT, /* beneath all others, and takes no input */
	VIEW_ABSENT,
};

/* The first member of its kind's own struct. */
struct view {
	enum view_kind kind;
	struct wl_list link;
	struct layer *layer;               /* whose tag is the view, as is that of the anchor of its menus */
	struct client *client;             /* NULL for a placeholder */
	struct surface *surface;           /* likewise, and for a colour */
	const struct handshake *handshake; /* of a window or a layer surface with a client; else NULL */
	struct app *app;                   /* or NULL */
	char name[128];                    /* by which rules and a successor know it */
	struct screen *home;
	struct view *parent; /* that it lies directly above, or NULL */
	enum view_keys keys;
	const struct app_settings *rule; /* of a window, as of the last layout; else NULL */
	struct menus *menus;             /* or NULL */
	uint32_t echoed_on;              /* the bits of the other outputs that show a part of it */
	struct box span; /* in the space of its screen: all of it that shows, if it is echoed */
	enum view_presence presence;
	bool is_shown, is_new; /* it has a picture; and has not had since the last layout */
	bool is_dialog;        /* whether or not its parent is shown */
	bool is_part;          /* of another: a dialog with a `parent`, or a layer within a layer */
	bool is_keyboard;      /* an on-screen one */

	/* The focus must not follow a client that is behind with its size, or that has shrunk for the
	 * keyboard. */
	int32_t shortfall[2]; /* by which it draws less than it is told to */
	enum { SHORTFALL_UNKNOWN, SHORTFALL_GUESSED, SHORTFALL_OF_ALL_ITS_ROOM } knows;
	struct box drawn, filled; /* of the screen: what it covers, and what it would by that; or empty */

	/* What laminactl has asked for. */
	struct layer_change override;
	struct layer_watch given_parent;

	/* A window that has taken a placeholder's place may be only a splash, until it is used. */
	struct splash {
		int64_t until;
		uint64_t age;     /* that it would have had: a newer window ends this too */
		bool is_stand_in; /* the place is meant for another name */
	} splash;

	/* These belong to focus.c and visibility.c. */
	uint64_t used; /* later is greater; 0 for never */
	struct wl_list used_link;
	int32_t last_z;
	uint64_t seen_in;
};

/* Of each kind, oldest first. */
extern struct wl_list views[VIEW_KINDS];

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name */
#define for_each_view(view) \
	for (struct wl_list *list = views; list < views + VIEW_KINDS; list++) \
		wl_list_for_each_reverse (view, list, link)
/* NOLINTEND(bugprone-macro-parentheses) */

void view_init(struct view *view, enum view_kind kind, struct layer *layer, struct client *client);
void view_finish(struct view *view);
/* Call when it gets a picture: it is now the newest. */
void view_show(struct view *view);

/* Makes it the newest in the stack, and leaves it its own age. */
void view_raise(struct view *view);

/* Sets its layer from where its rule or its client wants it, and from what laminactl wants. */
void view_place(struct view *view, enum stratum stratum, int32_t z, struct layer_placement placement);
/* Only the part of that which chooses the parent. */
void view_place_in(struct view *view, enum stratum stratum);
/* The size that its client will draw if it is given `size`. `drawn` is its answer to `told`, unless that is
 * empty. */
struct box view_expect(struct view *view, struct box size, struct box told, struct box drawn);
/* Both are in the space of its layer. */
void view_set_filled(struct view *view, struct box drawn, struct box filled);
void view_override(struct view *view, const struct layer_change *change);
void view_copy_overrides(struct view *view, const struct view *from); /* NULL clears them */

/* The innermost view that holds `layer`, or NULL. If `in_menu` is given, it tells whether by a popup. */
struct view *view_of(const struct layer *layer, bool *in_menu);
/* Its layer, or that layer's ancestor among the children of a stratum. */
const struct layer *view_top_layer(const struct view *view);
enum stratum view_stratum(const struct view *view); /* of one that is on a screen */
/* By Z and then by age, as if the two were in one stratum. */
bool view_is_above(const struct view *view, const struct view *other);

bool view_takes_input(const struct view *view);
/* Whether any layer of the tree has a client's picture. */
bool tree_has_picture(struct layer *layer);
