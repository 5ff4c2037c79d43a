#include "protocol/seat/key_devices.h"
#include "hal/base/log.h"
#include "protocol/seat/private.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct devices {
	struct wl_list link;
	struct xkb_rule_names names;
	struct key_source source; /* which has a keymap */
};

struct held {
	char device[80];
	uint32_t code;
	struct devices *in;
};

static struct {
	struct wl_list all;
	struct held held[2 * MAX_HELD_KEYS];
	int held_count;
	struct devices *latest; /* or NULL */
	struct xkb_rule_names usual;
	bool starts_with_numlock;
} keys = { EMPTY_LIST(keys.all) };

static struct modifiers with_numlock(const struct keymap *keymap, struct modifiers modifiers)
{
	xkb_mod_index_t index =
		xkb_keymap_mod_get_index(xkb_state_get_keymap(keymap->state), XKB_MOD_NAME_NUM);
	uint32_t bit = index < 32 ? 1U << index : 0;
	modifiers.locked = keys.starts_with_numlock ? modifiers.locked | bit : modifiers.locked & ~bit;
	return modifiers;
}

static struct devices *find_or_create(struct xkb_rule_names names)
{
	struct devices *devices;
	wl_list_for_each (devices, &keys.all, link)
		if (keymap_names_equal(devices->names, names))
			return devices;
	struct keymap *keymap = keymap_from_names(&names);
	if (!keymap) {
		log_error("the keyboard layout does not compile; trying 'us' (is xkb-data installed?)");
		keymap = keymap_from_names(&(struct xkb_rule_names){ .layout = "us", .options = "" });
	}
	if (!keymap || !(devices = malloc(sizeof *devices))) {
		keymap_destroy(keymap);
		return NULL;
	}
	xkb_state_update_mask(
		keymap->state, 0, 0, with_numlock(keymap, (struct modifiers){ 0 }).locked, 0, 0, 0);
	devices->names = names;
	key_source_init(&devices->source, NULL);
	key_source_set_keymap(&devices->source, keymap);
	wl_list_insert(&keys.all, &devices->link);
	return devices;
}

static void destroy(struct devices *devices)
{
	for (int i = keys.held_count; i-- > 0;)
		if (keys.held[i].in == devices)
			keys.held[i] = keys.held[--keys.held_count];
	key_source_finish(&devices->source);
	wl_list_remove(&devices->link);
	keys.latest = keys.latest == devices ? NULL : keys.latest;
	free(devices);
}

struct key_source *key_devices(void)
{
	struct devices *devices = find_or_create(keys.usual);
	return devices ? &devices->source : NULL;
}

struct key_source *key_devices_note(
	const char *device, struct xkb_rule_names names, uint32_t code, bool pressed)
{
	struct held key = { .code = code };
	snprintf(key.device, sizeof key.device, "%s", device ? device : "");
	for (int i = 0; i < keys.held_count && !key.in; i++) {
		if (keys.held[i].code == code && strcmp(keys.held[i].device, key.device) == 0) {
			key.in = keys.held[i].in;
			keys.held[i] = keys.held[--keys.held_count];
		}
	}
	key.in = key.in ? key.in : find_or_create(names);
	if (!key.in || (pressed && keys.held_count == (int)LENGTH(keys.held)))
		return NULL;
	bool is_held_by_another = false;
	for (int i = 0; i < keys.held_count; i++)
		is_held_by_another |= keys.held[i].code == code && keys.held[i].in == key.in;
	if (pressed)
		keys.held[keys.held_count++] = key;
	keys.latest = key.in;
	return is_held_by_another ? NULL : &key.in->source;
}

void key_devices_configure(struct xkb_rule_names usual, bool (*keeps)(struct xkb_rule_names *names))
{
	keys.usual = usual;
	struct devices *devices, *next;
	wl_list_for_each_safe (devices, next, &keys.all, link)
		if (!keeps(&devices->names))
			destroy(devices);
}

void key_devices_set_numlock(bool on)
{
	bool is_new = on != keys.starts_with_numlock;
	keys.starts_with_numlock = on;
	struct devices *devices;
	wl_list_for_each (devices, &keys.all, link)
		if (is_new)
			key_source_set_modifiers(&devices->source,
				with_numlock(
					devices->source.keymap, keymap_modifiers(devices->source.keymap)));
}

void key_devices_reset_locks(void)
{
	struct devices *devices;
	wl_list_for_each (devices, &keys.all, link) {
		const struct keymap *keymap = devices->source.keymap;
		key_source_set_modifiers(&devices->source,
			with_numlock(keymap,
				(struct modifiers){ .depressed = keymap_modifiers(keymap).depressed }));
	}
}

uint32_t key_devices_leds(void)
{
	static const char *const names[] = { XKB_LED_NAME_NUM, XKB_LED_NAME_CAPS, XKB_LED_NAME_SCROLL };
	uint32_t leds = !keys.latest && keys.starts_with_numlock ? LAMINA_HAL_NUM_LOCK : 0;
	for (size_t i = 0; i < LENGTH(names) && keys.latest; i++)
		leds |= xkb_state_led_name_is_active(keys.latest->source.keymap->state, names[i]) > 0
			? 1U << i
			: 0;
	return leds;
}

void key_devices_finish(void)
{
	struct devices *devices, *next;
	wl_list_for_each_safe (devices, next, &keys.all, link)
		destroy(devices);
	keys.starts_with_numlock = false;
}
