/* The items of a frame that planes might show, and what a plane would have to do for each. */
#pragma once

#include "hal/native_window.h"
#include "layers/painter.h"

/* The largest dmabufs, and the cursor. One plane is left for the page. */
enum { MAX_CANDIDATES = LAMINA_HAL_MAX_LAYERS - 1 };

/* What a frame is made of, and for. */
struct composition {
	struct painter *painter;
	struct native_window *window;
	struct layer *root;
	struct map to_display;
	bool is_on_gpu; /* the display is part of the GPU, and so knows its implicit layouts */
	/* Why the display may take no layer, no dmabuf, and not the cursor; or NULL. */
	const char *obstacle, *obstacle_to_clients, *obstacle_to_cursor;
};

struct cursor_image {
	struct gralloc_buffer *buffers[2];
	int current;
	bool is_lacking;  /* the display has no memory for them */
	struct item item; /* that the current one shows */
	int32_t hot_x, hot_y;
};

struct candidate {
	struct item *item;
	struct gralloc_buffer *buffer;
	struct lamina_hal_layer layer;
	bool is_solid;      /* nothing shows through it */
	const char *reason; /* why no plane can, or NULL */
	/* The kind of plane that it could have with the right buffer, or 0. This never depends on the buffer
	 * that it has, or a client would follow it in circles. */
	enum lamina_hal_plane_kind prospect;
};

/* The cursor comes first, and then the others from the smallest up. They last as long as the plan. */
struct candidates {
	struct candidate all[MAX_CANDIDATES];
	int count;
};

/* Adds them to `found`, and draws the cursor anew if it has changed. */
void candidates_find(struct candidates *found, struct cursor_image *image, struct scene *scene,
	const struct composition *composition);

static inline bool candidate_fills(
	const struct candidate *candidate, const struct lamina_hal_display *display)
{
	const struct lamina_hal_rect *place = &candidate->layer.place;
	return box_equal((struct box){ place->x1, place->y1, place->x2, place->y2 },
		box_at(0, 0, display->width, display->height));
}

static inline struct lamina_hal_rect rect_of(struct box box, int32_t unit)
{
	return (struct lamina_hal_rect){ box.x1 * unit, box.y1 * unit, box.x2 * unit, box.y2 * unit };
}
