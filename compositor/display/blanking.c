#include "compositor/display/blanking.h"
#include "compositor/config/config.h"
#include "compositor/display/layout.h"
#include "hal/base/log.h"
#include "hal/loop.h"
#include "protocol/idle_inhibit.h"
#include "protocol/idle_notify.h"

static struct {
	struct lamina_hal_timer timer;
	int64_t patience, last_activity;
	bool is_blanked, is_inhibited;
	inhibitor_test *counts;
} blanking;

static void set_timer(void)
{
	bool runs = blanking.patience && !blanking.is_blanked && !blanking.is_inhibited;
	timer_set(&blanking.timer, runs ? blanking.last_activity + blanking.patience : 0);
}

void blanking_blank(const char *why)
{
	if (screens->is_kept_lit)
		return;
	if (!blanking.is_blanked)
		log_info("the screen blanks %s", why);
	blanking.is_blanked = true;
	screens_pause(PAUSE_IDLE, true);
	set_timer();
}

/* Input only notes the time, and the timer looks at that when it expires. */
static void on_timer(void *data)
{
	if (time_now() >= blanking.last_activity + blanking.patience)
		blanking_blank("for lack of input");
	else
		set_timer();
}

void blanking_init(inhibitor_test *counts)
{
	blanking = (__typeof__(blanking)){ .timer.expired = on_timer, .counts = counts };
}

void blanking_wake(void)
{
	blanking.last_activity = time_now();
	blanking.is_blanked = false;
	screens_pause(PAUSE_IDLE, false);
	set_timer();
}

void blanking_configure(void)
{
	if (blanking.patience == config_general()->blank_after)
		return;
	blanking.patience = config_general()->blank_after;
	blanking_wake();
}

/* A screen without a monitor counts only if all are so: its film should be on when one comes. */
bool blanking_is_inhibited(inhibitor_test *counts, const void *data)
{
	enum light best = screens_best_light();
	for_each_screen (screen)
		if (best != LIGHT_OFF && screen_light(screen) == best && screen->painter &&
			idle_is_inhibited(painter_scene(screen->painter), counts, data))
			return true;
	return false;
}

bool blanking_is_held_back(void)
{
	return screens->is_kept_lit || blanking_is_inhibited(blanking.counts, NULL);
}

void blanking_update(void)
{
	bool was_inhibited = blanking.is_inhibited;
	blanking.is_inhibited = (blanking.patience || idle_notify_is_wanted()) && blanking_is_held_back();
	idle_notify_inhibit(blanking.is_inhibited);
	if (blanking.is_inhibited == was_inhibited)
		return;
	blanking.last_activity = time_now();
	set_timer();
}

bool blanking_is_blanked(void)
{
	return blanking.is_blanked;
}

bool blanking_note_activity(const struct screen *screen)
{
	bool was_dark = blanking.is_blanked || (screen->pauses & PAUSE_OFF);
	blanking.last_activity = time_now();
	idle_notify_activity();
	if (blanking.is_blanked)
		blanking_wake();
	return !was_dark;
}
