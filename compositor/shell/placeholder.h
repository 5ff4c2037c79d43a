/* A placeholder is the last picture of a view whose app may show something again. It is a view of the same
 * kind that has no client, and is placed as that was. While the app restarts it holds that view's place and
 * swallows its input. Otherwise it is dormant. */
#pragma once

#include "compositor/shell/view.h"

void placeholders_init(void);
void placeholders_finish(void);

/* Call before `living` loses `picture`, the layer that has its pixels; `is_lost` if that is because its
 * client's connection has closed. Returns NULL if it needs no placeholder. Otherwise that is `size` zeroed
 * bytes which begin with a view, whose layer is the copy of the picture. Before it is freed, `finish` is
 * called, which may be NULL. */
struct view *placeholder_create(struct view *living, struct layer *picture, bool is_lost, size_t size,
	void (*finish)(struct view *view));
/* Gives a new view the place, focus and overrides of its placeholder, and ends that. One that has
 * none is offered the focus. */
void placeholder_hand_over(struct view *view);
/* Ends those whose time is up, and sets the presence of the rest. Calls layout_changed if that does
 * anything. */
void placeholders_update(void);
