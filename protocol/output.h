/* wl_output and xdg-output. Clients are told of the upright picture only, so no output has a transform. */
#pragma once

#include "hal/base/box.h"
#include "protocol/client.h"
#include "protocol/resource.h"

struct output_info {
	char name[32];
	int32_t width, height; /* pixels */
	int32_t dpi, refresh_millihertz;
	int32_t scale;      /* rounded up */
	struct box logical; /* among all outputs */
};

/* Belongs to the compositor, and must outlive every client. */
struct output {
	struct wl_global *global; /* NULL until it is announced */
	uint32_t bit;             /* in a set of outputs */
	struct output_info info;
	struct wl_list latched, callbacks, feedbacks; /* of the frame on its way; see frame.h */
};

void output_init(struct output *output, int index);
/* Tells clients if anything differs, the first time by making the global. */
void output_announce(struct output *output, struct wl_display *display, const struct output_info *info);
/* From now on this client is told that every output, or the one that is named, has that size, and lies at
 * 0,0. Zeros undo that. */
void outputs_confine(struct client *client, struct desktop desktop);

bool xdg_output_create(struct wl_display *display);
