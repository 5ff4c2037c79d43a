#include "compositor/parts/scenes/machine.h"
#include "compositor/config/resolve.h"
#include "compositor/control/status.h"
#include "compositor/display/layout.h"
#include "compositor/parts/scenes/lives.h"
#include "hal/host.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct device {
	struct wl_list link;
	struct event arrival;
	char node[64], name[NAME_SIZE]; /* as the module has them */
	bool is_seen;
};

static struct {
	struct wl_list devices;
	struct event health; /* without a state unless it is looked at */
	bool knows_devices;
} machine = { EMPTY_LIST(machine.devices) };

static void see(enum event_kind kind, const char *node, const char *name)
{
	struct device *device;
	wl_list_for_each (device, &machine.devices, link) {
		if (device->arrival.kind == kind &&
			strncmp(device->node, node, sizeof device->node - 1) == 0 &&
			strncmp(device->name, name, sizeof device->name - 1) == 0) {
			device->is_seen = true;
			return;
		}
	}
	char plain[PLAIN_NAME_SIZE];
	if (!(device = malloc(sizeof *device)))
		return;
	*device = (struct device){ .arrival = event_of(kind, plain_name(plain, name), "connected", node),
		.is_seen = true };
	snprintf(device->node, sizeof device->node, "%s", node);
	snprintf(device->name, sizeof device->name, "%s", name);
	wl_list_insert(machine.devices.prev, &device->link);
	if (machine.knows_devices)
		events_post(device->arrival);
}

static void see_input(void *data, const char *node, const char *name, uint32_t kinds)
{
	see(EVENT_INPUT, node, name);
}

static void review_devices(bool is_wanted)
{
	for_each_screen (screen)
		if (is_wanted && (screen_has_monitor(screen) || (screen->window && screens_are_headless())))
			see(EVENT_DISPLAY, "", screen->name);
	if (is_wanted)
		host_list_inputs(see_input, NULL);
	struct device *device, *next;
	wl_list_for_each_safe (device, next, &machine.devices, link) {
		if (device->is_seen) {
			device->is_seen = false;
			continue;
		}
		if (is_wanted)
			events_post(event_of(
				device->arrival.kind, device->arrival.name, "disconnected", device->node));
		wl_list_remove(&device->link);
		free(device);
	}
	machine.knows_devices = is_wanted;
}

static void review_health(bool is_wanted, bool is_start)
{
	char reason[STATUS_SIZE] = "";
	const char *health = is_wanted ? status_health(reason) : "";
	if (strcmp(health, machine.health.state) == 0)
		return;
	bool is_news = is_wanted && (is_start || machine.health.state[0]);
	machine.health = event_of(EVENT_HEALTH, "", health, reason);
	machine.health.depth = lives_recent_depth();
	if (is_news)
		events_post(machine.health);
}

static void review(bool is_watched, bool is_start)
{
	machine.knows_devices |= is_start;
	review_devices(is_watched || book_has(EVENT_DISPLAY) || book_has(EVENT_INPUT));
	review_health(is_watched || book_has(EVENT_HEALTH), is_start);
}

void machine_review(bool is_start)
{
	review(events_are_watched(), is_start);
}

void machine_list_state(event_visitor *visit, void *data)
{
	review(true, false);
	char reason[STATUS_SIZE];
	const char *state = status_health(reason);
	struct event health = event_of(EVENT_HEALTH, "", state, reason);
	visit(&health, data);
	const struct device *device;
	wl_list_for_each (device, &machine.devices, link)
		visit(&device->arrival, data);
}

void machine_finish(void)
{
	review_devices(false);
	review_health(false, false);
}
