#include "protocol/seat/private.h"
#include "text-input-unstable-v2-server.h"
#include "text-input-unstable-v3-server.h"

struct input_v2 {
	struct text_input base;
	/* Unlike version 3, it stays enabled while another surface has the keys. */
	struct surface_watch enabled;
	bool wants_no_keyboard, knows_of_keyboard, has_preedit;
};

static struct input_v2 *input_of(struct text_input *base)
{
	return container_of(base, struct input_v2, base);
}

static void update(struct input_v2 *input, bool is_fresh)
{
	input->base.pending.enabled = input->enabled.surface && input->enabled.surface == keyboard_focus() &&
		!input->wants_no_keyboard;
	text_input_commit(&input->base, is_fresh);
}

static void focus(struct text_input *input, struct surface *surface, bool has_keys)
{
	uint32_t serial = client_next_serial(surface->client);
	if (has_keys) {
		outbox_begin_state(surface->client, input);
		zwp_text_input_v2_send_enter(input->resource, serial, surface->resource);
		outbox_end_state(surface->client);
	} else if (!outbox_withdraw(surface->client, input)) {
		zwp_text_input_v2_send_leave(input->resource, serial, surface->resource);
	}
	input_of(input)->has_preedit = false;
	if (has_keys)
		update(input_of(input), true);
}

static void edit(struct text_input *input, const struct text_edit *change)
{
	struct wl_resource *resource = input->resource;
	bool deletes = change->delete_before || change->delete_after;
	/* A deletion takes effect with the next string, and that also ends the preedit. */
	if (deletes)
		zwp_text_input_v2_send_delete_surrounding_text(
			resource, change->delete_before, change->delete_after);
	if (deletes || change->commit)
		zwp_text_input_v2_send_commit_string(resource, change->commit ? change->commit : "");
	if (change->preedit) {
		zwp_text_input_v2_send_preedit_cursor(resource, change->preedit_begin);
		zwp_text_input_v2_send_preedit_string(resource, change->preedit, "");
	} else if (input_of(input)->has_preedit) {
		zwp_text_input_v2_send_preedit_string(resource, "", "");
	}
	input_of(input)->has_preedit = change->preedit;
}

/* It covers no part of the window, which makes room. */
static void show_keyboard(struct text_input *input, bool shows)
{
	bool *knows = &input_of(input)->knows_of_keyboard;
	if (shows == *knows)
		return;
	*knows = shows;
	outbox_begin_state(client_of(input->resource), knows);
	zwp_text_input_v2_send_input_panel_state(input->resource, shows, 0, 0, 0, 0);
	outbox_end_state(client_of(input->resource));
}

static void enable(struct wl_client *client, struct wl_resource *resource, struct wl_resource *surface)
{
	struct input_v2 *input = object_of(resource);
	surface_watch_set(&input->enabled, object_of(surface));
	input->wants_no_keyboard = false;
	text_field_reset(&input->base.pending);
	update(input, true);
}

static void disable(struct wl_client *client, struct wl_resource *resource, struct wl_resource *surface)
{
	struct input_v2 *input = object_of(resource);
	if (input->enabled.surface == object_of(surface))
		surface_watch_set(&input->enabled, NULL);
	update(input, false);
}

static void show_input_panel(struct wl_client *client, struct wl_resource *resource)
{
	((struct input_v2 *)object_of(resource))->wants_no_keyboard = false;
	update(object_of(resource), false);
}

static void hide_input_panel(struct wl_client *client, struct wl_resource *resource)
{
	((struct input_v2 *)object_of(resource))->wants_no_keyboard = true;
	update(object_of(resource), false);
}

/* Version 3 has the same hints, and a PIN among its purposes. */
static void set_content_type(
	struct wl_client *client, struct wl_resource *resource, uint32_t hint, uint32_t purpose)
{
	text_input_set_content_type(
		client, resource, hint, purpose + (purpose >= ZWP_TEXT_INPUT_V3_CONTENT_PURPOSE_PIN));
}

/* An input method cannot be told of it. */
static void set_preferred_language(
	struct wl_client *client, struct wl_resource *resource, const char *language)
{
}

static void update_state(
	struct wl_client *client, struct wl_resource *resource, uint32_t serial, uint32_t reason)
{
	struct input_v2 *input = object_of(resource);
	input->wants_no_keyboard &= reason != ZWP_TEXT_INPUT_V2_UPDATE_STATE_ENTER;
	if (reason == ZWP_TEXT_INPUT_V2_UPDATE_STATE_RESET)
		input->base.pending.cause = ZWP_TEXT_INPUT_V3_CHANGE_CAUSE_OTHER;
	update(input, reason == ZWP_TEXT_INPUT_V2_UPDATE_STATE_ENTER);
}

static void on_destroyed(struct wl_resource *resource)
{
	surface_watch_set(&((struct input_v2 *)object_of(resource))->enabled, NULL);
	text_input_destroyed(resource);
}

static void get_text_input(
	struct wl_client *connection, struct wl_resource *manager, uint32_t id, struct wl_resource *seat)
{
	static const struct text_dialect dialect = { focus, edit, show_keyboard };
	static const struct zwp_text_input_v2_interface implementation = {
		.destroy = request_destroy,
		.enable = enable,
		.disable = disable,
		.show_input_panel = show_input_panel,
		.hide_input_panel = hide_input_panel,
		.set_surrounding_text = text_input_set_surrounding,
		.set_content_type = set_content_type,
		.set_cursor_rectangle = text_input_set_caret,
		.set_preferred_language = set_preferred_language,
		.update_state = update_state,
	};
	text_input_add(manager, &zwp_text_input_v2_interface, id, &implementation, sizeof(struct input_v2),
		on_destroyed, &dialect);
}

static void on_bound(struct wl_resource *resource)
{
	client_of(resource)->is_qt = true;
}

bool text_input_v2_create(struct wl_display *display)
{
	static const struct zwp_text_input_manager_v2_interface implementation = { .destroy = request_destroy,
		.get_text_input = get_text_input };
	static const struct global global = { &zwp_text_input_manager_v2_interface, 1, &implementation,
		.bound = on_bound };
	return global_create(display, &global);
}
