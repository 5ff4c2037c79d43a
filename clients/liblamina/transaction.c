/* Transactions. The server gathers the changes; this checks each, for a bad one would end the connection. */
#include "clients/liblamina/layer.h"
#include "lamina-layers-v1-client.h"

#include <stdio.h>
#include <stdlib.h>

struct lamina_transaction {
	struct lamina *display;
	struct wl_list link;
	struct lamina_transaction_v1 *proxy;
	bool has_ties, sets_parent, answered;
	int error; /* the first, or 0 */
	char message[ERROR_SIZE];
};

static void on_applied(void *change, struct lamina_transaction_v1 *proxy)
{
	((struct lamina_transaction *)change)->answered = true;
}

static void on_rejected(void *data, struct lamina_transaction_v1 *proxy, const char *reason)
{
	struct lamina_transaction *change = data;
	change->answered = true;
	change->error = ELOOP;
	snprintf(change->message, sizeof change->message, "%s", reason);
}

static struct lamina_transaction *begin(struct lamina *display)
{
	static const struct lamina_transaction_v1_listener listener = { on_applied, on_rejected };
	if (!connection_check(display))
		return NULL;
	struct lamina_transaction *change = calloc(1, sizeof *change);
	if (!change || !(change->proxy = lamina_layers_v1_create_transaction(display->manager))) {
		free(change);
		return fail_null(ENOMEM, "out of memory");
	}
	change->display = display;
	wl_list_insert(&display->transactions, &change->link);
	lamina_transaction_v1_add_listener(change->proxy, &listener, change);
	connection_note_request(display);
	return change;
}

struct lamina_transaction *lamina_transaction_begin(struct lamina *display)
{
	return error_note_result(HANDLE_TRANSACTION, begin(display));
}

static void end(struct lamina_transaction *change, bool applied)
{
	struct lamina *display = change->display;
	struct lamina_layer *layer;
	if (change->has_ties)
		wl_list_for_each (layer, &display->layers, link)
			if (layer->tie.transaction == change)
				frame_settle(layer, applied);
	lamina_transaction_v1_destroy(change->proxy);
	wl_list_remove(&change->link);
	free(change);
	if (!display->lost)
		connection_exchange(display, false);
}

void lamina_transaction_abandon(struct lamina_transaction *change)
{
	if (change)
		end(change, false);
}

void transactions_finish(struct lamina *display)
{
	struct lamina_transaction *change, *next;
	wl_list_for_each_safe (change, next, &display->transactions, link)
		end(change, false);
}

static bool is_sound(const struct lamina_transaction *change)
{
	if (!change)
		return fail_for_null(HANDLE_TRANSACTION, false);
	if (change->error)
		return fail_false(change->error, "%s", change->message);
	return connection_check(change->display);
}

int lamina_transaction_apply(struct lamina_transaction *change)
{
	if (is_sound(change)) {
		lamina_transaction_v1_apply(change->proxy);
		while (change->sets_parent && !change->answered && connection_exchange(change->display, true))
			continue;
	}
	if (!change)
		return -1;
	struct lamina *display = change->display;
	bool applied = is_sound(change);
	int cause = errno;
	end(change, applied);
	errno = cause;
	return connection_check(display) && applied ? 0 : -1;
}

int64_t transaction_apply_frame(struct lamina_transaction *change, int64_t frame)
{
	return lamina_transaction_apply(change) < 0 ? -1 : frame;
}

int transaction_spoil(struct lamina_transaction *change)
{
	change->error = errno;
	snprintf(change->message, sizeof change->message, "%s", lamina_error());
	errno = change->error;
	return -1;
}

/* `fault` says what is wrong with the values, if anything is. */
static bool check(struct lamina_transaction *change, const struct lamina_layer *layer, const char *fault)
{
	if (!is_sound(change))
		return false;
	if (layer && layer->display == change->display && !fault)
		return true;
	if (layer)
		error_set(EINVAL, "%s", fault ? fault : "the layer is of another connection");
	else
		error_for_null(HANDLE_LAYER);
	transaction_spoil(change);
	return false;
}

bool transaction_check_surface(struct lamina_transaction *change, struct lamina_layer *layer)
{
	if (!check(change, layer, layer && !layer->surface ? "a colour layer has no frames" : NULL))
		return false;
	if (!layer->tie.transaction || layer->tie.transaction == change)
		return true;
	error_set(EBUSY, "the layer has a frame in a transaction that is still open");
	transaction_spoil(change);
	return false;
}

