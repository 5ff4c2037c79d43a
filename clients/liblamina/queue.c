/* The buffer queue. A slot goes from free to dequeued to queued, and only the server's release frees it. */
#include "clients/liblamina/layer.h"

#include <string.h>

static void empty(struct slot *slot)
{
	if (slot->proxy)
		wl_buffer_destroy(slot->proxy);
	gralloc_unref(slot->pixels);
	*slot = (struct slot){ 0 };
}

void queue_finish(struct lamina_layer *layer)
{
	for (int i = 0; i < MAX_BUFFERS; i++)
		empty(&layer->slots[i]);
}

static void on_release(void *data, struct wl_buffer *proxy)
{
	struct slot *slot = data;
	slot->state = SLOT_FREE;
	events_push(slot->layer->display,
		(struct lamina_event){ LAMINA_EVENT_RELEASED, .frame = slot->frame, .layer = slot->layer });
}

static bool uses_scanout(const struct lamina_layer *layer)
{
	return layer->wants_scanout && !layer->lacks_scanout;
}

/* Buffers of both kinds would take turns on a plane and off it, so after one refusal all are shared memory.
 */
static bool fill_for_scanout(struct lamina_layer *layer, struct slot *slot)
{
	slot->pixels = dmabuf_allocate(layer);
	slot->proxy = slot->pixels ? dmabuf_share(layer->display, slot->pixels) : NULL;
	layer->lacks_scanout = !slot->proxy;
	if (layer->lacks_scanout)
		empty(slot);
	return !layer->lacks_scanout;
}

static bool fill_with_shared_memory(struct lamina_layer *layer, struct slot *slot)
{
	slot->pixels = gralloc_allocate(layer->width, layer->height, layer->format->code,
		GRALLOC_READ | GRALLOC_WRITE | GRALLOC_SHARE);
	if (!slot->pixels)
		return fail_false(errno, "cannot allocate a buffer of %dx%d: %s", layer->width, layer->height,
			strerror(errno));
	if (!(slot->proxy = memory_share(layer->display, slot->pixels))) {
		empty(slot);
		return fail_false(ENOMEM, "out of memory");
	}
	return true;
}

static bool fill(struct lamina_layer *layer, struct slot *slot)
{
	static const struct wl_buffer_listener listener = { on_release };
	if (!(uses_scanout(layer) && fill_for_scanout(layer, slot)) &&
		!(connection_check(layer->display) && fill_with_shared_memory(layer, slot)))
		return false;
	slot->layer = layer;
	wl_buffer_add_listener(slot->proxy, &listener, slot);
	return connection_exchange(layer->display, false);
}

/* The free buffer with the least to redraw, or else an empty slot if the count allows, or else NULL. */
static struct slot *choose(struct lamina_layer *layer)
{
	struct slot *best = NULL, *vacant = NULL;
	int count = 0;
	for (int i = 0; i < MAX_BUFFERS; i++)
		count += layer->slots[i].pixels != NULL;
	for (struct slot *slot = layer->slots; slot < layer->slots + MAX_BUFFERS; slot++) {
		if (slot->state != SLOT_FREE)
			continue;
		if (slot->pixels &&
			(count > layer->buffer_count ||
				gralloc_is_dmabuf(slot->pixels) != uses_scanout(layer) ||
				!box_equal(gralloc_bounds(slot->pixels),
					box_at(0, 0, layer->width, layer->height)))) {
			empty(slot);
			count--;
		}
		if (!slot->pixels)
			vacant = slot;
		else if (!best || slot->frame > best->frame)
			best = slot;
	}
	return best ? best : count < layer->buffer_count ? vacant : NULL;
}

static bool expects_release(const struct lamina_layer *layer)
{
	for (const struct slot *slot = layer->slots; slot < layer->slots + MAX_BUFFERS; slot++)
		if (slot->state == SLOT_QUEUED && slot->frame != layer->applied_frame &&
			!(layer->tie.transaction && slot->frame >= layer->tie.first_frame))
			return true;
	return false;
}

