/* wlr-gamma-control, on the admin socket: a night light sets the tables of a display and of its mirrors, for
 * as long as it runs. The pixels stay as they are, and so do screenshots. */
#include "compositor/display/layout.h"
#include "compositor/part.h"
#include "hal/base/log.h"
#include "hal/module.h"
#include "wlr-gamma-control-unstable-v1-server.h"

#include <stdlib.h>
#include <unistd.h>

/* For a display whose monitor has yet to come. */
enum { USUAL_SIZE = 256 };

static struct control {
	struct wl_resource *resource; /* NULL if nobody has it */
	size_t size;
	uint16_t *ramps;              /* or NULL */
	unsigned set_on[MAX_SCREENS]; /* the `display_count` of each screen when it got them, or 0 */
} controls[MAX_SCREENS];

static size_t table_size(const struct screen *screen)
{
	const struct lamina_hal_display *display = screen->display;
	return display && HAL_HAS(display, gamma_size) && HAL_CAN(display->ops, set_gamma) &&
			display->gamma_size > 1
		? (size_t)display->gamma_size
		: 0;
}

static void load(const struct control *control, const struct screen *screen)
{
	size_t size = table_size(screen);
	uint16_t *ramps = control->ramps && size ? malloc(3 * size * sizeof *ramps) : NULL;
	for (size_t i = 0; ramps && i < 3 * size; i++) {
		double at = (double)(i % size) * (double)(control->size - 1) / (double)(size - 1);
		size_t below = MIN((size_t)at, control->size - 2);
		const uint16_t *pair = control->ramps + i / size * control->size + below;
		ramps[i] = (uint16_t)(pair[0] + (pair[1] - pair[0]) * (at - (double)below) + 0.5);
	}
	if (size)
		screen->display->ops->set_gamma(screen->display, ramps);
	free(ramps);
}

/* Also reaches a monitor that has been plugged in since. */
static void update(void)
{
	for_each_screen (screen) {
		struct control *control = &controls[screen->source->slot];
		if (control->ramps && control->set_on[screen->slot] != screen->display_count) {
			control->set_on[screen->slot] = screen->display_count;
			load(control, screen);
		}
	}
}

static void on_destroyed(struct wl_resource *resource)
{
	struct control *control = object_of(resource);
	if (!control)
		return;
	bool was_set = control->ramps;
	free(control->ramps);
	*control = (struct control){ 0 };
	for_each_screen (screen)
		if (was_set && control == &controls[screen->source->slot])
			load(control, screen);
}

static void set_gamma(struct wl_client *client, struct wl_resource *resource, int32_t fd)
{
	struct control *control = object_of(resource);
	size_t bytes = control ? 3 * control->size * sizeof(uint16_t) : 0;
	uint16_t *ramps = bytes ? malloc(bytes) : NULL;
	if (ramps && pread(fd, ramps, bytes, 0) == (ssize_t)bytes) {
		free(control->ramps);
		*control = (struct control){ resource, control->size, ramps };
		update();
	} else if (ramps) {
		free(ramps);
		resource_error(resource, ZWLR_GAMMA_CONTROL_V1_ERROR_INVALID_GAMMA,
			"the ramps must be a file of %zu bytes", bytes);
	} else if (control) {
		client_no_memory(client);
	}
	close(fd);
}

static size_t size_for(const struct screen *source)
{
	size_t size = screen_has_monitor(source) || screens_are_headless() ? 0 : USUAL_SIZE;
	for_each_screen (screen)
		if (screen->source == source)
			size = MAX(size, table_size(screen));
	return size;
}

static void get_control(
	struct wl_client *client, struct wl_resource *manager, uint32_t id, struct wl_resource *output)
{
	static const struct zwlr_gamma_control_v1_interface implementation = { .set_gamma = set_gamma,
		.destroy = request_destroy };
	struct wl_resource *resource = resource_create(
		manager, &zwlr_gamma_control_v1_interface, id, &implementation, NULL, on_destroyed);
	if (!resource)
		return;
	const struct screen *screen = screen_of_output(object_of(output));
	struct control *control = &controls[screen->slot];
	size_t size = size_for(screen);
	if (control->resource || !size) {
		log_warning("the colours of %s stay as they are: %s", screen->name,
			size ? "another tool has its gamma table" : "it has no gamma table");
		zwlr_gamma_control_v1_send_failed(resource);
		return;
	}
	*control = (struct control){ resource, size };
	wl_resource_set_user_data(resource, control);
	zwlr_gamma_control_v1_send_gamma_size(resource, (uint32_t)size);
}

static bool start(struct wl_display *display)
{
	static const struct zwlr_gamma_control_manager_v1_interface implementation = {
		.get_gamma_control = get_control, .destroy = request_destroy
	};
	static const struct global global = { &zwlr_gamma_control_manager_v1_interface, 1, &implementation,
		.admin_only = true };
	return global_create(display, &global);
}

const struct part gamma_part = { .start = start, .update = update };
