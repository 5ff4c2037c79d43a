#include "protocol/output_power.h"
#include "wlr-output-power-management-unstable-v1-server.h"

#include <stdlib.h>

struct power_switch {
	struct wl_resource *resource;
	struct output *output;
	int told; /* the mode, or -1 */
	struct wl_list link;
};

static const struct power_handler *handler;
static struct wl_list switches = EMPTY_LIST(switches);

void output_power_update(void)
{
	struct power_switch *power;
	wl_list_for_each (power, &switches, link) {
		int mode = handler->is_on(power->output);
		if (mode != power->told)
			zwlr_output_power_v1_send_mode(power->resource, (uint32_t)mode);
		power->told = mode;
	}
}

static void set_mode(struct wl_client *client, struct wl_resource *resource, uint32_t mode)
{
	if (mode > ZWLR_OUTPUT_POWER_V1_MODE_ON) {
		resource_error(
			resource, ZWLR_OUTPUT_POWER_V1_ERROR_INVALID_MODE, "there is no mode %u", mode);
		return;
	}
	handler->set(((struct power_switch *)object_of(resource))->output, mode);
	output_power_update();
}

static void on_destroyed(struct wl_resource *resource)
{
	struct power_switch *power = object_of(resource);
	wl_list_remove(&power->link);
	free(power);
}

static void get_power(
	struct wl_client *client, struct wl_resource *manager, uint32_t id, struct wl_resource *output)
{
	static const struct zwlr_output_power_v1_interface implementation = { .set_mode = set_mode,
		.destroy = request_destroy };
	struct power_switch *power = object_create(
		manager, &zwlr_output_power_v1_interface, id, &implementation, sizeof *power, on_destroyed);
	if (!power)
		return;
	*power = (struct power_switch){ power->resource, object_of(output), -1 };
	wl_list_insert(&switches, &power->link);
	output_power_update();
}

bool output_power_create(struct wl_display *display, const struct power_handler *given)
{
	static const struct zwlr_output_power_manager_v1_interface implementation = {
		.get_output_power = get_power, .destroy = request_destroy
	};
	static const struct global global = { &zwlr_output_power_manager_v1_interface, 1, &implementation,
		.admin_only = true };
	handler = given;
	return global_create(display, &global);
}
