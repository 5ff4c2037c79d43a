#include "canvas.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

void require(bool ok)
{
	if (!ok) {
		fprintf(stderr, "%s\n", lamina_error());
		exit(1);
	}
}

cairo_t *canvas_begin(struct lamina_buffer *buffer, const struct lamina_rect *area)
{
	require(buffer);
	cairo_surface_t *surface = cairo_image_surface_create_for_data(
		buffer->pixels, CAIRO_FORMAT_ARGB32, buffer->width, buffer->height, buffer->stride);
	cairo_t *cr = cairo_create(surface);
	cairo_surface_destroy(surface);
	if (area) {
		cairo_rectangle(cr, area->x, area->y, area->width, area->height);
		cairo_clip(cr);
	}
	cairo_set_operator(cr, CAIRO_OPERATOR_CLEAR);
	cairo_paint(cr);
	cairo_set_operator(cr, CAIRO_OPERATOR_OVER);
	cairo_set_line_cap(cr, CAIRO_LINE_CAP_ROUND);
	/* A layer may be turned or scaled, so text must not count on the order of a panel's subpixels. */
	cairo_font_options_t *options = cairo_font_options_create();
	cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
	cairo_set_font_options(cr, options);
	cairo_font_options_destroy(options);
	return cr;
}

void canvas_color(cairo_t *cr, uint32_t rgb, double alpha)
{
	cairo_set_source_rgba(
		cr, (rgb >> 16) / 255.0, (rgb >> 8 & 0xff) / 255.0, (rgb & 0xff) / 255.0, alpha);
}

void canvas_card(cairo_t *cr, double x, double y, double width, double height, double radius)
{
	cairo_new_sub_path(cr);
	cairo_arc(cr, x + width - radius, y + radius, radius, -M_PI_2, 0);
	cairo_arc(cr, x + width - radius, y + height - radius, radius, 0, M_PI_2);
	cairo_arc(cr, x + radius, y + height - radius, radius, M_PI_2, M_PI);
	cairo_arc(cr, x + radius, y + radius, radius, M_PI, 3 * M_PI_2);
	cairo_close_path(cr);
}

void canvas_text(cairo_t *cr, double x, double y, double align, double size, bool bold, const char *text)
{
	cairo_text_extents_t extents;
	cairo_select_font_face(cr, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL,
		bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
	cairo_set_font_size(cr, size);
	cairo_text_extents(cr, text, &extents);
	cairo_move_to(cr, x - align * extents.x_advance, y);
	cairo_show_text(cr, text);
	cairo_new_path(cr);
}
