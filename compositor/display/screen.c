#include "compositor/display/screen.h"
#include "compositor/config/config.h"
#include "compositor/display/readback.h"
#include "hal/base/log.h"
#include "hal/host.h"
#include "hal/loop.h"
#include "hal/module.h"
#include "layers/workers.h"
#include "protocol/capture.h"
#include "protocol/changes.h"
#include "protocol/surface/frame.h"

#include <stdio.h>
#include <string.h>

/* Beyond the time that painting takes: for waking late, and for the driver to take the flip. */
#define DEADLINE_MARGIN (2 * MILLISECOND)
/* Frames that are further apart cost little, whatever is done to each. */
#define QUICK_SUCCESSION (250 * MILLISECOND)
/* Frames are held for at most so long at once, and for at most a tenth of all time. */
#define LONGEST_HOLD (500 * MILLISECOND)
#define HOLD_SHARE 10
#define POWER_PAUSES (PAUSE_OFF | PAUSE_IDLE)

struct wl_signal screen_updated = EMPTY_SIGNAL(screen_updated);

static void on_hold_over(void *data)
{
	((struct screen *)data)->dirty = true;
}

void screen_init(struct screen *screen, const char *name, int slot)
{
	*screen = (struct screen){ .source = screen, .slot = slot, .forced.rotation = -1, .dirty = true };
	snprintf(screen->name, sizeof screen->name, "%.31s", name);
	screen->hold = (struct lamina_hal_timer){ on_hold_over, screen };
	output_init(&screen->output, slot);
	layer_init(&screen->root, "");
	for (int i = 0; i < STRATUM_COUNT; i++) {
		layer_init(&screen->strata[i], "");
		layer_set_parent(&screen->strata[i], &screen->root);
		layer_set_z(&screen->strata[i], i);
	}
}

void screen_finish(struct screen *screen)
{
	painter_destroy(screen->painter);
	timer_set(&screen->deadline, 0);
	timer_set(&screen->hold, 0);
	for (int i = 0; i < STRATUM_COUNT; i++)
		layer_finish(&screen->strata[i]);
	layer_finish(&screen->root);
}

void screen_start_over(struct screen *screen)
{
	if (screen->painter)
		painter_start_over(screen->painter);
	composer_start_over(&screen->composer);
	screen->dirty = true;
}

static void present(struct screen *screen, const struct vsync *vsync, int64_t period)
{
	struct output *paced = screen->paced;
	screen->paced = NULL;
	if (paced)
		frames_presented(paced, vsync, period);
}

static void on_vsync(void *data, const struct vsync *vsync)
{
	struct screen *screen = data;
	if (vsync->failed)
		screen_start_over(screen);
	else
		screen->has_shown |= screen->is_frame_on_its_way && screen_has_monitor(screen);
	screen->has_ever_shown |= screen->has_shown;
	screen->is_frame_on_its_way = false;
	present(screen, vsync, native_window_query(screen->window)->period);
}

static void apply_power(struct screen *screen)
{
	struct lamina_hal_display *display = screen->display;
	bool on = !(screen->pauses & POWER_PAUSES);
	if (!screen_has_monitor(screen) || (screen->pauses & PAUSE_INACTIVE))
		return;
	int result = HAL_CAN(display->ops, set_power) ? display->ops->set_power(display, on) : -1;
	screen->fakes_off = !on && result != 0;
	if (screen->fakes_off)
		log_info("%s cannot be switched off, so it shows black", screen->name);
}

void screen_pause(struct screen *screen, enum screen_pause reason, bool paused)
{
	if (screen->is_kept_lit && reason == PAUSE_OFF) {
		screen->is_off_afterwards = paused;
		return;
	}
	unsigned before = screen->pauses;
	screen->pauses = paused ? before | reason : before & ~(unsigned)reason;
	if (screen->pauses == before)
		return;
	bool off = screen->pauses & POWER_PAUSES;
	if (off)
		screen->has_shown = screen->is_frame_on_its_way = false;
	if (off != !!(before & POWER_PAUSES) || reason == PAUSE_INACTIVE)
		apply_power(screen);
	screen_start_over(screen);
	if (reason & DARK_PAUSES)
		layout_changed();
}

