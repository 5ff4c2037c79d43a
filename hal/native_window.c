#include "hal/native_window.h"
#include "hal/base/log.h"
#include "hal/module.h"

#include <stdlib.h>
#include <string.h>

/* A device that loses a flip event must not freeze the screen, unless it has promised to lose none. */
#define LOST_EVENT_TIMEOUT SECOND
#define RETRY_DELAY (100 * MILLISECOND)

enum phase {
	IDLE,
	WAITING,       /* for a refresh, with no frame on its way */
	AWAITS_DEVICE, /* a frame is posted, and the device will say when it shows */
	AWAITS_TIMER,  /* a frame is posted, and the timer stands in for vsync */
};

struct native_window {
	struct native_window_info info;
	const struct lamina_hal_host *host;
	struct lamina_hal_display *display;
	void (*on_vsync)(void *data, const struct vsync *vsync);
	void *data;

	struct gralloc_buffer *buffers[2];
	struct gralloc_buffer *only_page; /* where the buffers are in RAM */
	bool has_frame[2];
	int back;
	bool dequeued;
	struct scanout scanout;

	struct lamina_hal_timer *timer;
	enum phase phase;
	int swap_interval;
	int64_t refresh_period;
	int64_t posted;
	struct vsync last, next;
};

static struct gralloc_buffer *wrap_page(const struct native_window *window, int page)
{
	const struct native_window_info *info = &window->info;
	struct gralloc_layout layout = { info->format, info->width, info->height, info->stride, 0 };
	struct gralloc_memory *memory =
		gralloc_memory_wrap(window->display->pages[page], (size_t)gralloc_layout_size(&layout));
	struct gralloc_buffer *buffer = memory ? gralloc_import(memory, &layout) : NULL;
	gralloc_memory_unref(memory);
	return buffer;
}

static bool create_buffers(struct native_window *window)
{
	const struct native_window_info *info = &window->info;
	if (!info->flips && !(window->only_page = wrap_page(window, 0)))
		return false;
	for (int i = 0; i < 2; i++)
		window->buffers[i] = info->flips ? wrap_page(window, i)
						 : gralloc_allocate(info->width, info->height,
							   info->format->code, GRALLOC_READ | GRALLOC_WRITE);
	return window->buffers[0] && window->buffers[1];
}

static const char *display_fault(const struct lamina_hal_display *display)
{
	if (!HAL_HAS(display, pages) || !display->ops || !HAL_HAS(display->ops, post) || !display->ops->post)
		return "its size or its post is missing";
	if (display->page_count < 1 || display->page_count > 2 || !display->pages[0] ||
		!display->pages[display->page_count - 1])
		return "it needs one page or two";
	struct gralloc_layout layout = { format_by_code(display->format), display->width, display->height,
		display->stride, 0 };
	if (!format_suits_display(layout.format))
		return "its format is unknown";
	return gralloc_layout_fault(&layout, INT32_MAX);
}

static void deliver(struct native_window *window)
{
	window->phase = IDLE;
	scanout_flipped(&window->scanout);
	int64_t half = window->refresh_period / 2;
	int64_t refreshes = (window->next.time - window->last.time + half) / window->refresh_period;
	window->next.sequence = window->last.sequence + (uint64_t)MAX(refreshes, 1);
	struct vsync vsync = window->last = window->next;
	window->on_vsync(window->data, &vsync);
}

static void on_timer(void *data)
{
	struct native_window *window = data;
	if (window->phase == AWAITS_DEVICE) {
		log_warning("%s: the driver never reported a flip", window->display->name);
		window->has_frame[0] = window->has_frame[1] = false;
	}
	if (window->phase != IDLE)
		deliver(window);
}

static void expect(struct native_window *window, enum phase phase, struct vsync vsync)
{
	window->phase = phase;
	window->next = vsync;
	window->host->timer_set(window->timer, vsync.time);
}

