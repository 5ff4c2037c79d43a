/* The hardware composer: gives the display the layers that it can show by itself, and has the rest painted.
 * A zeroed struct has nothing on planes. */
#pragma once

#include "hal/native_window.h"
#include "layers/painter.h"

/* The largest dmabufs, and the cursor. One plane is left for the page. */
enum { MAX_CANDIDATES = LAMINA_HAL_MAX_LAYERS - 1, REMEMBERED_REFUSALS = 32 };

/* What a frame is made of, and for. */
struct composition {
	struct painter *painter;
	struct native_window *window;
	struct layer *root;
	struct map to_display;
	/* Why the display may take no layer, no dmabuf, and not the cursor; or NULL. */
	const char *obstacle, *obstacle_to_clients, *obstacle_to_cursor;
};

struct composer {
	struct arrangement arrangement; /* of the last update; its buffers last as long as the plan */
	bool has_page;
	bool is_changed; /* the planes need a post, even if nothing is painted */
	/* For each layer of the arrangement. */
	struct plane_content {
		uint64_t buffer, damage_count;
		struct lamina_hal_rect place, damage;
	} contents[LAMINA_HAL_MAX_LAYERS];
	/* Arrangements are known by a hash of all that a test depends on. */
	uint64_t current, accepted, refused[REMEMBERED_REFUSALS];
	unsigned refusal_count;
	int tests;     /* that have failed in this update */
	int rest;      /* frames to paint whole, after a post has failed */
	int next_rest; /* grows while posts fail */

	struct outcome {
		uint64_t layer;
		const char *reason;
	} outcomes[MAX_CANDIDATES];
	const char *obstacle, *obstacle_to_clients;

	struct cursor_image {
		struct gralloc_buffer *buffers[2];
		int current;
		bool is_lacking;  /* the display has no memory for them */
		struct item item; /* that the current one shows */
		int32_t hot_x, hot_y;
	} cursor;
};

/* Leaves it zeroed, as for another display. */
void composer_finish(struct composer *composer);
/* The display may have changed its mind, or lost its picture. */
void composer_start_over(struct composer *composer);

/* In place of painter_update. Returns how many pixels need painting, which is none while planes hide the
 * page. */
int64_t composer_update(struct composer *composer, const struct composition *composition);
/* Shows what the last update arranged, with the window's dequeued buffer if `painted` is not NULL. It must be
 * given where there are no planes. If the display refuses, this returns false: update and paint again. */
bool composer_post(
	struct composer *composer, const struct composition *composition, const struct painted *painted);

/* Why an item of the last update is painted. It may be NULL, and its layer is not read. */
const char *composer_reason(const struct composer *composer, const struct item *item);
