#include "compositor/control/stillness.h"
#include "hal/base/log.h"
#include "protocol/shell/xdg_shell.h"

#include <stdio.h>
#include <unistd.h>

#define LOOK_PERIOD (50 * MILLISECOND)
#define ANSWER_POLL (5 * MILLISECOND)
#define SLEEPER_TIME (3 * SECOND)
/* For a window to answer a ping, however long its picture has rested before. */
#define ANSWER_TIME SECOND
/* An X window shows before its app has drawn in it. */
#define BLANK_X_TIME (3 * SECOND)
/* For a commit to reach a screen. */
#define PAINTING_TIME (100 * MILLISECOND)

#define blame(stillness, ...) \
	(snprintf((stillness)->obstacle, sizeof(stillness)->obstacle, __VA_ARGS__), true)

static bool is_watched(const struct stillness *stillness, const struct screen *screen)
{
	return !stillness->screen || screen == stillness->screen;
}

/* Toolkits declare more damage than they do, so only the pixels tell what lies outside the masks. */
static void compare_outside_masks(struct stillness *stillness, int64_t now)
{
	/* What is on a plane is read only on demand, and the screen is updated again once it has been. */
	if (!screen_can_capture(stillness->screen, INT64_MAX) && !screen_can_capture(stillness->screen, 0))
		return;
	struct gralloc_buffer *old = stillness->last_seen, *new = screen_capture(stillness->screen, true);
	struct box change = new ? gralloc_bounds(new) : box_at(0, 0, 1, 1);
	if (new &&old && box_equal(change, gralloc_bounds(old)))
		change =
			pictures_compare(picture_of(new), picture_of(old), 0, &stillness->masks, false).where;
	if (!box_empty(change) && stillness->looked_at) {
		stillness->changed_at = MAX(stillness->changed_at, now);
		stillness->last_change = change;
	}
	gralloc_unref(old);
	stillness->last_seen = new;
}

static void note_changes(struct stillness *stillness, const struct screen *fresh, int64_t now)
{
	bool has_masks = stillness->masks.count;
	if (has_masks && (fresh == stillness->screen || !stillness->looked_at))
		compare_outside_masks(stillness, now);
	for_each_screen (screen) {
		if (is_watched(stillness, screen) && screen->changed_at > stillness->changed_at &&
			(!has_masks || screen->changed_at > now)) {
			stillness->changed_at = screen->changed_at;
			stillness->last_change = screen->last_change;
		}
	}
}

/* Of all that Lamina has started, and of the other clients but the tools. */
static struct load load_of_apps(void)
{
	struct load load = { 0 };
	process_add_load(getpid(), &load);
	struct wl_client *connection;
	wl_client_for_each (connection, clients_list()) {
		const struct client *client = client_from(connection);
		if (client && !client->app && (!client->admin || client->used[QUOTA_SURFACES]))
			process_add_load(client->pid, &load);
	}
	return load;
}

/* How much of the time the apps would have needed on an idle machine, where each thread that wants a
 * processor has one. */
static int64_t time_had(struct load before, struct load after, int64_t passed)
{
	int64_t used = after.cpu_time - before.cpu_time, waited = after.delay - before.delay;
	/* The kernel adds up a thread's wait only once that is over, and forgets it with the thread. */
	bool is_wait_unknown = after.wanting &&
		(used < passed / 20 || waited < 0 || !after.delay || after.members != before.members);
	int64_t had = is_wait_unknown ? 0 : passed - MAX(waited, 0);
	int64_t threads = MAX(MAX(before.wanting, after.wanting), 1),
		processors = sysconf(_SC_NPROCESSORS_ONLN);
	/* Apps that have most of the machine wait only for each other, as they would on an idle one. */
	if (used * 3 > passed * processors * 2)
		had = passed;
	had = MAX(had, used / threads);
	/* If the server itself is late, the apps have hardly fared better. */
	return CLAMP(had, 0, MIN(passed, LOOK_PERIOD * 3 / 2));
}

