#include "protocol/seat/private.h"
#include "text-input-unstable-v3-server.h"

#include <stdlib.h>
#include <string.h>

struct text_input {
	struct wl_resource *resource;
	struct text_field pending, current;
	bool entered, restarts;
	uint32_t commits;
};

static struct text_input *active;
static struct surface *entered; /* the focus, as text inputs know it */
static struct wl_listener focus_changed, entered_destroyed;

const struct text_field *text_input_field(void)
{
	return active ? &active->current : NULL;
}

static void set_active(struct text_input *input)
{
	active = input;
	input_method_update(true);
	layout_changed();
}

void text_input_edit(const struct text_edit *edit)
{
	if (!active || client_backlog(client_of(active->resource)) == BACKLOG_MUCH)
		return;
	if (edit->preedit)
		zwp_text_input_v3_send_preedit_string(
			active->resource, edit->preedit, edit->preedit_begin, edit->preedit_end);
	if (edit->commit)
		zwp_text_input_v3_send_commit_string(active->resource, edit->commit);
	if (edit->delete_before || edit->delete_after)
		zwp_text_input_v3_send_delete_surrounding_text(
			active->resource, edit->delete_before, edit->delete_after);
	zwp_text_input_v3_send_done(active->resource, active->commits);
}

static void reset(struct text_field *field)
{
	free(field->surrounding);
	*field = (struct text_field){ 0 };
}

static void enter(struct wl_resource *resource)
{
	((struct text_input *)object_of(resource))->entered = true;
	zwp_text_input_v3_send_enter(resource, entered->resource);
}

static void move_focus(struct surface *surface)
{
	struct wl_resource *resource;
	if (entered) {
		wl_list_remove(&entered_destroyed.link);
		wl_resource_for_each (resource, &entered->client->resources[CLIENT_TEXT_INPUTS]) {
			struct text_input *input = object_of(resource);
			input->entered = input->pending.enabled = input->current.enabled = false;
			zwp_text_input_v3_send_leave(resource, entered->resource);
		}
	}
	if (active)
		set_active(NULL);
	entered = surface;
	if (!surface)
		return;
	wl_signal_add(&surface->destroyed, &entered_destroyed);
	wl_resource_for_each (resource, &surface->client->resources[CLIENT_TEXT_INPUTS])
		enter(resource);
}

static void on_focus_changed(struct wl_listener *listener, void *surface)
{
	move_focus(surface);
}

static void on_entered_destroyed(struct wl_listener *listener, void *data)
{
	move_focus(NULL);
}

static struct text_field *pending_of(struct wl_resource *resource)
{
	return &((struct text_input *)object_of(resource))->pending;
}

static void enable(struct wl_client *client, struct wl_resource *resource)
{
	struct text_input *input = object_of(resource);
	reset(&input->pending);
	input->pending.enabled = input->restarts = true;
}

static void disable(struct wl_client *client, struct wl_resource *resource)
{
	pending_of(resource)->enabled = false;
}

static void set_surrounding_text(struct wl_client *client, struct wl_resource *resource, const char *text,
	int32_t cursor, int32_t anchor)
{
	struct text_field *field = pending_of(resource);
	free(field->surrounding);
	field->surrounding = strdup(text);
	/* The input method must be able to trust these as offsets. */
	int32_t length = (int32_t)strlen(text);
	field->cursor = CLAMP(cursor, 0, length);
	field->anchor = CLAMP(anchor, 0, length);
}

static void set_text_change_cause(struct wl_client *client, struct wl_resource *resource, uint32_t cause)
{
	pending_of(resource)->cause = cause;
}

static void set_content_type(
	struct wl_client *client, struct wl_resource *resource, uint32_t hint, uint32_t purpose)
{
	pending_of(resource)->hint = hint;
	pending_of(resource)->purpose = purpose;
}

static void set_cursor_rectangle(struct wl_client *client, struct wl_resource *resource, int32_t x, int32_t y,
	int32_t width, int32_t height)
{
	pending_of(resource)->caret = box_at(x, y, width, height);
}

static void commit(struct wl_client *client, struct wl_resource *resource)
{
	struct text_input *input = object_of(resource);
	input->commits++;
	reset(&input->current);
	input->current = input->pending;
	input->current.surrounding = input->pending.surrounding ? strdup(input->pending.surrounding) : NULL;
	input->pending.cause = 0;
	bool enabled = input->current.enabled && input->entered;
	if (enabled && (!active || (active == input && input->restarts)))
		set_active(input);
	else if (active == input && enabled)
		input_method_update(false);
	else if (active == input)
		set_active(NULL);
	input->restarts = false;
}

static void on_destroyed(struct wl_resource *resource)
{
	struct text_input *input = object_of(resource);
	if (active == input)
		set_active(NULL);
	resource_unlink(resource);
	reset(&input->pending);
	reset(&input->current);
	free(input);
}

static void get_text_input(
	struct wl_client *connection, struct wl_resource *manager, uint32_t id, struct wl_resource *seat)
{
	static const struct zwp_text_input_v3_interface implementation = {
		.destroy = request_destroy,
		.enable = enable,
		.disable = disable,
		.set_surrounding_text = set_surrounding_text,
		.set_text_change_cause = set_text_change_cause,
		.set_content_type = set_content_type,
		.set_cursor_rectangle = set_cursor_rectangle,
		.commit = commit,
	};
	struct client *client = client_from(connection);
	if (!client_has_room(client, CLIENT_TEXT_INPUTS))
		return;
	struct text_input *input = object_create(
		manager, &zwp_text_input_v3_interface, id, &implementation, sizeof *input, on_destroyed);
	if (!input)
		return;
	wl_list_insert(&client->resources[CLIENT_TEXT_INPUTS], wl_resource_get_link(input->resource));
	if (entered && entered->client == client)
		enter(input->resource);
}

bool text_input_create(struct wl_display *display)
{
	static const struct zwp_text_input_manager_v3_interface implementation = { .destroy = request_destroy,
		.get_text_input = get_text_input };
	static const struct global global = { &zwp_text_input_manager_v3_interface, 1,
		.implementation = &implementation };
	focus_changed.notify = on_focus_changed;
	entered_destroyed.notify = on_entered_destroyed;
	wl_signal_add(&keyboard_entered, &focus_changed);
	return global_create(display, &global);
}
