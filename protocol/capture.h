/* What the protocols that copy an output's upright picture share: captures wait here until the screen has
 * one. */
#pragma once

#include "layers/map.h"
#include "protocol/output.h"
#include "protocol/surface/buffer.h"

/* What has changed since a tool's last capture. */
struct watcher;

/* Belongs to its protocol, which sets the first five. */
struct capture {
	struct output *output;
	struct box box;
	bool with_cursor, awaits_damage;
	/* Called once after capture_request. `damage` is within the buffer, and empty if the copy has failed.
	 */
	void (*answer)(struct capture *capture, struct box damage);

	struct watcher *watcher;
	struct client_buffer *buffer;
	struct wl_list link;
};

/* Returns NULL, and tells the client, when out of memory. Its captures keep it alive. */
struct watcher *watcher_create(struct wl_client *client);
void watcher_unref(struct watcher *watcher); /* tolerates NULL */

void capture_init(struct capture *capture, struct watcher *watcher);
void capture_finish(struct capture *capture);
/* Whether the buffer is writable, of that format, and as large as the box. */
bool capture_suits(struct box box, uint32_t format, const struct client_buffer *buffer);
void capture_request(struct capture *capture, struct client_buffer *buffer);

static inline struct box output_bounds(const struct output *output)
{
	return (struct box){ 0, 0, output->info.width, output->info.height };
}

/* The rest are for the screen. This notes that `damage`, in upright pixels, has been painted. */
void captures_note_damage(struct output *output, struct box damage);
/* Whether a tool asks, or has lately asked, what has changed on it, as recorders and VNC servers do. */
bool captures_are_watching(const struct output *output, int64_t now);
/* Whether one of that kind can be answered. Each request calls picture_changed. */
bool captures_are_due(const struct output *output, bool with_cursor);
/* Answers them from `picture`. NULL fails them. */
void captures_serve(
	struct output *output, bool with_cursor, struct gralloc_buffer *picture, struct map to_upright);
