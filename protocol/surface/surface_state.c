#include "protocol/surface/surface_state.h"
#include "presentation-time-server.h"

void damage_list_add(struct damage_list *list, struct box box)
{
	if (box_empty(box))
		return;
	if (list->count == MAX_DAMAGE_BOXES)
		box = box_union(box, list->boxes[--list->count]);
	list->boxes[list->count++] = box;
}

static void damage_list_move(struct damage_list *to, struct damage_list *from)
{
	for (int i = 0; i < from->count; i++)
		damage_list_add(to, from->boxes[i]);
	from->count = 0;
}

void feedbacks_discard(struct wl_list *feedbacks)
{
	struct wl_resource *feedback, *next;
	wl_resource_for_each_safe (feedback, next, feedbacks) {
		wp_presentation_feedback_send_discarded(feedback);
		wl_resource_destroy(feedback);
	}
}

void callbacks_destroy(struct wl_list *callbacks)
{
	struct wl_resource *callback, *next;
	wl_resource_for_each_safe (callback, next, callbacks)
		wl_resource_destroy(callback);
}

void surface_state_init(struct surface_state *state)
{
	*state = (struct surface_state){ .settings.scale = 1 };
	wl_list_init(&state->callbacks);
	wl_list_init(&state->feedbacks);
}

void surface_state_finish(struct surface_state *state)
{
	client_buffer_drop(state->buffer);
	region_assign(&state->input, NULL);
	callbacks_destroy(&state->callbacks);
	feedbacks_discard(&state->feedbacks);
}

void surface_state_merge(struct surface_state *to, struct surface_state *from)
{
	to->settings = from->settings;
	region_assign(&to->input, from->input);
	if (from->attached) {
		client_buffer_drop(to->buffer);
		feedbacks_discard(&to->feedbacks);
		to->buffer = from->buffer;
		to->attached = true;
		to->committed = from->committed;
	}
	to->offset_x = coordinate_clamp((int64_t)to->offset_x + from->offset_x);
	to->offset_y = coordinate_clamp((int64_t)to->offset_y + from->offset_y);
	damage_list_move(&to->surface_damage, &from->surface_damage);
	damage_list_move(&to->buffer_damage, &from->buffer_damage);
	links_move(&to->callbacks, &from->callbacks);
	links_move(&to->feedbacks, &from->feedbacks);
	from->attached = false;
	from->buffer = NULL;
	from->offset_x = from->offset_y = 0;
}