static void count_time(struct stillness *stillness, int64_t now)
{
	struct load load = load_of_apps();
	int64_t last = stillness->looked_at ? stillness->looked_at : now, passed = now - last;
	int64_t had = time_had(stillness->load, load, passed);
	stillness->counted += stillness->is_owed ? 0 : had;
	if (stillness->changed_at > last) {
		struct box box = stillness->last_change;
		stillness->quiet = (int64_t)((double)had * (double)MAX(now - stillness->changed_at, 0) /
			(double)MAX(passed, 1));
		stillness->ping = UNASKED;
		stillness->has_started_over = false;
		(void)blame(stillness, "it last changed within %d,%d,%d,%d, which --mask can leave out",
			box.x1, box.y1, box_width(box), box_height(box));
	} else {
		stillness->quiet += had;
	}
	if (had < passed / 2 && stillness->changed_at < now - stillness->duration)
		(void)blame(stillness, "the app is given too little of a processor or the disk");
	/* One look may miss work that passes from one process to another. */
	stillness->is_terminal_busy = load.wanting_in_terminal ||
		load.terminal_members != stillness->load.terminal_members ||
		load.terminal_time - stillness->load.terminal_time > passed / 10;
	stillness->load = load;
	stillness->looked_at = now;
}

static struct sight sight_of(const struct stillness *stillness)
{
	return (struct sight){ stillness->screen, .masks = &stillness->masks };
}

static bool concerns(const struct stillness *stillness, struct view *view)
{
	if (view->is_shown)
		return view->client && witness_sees(view, sight_of(stillness));
	return view->handshake && view->handshake->begun &&
		(!stillness->screen || view->home == stillness->screen->source);
}

static bool owes_configure(const struct view *view)
{
	return view->handshake && view->handshake->acknowledged != view->handshake->sent;
}

/* mpv tries its ways to draw in turn, and leaves the connections of those that fail unread. */
static bool is_left_over(const struct client *client)
{
	bool has_sibling = false;
	const struct view *view;
	for_each_view (view) {
		if (view->is_shown && view->client == client)
			return false;
		has_sibling |= view->is_shown && view->client && view->client->pid == client->pid;
	}
	return has_sibling;
}

static bool is_excused(const struct stillness *stillness, const struct view *view, int64_t now)
{
	const struct client *client = view->client;
	int64_t since = MIN(
		MAX(stillness->began, stillness->changed_at), client->ping.sent ? client->ping.sent : now);
	if (owes_configure(view))
		since = MIN(since, view->handshake->owed_since);
	return now - since > SLEEPER_TIME &&
		(witness_excuses(client, stillness->asker) || (!view->is_shown && is_left_over(client)));
}

static bool sleeps_through_ping(const struct stillness *stillness, const struct view *view, int64_t now)
{
	int64_t sent = view->client->ping.sent;
	bool is_on_screen = view->kind == VIEW_WINDOW && view->is_shown;
	return sent && (!is_on_screen || now - sent > ANSWER_TIME) && is_excused(stillness, view, now);
}

static bool is_configure_owed(struct stillness *stillness, int64_t now)
{
	struct view *view;
	for_each_view (view)
		if (concerns(stillness, view) && owes_configure(view) && !is_excused(stillness, view, now))
			return blame(stillness, "'%s' does not answer a configure", view->layer->name);
	return false;
}

/* No ping reaches a program in a terminal, or an old X app. Going to sleep stands for the answer. */
static bool works_unheard(const struct stillness *stillness, const struct view *view)
{
	const struct x11 *x11 = x11_of(view->client);
	return stillness->quiet >= LOOK_PERIOD &&
		(stillness->is_terminal_busy || (x11 && x11->is_deaf && stillness->load.wanting));
}

static bool is_pong_owed(struct stillness *stillness, int64_t now)
{
	bool is_owed = false;
	const struct client *last = NULL;
	struct view *view;
	for_each_view (view) {
		/* Bars and layers that take no input have nothing to be stuck on but their own clocks. */
		if (!concerns(stillness, view) || view->client == last ||
			(view->kind != VIEW_WINDOW && !client_takes_input(view->client)))
			continue;
		last = view->client;
		struct x11 *x11 = x11_of(view->client);
		if (stillness->ping == UNASKED)
			apps_ping(view->client);
		if ((client_owes_answer(view->client) || (x11 && x11->ping_sent)) &&
			!sleeps_through_ping(stillness, view, now))
			is_owed = blame(stillness, "'%s' does not answer a ping", view->layer->name);
		else if (works_unheard(stillness, view) && stillness->quiet < SLEEPER_TIME)
			is_owed = blame(stillness, "'%s' is still at work", view->layer->name);
	}
	return is_owed;
}

