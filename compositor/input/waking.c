#include "compositor/input/waking.h"
#include "compositor/display/blanking.h"

#define PAUSE (100 * MILLISECOND)

static struct burst {
	struct press down[64];
	size_t count;
	int64_t ends; /* once nothing is down; 0 if there is no burst */
	bool has_devices;
} burst;

static bool lasts(void)
{
	if (burst.ends && !burst.count && time_now() >= burst.ends)
		burst = (struct burst){ 0 };
	return burst.ends;
}

/* A key that is stuck from the last burst counts no more. */
void waking_begin(void)
{
	burst = (struct burst){ .ends = time_now() + PAUSE };
}

bool waking_admits(const struct screen *screen)
{
	if (blanking_is_blanked())
		waking_begin();
	return blanking_note_activity(screen) && !lasts();
}

void waking_release(struct press press)
{
	for (size_t i = 0; i < burst.count; i++) {
		if (burst.down[i].tool == press.tool && burst.down[i].code == press.code) {
			burst.down[i] = burst.down[--burst.count];
			burst.ends = time_now() + PAUSE;
		}
	}
}

bool waking_admits_press(const struct screen *screen, struct press press)
{
	bool is_admitted = waking_admits(screen);
	waking_release(press);
	if (lasts() && burst.count < LENGTH(burst.down))
		burst.down[burst.count++] = press;
	return is_admitted;
}

void waking_note_device(void)
{
	burst.has_devices = burst.ends;
}

/* A script's next command must not be taken for a part of the one that woke the screen. */
static void on_client_closing(struct wl_listener *listener, void *data)
{
	const struct client *client = data;
	if (client->admin && !burst.has_devices)
		burst = (struct burst){ 0 };
	for (size_t i = burst.count; i-- > 0;)
		if (burst.down[i].tool == client)
			waking_release(burst.down[i]);
}

void waking_init(void)
{
	static struct wl_listener closing = { .notify = on_client_closing };
	burst = (struct burst){ 0 };
	wl_signal_add(&client_closing, &closing);
}
