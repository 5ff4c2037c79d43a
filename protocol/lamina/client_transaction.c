#include "lamina-layers-v1-server.h"
#include "protocol/lamina/private.h"
#include "protocol/surface/subsurface.h"

#include <stdlib.h>

enum { MAX_SWAP_INTERVAL = 60 };

/* What a transaction does to one layer. */
struct entry {
	struct client_layer *layer, *parent;
	struct layer_change change;
	struct surface_state *state; /* from commit_surface */
	uint32_t swap_interval;
};

struct transaction {
	struct wl_resource *resource; /* NULL once destroyed */
	struct client *client;
	struct wl_array entries;
	bool submitted;
	struct wl_list link; /* in the queue, from apply until it takes effect */
};

static struct {
	struct wl_list transactions;
	struct wl_event_source *timer;
	struct wl_listener frames_shown, buffer_signalled;
	uint64_t pass;
	int64_t wake; /* when the timer fires, or 0 */
} queue;

static size_t count_of(const struct transaction *transaction)
{
	return transaction->entries.size / sizeof(struct entry);
}

static void clear(struct transaction *transaction)
{
	struct entry *entry;
	wl_array_for_each (entry, &transaction->entries) {
		if (entry->state)
			surface_state_finish(entry->state);
		free(entry->state);
		client_layer_unref(entry->layer);
		client_layer_unref(entry->parent);
	}
	if (count_of(transaction))
		client_refund(transaction->client, QUOTA_CHANGES, (int64_t)count_of(transaction));
	wl_array_release(&transaction->entries);
	wl_array_init(&transaction->entries);
	link_remove(&transaction->link);
	if (!transaction->resource)
		free(transaction);
}

#define NO_SUCH_PARENT "a section cannot be a parent; name one of its layers"
#define NO_TREE "the parents would form a cycle, or a tree over 64 deep"
/* The root and the apps' own parent lie above every layer of a client. */
#define MAX_ANCESTORS (MAX_TREE_DEPTH + 2)

static void announce(const struct layer_change *change, bool is_own)
{
	if (!is_own && change->layer->owner)
		surface_tree_changed(change->layer->owner);
	client_layer_handler->changed(change, is_own);
}

const char *client_layer_override(struct layer_change change)
{
	if (change.parent && !change.parent->name[0])
		return NO_SUCH_PARENT;
	if (change.fields & LAYER_PARENT && !change.parent)
		change.parent = client_layer_handler->home(change.layer);
	if (!transaction_apply(&change, 1, MAX_ANCESTORS))
		return NO_TREE;
	announce(&change, false);
	return NULL;
}

/* Returns NULL, or else why nothing has changed. */
static const char *apply_changes(struct transaction *transaction)
{
	static struct wl_array batch; /* kept, so that a steady frame allocates nothing here */
	batch.size = 0;
	struct entry *entry;
	wl_array_for_each (entry, &transaction->entries) {
		struct layer *layer = entry->layer->watch.layer;
		struct layer_change *change = layer ? wl_array_add(&batch, sizeof *change) : NULL;
		if (!change && layer)
			return "the server has no memory left";
		if (!change)
			continue;
		*change = entry->change;
		change->layer = layer;
		if (change->fields & LAYER_PARENT)
			change->parent = entry->parent ? entry->parent->watch.layer
						       : client_layer_handler->home(layer);
		/* Only the layer that stands for a section has no name. */
		if (entry->parent && change->parent && !change->parent->name[0])
			return NO_SUCH_PARENT;
	}
	const struct layer_change *change = batch.data;
	if (!transaction_apply(batch.data, batch.size / sizeof *change, MAX_ANCESTORS))
		return NO_TREE;
	wl_array_for_each (entry, &transaction->entries)
		if (entry->layer->watch.layer)
			announce(change++, entry->layer->surface || entry->layer->color);
	return NULL;
}

static void take_effect(struct transaction *transaction)
{
	const char *fault = apply_changes(transaction);
	bool applied = !fault;
	struct entry *entry;
	wl_array_for_each (entry, &transaction->entries) {
		if (applied && entry->state && entry->layer->surface)
			surface_apply(entry->layer->surface, entry->state);
		if (applied && entry->layer->color && entry->change.fields & LAYER_IGNORES_INPUT)
			entry->layer->color->input = &layer_input_everywhere;
	}
	if (transaction->resource && applied)
		lamina_transaction_v1_send_applied(transaction->resource);
	else if (transaction->resource)
		lamina_transaction_v1_send_rejected(transaction->resource, fault);
	clear(transaction);
}

/* When the entry's buffer may replace the one before; INT64_MAX while that has not been shown, or while
 * a device is writing this one. */
static int64_t due_time(const struct entry *entry)
{
	struct surface *surface = entry->layer->surface;
	if (entry->state && surface && surface_pending_buffer(surface, entry->state))
		return INT64_MAX;
	if (!entry->state || !surface || entry->swap_interval == 0)
		return 0;
	int64_t shown = frames_shown_at(surface);
	if (shown == INT64_MAX || entry->swap_interval == 1 || !surface->frames.output)
		return shown == INT64_MAX ? shown : 0;
	return shown +
		(entry->swap_interval - 1) *
		(1000 * SECOND / surface->frames.output->info.refresh_millihertz);
}

