/* Paints a layer tree on one display, frame after frame, redrawing only what each buffer lacks. */
#pragma once

#include "layers/optimisation.h"
#include "layers/scene.h"

enum { PAINTER_MAX_RECTS = 64 };

struct painter_options {
	int32_t width, height; /* of the upright picture */
	int rotation;          /* clockwise degrees from there to the panel */
	bool dither;
	unsigned disabled; /* enum optimisation */
	int slot;          /* see struct scene */
	bool flips;        /* from top to bottom, before it is turned */
	/* Black, around the upright picture. With them it is as large as the panel. */
	struct margins {
		int32_t top, right, bottom, left;
	} margins;
};

/* From pixels of the upright picture to those of the panel. */
struct map painter_to_panel(const struct painter_options *options);

/* What one call painted. */
struct painted {
	struct lamina_hal_rect
		rects[PAINTER_MAX_RECTS]; /* on the panel: all that differs from the frame before */
	int rect_count;
	struct box extents; /* of those, upright */
	int64_t pixels;     /* written to the buffer */
	int threads;
	bool flattened;
	int64_t layer_pixels; /* read and drawn, over all layers */
};

struct painter;

struct painter *painter_create(const struct painter_options *options); /* NULL when out of memory */
void painter_destroy(struct painter *painter);                         /* tolerates NULL */

/* Looks at the tree, whose space `to_display` maps. Returns how many pixels need painting. */
int64_t painter_update(struct painter *painter, struct layer *root, struct map to_display);
/* Its two halves. Between them, items of the scene may be given to planes. A hole needs a buffer of
 * XRGB8888 or ARGB8888. */
struct scene *painter_lay_out(struct painter *painter, struct layer *root, struct map to_display);
int64_t painter_find_damage(struct painter *painter);
/* Before an update. Comparing needs a shadow, and a new one has the next frame painted whole. */
void painter_keep_shadow(struct painter *painter, bool is_wanted);
/* May follow an update. With a shadow, it makes the damage what differs from the last frame. Returns how many
 * pixels that is; unless none, they must be painted. See shadow.h for `is_hurried`. */
int64_t painter_compare(struct painter *painter, int threads, bool is_hurried);
/* Paints what the last update saw; the tree must not have changed since. `age` is as the native window
 * gives it, and `threads` is the most to use. */
void painter_paint(struct painter *painter, const struct gralloc_buffer *buffer, int age, int threads,
	struct painted *painted);
/* Fills an ARGB8888 buffer with one item on a clear ground. Both must lie within the display's size. */
void painter_draw_alone(struct painter *painter, const struct item *item, struct gralloc_buffer *buffer);
const struct scene *painter_scene(const struct painter *painter);
struct map painter_panel_map(const struct painter *painter);
const char *painter_kernels(const struct painter *painter);

/* The next frame is painted whole and without a cache. */
void painter_start_over(struct painter *painter);
/* False if flattening may have left pixels on the display that differ from the plain result. */
bool painter_is_exact(const struct painter *painter);

/* Paints one frame with a painter of its own. Returns false when out of memory. */
bool painter_paint_once(const struct painter_options *options, struct layer *root, struct map to_display,
	const struct gralloc_buffer *buffer);
/* Fills `to` with what `map` lays there of `from`. Returns false when out of memory. */
bool painter_copy(const struct gralloc_buffer *to, struct gralloc_buffer *from, struct map map);
