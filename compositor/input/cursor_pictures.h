/* The pictures of the cursor's shapes: those of the theme, or else a built-in arrow. Each is read once. */
#pragma once

#include "layers/layer.h"

enum { USUAL_CURSOR_SIZE = 24 };

/* What a theme may call it: as CSS does, or as X did. */
struct cursor_shape {
	const char *name, *old_name; /* the second may be NULL */
};

/* In logical pixels; 0 unless the configuration or the environment gives one. */
int32_t cursor_size_given(void);
/* Makes the layer show it, with its hot spot at the parent's origin. `shape` must be static; NULL is the
 * server's own arrow. Without memory it shows nothing. */
void cursor_picture_put(struct layer *layer, const struct cursor_shape *shape);
/* Call when the settings have changed, and at the end. */
void cursor_pictures_forget(void);
