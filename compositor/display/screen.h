/* A screen is a display as clients know it: a layer stack and a frame clock. It stays when its monitor
 * goes, and is then painted in memory. */
#pragma once

#include "compositor/config/schema.h"
#include "hal/loop.h"
#include "layers/composer.h"
#include "protocol/output.h"

/* The children of a screen's root, from the bottom up. */
enum stratum {
	STRATUM_GAPS, /* for snapshots that only fill what would be bare */
	STRATUM_BACKGROUND,
	STRATUM_BOTTOM,
	STRATUM_APPS,
	STRATUM_TOP,
	STRATUM_OVERLAY,
	STRATUM_MENUS,
	STRATUM_SHIELD, /* itself covers all beneath, in an emergency */
	STRATUM_EMERGENCY,
	STRATUM_CURSOR,
	STRATUM_COUNT,
};

/* The reasons for which a screen is not painted. */
enum screen_pause {
	PAUSE_OFF = 1 << 0,      /* by request */
	PAUSE_IDLE = 1 << 1,     /* blanked for lack of input */
	PAUSE_INACTIVE = 1 << 2, /* another virtual terminal has the device */
	PAUSE_BOOTING = 1 << 3,  /* whatever was on the panel stays until a client has drawn */
	PAUSE_STOPPING = 1 << 4,
	DARK_PAUSES = PAUSE_OFF | PAUSE_IDLE | PAUSE_INACTIVE,
};

struct screen {
	char name[32];
	bool is_configured; /* by a section of its own, so that only the display of that name may drive it */
	struct screen *source; /* the one that it mirrors, or itself */
	struct output *paced;  /* whose clients wait for the frame on its way, or NULL */
	int slot;
	struct output output; /* announced unless it is a mirror */
	struct layer root, strata[STRATUM_COUNT];
	struct box usable; /* what the bars leave to the apps */

	struct lamina_hal_display *display;
	unsigned display_count;       /* of all that it has had */
	bool is_on_gpu;               /* its display is part of the GPU that apps draw on */
	bool has_stand_in;            /* `display` is then the screen's own */
	struct native_window *window; /* NULL only for a mirror without a monitor, or without memory */
	struct painter *painter;
	struct composer composer;
	struct painter_options geometry;
	/* What tools have asked for, in place of the configuration. */
	struct screen_overrides {
		int rotation; /* or -1 */
		enum flip flip;
		double scale; /* or 0 */
		struct point_setting position;
		char mode[32]; /* or empty */
	} forced;
	struct map to_display;

	unsigned pauses;
	bool is_kept_lit, is_off_afterwards;
	bool is_frame_on_its_way, has_ever_shown;
	bool has_shown; /* its monitor has had a frame since it was connected or switched on */
	bool fakes_off; /* it is to show black, for the device cannot be switched off */
	bool dirty, awaits_clients;
	struct lamina_hal_timer deadline; /* only wakes the loop */
	int64_t paint_by;                 /* while it awaits clients */
	/* While it lacks the first copy of an unmapped buffer, it may hold its last frame. */
	bool lacks_pixels;
	struct lamina_hal_timer hold;
	int64_t held_at, hold_paid_at;
	int64_t copy_asked_at;  /* by the screencopy that waits, or 0 */
	int64_t paint_time;     /* of recent frames */
	double pixel_time;      /* nanoseconds of all threads for a damaged pixel */
	int64_t changed_at;     /* or is about to */
	int64_t copied_at;      /* by screencopy */
	struct box last_change; /* upright */
	uint64_t frames, painted_pixels, layer_pixels, sent_pixels;
};

/* Emitted with the screen whenever its picture is up to date with its layers. */
extern struct wl_signal screen_updated;

void screen_init(struct screen *screen, const char *name, int slot);
void screen_finish(struct screen *screen);

/* Puts it on `display`, or with NULL on none. Returns false, with the cause logged, if that is unusable. */
bool screen_set_display(struct screen *screen, struct lamina_hal_display *display);
/* Applies the settings in force, and fits the picture of its source. */
void screen_configure(struct screen *screen);
double screen_scale(const struct screen *screen);

/* The picture is flipped first, and then turned clockwise. */
struct orientation {
	int rotation;
	enum flip flip;
};

/* Needs a display. */
struct orientation screen_orientation(const struct screen *screen);
void screen_pause(struct screen *screen, enum screen_pause reason, bool paused);
/* Meanwhile PAUSE_OFF is only remembered. */
void screen_keep_lit(struct screen *screen, bool is_kept);

/* The display has lost its picture, so the next frame is painted whole. */
void screen_start_over(struct screen *screen);

static inline bool screen_has_monitor(const struct screen *screen)
{
	return screen->display && !screen->has_stand_in;
}

/* Paints a frame if one is needed and it is time. With `paces`, the source's clients follow its refresh. */
void screen_run(struct screen *screen, bool paces);
/* Whether screen_run has work that no event will come to prompt. */
bool screen_is_due(const struct screen *screen);
/* Makes sure that screen_updated follows, with a picture that no cache has approximated. */
void screen_request_exact(struct screen *screen);
/* Whether a capture would show all buffers as of that time. If not, screen_updated follows as they are read.
 */
bool screen_can_capture(const struct screen *screen, int64_t since);
/* A new XRGB8888 copy of the picture that can be shared, or NULL when out of memory. */
struct gralloc_buffer *screen_capture(struct screen *screen, bool upright);

/* Whether its planes can take an upright buffer. */
bool screen_can_scan_out(const struct screen *screen);
/* Memory for a client that its planes can show, or NULL. */
struct gralloc_buffer *screen_allocate(
	struct screen *screen, int32_t width, int32_t height, const struct format *format, int process);

/* Whether it shows any of the tree under `layer`; with `drawn`, anything but the background. */
bool screen_shows(const struct screen *screen, const struct layer *layer, bool drawn);

/* The layer that holds the cursor, while that is on it; else NULL. */
struct layer *screen_pointer(const struct screen *screen);

/* Between a fraction of the panel and a pixel of the upright picture. Needs a display. */
struct map screen_panel_to_upright(const struct screen *screen);
/* From when on a frame can be painted that is not to be seen before `time`. */
int64_t screen_paints_for(const struct screen *screen, int64_t time);
