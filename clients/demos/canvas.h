/* What the demo apps share: cairo on a liblamina buffer. */
#pragma once

#include <cairo.h>
#include <lamina/lamina.h>

/* Ends the program with liblamina's message unless `ok`. */
void require(bool ok);

/* Draws on an ARGB8888 buffer, within `area` (NULL: all of it), which is cleared. End with cairo_destroy. */
cairo_t *canvas_begin(struct lamina_buffer *buffer, const struct lamina_rect *area);
void canvas_color(cairo_t *cr, uint32_t rgb, double alpha);
/* Adds a rectangle with round corners to the path. */
void canvas_card(cairo_t *cr, double x, double y, double width, double height, double radius);
/* `align` is 0 if x is the left end of the text, 0.5 if its middle, and 1 if its right end. */
void canvas_text(cairo_t *cr, double x, double y, double align, double size, bool bold, const char *text);
