/* A back end for tests: three displays, input, and the way to the clock of clock.c. Commands come on the
 * socket $RIG_FD:
 *
 *   s MILLISECONDS      skip time
 *   d SECONDS           set the wall clock
 *   p INDEX PLUGGED     plug or unplug A, B or C
 *   i TYPE CODE PRESSED X Y DEVICE [DISPLAY]
 */
#include "hal/hal.h"
#include "tests/rig/clock.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

enum { WIDTH = 64, HEIGHT = 48, DISPLAYS = 3 };

static const struct lamina_hal_host *host;
static struct lamina_hal_watch *watch;
static int channel;

static struct panel {
	struct lamina_hal_display display;
	uint32_t pages[2][WIDTH * HEIGHT];
	bool is_plugged;
} panels[DISPLAYS];

static void plug(struct panel *panel, bool is_plugged)
{
	if (is_plugged != panel->is_plugged)
		(is_plugged ? host->connected : host->disconnected)(&panel->display);
	panel->is_plugged = is_plugged;
}

static void on_command(void *data)
{
	char line[256] = "", *next = line + 1;
	if (recv(channel, line, sizeof line - 1, 0) <= 0) {
		host->unwatch(watch);
		watch = NULL;
		return;
	}
	double n[5];
	for (size_t i = 0; i < LENGTH(n); i++)
		n[i] = strtod(next, &next);
	const char *device = strtok(next, " "), *display = strtok(NULL, " ");
	if (line[0] == 's')
		clock_skip((int64_t)n[0] * MILLISECOND);
	else if (line[0] == 'd')
		clock_set_date((int64_t)n[0] * SECOND);
	else if (line[0] == 'p')
		plug(&panels[(int)n[0]], n[1] != 0);
	else
		host->input(&(struct lamina_hal_input_event){ sizeof(struct lamina_hal_input_event),
			(enum lamina_hal_input_type)n[0], host->now(), device, display, (uint32_t)n[1],
			n[2] != 0, n[3], n[4] });
	send(channel, "", 1, MSG_NOSIGNAL);
}

static enum lamina_hal_post_result post(
	struct lamina_hal_display *display, int page, const struct lamina_hal_rect *rects, int count)
{
	return LAMINA_HAL_POST_DONE;
}

static int set_power(struct lamina_hal_display *display, bool on)
{
	return 0;
}

static void close_rig(struct lamina_hal_device *device)
{
	for (int i = 0; i < DISPLAYS; i++)
		plug(&panels[i], false);
	host->unwatch(watch);
}

static struct lamina_hal_device *open_rig(const struct lamina_hal_host *given, char *error, size_t size)
{
	static const struct lamina_hal_display_ops ops = { sizeof ops, post, set_power };
	static struct lamina_hal_device device = { sizeof device, close_rig };
	const char *number = getenv("RIG_FD");
	host = given;
	if (!number || !(watch = host->watch(channel = (int)strtol(number, NULL, 10), on_command, NULL))) {
		snprintf(error, size, "RIG_FD is no socket");
		return NULL;
	}
	for (int i = 0; i < DISPLAYS; i++) {
		panels[i].display = (struct lamina_hal_display){ sizeof panels[i].display, &ops,
			{ (char)('A' + i) }, "rig", WIDTH, HEIGHT, 4 * WIDTH, LAMINA_HAL_XRGB8888,
			.refresh_millihertz = 1000 * 1000 * 1000, .max_swap_interval = 1, .page_count = 2,
			.pages = { panels[i].pages[0], panels[i].pages[1] } };
		plug(&panels[i], true);
	}
	return &device;
}

const struct lamina_hal_module lamina_hal_module = { LAMINA_HAL_TAG, LAMINA_HAL_ABI_VERSION,
	sizeof lamina_hal_module, LAMINA_HAL_KIND_DISPLAY, "rig", open_rig };
