/* A frame on its way to the screen: its damage, and the news that comes back. */
#include "clients/liblamina/layer.h"
#include "presentation-time-client.h"

#include <stdlib.h>

struct feedback {
	struct wl_list link;
	struct wp_presentation_feedback *proxy;
	struct lamina_layer *layer;
	int64_t frame;
};

static void feedback_destroy(struct feedback *feedback)
{
	wp_presentation_feedback_destroy(feedback->proxy);
	wl_list_remove(&feedback->link);
	free(feedback);
}

static void conclude(struct feedback *feedback, enum lamina_event_type type, int64_t time)
{
	events_push(feedback->layer->display,
		(struct lamina_event){
			type, .time = time, .frame = feedback->frame, .layer = feedback->layer });
	feedback_destroy(feedback);
}

static void on_sync_output(void *data, struct wp_presentation_feedback *proxy, struct wl_output *output) {}

static void on_presented(void *feedback, struct wp_presentation_feedback *proxy, uint32_t seconds_high,
	uint32_t seconds, uint32_t nanoseconds, uint32_t refresh, uint32_t count_high, uint32_t count,
	uint32_t flags)
{
	conclude(feedback, LAMINA_EVENT_PRESENTED, seconds * SECOND + nanoseconds);
}

static void on_discarded(void *feedback, struct wp_presentation_feedback *proxy)
{
	conclude(feedback, LAMINA_EVENT_DISCARDED, 0);
}

static void ask_for_feedback(struct lamina_layer *layer)
{
	static const struct wp_presentation_feedback_listener listener = { on_sync_output, on_presented,
		on_discarded };
	struct feedback *feedback = malloc(sizeof *feedback);
	if (!feedback ||
		!(feedback->proxy = wp_presentation_feedback(layer->display->presentation, layer->surface))) {
		free(feedback);
		return;
	}
	feedback->layer = layer;
	feedback->frame = layer->frame;
	wl_list_insert(&layer->feedbacks, &feedback->link);
	wp_presentation_feedback_add_listener(feedback->proxy, &listener, feedback);
}

static void drop_callback(struct lamina_layer *layer)
{
	if (layer->callback)
		wl_callback_destroy(layer->callback);
	layer->callback = NULL;
}

static void on_frame(void *data, struct wl_callback *callback, uint32_t time)
{
	struct lamina_layer *layer = data;
	drop_callback(layer);
	events_push(layer->display,
		(struct lamina_event){ LAMINA_EVENT_FRAME, .time = events_time(time), .layer = layer });
}

/* One callback at a time: an app that draws on each must not be set off twice. */
static void tie(struct lamina_transaction *change, struct lamina_layer *layer)
{
	static const struct wl_callback_listener listener = { on_frame };
	if (!layer->tie.transaction)
		layer->tie = (struct tie){ change, layer->frame + 1 };
	if (layer->display->events.handler && !layer->callback &&
		(layer->callback = wl_surface_frame(layer->surface))) {
		wl_callback_add_listener(layer->callback, &listener, layer);
		layer->tie.has_callback = true;
	}
}

void frame_settle(struct lamina_layer *layer, bool applied)
{
	bool had_frames = layer->frame >= layer->tie.first_frame;
	if (applied && had_frames)
		layer->applied_frame = layer->frame;
	layer->all_damaged |= !applied && had_frames;
	if (!applied && layer->tie.has_callback)
		drop_callback(layer);
	layer->tie = (struct tie){ 0 };
}

void frames_finish(struct lamina_layer *layer)
{
	struct feedback *feedback, *next;
	wl_list_for_each_safe (feedback, next, &layer->feedbacks, link)
		feedback_destroy(feedback);
	drop_callback(layer);
}

static void add_damage(struct lamina_layer *layer, const struct lamina_rect *rect)
{
	struct box box = rect ? box_at(rect->x, rect->y, rect->width, rect->height)
			      : box_at(0, 0, GRALLOC_MAX_SIDE, GRALLOC_MAX_SIDE);
	if (layer->damage_count == MAX_DAMAGE)
		box = box_union(box, layer->damage[--layer->damage_count]);
	layer->damage[layer->damage_count++] = box;
}

int lamina_layer_add_damage(struct lamina_layer *layer, const struct lamina_rect *damage)
{
	if (!layer_check(layer))
		return -1;
	add_damage(layer, damage);
	return 0;
}

int64_t frame_submit(struct lamina_transaction *change, struct lamina_layer *layer, struct wl_buffer *buffer,
	struct box bounds, const struct lamina_rect *damage)
{
	tie(change, layer);
	layer->frame++;
	add_damage(layer, damage);
	if (layer->all_damaged || !box_equal(bounds, layer->last_bounds))
		add_damage(layer, NULL);
	wl_surface_attach(layer->surface, buffer, 0, 0);
	for (int i = 0; i < layer->damage_count; i++) {
		struct box box = box_intersect(layer->damage[i], bounds);
		if (box_empty(box))
			continue;
		wl_surface_damage_buffer(layer->surface, box.x1, box.y1, box_width(box), box_height(box));
		for (int j = 0; j < MAX_BUFFERS; j++)
			layer->slots[j].stale = box_union(layer->slots[j].stale, layer->damage[i]);
	}
	layer->damage_count = 0;
	layer->all_damaged = false;
	layer->last_bounds = bounds;
	if (layer->display->events.handler)
		ask_for_feedback(layer);
	transaction_commit(change, layer, layer->swap_interval);
	return layer->frame;
}

int lamina_transaction_request_frame(struct lamina_transaction *change, struct lamina_layer *layer)
{
	if (!transaction_check_surface(change, layer))
		return -1;
	if (layer->tie.transaction && layer->callback)
		return 0;
	tie(change, layer);
	transaction_commit(change, layer, layer->frame >= layer->tie.first_frame ? layer->swap_interval : 0);
	return connection_note_request(layer->display) ? 0 : -1;
}
