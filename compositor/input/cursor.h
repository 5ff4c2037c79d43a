/* The cursor's layer: the client's own picture, a shape that it has named, or the server's arrow. */
#pragma once

#include "compositor/display/screen.h"
#include "compositor/input/cursor_pictures.h"

void cursor_init(void);
void cursor_finish(void);
/* Applies the settings in force. */
void cursor_configure(void);

/* Shows it there, unless it is configured off, until cursor_hide or its timeout. */
void cursor_show_at(struct screen *screen, struct point point);
void cursor_hide(void);

/* Shows the icon of a drag there, beneath the cursor. It leaves by itself. */
void cursor_carry(struct layer *icon, struct screen *screen, struct point point);

/* NULL means none. */
void cursor_set_image(struct layer *image);
/* `shape` must be static. */
void cursor_set_shape(const struct cursor_shape *shape);
void cursor_set_arrow(void);
/* Call when the layout is settled, for the picture or a display's scale may have changed. */
void cursor_fit(void);
