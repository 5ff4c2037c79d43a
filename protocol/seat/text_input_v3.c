#include "protocol/seat/private.h"
#include "text-input-unstable-v3-server.h"

struct input_v3 {
	struct text_input base;
	bool restarts;
	uint32_t commits;
};

static void focus(struct text_input *input, struct surface *surface, bool has_keys)
{
	if (has_keys) {
		outbox_begin_state(surface->client, input);
		zwp_text_input_v3_send_enter(input->resource, surface->resource);
		outbox_end_state(surface->client);
	} else if (!outbox_withdraw(surface->client, input)) {
		zwp_text_input_v3_send_leave(input->resource, surface->resource);
	}
}

static void edit(struct text_input *input, const struct text_edit *change)
{
	struct wl_resource *resource = input->resource;
	if (change->preedit)
		zwp_text_input_v3_send_preedit_string(
			resource, change->preedit, change->preedit_begin, change->preedit_end);
	if (change->commit)
		zwp_text_input_v3_send_commit_string(resource, change->commit);
	if (change->delete_before || change->delete_after)
		zwp_text_input_v3_send_delete_surrounding_text(
			resource, change->delete_before, change->delete_after);
	zwp_text_input_v3_send_done(resource, container_of(input, struct input_v3, base)->commits);
}

static void enable(struct wl_client *client, struct wl_resource *resource)
{
	struct input_v3 *input = object_of(resource);
	text_field_reset(&input->base.pending);
	input->base.pending.enabled = input->restarts = true;
}

static void disable(struct wl_client *client, struct wl_resource *resource)
{
	((struct text_input *)object_of(resource))->pending.enabled = false;
}

static void set_text_change_cause(struct wl_client *client, struct wl_resource *resource, uint32_t cause)
{
	((struct text_input *)object_of(resource))->pending.cause = cause;
}

static void commit(struct wl_client *client, struct wl_resource *resource)
{
	struct input_v3 *input = object_of(resource);
	input->commits++;
	text_input_commit(&input->base, input->restarts);
	input->restarts = false;
}

static void get_text_input(
	struct wl_client *connection, struct wl_resource *manager, uint32_t id, struct wl_resource *seat)
{
	static const struct text_dialect dialect = { focus, edit };
	static const struct zwp_text_input_v3_interface implementation = {
		.destroy = request_destroy,
		.enable = enable,
		.disable = disable,
		.set_surrounding_text = text_input_set_surrounding,
		.set_text_change_cause = set_text_change_cause,
		.set_content_type = text_input_set_content_type,
		.set_cursor_rectangle = text_input_set_caret,
		.commit = commit,
	};
	text_input_add(manager, &zwp_text_input_v3_interface, id, &implementation, sizeof(struct input_v3),
		text_input_destroyed, &dialect);
}

bool text_input_v3_create(struct wl_display *display)
{
	static const struct zwp_text_input_manager_v3_interface implementation = { .destroy = request_destroy,
		.get_text_input = get_text_input };
	static const struct global global = { &zwp_text_input_manager_v3_interface, 1,
		.implementation = &implementation };
	return global_create(display, &global);
}
