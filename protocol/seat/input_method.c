#include "input-method-unstable-v2-server.h"
#include "protocol/seat/private.h"

#include <stdlib.h>
#include <string.h>

/* A list of candidates, say, beside the caret. */
struct method_popup {
	struct wl_resource *resource;
	struct surface *surface; /* NULL once it is gone */
	struct box sent;
	struct wl_list link;
};

static struct {
	struct wl_resource *resource, *grab; /* any other input method is inert */
	struct text_edit pending;
	bool activated, was_fresh; /* as of the last update */
	struct wl_list popups;
} method = { .popups = EMPTY_LIST(method.popups) };

const struct client *input_method_client(void)
{
	return method.resource ? client_of(method.resource) : NULL;
}

void input_method_arrange(struct box (*place)(struct layer *popup))
{
	struct method_popup *popup;
	wl_list_for_each (popup, &method.popups, link) {
		struct box caret = place(&popup->surface->layer);
		if (popup->surface->layer.parent && !box_equal(caret, popup->sent)) {
			popup->sent = caret;
			outbox_begin_state(popup->surface->client, popup);
			zwp_input_popup_surface_v2_send_text_input_rectangle(
				popup->resource, caret.x1, caret.y1, box_width(caret), box_height(caret));
			outbox_end_state(popup->surface->client);
		}
	}
}

void input_method_update(bool fresh)
{
	const struct text_field *field = text_input_field();
	if (field && !wl_list_empty(&method.popups))
		layout_changed();
	struct client *client = method.resource ? client_of(method.resource) : NULL;
	if (!client || (!field && (!method.activated || text_input_keeps_keyboard())))
		return;
	bool has_withdrawn = outbox_begin_state(client, &method);
	method.was_fresh = fresh || !method.activated || (has_withdrawn && method.was_fresh);
	if (!field) {
		zwp_input_method_v2_send_deactivate(method.resource);
	} else {
		if (method.was_fresh)
			zwp_input_method_v2_send_activate(method.resource);
		if (field->surrounding)
			zwp_input_method_v2_send_surrounding_text(method.resource, field->surrounding,
				(uint32_t)field->cursor, (uint32_t)field->anchor);
		zwp_input_method_v2_send_text_change_cause(method.resource, field->cause);
		zwp_input_method_v2_send_content_type(method.resource, field->hint, field->purpose);
	}
	method.activated = field;
	zwp_input_method_v2_send_done(method.resource);
	outbox_end_state(client);
}

static void replace(char **slot, const char *text)
{
	free(*slot);
	*slot = strdup(text);
}

static void clear_pending(void)
{
	free(method.pending.commit);
	free(method.pending.preedit);
	method.pending = (struct text_edit){ 0 };
}

static void commit_string(struct wl_client *client, struct wl_resource *resource, const char *text)
{
	if (resource == method.resource)
		replace(&method.pending.commit, text);
}

static void set_preedit_string(
	struct wl_client *client, struct wl_resource *resource, const char *text, int32_t begin, int32_t end)
{
	if (resource != method.resource)
		return;
	replace(&method.pending.preedit, text);
	method.pending.preedit_begin = begin;
	method.pending.preedit_end = end;
}

static void delete_surrounding_text(
	struct wl_client *client, struct wl_resource *resource, uint32_t before, uint32_t after)
{
	if (resource != method.resource)
		return;
	method.pending.delete_before = before;
	method.pending.delete_after = after;
}

static void commit(struct wl_client *client, struct wl_resource *resource, uint32_t serial)
{
	if (resource != method.resource)
		return;
	text_input_edit(&method.pending);
	clear_pending();
}

static void on_popup_orphaned(struct surface *surface)
{
	struct method_popup *popup = surface->role_object;
	link_remove(&popup->link);
	popup->surface = NULL;
}

static void on_popup_destroyed(struct wl_resource *resource)
{
	struct method_popup *popup = object_of(resource);
	if (popup->surface)
		surface_end_role(popup->surface);
	wl_list_remove(&popup->link);
	free(popup);
}

static void get_popup(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, struct wl_resource *surface)
{
	static const struct surface_role role = { .name = "input popup", .orphaned = on_popup_orphaned };
	static const struct zwp_input_popup_surface_v2_interface implementation = { .destroy =
											    request_destroy };
	if (!surface_can_take_role(object_of(surface), &role, resource, ZWP_INPUT_METHOD_V2_ERROR_ROLE))
		return;
	struct method_popup *popup = object_create(resource, &zwp_input_popup_surface_v2_interface, id,
		&implementation, sizeof *popup, on_popup_destroyed);
	if (!popup)
		return;
	popup->surface = object_of(surface);
	surface_set_role(popup->surface, &role, popup);
	wl_list_init(&popup->link);
	if (resource == method.resource) {
		wl_list_insert(&method.popups, &popup->link);
		layout_changed();
	}
}

static void on_grab_destroyed(struct wl_resource *resource)
{
	if (resource == method.grab)
		keyboard_set_grab(method.grab = NULL);
}

static void grab_keyboard(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	static const struct zwp_input_method_keyboard_grab_v2_interface implementation = {
		.release = request_destroy
	};
	struct wl_resource *grab = resource_create(resource, &zwp_input_method_keyboard_grab_v2_interface, id,
		&implementation, NULL, on_grab_destroyed);
	if (grab && resource == method.resource)
		keyboard_set_grab(method.grab = grab);
}

static void on_destroyed(struct wl_resource *resource)
{
	if (resource != method.resource)
		return;
	method.resource = NULL;
	method.activated = false;
	keyboard_set_grab(method.grab = NULL);
	clear_pending();
	struct method_popup *popup, *next;
	wl_list_for_each_safe (popup, next, &method.popups, link) {
		layer_set_parent(&popup->surface->layer, NULL);
		link_remove(&popup->link);
	}
	layout_changed();
}

static void get_input_method(
	struct wl_client *client, struct wl_resource *manager, struct wl_resource *seat, uint32_t id)
{
	static const struct zwp_input_method_v2_interface implementation = {
		.commit_string = commit_string,
		.set_preedit_string = set_preedit_string,
		.delete_surrounding_text = delete_surrounding_text,
		.commit = commit,
		.get_input_popup_surface = get_popup,
		.grab_keyboard = grab_keyboard,
		.destroy = request_destroy,
	};
	struct wl_resource *resource = resource_create(
		manager, &zwp_input_method_v2_interface, id, &implementation, NULL, on_destroyed);
	if (resource && method.resource) {
		zwp_input_method_v2_send_unavailable(resource);
	} else if (resource) {
		method.resource = resource;
		layout_changed();
		input_method_update(true);
	}
}

bool input_method_create(struct wl_display *display)
{
	static const struct zwp_input_method_manager_v2_interface implementation = {
		.get_input_method = get_input_method, .destroy = request_destroy
	};
	static const struct global global = { &zwp_input_method_manager_v2_interface, 1, &implementation,
		.admin_only = true };
	return global_create(display, &global);
}
