/* The input module for systems without udev: whatever is in /dev/input, as it comes and goes. */
#include "hal/evdev/source.h"
#include "hal/open_error.h"

#include <errno.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <unistd.h>

#define FOLDER "/dev/input/"

/* One that is of no use stays listed, and closed, so that it is not opened again and again. */
struct node {
	struct list link;
	char path[32];
	struct stat status;
	int fd;
	bool is_useless;
	struct lamina_hal_watch *watch;
	struct source source;
};

struct input {
	struct lamina_hal_device device;
	struct sources all;
	struct list nodes;
	uint32_t leds;
	int changes;
	struct lamina_hal_watch *watch;
};

static void close_node(struct node *node)
{
	const struct lamina_hal_host *host = node->source.all->host;
	host->unwatch(node->watch);
	node->watch = NULL;
	libevdev_free(node->source.evdev);
	node->source.evdev = NULL;
	if (node->fd >= 0)
		host->close_device(node->fd);
	node->fd = -1;
}

static void remove_node(struct node *node)
{
	node->source.all->host->trouble(node->path, LAMINA_HAL_WARNING, NULL);
	if (node->watch) {
		node->source.all->host->log(
			LAMINA_HAL_DEBUG, "input has ended from %s", libevdev_get_name(node->source.evdev));
		source_finish(&node->source);
	}
	close_node(node);
	list_remove(&node->link);
	free(node);
}

static void on_readable(void *data)
{
	struct node *node = data;
	if (source_read(&node->source))
		return;
	node->source.all->host->review_soon();
	remove_node(node);
}

/* Call it for each new keyboard too: the console then puts its own state on all. */
static void set_leds(struct lamina_hal_device *device, uint32_t leds)
{
	static const unsigned codes[] = { LED_NUML, LED_CAPSL, LED_SCROLLL };
	struct input *input = container_of(device, struct input, device);
	input->leds = leds;
	const struct node *node;
	list_for_each (node, &input->nodes, link)
		for (size_t i = 0; i < LENGTH(codes) && node->watch; i++)
			libevdev_kernel_set_led_value(node->source.evdev, codes[i],
				leds >> i & 1 ? LIBEVDEV_LED_ON : LIBEVDEV_LED_OFF);
}

static void open_node(struct input *input, struct node *node)
{
	const struct lamina_hal_host *host = input->all.host;
	struct libevdev *evdev = NULL;
	char advice[256];
	node->fd = host->open_device(node->path);
	bool is_denied = node->fd == -EACCES || node->fd == -EPERM;
	if (is_denied)
		open_error_describe(advice, sizeof advice, node->path, -node->fd);
	host->trouble(node->path, LAMINA_HAL_WARNING, is_denied ? advice : NULL);
	if (node->fd < 0)
		return;
	if (libevdev_new_from_fd(node->fd, &evdev) == 0)
		source_init(&node->source, &input->all, evdev);
	if (!evdev || !node->source.kinds || !(node->watch = host->watch(node->fd, on_readable, node))) {
		close_node(node);
		node->is_useless = evdev && !node->source.kinds;
		return;
	}
	libevdev_set_clock_id(evdev, CLOCK_MONOTONIC);
	set_leds(&input->device, input->leds);
	host->log(
		LAMINA_HAL_INFO, "input from %s: %s", node->path + strlen(FOLDER), libevdev_get_name(evdev));
}

static struct node *node_at(struct input *input, const char *path)
{
	struct node *node;
	list_for_each (node, &input->nodes, link)
		if (strcmp(node->path, path) == 0)
			return node;
	if (strlen(path) >= sizeof node->path || !(node = malloc(sizeof *node)))
		return NULL;
	*node = (struct node){ .fd = -1, .source.all = &input->all };
	snprintf(node->path, sizeof node->path, "%s", path);
	stat(path, &node->status);
	list_append(&input->nodes, &node->link);
	return node;
}

static void remove_nodes(struct input *input, bool all)
{
	struct node *node, *next;
	list_for_each_safe (node, next, &input->nodes, link) {
		struct stat now;
		if (all ||
			(!node->watch && (stat(node->path, &now) != 0 || now.st_ino != node->status.st_ino)))
			remove_node(node);
	}
}

static void review(struct lamina_hal_device *device, uint32_t news)
{
	struct input *input = container_of(device, struct input, device);
	/* The folder exists only while there is a device, and mdev sets a node's owner after it has appeared.
	 */
	inotify_add_watch(input->changes, FOLDER, IN_CREATE | IN_ATTRIB);
	remove_nodes(input, false);
	glob_t found = { 0 };
	glob(FOLDER "event[0-9]*", 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		struct node *node = node_at(input, found.gl_pathv[i]);
		if (node && !node->watch && !node->is_useless)
			open_node(input, node);
	}
	if (news & LAMINA_HAL_DISTURBED)
		set_leds(device, input->leds);
	globfree(&found);
}

static void on_change(void *data)
{
	const struct input *input = data;
	char events[4096];
	while (read(input->changes, events, sizeof events) > 0)
		continue;
	input->all.host->review_soon();
}

static void set_active(struct lamina_hal_device *device, bool active)
{
	remove_nodes(container_of(device, struct input, device), true);
}

static void list_inputs(struct lamina_hal_device *device, lamina_hal_input_visitor *visit, void *data)
{
	const struct node *node;
	list_for_each (node, &container_of(device, struct input, device)->nodes, link)
		if (node->watch)
			visit(data, node->path + strlen(FOLDER), libevdev_get_name(node->source.evdev),
				node->source.kinds);
}

static void input_close(struct lamina_hal_device *device)
{
	struct input *input = container_of(device, struct input, device);
	remove_nodes(input, true);
	input->all.host->unwatch(input->watch);
	if (input->changes >= 0)
		close(input->changes);
	free(input);
}

static struct lamina_hal_device *input_open(
	const struct lamina_hal_host *host, char *error, size_t error_size)
{
	snprintf(error, error_size, "out of memory");
	struct input *input = malloc(sizeof *input);
	if (!input)
		return NULL;
	*input = (struct input){ { sizeof input->device, input_close, set_active, NULL, review, set_leds,
					 list_inputs },
		{ host }, .changes = inotify_init1(IN_CLOEXEC | IN_NONBLOCK) };
	list_init(&input->nodes);
	/* Without inotify, the regular reviews find new devices. */
	if (input->changes >= 0)
		input->watch = host->watch(input->changes, on_change, input);
	review(&input->device, 0);
	return &input->device;
}

const struct lamina_hal_module lamina_hal_module = {
	.tag = LAMINA_HAL_TAG,
	.abi_version = LAMINA_HAL_ABI_VERSION,
	.size = sizeof lamina_hal_module,
	.kind = LAMINA_HAL_KIND_INPUT,
	.id = "evdev",
	.open = input_open,
};
