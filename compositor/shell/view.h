/* A view is a window, a bar or a liblamina layer, or a snapshot of one. It lies in a slot, and has no state
 * that must outlive it. Its place in the layer tree is derived anew for each layout. */
#pragma once

#include "compositor/shell/slot.h"
#include "protocol/shell/layer_shell.h"

enum view_keys {
	VIEW_TAKES_NO_KEYS,
	VIEW_TAKES_KEYS_ONCE_TOUCHED, /* or for want of a window */
	VIEW_TAKES_KEYS,
	VIEW_DEMANDS_KEYS,
};

/* What its client and its kind ask for, before the rule and laminactl have had their say. */
struct wish {
	struct layer_change change; /* only the Z of a layer, and the placement */
	struct box limit;           /* beyond which nothing of a window or a bar shows, or empty */
	enum view_keys keys;
	bool is_part;     /* a dialog, or a layer within a layer */
	bool is_keyboard; /* by its own signs; then also `follows_field` */
	bool follows_field;
	/* Of a bar. */
	enum shell_level level;
	int edge; /* along which it reserves room of that depth, or -1 */
	int64_t depth;
};

/* The popups of one view. */
struct menus {
	struct popup_host *host;
	struct layer holder; /* stands in for the view's layer among the menus */
};

/* The first member of its kind's own struct. */
struct view {
	enum view_kind kind;
	struct wl_list link;
	struct layer *layer;               /* whose tag is the view, as is that of the anchor of its menus */
	struct client *client;             /* NULL for a snapshot */
	struct surface *surface;           /* likewise, and for a colour */
	const struct handshake *handshake; /* of a living window or bar; else NULL */
	struct menus *menus;               /* likewise */
	struct slot *slot;
	struct view *whole;  /* the top layer that holds a layer; else itself */
	struct view *parent; /* of a dialog, if that shows */
	struct wish wish;
	struct layer_change dialog_override;
	int64_t age;
	bool is_shown, is_new; /* it has a picture; and has not had at the last layout */
	bool is_back;          /* it has taken the place of another, and so does not take the keys */
	bool is_notice;        /* without a client, but no snapshot; see notice.h */
	bool has_crashed;      /* it stands for a view that its app has not closed, and was not asked to */

	/* Of this layout. */
	struct screen *home;
	struct screen *lit; /* where its dialogs go: its home, unless a wall has a better display */
	bool is_keyboard, is_lifted, only_fills_gap;
	struct wall *wall;  /* NULL unless it reaches over other displays */
	uint32_t echoed_on; /* the bits of their outputs */
	struct box span;    /* all of a wall that is lit, in the space of its screen */
	struct box room;    /* on the screen, that it is told to fill; or empty */
	bool fills_room;    /* it did when it last answered */

	/* These belong to focus.c and visibility.c. */
	uint64_t used, seen_in;
	uint32_t seen_on;
	bool is_usable;

	struct layer frame; /* holds `layer` if a rule confines that */
};

/* Oldest first; bars by the order of their slots. */
extern struct wl_list views[VIEW_KINDS];

/* What typing.c has found. */
extern struct typing {
	struct layer_watch field; /* the layer of the view that the on-screen keyboard is for */
	struct screen *screen;    /* where the keyboard goes, or NULL */
	struct box caret;         /* on the surface of that view, or empty */
	bool is_counted;          /* keyboards are left out until the focus is chosen */
} typing;

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name */
#define for_each_view(view) \
	for (struct wl_list *list = views; list < views + VIEW_KINDS; list++) \
		wl_list_for_each_reverse (view, list, link)
/* NOLINTEND(bugprone-macro-parentheses) */

void view_init(struct view *view, struct slot *slot, struct layer *layer, struct client *client);
void view_finish(struct view *view);
void view_set_slot(struct view *view, struct slot *slot);
/* Makes it the newest of its slot. */
void view_renew(struct view *view);
/* Call when a window or a bar gets a picture. */
void view_show(struct view *view);
/* Whether it lives, and its client means it to be seen. */
bool view_has_appeared(const struct view *view);
/* By its app, and not by its rule, which any window can get with an app id. */
bool view_is_emergency(const struct view *view);
/* Its app is being ended, and has a snapshot in its stead. */
bool view_is_ending(const struct view *view);
void view_override(struct view *view, const struct layer_change *change);

/* Counts what shows, and gives the slots of new views their positions. */
void views_count(void);
/* The display that it belongs on, unless it is a dialog. */
struct screen *view_find_home(const struct view *view);
/* Sets its layers from its wish, its home, its slot's rule and what laminactl has set. */
void view_place(struct view *view);
/* Moves one that is placed, and brings it to the front. */
void view_slide(struct view *view, int32_t right, int32_t down);
/* Call with the size that its client was last told, and the one that it has drawn. */
void view_note_size(struct view *view, struct box told, struct box drawn);

/* The innermost view that holds `layer`, or NULL. If `in_menu` is given, it tells whether by a popup. */
struct view *view_of(const struct layer *layer, bool *in_menu);
/* Its frame if it has one, or else its layer. */
struct layer *view_top_layer(struct view *view);
/* Whether it has a picture, lies on its screen and is not hidden, though it may be covered. */
bool view_is_displayed(const struct view *view);
bool view_takes_input(const struct view *view);
bool tree_has_picture(struct layer *layer); /* from a client */

/* Of its layer alone, on its screen. */
static inline struct box view_box(const struct view *view)
{
	return map_box(layer_to_root(view->layer), layer_crop_or_extent(view->layer));
}
