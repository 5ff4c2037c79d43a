#include "protocol/changes.h"
#include "protocol/client.h"

#include <wayland-server-protocol.h>

struct changes changes;

/* libwayland answers wl_display.sync by itself, and only a logger hears of it first. */
static struct {
	struct wl_protocol_logger *logger;
	void (*settle)(void);
} round_trips;

void layout_expired(void *data)
{
	layout_changed();
}

static void on_message(
	void *data, enum wl_protocol_logger_type type, const struct wl_protocol_logger_message *message)
{
	if (changes.layout && message->message == &wl_display_interface.methods[0] &&
		client_may_settle(client_of(message->resource)))
		round_trips.settle();
}

bool changes_init(struct wl_display *display, void (*settle)(void))
{
	round_trips.settle = settle;
	round_trips.logger = wl_display_add_protocol_logger(display, on_message, NULL);
	return round_trips.logger;
}

void changes_finish(void)
{
	if (round_trips.logger)
		wl_protocol_logger_destroy(round_trips.logger);
	round_trips.logger = NULL;
}
