#include "protocol/seat/private.h"
#include "virtual-keyboard-unstable-v1-server.h"

#include <stdlib.h>
#include <unistd.h>

struct virtual_keyboard {
	struct wl_resource *resource;
	struct key_source source;
	struct modifiers modifiers; /* that it has asked for */
};

static bool (*note_activity)(
	const struct client *client, const struct keymap *keymap, uint32_t code, bool pressed);
static struct key_source held;

bool virtual_key_hold(const struct client *asker, uint32_t code, bool pressed)
{
	if (!held.keymap) {
		struct keymap *keymap = keymap_from_names(
			&(struct xkb_rule_names){ .layout = "us", .variant = "", .options = "" });
		if (!keymap)
			return false;
		key_source_init(&held, NULL);
		key_source_set_keymap(&held, keymap);
	}
	if (note_activity(asker, held.keymap, code, pressed))
		keyboard_key(&held, code, pressed, time_now());
	return true;
}

void virtual_keys_finish(void)
{
	if (held.keymap)
		key_source_finish(&held);
}

static void apply_modifiers(struct virtual_keyboard *keyboard)
{
	struct modifiers all = keyboard->modifiers;
	all.depressed |= held.keymap ? keymap_modifiers(held.keymap).depressed : 0;
	key_source_set_modifiers(&keyboard->source, all);
}

static void set_keymap(
	struct wl_client *client, struct wl_resource *resource, uint32_t format, int32_t fd, uint32_t size)
{
	struct virtual_keyboard *keyboard = object_of(resource);
	struct keymap *keymap =
		format == WL_KEYBOARD_KEYMAP_FORMAT_XKB_V1 ? keymap_from_file(fd, size) : NULL;
	close(fd);
	keyboard->modifiers = (struct modifiers){ 0 };
	if (keymap)
		key_source_set_keymap(&keyboard->source, keymap);
	else
		resource_error(
			resource, ZWP_VIRTUAL_KEYBOARD_V1_ERROR_NO_KEYMAP, "the keymap does not compile");
}

static struct key_source *source_of(struct wl_resource *resource)
{
	struct virtual_keyboard *keyboard = object_of(resource);
	if (keyboard->source.keymap)
		return &keyboard->source;
	resource_error(resource, ZWP_VIRTUAL_KEYBOARD_V1_ERROR_NO_KEYMAP, "the keymap must come first");
	return NULL;
}

static void key(
	struct wl_client *client, struct wl_resource *resource, uint32_t time, uint32_t code, uint32_t state)
{
	struct key_source *source = source_of(resource);
	if (!source)
		return;
	apply_modifiers(object_of(resource));
	if (note_activity(source->client, source->keymap, code, state))
		keyboard_key(source, code, state, time_now());
}

static void modifiers(struct wl_client *client, struct wl_resource *resource, uint32_t depressed,
	uint32_t latched, uint32_t locked, uint32_t group)
{
	struct virtual_keyboard *keyboard = object_of(resource);
	keyboard->modifiers = (struct modifiers){ depressed, latched, locked, group };
	if (source_of(resource))
		apply_modifiers(keyboard);
}

static void on_destroyed(struct wl_resource *resource)
{
	struct virtual_keyboard *keyboard = object_of(resource);
	key_source_finish(&keyboard->source);
	if (held.held_count)
		key_source_repeat_modifiers(&held);
	free(keyboard);
}

static void create_keyboard(
	struct wl_client *client, struct wl_resource *resource, struct wl_resource *seat, uint32_t id)
{
	static const struct zwp_virtual_keyboard_v1_interface implementation = {
		.keymap = set_keymap,
		.key = key,
		.modifiers = modifiers,
		.destroy = request_destroy,
	};
	struct virtual_keyboard *keyboard = object_create(resource, &zwp_virtual_keyboard_v1_interface, id,
		&implementation, sizeof *keyboard, on_destroyed);
	if (keyboard)
		key_source_init(&keyboard->source, client_from(client));
}

bool virtual_keyboard_create(struct wl_display *display,
	bool (*activity)(
		const struct client *client, const struct keymap *keymap, uint32_t code, bool pressed))
{
	static const struct zwp_virtual_keyboard_manager_v1_interface implementation = {
		.create_virtual_keyboard = create_keyboard
	};
	static const struct global global = { &zwp_virtual_keyboard_manager_v1_interface, 1, &implementation,
		.admin_only = true };
	note_activity = activity;
	return global_create(display, &global);
}