static const struct view *find_sleeper(const struct stillness *stillness, int64_t now)
{
	struct view *view;
	wl_list_for_each (view, &views[VIEW_WINDOW], link)
		if (concerns(stillness, view) && view->is_shown &&
			(sleeps_through_ping(stillness, view, now) ||
				(works_unheard(stillness, view) && stillness->quiet >= SLEEPER_TIME)))
			return view;
	return NULL;
}

static int64_t time_left(const struct stillness *stillness)
{
	return MAX(stillness->duration - stillness->quiet, stillness->at_least - stillness->counted);
}

/* The ping goes out just before the time is up, to find an app that has since got stuck. */
static bool is_answer_owed(struct stillness *stillness, int64_t now)
{
	if (is_configure_owed(stillness, now)) {
		stillness->quiet = 0;
		return true;
	}
	if (stillness->ping == ANSWERED || (stillness->ping == UNASKED && time_left(stillness) > LOOK_PERIOD))
		return false;
	if (stillness->ping == UNASKED)
		stillness->asked_at = now;
	if (is_pong_owed(stillness, now)) {
		stillness->ping = now - stillness->asked_at > LOOK_PERIOD ? OVERDUE : ASKED;
		return true;
	}
	/* One that was stuck may draw next. One that is always slow must not be awaited for ever. */
	bool starts_over =
		stillness->ping == OVERDUE && !stillness->has_started_over && !find_sleeper(stillness, now);
	stillness->has_started_over |= starts_over;
	stillness->ping = starts_over ? UNASKED : ANSWERED;
	if (starts_over)
		stillness->quiet = 0;
	return false;
}

static bool is_picture_to_come(struct stillness *stillness)
{
	for_each_screen (screen) {
		if (!is_watched(stillness, screen) || !screen->window)
			continue;
		if ((screen->dirty || changes.picture) &&
			stillness->quiet < stillness->duration + PAINTING_TIME)
			return true;
		if (screen->lacks_pixels ||
			(stillness->masks.count && !screen_can_capture(screen, stillness->began)))
			return blame(stillness, "a buffer of the GPU has yet to be read");
	}
	struct view *view;
	wl_list_for_each (view, &views[VIEW_WINDOW], link) {
		if (stillness->counted >= BLANK_X_TIME || !concerns(stillness, view) || !view->is_shown ||
			!x11_of(view->client))
			continue;
		struct gralloc_buffer *picture = screen_capture(view->home, true);
		bool is_blank = picture && picture_is_plain(picture_of(picture));
		gralloc_unref(picture);
		if (is_blank)
			return blame(stillness, "the X window '%s' is still blank", view->layer->name);
	}
	return false;
}

bool stillness_finds_crash(struct stillness *stillness)
{
	return witness_finds_crash(sight_of(stillness), stillness->obstacle);
}

bool stillness_review(struct stillness *stillness, struct screen *fresh)
{
	int64_t now = time_now();
	stillness->began = stillness->began ? stillness->began : now;
	note_changes(stillness, fresh, now);
	/* Under a mask the screen may be up to date only at this moment. */
	bool is_ripe = fresh && stillness->ping == ANSWERED && time_left(stillness) <= 0;
	if (now < stillness->next_look && !is_ripe)
		return false;
	count_time(stillness, now);
	stillness->is_owed = is_answer_owed(stillness, now);
	int64_t left = time_left(stillness);
	stillness->next_look = now +
		(left > 0 || stillness->ping == ASKED ? CLAMP(left, ANSWER_POLL, LOOK_PERIOD) : LOOK_PERIOD);
	if (stillness->is_owed || left > 0 || stillness->changed_at > now || is_picture_to_come(stillness))
		return false;
	const struct view *sleeper = find_sleeper(stillness, now);
	if (sleeper)
		log_warning("'%s' %s, so it may have more to draw", sleeper->layer->name,
			sleeps_through_ping(stillness, sleeper, now) ? "does not answer"
								     : "is still at work");
	return true;
}

void stillness_reset(struct stillness *stillness)
{
	gralloc_unref(stillness->last_seen);
	*stillness = (struct stillness){ stillness->screen, stillness->duration, stillness->masks,
		stillness->at_least, stillness->asker };
}
