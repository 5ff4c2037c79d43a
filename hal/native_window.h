/* Two buffers over a display device, and the pace at which they reach the screen. */
#pragma once

#include "hal/scanout.h"

struct native_window;

struct native_window_info {
	int32_t width, height, stride;
	const struct format *format;
	int32_t dpi, refresh_millihertz;
	int64_t period; /* from one frame to the next, with the swap interval counted in */
	bool flips;     /* or else copies the damage */
};

struct vsync {
	int64_t time;
	uint64_t sequence; /* refreshes since the window was made */
	bool from_hardware;
	bool failed; /* the device refused the frame: paint it again, whole */
};

/* `on_vsync` is called once for each queue or wait, never from within it. The display must outlive the
 * window. Returns NULL, with the cause logged, for a display that is described wrongly. */
struct native_window *native_window_create(const struct lamina_hal_host *host,
	struct lamina_hal_display *display, void (*on_vsync)(void *data, const struct vsync *vsync),
	void *data);
void native_window_destroy(struct native_window *window); /* tolerates NULL */

const struct native_window_info *native_window_query(const struct native_window *window);
void native_window_set_swap_interval(struct native_window *window, int interval);

/* The buffer that is not on screen, or NULL while it is dequeued or a frame is on its way. `age` is how
 * many frames ago it was queued, or 0 if its contents are unknown. */
struct gralloc_buffer *native_window_dequeue(struct native_window *window, int *age);
/* Shows the dequeued buffer. The boxes, in the panel's pixels, hold all that differs from the last frame. */
void native_window_queue(struct native_window *window, const struct lamina_hal_rect *damage, int count);
/* The same with planes. Their page is the dequeued buffer, or with none the front one, and gets its `id`
 * here. If the display refuses, this cancels and returns false, and another frame can be queued at once. */
bool native_window_queue_planes(struct native_window *window, struct arrangement *arrangement);
struct scanout *native_window_scanout(struct native_window *window);
/* Returns the dequeued buffer unshown. It may have been drawn on, so its age is lost. */
void native_window_cancel(struct native_window *window);

/* Asks for `on_vsync` at the next refresh, with no new frame. */
void native_window_wait(struct native_window *window);
/* Whether a queued frame has yet to reach the screen. */
bool native_window_is_busy(const struct native_window *window);
/* Whether the device refused the last frame, or never reported it. */
bool native_window_has_failed(const struct native_window *window);
/* The first refresh after `time`. */
int64_t native_window_next_vsync(const struct native_window *window, int64_t time);
/* The last buffer queued, or NULL before the first. */
struct gralloc_buffer *native_window_front(const struct native_window *window);

/* Passes on the device's host->vsync. */
void native_window_device_vsync(struct native_window *window, int64_t time);