struct native_window *native_window_create(const struct lamina_hal_host *host,
	struct lamina_hal_display *display, void (*on_vsync)(void *data, const struct vsync *vsync),
	void *data)
{
	const char *fault = display_fault(display);
	if (fault) {
		log_error("the display module described %.31s wrongly: %s", display->name, fault);
		return NULL;
	}
	struct native_window *window = calloc(1, sizeof *window);
	if (window) {
		int32_t refresh = display->refresh_millihertz >= 100 ? display->refresh_millihertz : 60000;
		*window = (struct native_window){
			.info = { display->width, display->height, display->stride,
				format_by_code(display->format), display->dpi > 0 ? display->dpi : 96,
				refresh, .flips = display->page_count == 2 },
			.host = host,
			.display = display,
			.on_vsync = on_vsync,
			.data = data,
			.back = display->front_page == 0,
			.timer = host->timer_create(on_timer, window),
			.swap_interval = 1,
			.refresh_period = (1000 * SECOND + refresh / 2) / refresh,
			.last.time = host->now(),
		};
		window->info.period = window->refresh_period;
		scanout_init(&window->scanout, display);
		if (window->timer && create_buffers(window))
			return window;
	}
	log_error("%.31s: out of memory for its buffers", display->name);
	native_window_destroy(window);
	return NULL;
}

void native_window_destroy(struct native_window *window)
{
	if (!window)
		return;
	window->host->timer_destroy(window->timer);
	scanout_finish(&window->scanout);
	gralloc_unref(window->buffers[0]);
	gralloc_unref(window->buffers[1]);
	gralloc_unref(window->only_page);
	free(window);
}

const struct native_window_info *native_window_query(const struct native_window *window)
{
	return &window->info;
}

void native_window_set_swap_interval(struct native_window *window, int interval)
{
	struct lamina_hal_display *display = window->display;
	window->swap_interval = MAX(interval, display->min_swap_interval);
	window->info.period = window->refresh_period * MAX(window->swap_interval, 1);
	if (HAL_CAN(display->ops, set_swap_interval))
		display->ops->set_swap_interval(
			display, MIN(window->swap_interval, display->max_swap_interval));
}

bool native_window_is_busy(const struct native_window *window)
{
	return window->phase == AWAITS_DEVICE || window->phase == AWAITS_TIMER;
}

bool native_window_has_failed(const struct native_window *window)
{
	return window->last.failed;
}

int64_t native_window_next_vsync(const struct native_window *window, int64_t time)
{
	/* Counted from the last refresh and not from now, so that the clock does not drift. */
	int64_t refreshes = (time - window->last.time) / window->refresh_period + 1;
	return window->last.time + MAX(refreshes, MAX(window->swap_interval, 1)) * window->refresh_period;
}

struct gralloc_buffer *native_window_front(const struct native_window *window)
{
	return window->has_frame[!window->back] ? window->buffers[!window->back] : NULL;
}

struct gralloc_buffer *native_window_dequeue(struct native_window *window, int *age)
{
	if (window->dequeued || native_window_is_busy(window))
		return NULL;
	window->dequeued = true;
	*age = window->has_frame[window->back] ? 2 : 0;
	return window->buffers[window->back];
}

void native_window_cancel(struct native_window *window)
{
	window->dequeued = false;
	window->has_frame[window->back] = false;
}

static void copy_damage(struct native_window *window, const struct lamina_hal_rect *damage, int count)
{
	struct gralloc_planes from = gralloc_planes(window->buffers[window->back]);
	struct gralloc_planes to = gralloc_planes(window->only_page);
	ptrdiff_t bytes = window->info.format->bytes;
	for (const struct lamina_hal_rect *rect = damage; rect < damage + count; rect++)
		for (ptrdiff_t y = rect->y1; y < rect->y2; y++)
			memcpy(to.data[0] + y * to.stride[0] + rect->x1 * bytes,
				from.data[0] + y * from.stride[0] + rect->x1 * bytes,
				(size_t)((rect->x2 - rect->x1) * bytes));
}

