/* All screens: which display drives which, and how they lie side by side. None goes before the end. */
#pragma once

#include "compositor/display/screen.h"

/* One view of each layer is kept for captures. */
enum { MAX_SCREENS = LAYER_MAX_VIEWS - 1 };

extern struct screen screens[MAX_SCREENS];
extern int screen_count; /* at least 1, and the first is never a mirror */

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name to declare */
#define for_each_screen(screen) \
	for (struct screen *screen = screens; (screen) < screens + screen_count; (screen)++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* `changed` is called when a screen has a new size. Returns false when out of memory. */
bool screens_init(struct wl_display *display, void (*changed)(void));
/* Once the back end has opened: gives every screen that has no monitor a display in memory. */
bool screens_start(void);
void screens_finish(void);
/* Applies the settings in force to all. */
void screens_configure(void);

/* The HAL host's. */
void screens_connected(struct lamina_hal_display *display);
void screens_disconnected(struct lamina_hal_display *display);
void screens_vsync(struct lamina_hal_display *display, int64_t time);

/* Paints the frames that are due. */
void screens_run(void);
void screens_pause(enum screen_pause reason, bool paused);
/* Notes that a layer may have changed. */
void screens_request_frame(void);

/* NULL gives the first, in both; an unknown name gives NULL. */
struct screen *screen_named(const char *name);
struct screen *screen_of_output(struct output *output);
/* The screen whose tree holds the layer, or NULL. */
struct screen *screen_holding(struct layer *layer);
/* Whose refresh the clients of `source` follow: its own, or while it is switched off a mirror's. */
struct screen *screen_pacing(struct screen *source);
struct layer *screens_find_layer(const char *name);
