#include "compositor/parts/scenes/schedule.h"
#include "compositor/config/parser.h"
#include "compositor/parts/scenes/restore.h"
#include "hal/base/log.h"
#include "hal/loop.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/timerfd.h>
#include <unistd.h>

/* In seconds. A section that is later than that is missed, and a clock that goes back further has been set.
 */
enum { TOLERANCE = 60, WEEK = 7 * DAY };

/* "Local" times are seconds as a clock on the wall shows them, so each comes once a day. It jumps with summer
 * time. */
static struct {
	int fd;
	struct lamina_hal_watch *watch;
	int64_t last_look, alarm; /* since 1970 */
	int64_t done_until;       /* local */
	struct lamina_hal_timer timer;
	int64_t epoch, ticked_until;
} schedule;

static int64_t wall_time(void)
{
	struct timespec now;
	clock_gettime(CLOCK_REALTIME, &now);
	return now.tv_sec;
}

static int64_t offset_at(int64_t time)
{
	struct tm local;
	return localtime_r(&(time_t){ (time_t)time }, &local) ? local.tm_gmtoff : 0;
}

/* Its nearest local time: with a `step` of 1 after `local`, and with -1 up to that. */
static int64_t nearest(const struct trigger *trigger, int64_t local, int step)
{
	for (int64_t day = local / DAY - step;; day += step) {
		int64_t time = day * DAY + trigger->second;
		/* 1970 began on a Thursday. */
		if ((time > local) == (step > 0) && trigger->days >> (day % 7 + 10) % 7 & 1)
			return time;
	}
}

static void insert_by_time(const struct reaction **list, size_t count, const struct reaction *reaction)
{
	for (; count > 0 && list[count - 1]->due > reaction->due; count--)
		list[count] = list[count - 1];
	list[count] = reaction;
}

/* Lists those whose time has come within that span, each once, in the order in which it last did. */
static size_t list_due(const struct reaction *due[MAX_SECTIONS], int64_t after, int64_t until)
{
	size_t count = 0;
	for_each_reaction (reaction, EVENT_TIME)
		if ((reaction->due = nearest(&reaction->trigger, until, -1)) > after)
			insert_by_time(due, count++, reaction);
	return count;
}

/* That of the next section, or the change of summer time before it. */
static int64_t find_alarm(int64_t now)
{
	int64_t offset = offset_at(now), alarm = now + DAY;
	for_each_reaction (reaction, EVENT_TIME)
		alarm = MIN(alarm, nearest(&reaction->trigger, schedule.done_until, 1) - offset);
	for (int64_t same = now; offset_at(alarm) != offset && alarm - same > 1;) {
		int64_t middle = same + (alarm - same) / 2;
		*(offset_at(middle) == offset ? &same : &alarm) = middle;
	}
	return alarm;
}

static void look_at_clock(bool is_first)
{
	int64_t now = wall_time(), local = now + offset_at(now);
	bool starts_over = is_first || now < schedule.last_look - TOLERANCE;
	bool is_on_time = !starts_over && now <= schedule.alarm + TOLERANCE;
	const struct reaction *due[MAX_SECTIONS];
	size_t count = list_due(due, starts_over ? local - WEEK : schedule.done_until, local);
	for (size_t i = 0; i < count; i++) {
		struct event event = event_for(due[i]);
		if (is_on_time) {
			events_post(event);
		} else {
			strcpy(event.text, "missed");
			events_tell(&event);
			restore_note(due[i], (local - due[i]->due) * SECOND);
		}
	}
	restore_state();
	schedule.done_until = starts_over ? local : MAX(schedule.done_until, local);
	schedule.last_look = now;
	schedule.alarm = find_alarm(now);
}

/* The descriptor also wakes the loop when the clock is set, and when the machine has slept. */
static void review(bool is_first)
{
	uint64_t expirations;
	if (schedule.watch && read(schedule.fd, &expirations, sizeof expirations) < 0 && errno == ECANCELED)
		log_debug("the clock has been set");
	int result;
	do {
		look_at_clock(is_first);
		is_first = false;
		result = timerfd_settime(schedule.fd, TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET,
			&(struct itimerspec){ .it_value.tv_sec = (time_t)schedule.alarm }, NULL);
	} while (result < 0 && errno == ECANCELED);
}

static void on_alarm(void *data)
{
	if (!loop_is_quitting())
		review(false);
	else
		timerfd_settime(schedule.fd, 0, &(struct itimerspec){ 0 }, NULL);
}

/* How often it has been due by then. */
static int64_t ticks_by(const struct trigger *trigger, int64_t time)
{
	int64_t since_first = time - schedule.epoch - trigger->first;
	return since_first < 0 ? 0 : since_first / trigger->time + 1;
}

static int64_t time_of_tick(const struct trigger *trigger, int64_t tick)
{
	return schedule.epoch + trigger->first + tick * trigger->time;
}

/* Lists those that have been due since `after`, each once, in the order in which they last were. */
static size_t list_ticked(const struct reaction *due[MAX_SECTIONS], int64_t after, int64_t now)
{
	size_t count = 0;
	for_each_reaction (reaction, EVENT_EVERY) {
		int64_t ticks = ticks_by(&reaction->trigger, now);
		reaction->due = time_of_tick(&reaction->trigger, ticks - 1);
		if (ticks && reaction->due > after)
			insert_by_time(due, count++, reaction);
	}
	return count;
}

static void tick(void *data)
{
	const struct reaction *due[MAX_SECTIONS];
	int64_t now = time_now(), next = 0;
	for (size_t i = 0, count = list_ticked(due, schedule.ticked_until, now); i < count; i++)
		events_post(event_for(due[i]));
	for_each_reaction (reaction, EVENT_EVERY) {
		int64_t own = time_of_tick(&reaction->trigger, ticks_by(&reaction->trigger, now));
		next = next ? MIN(next, own) : own;
	}
	schedule.ticked_until = now;
	timer_set(&schedule.timer, next);
}

static void close_clock(void)
{
	watch_destroy(schedule.watch);
	if (schedule.fd >= 0)
		close(schedule.fd);
	schedule.watch = NULL;
	schedule.fd = -1;
}

void schedule_start(void)
{
	int64_t now = time_now();
	schedule = (__typeof__(schedule)){
		.fd = -1, .timer.expired = tick, .epoch = now, .ticked_until = now - 1
	};
}

void schedule_finish(void)
{
	close_clock();
	timer_set(&schedule.timer, 0);
}

void schedule_begin(void)
{
	const struct reaction *due[MAX_SECTIONS];
	close_clock();
	int64_t now = time_now();
	for (size_t i = 0, count = list_ticked(due, 0, schedule.ticked_until); i < count; i++)
		restore_note(due[i], now - due[i]->due);
	tick(NULL);
	if (!book_has(EVENT_TIME)) {
		restore_state();
		return;
	}
	tzset();
	schedule.fd = timerfd_create(CLOCK_REALTIME, TFD_CLOEXEC | TFD_NONBLOCK);
	if (schedule.fd < 0 || !(schedule.watch = watch_create(schedule.fd, on_alarm, NULL)))
		log_error("no section [on time] is run: %s", strerror(errno));
	review(true);
}

void schedule_list_state(event_visitor *visit, void *data)
{
	const struct reaction *due[MAX_SECTIONS];
	size_t count = list_due(due, schedule.done_until - WEEK, schedule.done_until);
	if (!count)
		return;
	struct event event = event_for(due[count - 1]);
	visit(&event, data);
}
