#include "protocol/idle_notify.h"
#include "ext-idle-notify-v1-server.h"
#include "hal/loop.h"
#include "protocol/client.h"

#include <stdlib.h>

struct notification {
	struct wl_resource *resource;
	struct lamina_hal_timer timer;
	int64_t patience, since;
	bool is_idle;
	struct wl_list link;
};

static struct wl_list notifications = EMPTY_LIST(notifications);
static bool inhibited;

bool idle_notify_is_wanted(void)
{
	return !wl_list_empty(&notifications);
}

/* Input only notes the time, and the timer looks at that when it expires. */
static void review(void *data)
{
	struct notification *notification = data;
	int64_t due = notification->since + notification->patience;
	if (!inhibited && !notification->is_idle && time_now() >= due) {
		notification->is_idle = true;
		ext_idle_notification_v1_send_idled(notification->resource);
	}
	timer_set(&notification->timer, inhibited || notification->is_idle ? 0 : due);
}

void idle_notify_activity(void)
{
	struct notification *notification;
	wl_list_for_each (notification, &notifications, link) {
		notification->since = time_now();
		if (notification->is_idle) {
			notification->is_idle = false;
			ext_idle_notification_v1_send_resumed(notification->resource);
			review(notification);
		}
	}
}

void idle_notify_inhibit(bool is_inhibited)
{
	if (is_inhibited == inhibited)
		return;
	inhibited = is_inhibited;
	struct notification *notification;
	wl_list_for_each (notification, &notifications, link) {
		notification->since = time_now();
		review(notification);
	}
}

static void on_destroyed(struct wl_resource *resource)
{
	struct notification *notification = object_of(resource);
	timer_set(&notification->timer, 0);
	wl_list_remove(&notification->link);
	resource_unlink(resource);
	free(notification);
}

static void get_notification(struct wl_client *connection, struct wl_resource *notifier, uint32_t id,
	uint32_t milliseconds, struct wl_resource *seat)
{
	static const struct ext_idle_notification_v1_interface implementation = { .destroy =
											  request_destroy };
	struct client *client = client_from(connection);
	if (!client_has_room(client, CLIENT_IDLE_NOTIFICATIONS))
		return;
	struct notification *notification = object_create(notifier, &ext_idle_notification_v1_interface, id,
		&implementation, sizeof *notification, on_destroyed);
	if (!notification)
		return;
	*notification = (struct notification){ notification->resource, { review, notification },
		milliseconds * MILLISECOND, time_now() };
	wl_list_insert(&notifications, &notification->link);
	wl_list_insert(
		&client->resources[CLIENT_IDLE_NOTIFICATIONS], wl_resource_get_link(notification->resource));
	review(notification);
}

bool idle_notify_create(struct wl_display *display)
{
	static const struct ext_idle_notifier_v1_interface implementation = { .destroy = request_destroy,
		.get_idle_notification = get_notification };
	static const struct global global = { &ext_idle_notifier_v1_interface, 1,
		.implementation = &implementation };
	return global_create(display, &global);
}
