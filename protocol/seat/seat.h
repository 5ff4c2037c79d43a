/* wl_seat, with its pointer and touch. There is one seat, and it always has all three capabilities.
 * The compositor decides where input goes; this delivers it. */
#pragma once

#include "protocol/surface/surface.h"

enum { MAX_TOUCHES = 32 };

struct scroll {
	enum wl_pointer_axis_source source;
	struct point pixels;  /* 0 by 0 ends a scroll by finger */
	struct point notches; /* of a wheel, in 120ths */
};

/* A notch goes as far as other compositors have it. */
static inline struct scroll scroll_by_wheel(double x, double y)
{
	return (struct scroll){ WL_POINTER_AXIS_SOURCE_WHEEL, { x / 8, y / 8 }, { x, y } };
}

/* `set_cursor` is called with the layer of the focused client's cursor, which is placed so that its
 * hotspot is at the origin of its parent; or with NULL for no cursor. `set_arrow` undoes that. */
bool seat_create(
	struct wl_display *display, void (*set_cursor)(struct layer *image), void (*set_arrow)(void));
void seat_destroy(void);
bool relative_pointer_create(struct wl_display *display);

/* Emitted with a surface, before it is told. */
extern struct wl_signal pointer_entering;

/* Moves to `point` of `surface`, which may be NULL. */
void pointer_move(struct surface *surface, struct point point, int64_t time);
struct surface *pointer_surface(void);
/* Ends a group of events, on each pointer of its client. */
void pointer_send_frames(const struct surface *surface);
/* Does nothing unless the pointer is on that client. */
void pointer_use_arrow(const struct client *client);
/* For relative-pointer: the mouse has gone so far, whatever the pointer does. */
void pointer_report_distance(struct point distance, int64_t time);
void pointer_button(uint32_t button, bool pressed, int64_t time);
void pointer_scroll(struct scroll scroll, int64_t time);

/* `id` is below MAX_TOUCHES. */
void touch_down(int id, struct surface *surface, struct point point, int64_t time);
void touch_move(int id, struct point point, int64_t time);
void touch_up(int id, int64_t time);
/* Ends every touch of the client that has this one. */
void touch_cancel(int id);
void touch_frame(void);
struct surface *touch_surface(int id); /* NULL if it is up, or its surface is gone */

/* Whether a button is down, or a finger on a surface. The end of either counts as a change of layout. */
bool seat_is_pressed(void);
/* The surface that was last clicked or touched, or NULL. */
struct surface *seat_last_pressed(void);