void screen_keep_lit(struct screen *screen, bool is_kept)
{
	if (is_kept == screen->is_kept_lit)
		return;
	bool is_off = screen->is_off_afterwards || screen->pauses & PAUSE_OFF;
	screen->is_kept_lit = false;
	screen_pause(screen, PAUSE_OFF, is_off && !is_kept);
	screen->is_kept_lit = is_kept;
	screen->is_off_afterwards = is_off && is_kept;
}

bool screen_set_display(struct screen *screen, struct lamina_hal_display *display)
{
	if (screen->window) {
		/* Whoever waits for the frame on its way must not wait for ever. */
		present(screen, &(struct vsync){ .time = time_now(), .failed = true }, 0);
		native_window_destroy(screen->window);
		composer_finish(&screen->composer);
	}
	screen->window = display ? native_window_create(&hal_host, display, on_vsync, screen) : NULL;
	screen->display = screen->window ? display : NULL;
	screen->display_count++;
	screen->lacks_pixels = false;
	screen->held_at = 0;
	readbacks_leave(screen->slot);
	screen->fakes_off = screen->has_shown = screen->is_frame_on_its_way = false;
	if (screen->pauses & POWER_PAUSES)
		apply_power(screen);
	screen_start_over(screen);
	layout_changed();
	return screen->display == display;
}

struct orientation screen_orientation(const struct screen *screen)
{
	const struct display_settings *settings = config_display(screen->name);
	int rotation = screen->forced.rotation >= 0 ? screen->forced.rotation
		: settings->rotation >= 0           ? settings->rotation
						    : (screen->display->rotation / 90 & 3) * 90;
	return (struct orientation){ rotation,
		screen->forced.flip ? screen->forced.flip : (enum flip)settings->flip };
}

/* However large they are set, a fifth of each side is left. */
static struct margins margins_of(const struct margins_setting *setting, struct box whole)
{
	int32_t sides[4];
	for (int i = 0; i < 4; i++) {
		int32_t length = i % 2 ? whole.x2 : whole.y2;
		sides[i] = MIN(
			setting->pixels[i] + (int32_t)(setting->shares[i] * length + 0.5), length * 2 / 5);
	}
	return (struct margins){ sides[0], sides[1], sides[2], sides[3] };
}

static void create_painter(struct screen *screen, const struct display_settings *settings)
{
	const struct native_window_info *info = native_window_query(screen->window);
	struct orientation orientation = screen_orientation(screen);
	struct box whole = box_rotate((struct box){ 0, 0, info->width, info->height }, orientation.rotation,
		info->width, info->height);
	struct margins margins = margins_of(&settings->margins, whole);
	/* From left to right is from top to bottom, and half a turn. */
	struct painter_options wanted = { whole.x2 - margins.left - margins.right,
		whole.y2 - margins.top - margins.bottom,
		(orientation.rotation + (orientation.flip == FLIP_HORIZONTAL ? 180 : 0)) % 360,
		settings->dither == YES, config_general()->disabled, screen->slot,
		orientation.flip >= FLIP_HORIZONTAL, margins };
	const struct painter_options *now = &screen->geometry;
	if (screen->painter && wanted.width == now->width && wanted.height == now->height &&
		wanted.rotation == now->rotation && wanted.dither == now->dither &&
		wanted.disabled == now->disabled && wanted.flips == now->flips &&
		memcmp(&margins, &now->margins, sizeof margins) == 0)
		return;
	painter_destroy(screen->painter);
	screen->geometry = wanted;
	if (!(screen->painter = painter_create(&wanted)))
		log_error("%s: out of memory for painting", screen->name);
}

