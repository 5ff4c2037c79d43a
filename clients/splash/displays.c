#include "clients/splash/displays.h"
#include "hal/host.h"
#include "hal/loop.h"
#include "hal/module.h"

#include <string.h>

#define PATIENCE (3 * SECOND)
/* E-paper in the cold takes several seconds. */
#define LONGEST_TRANSFER (30 * SECOND)

enum { CAPACITY = 32, TICK_MILLISECONDS = 10, REVIEW_MILLISECONDS = 250 };

static struct {
	const char *device_path;
	struct lamina_hal_display *displays[CAPACITY], *awaited;
	int display_count;
	bool lost; /* the awaited display went away */
	bool must_redraw;
} host;

static const char *option(const char *display, const char *key)
{
	return strcmp(key, "device") == 0 ? host.device_path : strcmp(key, "enabled") == 0 ? "yes" : NULL;
}

static void connected(struct lamina_hal_display *display)
{
	if (host.display_count < CAPACITY)
		host.displays[host.display_count++] = display;
}

static void vsync(struct lamina_hal_display *display, int64_t time)
{
	if (display == host.awaited)
		host.awaited = NULL;
}

static void disconnected(struct lamina_hal_display *display)
{
	for (int i = 0; i < host.display_count; i++)
		if (host.displays[i] == display)
			host.displays[i] = host.displays[--host.display_count];
	host.lost |= display == host.awaited;
	host.must_redraw = true;
}

static void repaint(struct lamina_hal_display *display)
{
	host.must_redraw = true;
}

static void ignore_input(const struct lamina_hal_input_event *event) {}

static void skip_review(void) {}

bool displays_open(const char *name, const char *device, struct fault *fault)
{
	char error[HOST_ERROR_SIZE] = "out of descriptors";
	host.device_path = device;
	host_init((struct lamina_hal_host){ .option = option,
		.connected = connected,
		.disconnected = disconnected,
		.vsync = vsync,
		.input = ignore_input,
		.review_soon = skip_review,
		.repaint = repaint });
	if (!loop_init() || !host_open(HOST_DISPLAY, name, error))
		return faulted(fault, "%s", error);
	return displays_await(fault);
}

bool displays_await(struct fault *fault)
{
	for (int64_t end = time_now() + PATIENCE; host.display_count == 0 && time_now() < end;) {
		host_review(LAMINA_HAL_DARK);
		loop_dispatch(REVIEW_MILLISECONDS);
	}
	return host.display_count > 0 || faulted(fault, "no display is connected");
}

struct lamina_hal_display *displays_at(int index)
{
	return index < host.display_count ? host.displays[index] : NULL;
}

bool displays_post(struct lamina_hal_display *display, int page, struct fault *fault)
{
	struct lamina_hal_rect all = { 0, 0, display->width, display->height };
	enum lamina_hal_post_result result = LAMINA_HAL_POST_FAILED;
	host.lost = false;
	int64_t patience = display_has_trait(display, LAMINA_HAL_REPORTS_ALL) ? LONGEST_TRANSFER : PATIENCE;
	for (int64_t end = time_now() + patience; time_now() < end; loop_dispatch(TICK_MILLISECONDS)) {
		if (host.lost)
			return faulted(fault, "the display went away");
		if (result == LAMINA_HAL_POST_FAILED) {
			host.awaited = display;
			result = display->ops->post(display, page, &all, 1);
		}
		if (result == LAMINA_HAL_POST_DONE || (result == LAMINA_HAL_POST_PENDING && !host.awaited))
			return true;
	}
	return faulted(fault, "the display does not take the picture; is a display server running?");
}

bool displays_need_redraw(void)
{
	bool is_needed = host.must_redraw;
	host.must_redraw = false;
	return is_needed;
}
