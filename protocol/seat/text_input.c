#include "protocol/seat/private.h"

#include <stdlib.h>
#include <string.h>

static struct text_input *active;
static struct surface *entered; /* the focus, as text inputs know it */
static bool keyboard_shows;
static struct wl_listener focus_changed, entered_destroyed;

const struct text_field *text_input_field(void)
{
	return active ? &active->current : NULL;
}

static void tell_of_keyboard(bool shows)
{
	if (active && active->dialect->show_keyboard)
		active->dialect->show_keyboard(active, shows);
}

void text_input_set_keyboard_shown(bool shows)
{
	keyboard_shows = shows;
	tell_of_keyboard(shows);
	if (!active)
		input_method_update(false);
}

bool text_input_keeps_keyboard(void)
{
	return keyboard_shows;
}

static void set_active(struct text_input *input)
{
	if (input != active)
		tell_of_keyboard(false);
	active = input;
	input_method_update(true);
	layout_changed();
}

void text_input_edit(const struct text_edit *edit)
{
	if (active)
		active->dialect->edit(active, edit);
}

void text_field_reset(struct text_field *field)
{
	free(field->surrounding);
	*field = (struct text_field){ 0 };
}

static void tell(struct text_input *input, bool has_keys)
{
	input->is_entered = has_keys;
	if (!has_keys)
		input->pending.enabled = input->current.enabled = false;
	input->dialect->focus(input, entered, has_keys);
}

static void move_focus(struct surface *surface)
{
	struct wl_resource *resource;
	if (active)
		set_active(NULL);
	if (entered) {
		wl_list_remove(&entered_destroyed.link);
		wl_resource_for_each (resource, &entered->client->resources[CLIENT_TEXT_INPUTS])
			tell(object_of(resource), false);
	}
	entered = surface;
	if (!surface)
		return;
	wl_signal_add(&surface->destroyed, &entered_destroyed);
	wl_resource_for_each (resource, &surface->client->resources[CLIENT_TEXT_INPUTS])
		tell(object_of(resource), true);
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

void text_input_set_surrounding(struct wl_client *client, struct wl_resource *resource, const char *text,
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

void text_input_set_content_type(
	struct wl_client *client, struct wl_resource *resource, uint32_t hint, uint32_t purpose)
{
	pending_of(resource)->hint = hint;
	pending_of(resource)->purpose = purpose;
}

void text_input_set_caret(struct wl_client *client, struct wl_resource *resource, int32_t x, int32_t y,
	int32_t width, int32_t height)
{
	pending_of(resource)->caret = box_at(x, y, width, height);
}

void text_input_commit(struct text_input *input, bool is_fresh)
{
	/* The caret is kept clear of the keyboard. */
	if (keyboard_shows && !box_equal(input->current.caret, input->pending.caret))
		layout_changed();
	text_field_reset(&input->current);
	input->current = input->pending;
	input->current.surrounding = input->pending.surrounding ? strdup(input->pending.surrounding) : NULL;
	input->pending.cause = 0;
	bool enabled = input->current.enabled && input->is_entered;
	if (enabled && (!active || (active == input && is_fresh)))
		set_active(input);
	else if (active == input && enabled)
		input_method_update(false);
	else if (active == input)
		set_active(NULL);
}

void text_input_destroyed(struct wl_resource *resource)
{
	struct text_input *input = object_of(resource);
	if (active == input) {
		active = NULL;
		set_active(NULL);
	}
	resource_unlink(resource);
	text_field_reset(&input->pending);
	text_field_reset(&input->current);
	free(input);
}

void text_input_add(struct wl_resource *manager, const struct wl_interface *interface, uint32_t id,
	const void *implementation, size_t size, wl_resource_destroy_func_t destroy,
	const struct text_dialect *dialect)
{
	struct client *client = client_of(manager);
	if (!client_has_room(client, CLIENT_TEXT_INPUTS))
		return;
	struct text_input *input = object_create(manager, interface, id, implementation, size, destroy);
	if (!input)
		return;
	input->dialect = dialect;
	wl_list_insert(&client->resources[CLIENT_TEXT_INPUTS], wl_resource_get_link(input->resource));
	if (entered && entered->client == client)
		tell(input, true);
}

bool text_input_create(struct wl_display *display)
{
	focus_changed.notify = on_focus_changed;
	entered_destroyed.notify = on_entered_destroyed;
	wl_signal_add(&keyboard_entered, &focus_changed);
	return text_input_v3_create(display) && text_input_v2_create(display);
}