/* A mirror keeps the shape of its source, between black bars. */
static struct map fit(const struct screen *screen)
{
	const struct painter_options *source = &screen->source->geometry;
	double width = screen->geometry.width, height = screen->geometry.height;
	double zoom = MIN(width / MAX(source->width, 1), height / MAX(source->height, 1));
	struct map map = { zoom, zoom, (int32_t)((width - source->width * zoom) / 2),
		(int32_t)((height - source->height * zoom) / 2), false };
	return map_then(screen->source->to_display, map);
}

double screen_scale(const struct screen *screen)
{
	return screen->forced.scale > 0 ? screen->forced.scale : config_display(screen->name)->scale;
}

void screen_configure(struct screen *screen)
{
	screen->dirty = true;
	if (!screen->window)
		return;
	const struct display_settings *settings = config_display(screen->name);
	native_window_set_swap_interval(screen->window, settings->swap_interval);
	create_painter(screen, settings);
	if (screen->source != screen) {
		screen->to_display = fit(screen);
		return;
	}
	struct layer_content *content = &screen->root.content;
	content->width = MAX((int32_t)(screen->geometry.width / screen_scale(screen) + 0.5), 1);
	content->height = MAX((int32_t)(screen->geometry.height / screen_scale(screen) + 0.5), 1);
	content->color = settings->background ? 0xff000000 | settings->background : 0;
	screen->root.placement.crop = layer_extent(&screen->root);
	screen->to_display = map_between(area_of(layer_extent(&screen->root)), TRANSFORM_NORMAL,
		(struct area){ 0, 0, screen->geometry.width, screen->geometry.height });
}

bool screen_shows(const struct screen *screen, const struct layer *layer, bool drawn)
{
	return screen->painter && scene_shows_tree(painter_scene(screen->painter), layer, drawn);
}

static bool is_all_on_page(const struct screen *screen)
{
	return screen->window && !screen->pauses && !screen->composer.arrangement.count;
}

static struct gralloc_buffer *paint_once(struct screen *screen)
{
	const struct native_window_info *info = native_window_query(screen->window);
	struct gralloc_buffer *picture =
		gralloc_allocate(info->width, info->height, info->format->code, GRALLOC_READ | GRALLOC_WRITE);
	struct painter_options options = screen->geometry;
	options.slot = LAYER_MAX_SCENES - 1;
	if (picture && painter_paint_once(&options, &screen->source->root, screen->to_display, picture))
		return picture;
	gralloc_unref(picture);
	return NULL;
}

struct layer *screen_pointer(const struct screen *screen)
{
	struct layer *layer;
	list_for_each (layer, &screen->source->strata[STRATUM_CURSOR].children, link)
		if (layer->is_pointer)
			return layer;
	return NULL;
}

/* A reference to the picture as the panel holds it, or NULL when out of memory. A paused screen has no frame
 * of its own, and planes are in none, so one is then painted for the occasion. */
static struct gralloc_buffer *screen_picture(struct screen *screen, bool with_cursor)
{
	struct layer *cursor = with_cursor ? NULL : screen_pointer(screen);
	struct gralloc_buffer *front =
		is_all_on_page(screen) && !cursor ? native_window_front(screen->window) : NULL;
	if (front || !screen->window)
		return gralloc_ref(front);
	if (cursor)
		cursor->placement.hidden = true;
	struct gralloc_buffer *picture = paint_once(screen);
	if (cursor)
		cursor->placement.hidden = false;
	return picture;
}

struct gralloc_buffer *screen_capture(struct screen *screen, bool upright)
{
	struct gralloc_buffer *picture = screen_picture(screen, true), *copy = NULL;
	if (picture)
		copy = gralloc_allocate(upright ? screen->geometry.width : picture->layout.width,
			upright ? screen->geometry.height : picture->layout.height, LAMINA_HAL_XRGB8888,
			GRALLOC_READ | GRALLOC_WRITE | GRALLOC_SHARE);
	if (copy &&
		!painter_copy(copy, picture,
			upright ? map_invert(painter_to_panel(&screen->geometry)) : MAP_IDENTITY)) {
		gralloc_unref(copy);
		copy = NULL;
	}
	gralloc_unref(picture);
	return copy;
}