static void run_or_block(struct transaction *transaction)
{
	int64_t due = 0, now = time_now();
	struct entry *entry;
	wl_array_for_each (entry, &transaction->entries) {
		int64_t own = entry->layer->blocked_in == queue.pass ? INT64_MAX : due_time(entry);
		due = MAX(due, own);
	}
	if (due <= now) {
		take_effect(transaction);
		return;
	}
	wl_array_for_each (entry, &transaction->entries)
		entry->layer->blocked_in = queue.pass;
	if (due != INT64_MAX && (!queue.wake || due < queue.wake)) {
		queue.wake = due;
		wl_event_source_timer_update(queue.timer, (int)((due - now) / MILLISECOND) + 1);
	}
}

static void run_queue(struct wl_listener *listener, void *data)
{
	queue.pass++;
	struct transaction *transaction, *next;
	wl_list_for_each_safe (transaction, next, &queue.transactions, link)
		run_or_block(transaction);
}

static int on_timer(void *data)
{
	queue.wake = 0;
	run_queue(NULL, NULL);
	return 0;
}

static bool is_open(struct wl_resource *resource)
{
	return !((struct transaction *)object_of(resource))->submitted ||
		resource_error(resource, LAMINA_TRANSACTION_V1_ERROR_ALREADY_APPLIED, "it has been applied");
}

/* Finds or adds the layer's entry, and marks `fields` in it. Returns NULL after it has posted an error. */
static struct entry *entry_for(
	struct wl_resource *resource, struct wl_resource *layer_resource, unsigned fields)
{
	struct transaction *transaction = object_of(resource);
	struct client_layer *layer = object_of(layer_resource);
	struct entry *entries = transaction->entries.data;
	size_t count = count_of(transaction), index = layer->last_index;
	if (!is_open(resource))
		return NULL;
	if (index >= count || entries[index].layer != layer)
		for (index = layer->references > 1 ? 0 : count;
			index < count && entries[index].layer != layer;)
			index++;
	if (index == count) {
		if (!client_charge(transaction->client, QUOTA_CHANGES, 1))
			return NULL;
		struct entry *added = wl_array_add(&transaction->entries, sizeof *added);
		if (!added) {
			client_refund(transaction->client, QUOTA_CHANGES, 1);
			client_no_memory(wl_resource_get_client(resource));
			return NULL;
		}
		*added = (struct entry){ .layer = layer };
		layer->references++;
		entries = transaction->entries.data;
	}
	layer->last_index = index;
	entries[index].change.fields |= fields;
	return &entries[index];
}

/* Where a request writes its values: a scrap if it has been refused. */
static struct layer_change *change_for(
	struct wl_resource *resource, struct wl_resource *layer, unsigned fields, const char *fault)
{
	static struct layer_change scrap;
	if (fault)
		resource_error(resource, LAMINA_TRANSACTION_V1_ERROR_INVALID_VALUE, "%s", fault);
	struct entry *entry = fault ? NULL : entry_for(resource, layer, fields);
	return entry ? &entry->change : &scrap;
}

static const char *size_fault(int32_t width, int32_t height)
{
	return (width > 0 && height > 0) || (width == 0 && height == 0) ? NULL
									: "a size is positive, or 0 by 0";
}

static void set_z(
	struct wl_client *client, struct wl_resource *resource, struct wl_resource *layer, int32_t z)
{
	change_for(resource, layer, LAYER_Z, NULL)->z = z;
}

static void set_parent(struct wl_client *client, struct wl_resource *resource, struct wl_resource *layer,
	struct wl_resource *parent)
{
	struct entry *entry = entry_for(resource, layer, LAYER_PARENT);
	if (!entry)
		return;
	client_layer_unref(entry->parent);
	if ((entry->parent = object_of(parent)))
		entry->parent->references++;
}

static void set_position(struct wl_client *client, struct wl_resource *resource, struct wl_resource *layer,
	int32_t x, int32_t y)
{
	struct layer_change *change = change_for(resource, layer, LAYER_POSITION, NULL);
	change->placement.x = coordinate_clamp(x);
	change->placement.y = coordinate_clamp(y);
}

static void set_size(struct wl_client *client, struct wl_resource *resource, struct wl_resource *layer,
	int32_t width, int32_t height)
{
	bool is_color = ((struct client_layer *)object_of(layer))->color;
	struct layer_change *change =
		change_for(resource, layer, is_color ? LAYER_EXTENT : LAYER_SIZE, size_fault(width, height));
	change->placement.width = coordinate_clamp(width);
	change->placement.height = coordinate_clamp(height);
}

static void set_crop(struct wl_client *client, struct wl_resource *resource, struct wl_resource *layer,
	int32_t x, int32_t y, int32_t width, int32_t height)
{
	change_for(resource, layer, LAYER_CROP, size_fault(width, height))->placement.crop =
		box_at(x, y, width, height);
}

