/* Fades and slides: of `raise`, of `layer`, and of a snapshot that goes. They take a step for each refresh,
 * and once they are over nothing wakes. */
#include "compositor/part.h"
#include "compositor/parts/animation/ghosts.h"
#include "compositor/parts/animation/motions.h"
#include "compositor/shell/snapshot.h"
#include "protocol/changes.h"

/* For a display that has no refresh to speak of. */
#define SHORTEST_STEP (2 * MILLISECOND)

static struct {
	struct lamina_hal_timer timer;
	int64_t time; /* of the refresh that the present step is for; it stands until then */
} stepper = { .timer.expired = layout_expired };

/* INT64_MAX if all are dark, which ends what nobody could see. */
static int64_t next_refresh(void)
{
	int64_t now = time_now(), next = INT64_MAX;
	for_each_screen (screen)
		if (screen->window && !(screen->pauses & DARK_PAUSES))
			next = MIN(next,
				MAX(native_window_next_vsync(screen->window, now), now + SHORTEST_STEP));
	return next;
}

static void placed(void)
{
	if (!stepper.timer.when)
		stepper.time = next_refresh();
	int64_t of_views = motions_move(stepper.time), of_ghosts = ghosts_move(stepper.time),
		end = MAX(of_views, of_ghosts);
	timer_set(&stepper.timer, end ? stepper.time : 0);
	for_each_screen (screen)
		screen->changed_at = MAX(screen->changed_at, end ? stepper.time : 0);
}

static void on_deed_begins(struct wl_listener *listener, void *data)
{
	const struct deed *deed = data;
	if (deed->action->transition.time)
		motions_note_looks();
}

static void on_deed_ends(struct wl_listener *listener, void *data)
{
	const struct deed *deed = data;
	if (deed->action->transition.time)
		motions_start(deed);
}

static void on_snapshot_leaving(struct wl_listener *listener, void *view)
{
	ghosts_add(view);
}

static void on_snapshots_wiped(struct wl_listener *listener, void *app)
{
	ghosts_end(app);
}

static struct subscription subscriptions[] = {
	{ &deed_begins, { .notify = on_deed_begins } },
	{ &deed_ends, { .notify = on_deed_ends } },
	{ &snapshot_leaving, { .notify = on_snapshot_leaving } },
	{ &snapshots_wiped, { .notify = on_snapshots_wiped } },
};

static void prepare(void)
{
	subscriptions_begin(subscriptions, LENGTH(subscriptions));
}

static void finish(void)
{
	subscriptions_end(subscriptions, LENGTH(subscriptions));
	motions_finish();
	ghosts_end(NULL);
	timer_set(&stepper.timer, 0);
}

const struct part animation_part = { .prepare = prepare, .placed = placed, .finish = finish };
