#include "compositor/display/blanking.h"
#include "compositor/config/config.h"
#include "compositor/display/layout.h"
#include "hal/base/log.h"
#include "hal/loop.h"
#include "protocol/idle_inhibit.h"

static struct {
	struct lamina_hal_timer timer;
	int64_t patience, last_activity;
	bool blanked;
} idle;

static bool is_inhibited(void)
{
	for_each_screen (screen)
		if (screen->painter && idle_is_inhibited(painter_scene(screen->painter)))
			return true;
	return false;
}

/* Input only notes the time, and the timer looks at that when it expires. */
static void on_timer(void *data)
{
	int64_t now = time_now();
	if (is_inhibited())
		idle.last_activity = now;
	if (now < idle.last_activity + idle.patience) {
		timer_set(&idle.timer, idle.last_activity + idle.patience);
		return;
	}
	log_info("the screen blanks for lack of input");
	idle.blanked = true;
	screens_pause(PAUSE_IDLE, true);
}

void blanking_configure(void)
{
	idle.patience = config_general().blank_after;
	idle.last_activity = time_now();
	idle.blanked = false;
	screens_pause(PAUSE_IDLE, false);
	idle.timer.expired = on_timer;
	timer_set(&idle.timer, idle.patience ? idle.last_activity + idle.patience : 0);
}

bool blanking_note_activity(const struct screen *screen)
{
	bool was_dark = idle.blanked || (screen->pauses & PAUSE_OFF);
	idle.last_activity = time_now();
	if (idle.blanked)
		blanking_configure();
	return !was_dark;
}