static void set_transform(
	struct wl_client *client, struct wl_resource *resource, struct wl_resource *layer, uint32_t transform)
{
	const char *fault = transform > TRANSFORM_FLIPPED_270 ? "a transform is from 0 to 7" : NULL;
	change_for(resource, layer, LAYER_TRANSFORM, fault)->placement.transform =
		(enum transform)(transform % 8);
}

static void set_alpha(
	struct wl_client *client, struct wl_resource *resource, struct wl_resource *layer, wl_fixed_t alpha)
{
	const char *fault = alpha < 0 || alpha > wl_fixed_from_int(1) ? "an alpha is from 0 to 1" : NULL;
	change_for(resource, layer, LAYER_ALPHA, fault)->placement.alpha = (float)wl_fixed_to_double(alpha);
}

static void set_visible(
	struct wl_client *client, struct wl_resource *resource, struct wl_resource *layer, uint32_t visible)
{
	change_for(resource, layer, LAYER_HIDDEN, NULL)->placement.hidden = !visible;
}

static void set_takes_input(struct wl_client *client, struct wl_resource *resource, struct wl_resource *layer,
	uint32_t takes_input)
{
	change_for(resource, layer, LAYER_IGNORES_INPUT, NULL)->placement.ignores_input = !takes_input;
}

static void set_color(
	struct wl_client *client, struct wl_resource *resource, struct wl_resource *layer, uint32_t argb)
{
	uint32_t alpha = argb >> 24, color = alpha << 24;
	for (int shift = 0; shift < 24; shift += 8)
		color |= ((argb >> shift & 0xff) * alpha + 127) / 255 << shift;
	change_for(resource, layer, LAYER_COLOR, NULL)->color = color;
}

static void commit_surface(struct wl_client *client, struct wl_resource *resource, struct wl_resource *layer,
	uint32_t swap_interval)
{
	struct surface *surface = ((struct client_layer *)object_of(layer))->surface;
	if (!surface) {
		resource_error(resource, LAMINA_TRANSACTION_V1_ERROR_NO_SURFACE,
			"the layer has no surface of this client");
		return;
	}
	if (swap_interval > MAX_SWAP_INTERVAL) {
		resource_error(resource, LAMINA_TRANSACTION_V1_ERROR_INVALID_VALUE,
			"a swap interval is at most %d", MAX_SWAP_INTERVAL);
		return;
	}
	struct entry *entry = entry_for(resource, layer, 0);
	if (entry && !entry->state && (entry->state = malloc(sizeof *entry->state)))
		surface_state_init(entry->state);
	if (entry && entry->state) {
		entry->swap_interval = swap_interval;
		surface_take_pending(surface, entry->state);
	} else if (entry) {
		client_no_memory(wl_resource_get_client(resource));
	}
}

static void apply(struct wl_client *client, struct wl_resource *resource)
{
	struct transaction *transaction = object_of(resource);
	if (!is_open(resource))
		return;
	transaction->submitted = true;
	wl_list_insert(queue.transactions.prev, &transaction->link);
	run_or_block(transaction);
}

static void on_destroyed(struct wl_resource *resource)
{
	struct transaction *transaction = object_of(resource);
	transaction->resource = NULL;
	if (wl_list_empty(&transaction->link))
		clear(transaction);
}

void client_transaction_create(struct wl_client *client, struct wl_resource *manager, uint32_t id)
{
	static const struct lamina_transaction_v1_interface implementation = {
		.destroy = request_destroy,
		.set_z = set_z,
		.set_parent = set_parent,
		.set_position = set_position,
		.set_size = set_size,
		.set_crop = set_crop,
		.set_transform = set_transform,
		.set_alpha = set_alpha,
		.set_visible = set_visible,
		.set_takes_input = set_takes_input,
		.set_color = set_color,
		.commit_surface = commit_surface,
		.apply = apply,
	};
	struct transaction *transaction = object_create(manager, &lamina_transaction_v1_interface, id,
		&implementation, sizeof *transaction, on_destroyed);
	if (!transaction)
		return;
	transaction->client = client_from(client);
	wl_list_init(&transaction->link);
}

void client_transactions_retry(void)
{
	if (queue.timer && !wl_list_empty(&queue.transactions)) {
		queue.wake = time_now();
		wl_event_source_timer_update(queue.timer, 1);
	}
}

bool client_transactions_init(struct wl_display *display)
{
	wl_list_init(&queue.transactions);
	queue.pass++;
	queue.wake = 0;
	queue.frames_shown.notify = queue.buffer_signalled.notify = run_queue;
	wl_signal_add(&buffer_signalled, &queue.buffer_signalled);
	wl_signal_add(&frames_shown, &queue.frames_shown);
	queue.timer = wl_event_loop_add_timer(wl_display_get_event_loop(display), on_timer, NULL);
	return queue.timer;
}

void client_transactions_finish(void)
{
	if (!queue.timer)
		return;
	run_queue(NULL, NULL);
	wl_list_remove(&queue.buffer_signalled.link);
	wl_event_source_remove(queue.timer);
	queue.timer = NULL;
}
