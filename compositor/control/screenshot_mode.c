#include "compositor/control/screenshot_mode.h"
#include "compositor/display/layout.h"
#include "hal/base/log.h"
#include "hal/base/png_file.h"
#include "hal/loop.h"

#include <errno.h>
#include <string.h>

/* How long an animation may keep the picture from settling. */
#define ANIMATION_TIME (3 * SECOND)

static struct {
	const struct options *options;
	struct lamina_hal_timer timer;
	struct wl_listener updated;
	int64_t started, drawn;
	bool due;
	struct gralloc_buffer *picture;
} shot;

static void take(void)
{
	shot.picture = screen_capture(screens, true);
	if (!shot.picture)
		log_error("out of memory for the screenshot");
	loop_quit(!shot.picture);
}

static void review(void *data)
{
	const struct options *options = shot.options;
	int64_t now = time_now(), from = shot.drawn + options->delay;
	int64_t still = MAX(from, screens->changed_at + options->settle),
		latest = from + ANIMATION_TIME + options->settle;
	int64_t due = shot.drawn ? MIN(still, latest) : shot.started + options->timeout;
	if (loop_is_quitting() || shot.due)
		return;
	if (now < due) {
		timer_set(&shot.timer, due);
	} else if (!shot.drawn) {
		log_error("nothing was drawn within %g s; is it a Wayland program? See also --timeout",
			(double)options->timeout / SECOND);
		loop_quit(1);
	} else {
		if (now < still)
			log_warning("the picture never came to rest, so it is taken as it is");
		shot.due = true;
		screen_request_exact(screens);
	}
}

static void on_updated(struct wl_listener *listener, void *screen)
{
	if (screen != screens || loop_is_quitting())
		return;
	/* An app that leaves, or swaps one window for another, has nothing to show meanwhile. */
	if (!screen_shows(screens, &screens->root, true)) {
		shot.drawn = 0;
		shot.due = false;
	} else if (shot.due) {
		take();
	} else if (!shot.drawn) {
		shot.drawn = time_now();
	}
	review(NULL);
}

void screenshot_start(const struct options *options)
{
	shot.options = options;
	shot.started = time_now();
	shot.updated.notify = on_updated;
	shot.timer.expired = review;
	wl_signal_add(&screen_updated, &shot.updated);
}

bool screenshot_write(void)
{
	bool written = !shot.picture ||
		png_file_write(shot.options->screenshot, shot.picture, gralloc_bounds(shot.picture));
	if (!written)
		log_error("cannot write %s: %s", shot.options->screenshot, strerror(errno));
	gralloc_unref(shot.picture);
	return written;
}
