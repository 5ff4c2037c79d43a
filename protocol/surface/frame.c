#include "protocol/surface/frame.h"
#include "presentation-time-server.h"
#include "protocol/surface/private.h"

#include <stdlib.h>

#define HIDDEN_PERIOD SECOND

struct wl_signal frames_shown;

static struct {
	struct wl_list surfaces;
	struct wl_list waiting; /* oldest first */
	struct wl_event_source *slow_timer;
	bool slow_timer_runs;
} frames;

static void call_back(struct wl_list *callbacks, int64_t time)
{
	struct wl_resource *callback;
	wl_resource_for_each (callback, callbacks)
		wl_callback_send_done(callback, wire_time(time));
	callbacks_destroy(callbacks);
}

static void update_slow_timer(void)
{
	bool needed = !wl_list_empty(&frames.waiting);
	if (needed != frames.slow_timer_runs)
		wl_event_source_timer_update(
			frames.slow_timer, needed ? (int)(HIDDEN_PERIOD / MILLISECOND) : 0);
	frames.slow_timer_runs = needed;
}

static int on_slow_timer(void *data)
{
	int64_t now = time_now();
	struct surface *surface, *next;
	wl_list_for_each_safe (surface, next, &frames.waiting, frames.waiting_link) {
		if (now - surface->frames.waiting_since < HIDDEN_PERIOD / 2)
			break;
		call_back(&surface->current.callbacks, now);
		feedbacks_discard(&surface->current.feedbacks);
		surface->frames.new_buffer = false;
		link_remove(&surface->frames.waiting_link);
	}
	frames.slow_timer_runs = false;
	update_slow_timer();
	wl_signal_emit(&frames_shown, NULL);
	return 0;
}

void frames_surface_enter(struct surface *surface, uint32_t outputs)
{
	uint32_t changed = outputs ^ surface->frames.outputs;
	if (!changed)
		return;
	surface->frames.outputs = outputs;
	struct wl_resource *resource;
	wl_resource_for_each (resource, &surface->client->resources[CLIENT_OUTPUTS]) {
		uint32_t bit = ((struct output *)object_of(resource))->bit;
		if (changed & bit)
			(outputs & bit ? wl_surface_send_enter : wl_surface_send_leave)(
				surface->resource, resource);
	}
}

void frames_update_outputs(uint32_t (*outputs_of)(struct layer *layer))
{
	struct surface *surface;
	wl_list_for_each (surface, &frames.surfaces, frames.link)
		surface_tree_update_outputs(surface, outputs_of);
}

void frames_surface_set_main(struct surface *surface, bool is_main)
{
	if (is_main)
		wl_list_insert(frames.surfaces.prev, &surface->frames.link);
	else
		link_remove(&surface->frames.link);
}

void frames_surface_init(struct surface *surface)
{
	frames_surface_set_main(surface, true);
	wl_list_init(&surface->frames.waiting_link);
	wl_list_init(&surface->frames.latched_link);
}

void frames_surface_applied(struct surface *surface, bool new_buffer)
{
	struct surface_frames *own = &surface->frames;
	surface->client->drawings += new_buffer;
	own->expected = false;
	own->new_buffer = surface_has_content(surface) && (own->new_buffer || new_buffer);
	bool wants_answer = own->new_buffer || !wl_list_empty(&surface->current.callbacks) ||
		!wl_list_empty(&surface->current.feedbacks);
	if (wants_answer && wl_list_empty(&own->waiting_link)) {
		own->waiting_since = time_now();
		wl_list_insert(frames.waiting.prev, &own->waiting_link);
	}
	picture_changed();
}

void frames_surface_finish(struct surface *surface)
{
	wl_list_remove(&surface->frames.link);
	wl_list_remove(&surface->frames.waiting_link);
	wl_list_remove(&surface->frames.latched_link);
	free(surface->frames.history);
}

static bool shows_tree(const struct scene *scene, const struct layer *layer, bool drawn, int depth)
{
	const struct item *item = scene_item(scene, layer);
	if (item && item->visible && (!drawn || layer->parent))
		return true;
	if (layer->echo.layer)
		return shows_tree(scene, layer->echo.layer, drawn, depth + 1);
	const struct layer *child;
	list_for_each (child, &layer->children, link)
		if (depth < LAYER_MAX_DEPTH && shows_tree(scene, child, drawn, depth + 1))
			return true;
	return false;
}

bool scene_shows_tree(const struct scene *scene, const struct layer *layer, bool drawn)
{
	return shows_tree(scene, layer, drawn, 0);
}

static void latch(struct output *output, struct surface *surface, int64_t now)
{
	struct surface_frames *own = &surface->frames;
	link_remove(&own->waiting_link);
	wl_list_remove(&own->latched_link);
	wl_list_insert(&output->latched, &own->latched_link);
	own->output = output;
	own->expected = !wl_list_empty(&surface->current.callbacks);
	links_move(&output->callbacks, &surface->current.callbacks);
	links_move(&output->feedbacks, &surface->current.feedbacks);
	if (own->new_buffer) {
		own->latest = (struct frame_times){ surface->current.committed, now, 0 };
		own->in_flight = true;
		own->new_buffer = false;
	}
}