static struct lamina_buffer *hand_out(struct slot *slot)
{
	const struct gralloc_layout *layout = &slot->pixels->layout;
	struct box stale = gralloc_bounds(slot->pixels);
	struct gralloc_planes planes = { 0 };
	gralloc_lock(slot->pixels, GRALLOC_WRITE, stale, &planes);
	if (slot->frame)
		stale = box_intersect(stale, slot->stale);
	slot->state = SLOT_DEQUEUED;
	slot->buffer = (struct lamina_buffer){
		.pixels = planes.data[0],
		.width = layout->width,
		.height = layout->height,
		.stride = layout->stride,
		.format = (enum lamina_format)layout->format->code,
		.age = slot->frame ? (int32_t)MIN(slot->layer->frame - slot->frame + 1, INT32_MAX) : 0,
		.stale = { stale.x1, stale.y1, box_width(stale), box_height(stale) },
		.planes = { planes.data[0], planes.data[1], planes.data[2] },
		.strides = { planes.stride[0], planes.stride[1], planes.stride[2] },
		.usage = gralloc_is_dmabuf(slot->pixels) ? LAMINA_USAGE_SCANOUT : 0,
	};
	return &slot->buffer;
}

static struct lamina_buffer *dequeue(struct lamina_layer *layer, bool may_wait)
{
	if (!layer_check(layer) || !connection_exchange(layer->display, false))
		return NULL;
	struct slot *slot;
	while (!(slot = choose(layer))) {
		if (!may_wait)
			return fail_null(EAGAIN, "all %d buffers are in use", layer->buffer_count);
		if (!expects_release(layer))
			return fail_null(EDEADLK, "no buffer can come free until one is queued or cancelled");
		if (!connection_exchange(layer->display, true))
			return NULL;
	}
	return slot->pixels || fill(layer, slot) ? hand_out(slot) : NULL;
}

struct lamina_buffer *lamina_layer_dequeue(struct lamina_layer *layer)
{
	return error_note_result(HANDLE_BUFFER, dequeue(layer, true));
}

struct lamina_buffer *lamina_layer_try_dequeue(struct lamina_layer *layer)
{
	return error_note_result(HANDLE_BUFFER, dequeue(layer, false));
}

static struct slot *find_dequeued(struct lamina_layer *layer, const struct lamina_buffer *buffer)
{
	if (!buffer)
		return fail_for_null(HANDLE_BUFFER, NULL);
	for (struct slot *slot = layer->slots; slot < layer->slots + MAX_BUFFERS; slot++)
		if (&slot->buffer == buffer && slot->state == SLOT_DEQUEUED)
			return slot;
	return fail_null(EINVAL, "the buffer is not dequeued from this layer");
}

int lamina_layer_cancel(struct lamina_layer *layer, struct lamina_buffer *buffer)
{
	struct slot *slot = layer_check(layer) ? find_dequeued(layer, buffer) : NULL;
	if (!slot)
		return -1;
	gralloc_unlock(slot->pixels);
	slot->state = SLOT_FREE;
	slot->frame = 0;
	return 0;
}

int64_t lamina_transaction_queue(struct lamina_transaction *change, struct lamina_layer *layer,
	struct lamina_buffer *buffer, const struct lamina_rect *damage)
{
	if (!transaction_check_surface(change, layer))
		return -1;
	struct slot *slot = find_dequeued(layer, buffer);
	if (!slot)
		return transaction_spoil(change);
	gralloc_unlock(slot->pixels);
	int64_t frame = frame_submit(change, layer, slot->proxy, gralloc_bounds(slot->pixels), damage);
	slot->frame = frame;
	slot->state = SLOT_QUEUED;
	slot->stale = (struct box){ 0 };
	return connection_exchange(layer->display, false) ? frame : -1;
}

int64_t lamina_layer_queue(
	struct lamina_layer *layer, struct lamina_buffer *buffer, const struct lamina_rect *damage)
{
	struct lamina_transaction *change =
		layer_check(layer) ? lamina_transaction_begin(layer->display) : NULL;
	return change
		? transaction_apply_frame(change, lamina_transaction_queue(change, layer, buffer, damage))
		: -1;
}

int lamina_layer_set_usage(struct lamina_layer *layer, uint32_t usage)
{
	if (!layer_check(layer))
		return -1;
	if (usage & ~(uint32_t)LAMINA_USAGE_SCANOUT)
		return fail(EINVAL, "there is no usage 0x%x", usage);
	layer->wants_scanout = usage;
	layer->lacks_scanout = false;
	return 0;
}

int lamina_layer_set_buffer_count(struct lamina_layer *layer, int count)
{
	if (!layer_check(layer))
		return -1;
	if (count < 2 || count > MAX_BUFFERS)
		return fail(EINVAL, "a queue has from 2 to %d buffers, not %d", MAX_BUFFERS, count);
	layer->buffer_count = count;
	return 0;
}
