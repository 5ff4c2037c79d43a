/* All screens: which display drives which, and how they lie side by side. None goes before the end. */
#pragma once

#include "compositor/display/screen.h"

/* One slot of each layer is kept for captures. */
enum { MAX_SCREENS = LAYER_MAX_SCENES - 1 };

extern struct screen screens[MAX_SCREENS];
extern int screen_count; /* at least 1, and the first is never a mirror */

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name to declare */
#define for_each_screen(screen) \
	for (struct screen *screen = screens; (screen) < screens + screen_count; (screen)++)
/* NOLINTEND(bugprone-macro-parentheses) */

void screens_init(struct wl_display *display);
/* Once the back end has opened: gives every screen that has no monitor a display in memory. */
bool screens_start(void);
void screens_finish(void);
/* Whether displays in memory are all that is wanted. */
bool screens_are_headless(void);
/* Applies the settings in force to all. */
void screens_configure(void);
/* The mode that is wanted of the display with that name, or NULL. */
const char *screens_mode_of(const char *name);
/* Puts it on a display in memory that has the mode which is wanted now. Configure the screens afterwards. */
void screen_renew_stand_in(struct screen *screen);

/* The HAL host's. */
void screens_connected(struct lamina_hal_display *display);
void screens_disconnected(struct lamina_hal_display *display);
void screens_vsync(struct lamina_hal_display *display, int64_t time);
void screens_repaint(struct lamina_hal_display *display);
void screens_let_go(struct lamina_hal_display *display);

/* Paints the frames that are due. Returns false if no screen was out of date. */
bool screens_run(void);
void screens_pause(enum screen_pause reason, bool paused);
/* Leaves what the panels show until the apps have drawn, or for as long as that may take. */
void screens_await_apps(void);

/* NULL gives the first, in both; an unknown name gives NULL. */
struct screen *screen_named(const char *name);
struct screen *screen_of_output(struct output *output);
/* Where a touchscreen or a backlight lies if nothing says: on the only built-in panel, or else on the first.
 */
struct screen *screen_built_in(void);
/* The screen whose tree holds the layer, or NULL. */
struct screen *screen_holding(struct layer *layer);
/* The greatest among the outputs with these bits, or else that of the first. */
double screens_scale_of(uint32_t outputs);

static inline int32_t scale_rounded_up(double scale)
{
	return (int32_t)(scale + 0.999);
}

/* Whose refresh the clients of `source` follow: its own, or while it is switched off a mirror's. */
struct screen *screen_pacing(struct screen *source);

enum light {
	LIGHT_OFF,
	LIGHT_UNPLUGGED, /* on, but with no monitor; it may be watched through VNC */
	LIGHT_ON,        /* though it may be blanked for lack of input */
};

/* The best of the screens that show what `source` does. */
enum light screen_light(const struct screen *source);
enum light screens_best_light(void);
/* Whether it is as well lit as any. */
bool screen_is_lit(const struct screen *source);
