#include "compositor/control/screenshot_mode.h"
#include "compositor/control/stillness.h"
#include "compositor/display/layout.h"
#include "compositor/display/readback.h"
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
	struct stillness stillness;
	struct inquiry inquiry; /* of a picture that does not come to rest */
	char doubt[DOUBT_SIZE];
	int64_t deadline, due_at;
	bool is_drawn, has_ever_drawn, is_due;
	struct gralloc_buffer *picture;
} shot;

static void take(void)
{
	if (stillness_finds_crash(&shot.stillness)) {
		log_error("%s", shot.stillness.obstacle);
		loop_quit(1);
		return;
	}
	char failure[DOUBT_SIZE];
	if (readbacks_complain(painter_scene(screens->painter), false, failure, sizeof failure)) {
		log_error("%s", failure);
		loop_quit(1);
		return;
	}
	shot.picture = screen_capture(screens, true);
	if (!shot.picture)
		log_error("out of memory for the screenshot");
	else if (picture_is_plain(picture_of(shot.picture)))
		log_warning("the whole picture is #%06x; if the app has more to draw, see --delay",
			*picture_row(picture_of(shot.picture), 0) & 0xffffff);
	loop_quit(!shot.picture);
}

static bool has_settled(struct screen *fresh)
{
	const struct options *options = shot.options;
	struct stillness *stillness = &shot.stillness;
	if (stillness_review(stillness, fresh))
		return true;
	if (stillness->counted < options->delay + ANIMATION_TIME + options->settle)
		return false;
	/* What moves may be another app, or only one thread. */
	shot.inquiry.since = shot.inquiry.since ? shot.inquiry.since : time_now();
	if (witness_finds_silence(
		    (struct sight){ screens, .masks = &options->masks }, shot.inquiry, shot.doubt))
		return false;
	log_warning("the picture never came to rest, so it is taken as it is; %s", stillness->obstacle);
	return true;
}

static void give_up(void)
{
	double seconds = (double)shot.options->timeout / SECOND;
	if (!shot.has_ever_drawn)
		log_error("nothing was drawn within %g s; %ssee --timeout", seconds,
			shot.options->x11 ? "" : "an X11 program needs --x11, or else ");
	else
		log_error("gave up after %g s: %s; see --timeout", seconds,
			!shot.is_drawn                       ? "the app has closed its window"
				: shot.doubt[0]              ? shot.doubt
				: shot.stillness.obstacle[0] ? shot.stillness.obstacle
							     : "the app has only just drawn");
	loop_quit(1);
}

static void review(void *fresh)
{
	if (loop_is_quitting() || shot.is_due)
		return;
	if (shot.is_drawn && has_settled(fresh)) {
		shot.is_due = true;
		shot.due_at = time_now();
		screen_request_exact(screens);
	} else if (time_now() < shot.deadline) {
		timer_set(&shot.timer, shot.is_drawn ? shot.stillness.next_look : shot.deadline);
	} else {
		give_up();
	}
}

static void on_updated(struct wl_listener *listener, void *screen)
{
	if (screen != screens || loop_is_quitting())
		return;
	/* An app that leaves, or swaps one window for another, has nothing to show meanwhile. */
	shot.is_drawn = screen_shows(screens, &screens->root, true);
	if (shot.is_drawn && !shot.has_ever_drawn)
		shot.deadline += shot.options->delay + shot.options->settle;
	shot.has_ever_drawn |= shot.is_drawn;
	if (!shot.is_drawn) {
		stillness_reset(&shot.stillness);
		shot.is_due = false;
		shot.inquiry.since = 0;
		shot.doubt[0] = '\0';
	} else if (shot.is_due && screen_can_capture(screens, shot.due_at)) {
		take();
	}
	review(screen);
}

void screenshot_start(const struct options *options)
{
	shot.options = options;
	shot.deadline = time_now() + options->timeout;
	shot.stillness = (struct stillness){ screens, options->settle, options->masks, options->delay };
	shot.updated.notify = on_updated;
	shot.timer.expired = review;
	wl_signal_add(&screen_updated, &shot.updated);
}

bool screenshot_write(void)
{
	bool written = !shot.picture || png_file_write(shot.options->screenshot, picture_of(shot.picture));
	if (!written)
		log_error("cannot write %s: %s", shot.options->screenshot, strerror(errno));
	gralloc_unref(shot.picture);
	stillness_reset(&shot.stillness);
	return written;
}