bool screen_can_capture(const struct screen *screen, int64_t since)
{
	return !screen->painter ||
		(readbacks_demand(painter_scene(screen->painter), since) && !screen->lacks_pixels);
}

void screen_request_exact(struct screen *screen)
{
	if (screen->painter && !painter_is_exact(screen->painter))
		painter_start_over(screen->painter);
	screen->dirty = true;
}

/* With two buffers a refresh has room for one frame. So while clients that were called back have yet to
 * answer, it waits for them, up to the last moment at which the frame is still in time. */
static bool should_wait(struct screen *screen, int64_t now)
{
	int64_t deadline = screen->awaits_clients ? screen->paint_by
						  : native_window_next_vsync(screen->window, now) -
			screen->paint_time * 3 / 2 - DEADLINE_MARGIN;
	bool waits = now < deadline &&
		(frames_expected(&screen->source->output) ||
			readbacks_are_under_way(painter_scene(screen->painter)));
	screen->paint_by = deadline;
	timer_set(&screen->deadline, waits ? deadline : 0);
	return waits;
}

static int threads_for(const struct screen *screen, int64_t damaged_pixels)
{
	double period = (double)native_window_query(screen->window)->period;
	return screen->pixel_time * (double)damaged_pixels > 0.6 * period ? workers_available() : 1;
}

/* Elsewhere a pixel costs nothing once it is painted, and comparing would only add to that. */
static bool pays_to_compare(const struct screen *screen, int64_t now)
{
	return !native_window_query(screen->window)->flips ||
		display_has_trait(screen->display, LAMINA_HAL_COPIES_DAMAGE) ||
		captures_are_watching(&screen->output, now);
}

/* What comparing took for a frame, which counts towards the time that painting is expected to take. */
struct work {
	int64_t pixels;
	int threads;
	int64_t time;
};

/* A hole where a GPU's app should be is worse than a late frame, but not than a screen that stands still.
 * Call after each update of the composer; returns whether that is not to be shown. */
static bool hold_frame(struct screen *screen, int64_t now)
{
	if (screen->held_at)
		screen->hold_paid_at =
			MAX(screen->hold_paid_at, screen->held_at) + HOLD_SHARE * (now - screen->held_at);
	bool had_lacked = screen->lacks_pixels, was_held = screen->held_at;
	screen->lacks_pixels = readbacks_follow(painter_scene(screen->painter), !screen->pauses);
	int64_t left = LONGEST_HOLD - MAX(screen->hold_paid_at - now, 0) / (HOLD_SHARE - 1);
	bool holds = screen->lacks_pixels && (was_held || !had_lacked) && left > MILLISECOND;
	screen->held_at = holds ? now : 0;
	timer_set(&screen->hold, holds ? now + left : 0);
	if (holds)
		composer_postpone(&screen->composer);
	return holds;
}

/* Brings the scene up to date, and returns how many pixels need painting; or -1 if the last frame is held. */
static int64_t update(
	struct screen *screen, const struct composition *composition, int64_t now, struct work *compared)
{
	painter_keep_shadow(screen->painter, pays_to_compare(screen, now));
	int64_t damaged_pixels = composer_update(&screen->composer, composition);
	const struct scene *scene = painter_scene(screen->painter);
	struct box change = scene->change;
	if (screen->pauses & PAUSE_BOOTING && screen_shows(screen, &screen->source->root, true))
		screen->pauses &= ~(unsigned)PAUSE_BOOTING;
	if (hold_frame(screen, now)) {
		damaged_pixels = -1;
	} else if (damaged_pixels && !screen->pauses) {
		*compared = (struct work){ damaged_pixels, threads_for(screen, damaged_pixels), -time_now() };
		damaged_pixels = painter_compare(
			screen->painter, compared->threads, now < screen->changed_at + QUICK_SUCCESSION);
		compared->time += time_now();
		if (!screen->composer.is_changed)
			change = box_intersect(change, scene->damage.extents);
	}
	if (!box_empty(change)) {
		screen->changed_at = MAX(screen->changed_at, now);
		screen->last_change = change;
	}
	if (!screen->pauses && screen->composer.is_changed)
		captures_note_damage(&screen->output, change);
	return damaged_pixels;
}

