/* What clients learn of frames: frame callbacks, presentation times, and which outputs a surface is on.
 * A surface that nothing shows is answered once a second. */
#pragma once

#include "hal/native_window.h"
#include "layers/scene.h"
#include "protocol/output.h"

struct surface;

enum { FRAME_HISTORY = 128 };

struct frame_times {
	int64_t queued, latched, presented;
};

/* The part of a surface that belongs to this file. */
struct surface_frames {
	struct wl_list link;         /* among the surfaces that have no parent */
	struct wl_list waiting_link; /* applied, and not yet in a frame */
	struct wl_list latched_link; /* in the last frame of `output` */
	struct output *output;       /* whose frame it was last in, or NULL */
	uint32_t outputs;            /* the bits of those that it has entered */
	bool new_buffer;             /* applied, and not yet latched */
	bool in_flight;              /* a new buffer is latched, and not yet presented */
	bool expected;               /* it asked for a callback, and has not committed since */
	int64_t waiting_since;
	struct frame_times latest;
	struct frame_times *history; /* a ring of the last `count` presented, or NULL */
	uint64_t count;
};

/* Emitted after buffers have been presented, or passed over because nothing shows them. */
extern struct wl_signal frames_shown;

bool frames_init(struct wl_display *display);
void frames_finish(void);

/* Tells each surface which outputs it is on: for one with content, those whose bits `outputs_of` gives. */
void frames_update_outputs(uint32_t (*outputs_of)(struct layer *layer));

/* A frame of `output` now holds what `scene` shows; NULL shows nothing. Returns whether any client
 * waits to hear of it. */
bool frames_latch(struct output *output, const struct scene *scene);
void frames_presented(struct output *output, const struct vsync *vsync, int64_t period);
/* Whether a surface that was called back for the last frame has yet to commit the next. */
bool frames_expected(const struct output *output);

/* Whether what it has applied has yet to be latched, or passed over. */
bool frames_are_awaited(const struct surface *surface);
/* When the surface's newest buffer reached the screen, or INT64_MAX while it has not. */
int64_t frames_shown_at(const struct surface *surface);
/* Whether the scene shows any of the tree under `layer`; with `drawn`, anything but the root's background. */
bool scene_shows_tree(const struct scene *scene, const struct layer *layer, bool drawn);
