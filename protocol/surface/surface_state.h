/* What one wl_surface.commit carries. */
#pragma once

#include "layers/layer.h"
#include "protocol/surface/buffer.h"
#include "protocol/surface/region.h"

/* Past this, the last box grows to take in the rest. */
enum { MAX_DAMAGE_BOXES = 16 };

struct damage_list {
	struct box boxes[MAX_DAMAGE_BOXES];
	int count;
};

/* These stay as they are from one commit to the next. */
struct surface_settings {
	int32_t scale;
	enum transform transform;
	struct area source;    /* the viewport's; empty for none */
	int32_t width, height; /* likewise; 0 for none */
	enum lamina_hal_encoding encoding;
	struct box opaque;
	bool knows_fractions; /* it has a fractional-scale object */
	/* An xdg_surface's, as they were at the commit: the window geometry, and the last configure answered.
	 */
	struct box geometry;
	uint32_t answer;
};

struct surface_state {
	struct surface_settings settings;
	struct region *input; /* NULL for everywhere; stays too */
	bool attached;
	struct client_buffer *buffer; /* held, if attached */
	int32_t offset_x, offset_y;
	struct damage_list surface_damage, buffer_damage;
	struct wl_list callbacks, feedbacks;
	int64_t committed;
};

void damage_list_add(struct damage_list *list, struct box box);

void surface_state_init(struct surface_state *state);
/* Releases its buffer, and ends its callbacks and feedbacks unanswered and discarded. */
void surface_state_finish(struct surface_state *state);
/* Puts `from` on top of `to`, and leaves it only what stays. */
void surface_state_merge(struct surface_state *to, struct surface_state *from);

void feedbacks_discard(struct wl_list *feedbacks);
void callbacks_destroy(struct wl_list *callbacks);