static void paint(
	struct screen *screen, int64_t damaged_pixels, const struct work *compared, struct painted *painted)
{
	int age;
	struct gralloc_buffer *buffer = native_window_dequeue(screen->window, &age);
	int64_t start = time_now();
	painter_paint(screen->painter, buffer, age, threads_for(screen, damaged_pixels), painted);
	int64_t took = time_now() - start;
	/* A new buffer is painted whole, and its pages are touched for the first time. */
	if (age != 0 && painted->pixels) {
		screen->paint_time = MAX(took + compared->time, screen->paint_time - screen->paint_time / 8);
		double pixel_time = (double)(took * painted->threads + compared->time * compared->threads) /
			(double)MAX(painted->pixels, compared->pixels);
		screen->pixel_time += (pixel_time - screen->pixel_time) / 4;
	}
	screen->painted_pixels += (uint64_t)painted->pixels;
	screen->layer_pixels += (uint64_t)painted->layer_pixels;
	for (const struct lamina_hal_rect *rect = painted->rects; rect < painted->rects + painted->rect_count;
		rect++)
		screen->sent_pixels += (uint64_t)(rect->x2 - rect->x1) * (uint64_t)(rect->y2 - rect->y1);
	captures_note_damage(&screen->output, painted->extents);
}

static void show(struct screen *screen, const struct composition *composition, int64_t damaged_pixels,
	const struct work *compared)
{
	for (;;) {
		struct painted painted;
		bool paints = damaged_pixels || !screen->composer.arrangement.count;
		if (paints)
			paint(screen, damaged_pixels, compared, &painted);
		if (composer_post(&screen->composer, composition, paints ? &painted : NULL))
			break;
		damaged_pixels = composer_update(&screen->composer, composition);
		if (hold_frame(screen, time_now())) {
			native_window_wait(screen->window);
			return;
		}
	}
	screen->frames++;
	screen->is_frame_on_its_way = true;
}

/* A plane holds a buffer until the next flip has ended, so its client cannot be faster than the display. */
static bool would_hold_back_source(const struct screen *screen)
{
	const struct screen *source = screen->source;
	return source != screen && source->window &&
		(!display_has_trait(screen->display, LAMINA_HAL_TRUE_VSYNC) ||
			native_window_query(screen->window)->period >
				native_window_query(source->window)->period * 21 / 20);
}

static struct composition composition_of(const struct screen *screen)
{
	struct composition composition = { screen->painter, screen->window, &screen->source->root,
		screen->to_display, screen->is_on_gpu };
	if (screen->geometry.disabled & OPTIMISE_PLANES)
		composition.obstacle = "planes are disabled";
	else if (screen->pauses)
		composition.obstacle = "the display is off or away";
	if (would_hold_back_source(screen))
		composition.obstacle_to_clients = "a slower mirror would hold it back";
	/* Or each frame of a recording would be painted whole. */
	if (screen->copied_at && time_now() < screen->copied_at + SECOND)
		composition.obstacle_to_cursor = "the screen is being copied";
	return composition;
}

bool screen_can_scan_out(const struct screen *screen)
{
	return screen->window && !(screen->geometry.disabled & OPTIMISE_PLANES) &&
		display_can_transform(screen->display, map_transform(painter_to_panel(&screen->geometry)));
}

