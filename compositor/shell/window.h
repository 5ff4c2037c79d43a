/* One window's size and place. It fills its rule's place, and a dialog is centred over its parent. */
#pragma once

#include "compositor/shell/menus.h"

struct window {
	struct view view;
	struct toplevel *toplevel;
	char app_id[128];      /* as of the last layout */
	struct output *output; /* likewise */
	struct box geometry;   /* likewise */
	struct box room;       /* that it may take */

	/* `outer` is the view's layer, and has the name. It holds the menus, and `inner`, which keeps the
	 * picture within its place. */
	struct layer outer, inner;
	struct menus menus;

	/* What a dialog's size was before it was told to shrink, or 0; and what it has last answered. */
	struct box full_size, last_size;
	uint32_t last_answer;
	bool has_fitted, warned, is_asked_to_close;
	int64_t cropped_since; /* or 0 */
	struct lamina_hal_timer catching_up;
};

/* Both take a living window. The first needs the bars placed, and a dialog's parent. */
void window_place(struct view *view);
/* Tells the client its size and state, if it does not know. */
void window_configure(struct view *view);