/* Comes first, for a module that reports vsync from within its post. */
static void begin_post(struct native_window *window)
{
	window->posted = window->host->now();
	expect(window, AWAITS_DEVICE,
		(struct vsync){ .time = native_window_next_vsync(window, window->posted) });
}

static void end_post(struct native_window *window, enum lamina_hal_post_result result)
{
	if (window->dequeued) {
		window->dequeued = false;
		window->has_frame[window->back] = true;
		window->back = !window->back;
	}
	if (result != LAMINA_HAL_POST_PENDING || window->phase != AWAITS_DEVICE)
		window->phase = AWAITS_TIMER;
	else if (display_has_trait(window->display, LAMINA_HAL_REPORTS_ALL))
		window->host->timer_set(window->timer, 0);
	else
		expect(window, AWAITS_DEVICE,
			(struct vsync){ .time = window->posted + LOST_EVENT_TIMEOUT, .failed = true });
}

void native_window_queue(struct native_window *window, const struct lamina_hal_rect *damage, int count)
{
	if (!window->info.flips)
		copy_damage(window, damage, count);
	begin_post(window);
	enum lamina_hal_post_result result = window->display->ops->post(
		window->display, window->info.flips ? window->back : 0, damage, count);
	if (result == LAMINA_HAL_POST_FAILED) {
		native_window_cancel(window);
		expect(window, AWAITS_TIMER,
			(struct vsync){ .time = window->posted + RETRY_DELAY, .failed = true });
		return;
	}
	scanout_note_plain_post(&window->scanout);
	end_post(window, result);
}

bool native_window_queue_planes(struct native_window *window, struct arrangement *arrangement)
{
	for (int i = 0; i < arrangement->count; i++)
		if (!arrangement->buffers[i])
			arrangement->layers[i].id =
				(uint64_t)(window->dequeued ? window->back : !window->back);
	begin_post(window);
	enum lamina_hal_post_result result = scanout_post(&window->scanout, arrangement);
	if (result == LAMINA_HAL_POST_FAILED) {
		native_window_cancel(window);
		window->phase = WAITING;
	} else {
		end_post(window, result);
	}
	return result != LAMINA_HAL_POST_FAILED;
}

struct scanout *native_window_scanout(struct native_window *window)
{
	return &window->scanout;
}

void native_window_wait(struct native_window *window)
{
	if (window->phase == IDLE)
		expect(window, WAITING,
			(struct vsync){ .time = native_window_next_vsync(window, window->host->now()) });
}

void native_window_device_vsync(struct native_window *window, int64_t time)
{
	if (window->phase != AWAITS_DEVICE)
		return;
	int64_t now = window->host->now();
	if (time == 0) {
		time = native_window_next_vsync(window, MAX(window->posted, now - window->refresh_period));
		expect(window, AWAITS_TIMER, (struct vsync){ .time = time });
		return;
	}
	int64_t refresh = window->refresh_period, due = window->last.time + window->info.period;
	bool is_plausible = time >= window->posted - refresh && time <= now + refresh;
	time = is_plausible ? time : now;
	struct vsync vsync = { .time = time, .from_hardware = true };
	if (is_plausible && display_has_trait(window->display, LAMINA_HAL_TRUE_VSYNC)) {
		/* The timer's phase means nothing here. A swap interval only skips whole refreshes. */
		int64_t skipped = (due - time + refresh / 2) / refresh;
		vsync.time += CLAMP(skipped, 0, MAX(window->swap_interval, 1) - 1) * refresh;
		vsync.time = MAX(vsync.time, window->last.time);
	} else if (time < due - refresh / 16) {
		/* Drivers without vblank answer at once, so the timer caps the rate. */
		vsync = (struct vsync){ .time = due };
	}
	expect(window, AWAITS_TIMER, vsync);
}