struct gralloc_buffer *screen_allocate(
	struct screen *screen, int32_t width, int32_t height, const struct format *format, int process)
{
	/* The painter would read it more slowly than any other memory. */
	return screen_can_scan_out(screen) ? scanout_allocate(screen->display, width, height, format, process)
					   : NULL;
}

static void show_black(struct screen *screen)
{
	int age;
	const struct native_window_info *info = native_window_query(screen->window);
	memset(gralloc_planes(native_window_dequeue(screen->window, &age)).data[0], 0,
		(size_t)info->stride * (size_t)info->height);
	native_window_queue(screen->window, &(struct lamina_hal_rect){ 0, 0, info->width, info->height }, 1);
	screen->fakes_off = false;
}

static bool can_paint(const struct screen *screen)
{
	return screen->dirty && screen->window && screen->painter && !native_window_is_busy(screen->window);
}

bool screen_is_due(const struct screen *screen)
{
	return can_paint(screen) && !screen->awaits_clients;
}

static void serve_captures(struct screen *screen, int64_t now)
{
	const bool are_due[] = { captures_are_due(&screen->output, false),
		captures_are_due(&screen->output, true) };
	bool is_due = are_due[0] || are_due[1], is_on_page = is_all_on_page(screen);
	screen->copy_asked_at = !is_due ? 0 : screen->copy_asked_at ? screen->copy_asked_at : now;
	if (!is_due || !screen_can_capture(screen, is_on_page ? 0 : screen->copy_asked_at))
		return;
	screen->copied_at = now;
	screen->copy_asked_at = 0;
	for (int with_cursor = 0; with_cursor < 2; with_cursor++) {
		if (!are_due[with_cursor])
			continue;
		struct gralloc_buffer *picture = screen_picture(screen, with_cursor);
		captures_serve(&screen->output, with_cursor, picture,
			map_invert(painter_to_panel(&screen->geometry)));
		gralloc_unref(picture);
	}
	/* A plane may have moved on during the read, and its damage has now been handed out. */
	if (!is_on_page && !screen_can_capture(screen, INT64_MAX))
		captures_note_damage(&screen->output, painter_scene(screen->painter)->damage.bounds);
}

void screen_run(struct screen *screen, bool paces)
{
	if (!can_paint(screen))
		return;
	int64_t now = time_now();
	screen->awaits_clients = should_wait(screen, now);
	if (screen->awaits_clients)
		return;
	screen->dirty = false;
	struct composition composition = composition_of(screen);
	struct work compared = { 0 };
	int64_t damaged_pixels = update(screen, &composition, now, &compared);
	if (damaged_pixels < 0)
		return;

	bool awaited = paces &&
		frames_latch(&screen->source->output, screen->pauses ? NULL : painter_scene(screen->painter));
	if (awaited)
		screen->paced = &screen->source->output;
	if (!screen->pauses && (damaged_pixels || screen->composer.is_changed))
		show(screen, &composition, damaged_pixels, &compared);
	else if (screen->fakes_off && !(screen->pauses & PAUSE_INACTIVE))
		show_black(screen);
	else if (awaited)
		native_window_wait(screen->window);

	serve_captures(screen, now);
	wl_signal_emit(&screen_updated, screen);
}

struct map screen_panel_to_upright(const struct screen *screen)
{
	const struct native_window_info *info = native_window_query(screen->window);
	return map_then((struct map){ .scale_x = info->width, .scale_y = info->height },
		map_invert(painter_to_panel(&screen->geometry)));
}

/* The phase of the refresh is known only while frames flow. */
int64_t screen_paints_for(const struct screen *screen, int64_t time)
{
	const struct native_window_info *info = screen->window ? native_window_query(screen->window) : NULL;
	if (!info || !info->flips || time > screen->changed_at + SECOND)
		return time;
	int64_t lead = 750 * SECOND / info->refresh_millihertz;
	return MIN(time, native_window_next_vsync(screen->window, time - 1) - lead);
}
