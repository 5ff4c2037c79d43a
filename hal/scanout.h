/* The buffers that a display shows on its planes, and the memory that it has for such buffers. */
#pragma once

#include "hal/gralloc.h"

/* What the planes are to show, from the bottom up. With none, the page is shown alone. */
struct arrangement {
	/* The members that describe a buffer are left to this file, but for the format. */
	struct lamina_hal_layer layers[LAMINA_HAL_MAX_LAYERS];
	struct gralloc_buffer *buffers[LAMINA_HAL_MAX_LAYERS]; /* NULL for the page */
	int count;
};

/* Holds a reference and a scan of each buffer from its post until the display has let go of it. */
struct scanout {
	struct lamina_hal_display *display;
	struct list link;
	struct gralloc_buffer *posted[LAMINA_HAL_MAX_LAYERS], *shown[LAMINA_HAL_MAX_LAYERS];
	bool is_posted;
};

/* The display must outlive it. */
void scanout_init(struct scanout *scanout, struct lamina_hal_display *display);
void scanout_finish(struct scanout *scanout);

bool display_has_planes(const struct lamina_hal_display *display);
/* Returns how many its planes list. The display may be NULL. */
int display_layouts(const struct lamina_hal_display *display, const struct lamina_hal_layout **layouts);
bool display_can_transform(const struct lamina_hal_display *display, unsigned transform);
/* Both need planes. */
enum lamina_hal_verdict scanout_test(struct scanout *scanout, const struct arrangement *arrangement);
enum lamina_hal_post_result scanout_post(struct scanout *scanout, const struct arrangement *arrangement);
/* The page has been posted alone. */
void scanout_note_plain_post(struct scanout *scanout);
/* The last post, if any, has reached the screen. */
void scanout_flipped(struct scanout *scanout);
/* The planes are off. */
void scanout_let_go(struct scanout *scanout);

enum { FOR_THE_CURSOR = -1 };

/* A zeroed dmabuf that the display's planes can show, or NULL if it has no such memory. It counts against the
 * quota of `process`, unless that is FOR_THE_CURSOR, for as long as anybody holds it. */
struct gralloc_buffer *scanout_allocate(struct lamina_hal_display *display, int32_t width, int32_t height,
	const struct format *format, int process);