/* The frame has an older copy of its unmapped buffer. */
static bool awaits_copy(const struct scene *scene, const struct surface *surface)
{
	const struct layer *layer = &surface->layer;
	const struct item *item = layer->copy ? scene_item(scene, layer) : NULL;
	return item && item->copying && !layer->copy->has_failed &&
		!layer_is_copied(layer, surface->frames.waiting_since);
}

bool frames_latch(struct output *output, const struct scene *scene)
{
	struct surface *surface, *next;
	wl_list_for_each_safe (surface, next, &output->latched, frames.latched_link)
		if (!surface->frames.in_flight)
			link_remove(&surface->frames.latched_link);
	int64_t now = time_now();
	/* A surface that only its own subsurfaces hide still paces them. */
	wl_list_for_each_safe (surface, next, &frames.waiting, frames.waiting_link)
		if (scene && scene_shows_tree(scene, &surface->layer, false) && !awaits_copy(scene, surface))
			latch(output, surface, now);
	update_slow_timer();
	return !wl_list_empty(&output->latched);
}

static void record(struct surface_frames *own, int64_t presented)
{
	own->in_flight = false;
	own->latest.presented = presented;
	if (!own->history && own->count == 0)
		own->history = malloc(FRAME_HISTORY * sizeof *own->history);
	if (own->history)
		own->history[own->count++ % FRAME_HISTORY] = own->latest;
}

static void send_presented(
	struct wl_resource *feedback, struct output *output, const struct vsync *vsync, int64_t period)
{
	struct wl_resource *bound;
	wl_resource_for_each (bound, &client_of(feedback)->resources[CLIENT_OUTPUTS])
		if (object_of(bound) == output)
			wp_presentation_feedback_send_sync_output(feedback, bound);
	uint64_t seconds = (uint64_t)(vsync->time / SECOND);
	wp_presentation_feedback_send_presented(feedback, (uint32_t)(seconds >> 32), (uint32_t)seconds,
		(uint32_t)(vsync->time % SECOND), (uint32_t)period, (uint32_t)(vsync->sequence >> 32),
		(uint32_t)vsync->sequence,
		vsync->from_hardware
			? WP_PRESENTATION_FEEDBACK_KIND_VSYNC | WP_PRESENTATION_FEEDBACK_KIND_HW_COMPLETION
			: 0);
}

void frames_presented(struct output *output, const struct vsync *vsync, int64_t period)
{
	struct surface *surface;
	wl_list_for_each (surface, &output->latched, frames.latched_link)
		if (surface->frames.in_flight)
			record(&surface->frames, vsync->time);
	if (vsync->failed)
		feedbacks_discard(&output->feedbacks);
	struct wl_resource *feedback;
	wl_resource_for_each (feedback, &output->feedbacks)
		send_presented(feedback, output, vsync, period);
	callbacks_destroy(&output->feedbacks);
	call_back(&output->callbacks, vsync->time);
	wl_signal_emit(&frames_shown, output);
}

bool frames_expected(const struct output *output)
{
	const struct surface *surface;
	wl_list_for_each (surface, &output->latched, frames.latched_link)
		if (surface->frames.expected)
			return true;
	return false;
}

bool frames_are_awaited(const struct surface *surface)
{
	return !wl_list_empty(&surface->frames.waiting_link);
}

int64_t frames_shown_at(const struct surface *surface)
{
	const struct surface_frames *own = &surface->frames;
	return own->new_buffer || own->in_flight ? INT64_MAX : own->latest.presented;
}

static void feedback(
	struct wl_client *client, struct wl_resource *resource, struct wl_resource *surface, uint32_t id)
{
	struct surface_state *pending = &((struct surface *)object_of(surface))->pending;
	resource_create_in(&pending->feedbacks, resource, &wp_presentation_feedback_interface, id, NULL);
}

static void announce_clock(struct wl_resource *resource)
{
	wp_presentation_send_clock_id(resource, CLOCK_MONOTONIC);
}

bool frames_init(struct wl_display *display)
{
	static const struct wp_presentation_interface implementation = { .destroy = request_destroy,
		.feedback = feedback };
	static const struct global global = { &wp_presentation_interface, 1, &implementation,
		.bound = announce_clock };
	frames.slow_timer_runs = false;
	wl_list_init(&frames.surfaces);
	wl_list_init(&frames.waiting);
	wl_signal_init(&frames_shown);
	frames.slow_timer = wl_event_loop_add_timer(wl_display_get_event_loop(display), on_slow_timer, NULL);
	return frames.slow_timer && global_create(display, &global);
}

void frames_finish(void)
{
	if (frames.slow_timer)
		wl_event_source_remove(frames.slow_timer);
	frames.slow_timer = NULL;
}