void transaction_commit(struct lamina_transaction *change, struct lamina_layer *layer, int swap_interval)
{
	change->has_ties = true;
	lamina_transaction_v1_commit_surface(change->proxy, layer->proxy, (uint32_t)swap_interval);
}

static int sent(struct lamina_transaction *change)
{
	return connection_note_request(change->display) ? 0 : -1;
}

static const char *size_fault(int32_t width, int32_t height)
{
	return (width > 0 && height > 0) || (!width && !height) ? NULL : "a size is positive, or 0 by 0";
}

int lamina_transaction_set_z(struct lamina_transaction *change, struct lamina_layer *layer, int32_t z)
{
	if (!check(change, layer, NULL))
		return -1;
	lamina_transaction_v1_set_z(change->proxy, layer->proxy, z);
	return sent(change);
}

int lamina_transaction_set_parent(
	struct lamina_transaction *change, struct lamina_layer *layer, struct lamina_layer *parent)
{
	if (!check(change, layer, NULL) || (parent && !check(change, parent, NULL)))
		return -1;
	change->sets_parent = true;
	lamina_transaction_v1_set_parent(change->proxy, layer->proxy, parent ? parent->proxy : NULL);
	return sent(change);
}

int lamina_transaction_set_position(
	struct lamina_transaction *change, struct lamina_layer *layer, int32_t x, int32_t y)
{
	if (!check(change, layer, NULL))
		return -1;
	lamina_transaction_v1_set_position(change->proxy, layer->proxy, x, y);
	return sent(change);
}

int lamina_transaction_set_size(
	struct lamina_transaction *change, struct lamina_layer *layer, int32_t width, int32_t height)
{
	if (!check(change, layer, size_fault(width, height)))
		return -1;
	lamina_transaction_v1_set_size(change->proxy, layer->proxy, width, height);
	return sent(change);
}

int lamina_transaction_set_crop(
	struct lamina_transaction *change, struct lamina_layer *layer, const struct lamina_rect *crop)
{
	struct lamina_rect rect = crop ? *crop : (struct lamina_rect){ 0 };
	if (!check(change, layer, size_fault(rect.width, rect.height)))
		return -1;
	lamina_transaction_v1_set_crop(change->proxy, layer->proxy, rect.x, rect.y, rect.width, rect.height);
	return sent(change);
}

int lamina_transaction_set_transform(
	struct lamina_transaction *change, struct lamina_layer *layer, enum lamina_transform transform)
{
	bool known = (unsigned)transform <= LAMINA_TRANSFORM_FLIPPED_270;
	if (!check(change, layer, known ? NULL : "a transform is from 0 to 7"))
		return -1;
	lamina_transaction_v1_set_transform(change->proxy, layer->proxy, transform);
	return sent(change);
}

int lamina_transaction_set_alpha(struct lamina_transaction *change, struct lamina_layer *layer, float alpha)
{
	if (!check(change, layer, alpha >= 0 && alpha <= 1 ? NULL : "an alpha is from 0 to 1"))
		return -1;
	lamina_transaction_v1_set_alpha(change->proxy, layer->proxy, wl_fixed_from_double(alpha));
	return sent(change);
}

int lamina_transaction_set_visible(
	struct lamina_transaction *change, struct lamina_layer *layer, bool visible)
{
	if (!check(change, layer, NULL))
		return -1;
	lamina_transaction_v1_set_visible(change->proxy, layer->proxy, visible);
	return sent(change);
}

int lamina_transaction_set_takes_input(
	struct lamina_transaction *change, struct lamina_layer *layer, bool takes_input)
{
	if (!check(change, layer, NULL))
		return -1;
	lamina_transaction_v1_set_takes_input(change->proxy, layer->proxy, takes_input);
	return sent(change);
}

int lamina_transaction_set_color(struct lamina_transaction *change, struct lamina_layer *layer, uint32_t argb)
{
	if (!check(change, layer, layer && layer->surface ? "only a colour layer has a colour" : NULL))
		return -1;
	lamina_transaction_v1_set_color(change->proxy, layer->proxy, argb);
	return sent(change);
}
