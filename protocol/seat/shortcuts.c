#include "protocol/seat/shortcuts.h"
#include "hal/base/text.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LAST_LATIN = 0x24f };

static bool read_key(struct listed_key *key, const char *name)
{
	static const struct {
		const char *prefix;
		uint32_t mask;
	} modifiers[] = { { "shift+", MOD_SHIFT }, { "ctrl+", MOD_CTRL }, { "alt+", MOD_ALT },
		{ "super+", MOD_SUPER } };
	for (size_t i = 0; i < LENGTH(modifiers); i++) {
		size_t length = strlen(modifiers[i].prefix);
		if (strncasecmp(name, modifiers[i].prefix, length) == 0) {
			key->modifiers |= modifiers[i].mask;
			return read_key(key, name + length);
		}
	}
	const char *rest = name;
	int32_t character = *name ? text_next_character(&rest) : 0;
	key->symbol = xkb_keysym_to_lower(character > 0 && !*rest
			? xkb_utf32_to_keysym((uint32_t)character)
			: xkb_keysym_from_name(name, XKB_KEYSYM_CASE_INSENSITIVE));
	return key->symbol != XKB_KEY_NoSymbol;
}

bool key_list_read(struct key_list *list, const char *text)
{
	*list = (struct key_list){ 0 };
	while (*(text += strspn(text, ", \t"))) {
		char name[64];
		size_t length = strcspn(text, ", \t");
		snprintf(name, sizeof name, "%.*s", (int)length, text);
		if (list->count == MAX_LISTED_KEYS || !read_key(&list->keys[list->count++], name))
			return false;
		text += length;
	}
	return true;
}

static xkb_keysym_t symbol_of(const struct keymap *keymap, uint32_t code)
{
	return xkb_state_key_get_one_sym(keymap->state, code + EVDEV_TO_XKB);
}

static uint32_t modifiers_of(const struct keymap *keymap)
{
	return xkb_state_serialize_mods(keymap->state, XKB_STATE_MODS_EFFECTIVE) &
		(SHORTCUT_MODS | MOD_SHIFT);
}

uint32_t shortcut_modifiers(const struct keymap *keymap)
{
	return modifiers_of(keymap) & SHORTCUT_MODS;
}

bool key_is_modifier(const struct keymap *keymap, uint32_t code)
{
	xkb_keysym_t symbol = symbol_of(keymap, code);
	return symbol >= XKB_KEY_Shift_L && symbol <= XKB_KEY_Hyper_R && symbol != XKB_KEY_Caps_Lock &&
		symbol != XKB_KEY_Shift_Lock;
}

/* The symbol on its first level. As apps do, it takes that of a Latin layout while, say, a Cyrillic one is
 * chosen. */
static xkb_keysym_t label_of(const struct keymap *keymap, uint32_t code)
{
	struct xkb_keymap *compiled = xkb_state_get_keymap(keymap->state);
	xkb_layout_index_t chosen = xkb_state_key_get_layout(keymap->state, code + EVDEV_TO_XKB);
	xkb_keysym_t label = XKB_KEY_NoSymbol;
	for (xkb_layout_index_t i = 0; i <= xkb_keymap_num_layouts(compiled); i++) {
		const xkb_keysym_t *symbols;
		if (xkb_keymap_key_get_syms_by_level(
			    compiled, code + EVDEV_TO_XKB, i ? i - 1 : chosen, 0, &symbols) == 1 &&
			(i == 0 || symbols[0] <= XKB_KEY_asciitilde))
			label = xkb_keysym_to_lower(symbols[0]);
		if (xkb_keysym_to_utf32(label) <= LAST_LATIN)
			break;
	}
	return label;
}

/* `spare` are the modifiers that may be down beyond those listed. */
static bool matches(const struct listed_key *key, const struct keymap *keymap, uint32_t code,
	uint32_t modifiers, uint32_t spare)
{
	/* One that is not on the key's first level may have needed Shift. */
	bool is_plain = label_of(keymap, code) == key->symbol;
	uint32_t ignored = (is_plain ? spare : spare | MOD_SHIFT) & ~key->modifiers;
	return (modifiers & ~ignored) == key->modifiers &&
		(is_plain || xkb_keysym_to_lower(symbol_of(keymap, code)) == key->symbol);
}

bool key_is(const struct listed_key *key, const struct keymap *keymap, uint32_t code, uint32_t held)
{
	return matches(key, keymap, code, modifiers_of(keymap) | (held & (SHORTCUT_MODS | MOD_SHIFT)), 0);
}

static bool lists(const struct key_list *list, const struct keymap *keymap, uint32_t code, uint32_t spare)
{
	for (const struct listed_key *key = list->keys; key < list->keys + list->count; key++)
		if (matches(key, keymap, code, modifiers_of(keymap), spare))
			return true;
	return false;
}

/* What is not named here is a shortcut, for keyboards have no end of special keys. */
static bool is_for_typing(xkb_keysym_t symbol)
{
	static const xkb_keysym_t ranges[][2] = {
		{ XKB_KEY_ISO_Lock, XKB_KEY_ISO_Left_Tab }, /* AltGr, and switches of the layout */
		{ XKB_KEY_dead_grave, XKB_KEY_dead_longsolidusoverlay },
		{ XKB_KEY_Multi_key, XKB_KEY_Hangul_Special }, /* composing, and input methods */
		{ XKB_KEY_Home, XKB_KEY_End },
		{ XKB_KEY_Insert, XKB_KEY_Insert },
		{ XKB_KEY_Mode_switch, XKB_KEY_Num_Lock },
		{ XKB_KEY_KP_Home, XKB_KEY_KP_Delete },
		{ XKB_KEY_Shift_L, XKB_KEY_Shift_R },
		{ XKB_KEY_Caps_Lock, XKB_KEY_Shift_Lock },
	};
	for (size_t i = 0; i < LENGTH(ranges); i++)
		if (symbol >= ranges[i][0] && symbol <= ranges[i][1])
			return true;
	return xkb_keysym_to_utf32(symbol);
}

static uint32_t modifier_of(xkb_keysym_t symbol)
{
	/* From Shift_L to Hyper_R. */
	static const uint8_t masks[] = { MOD_SHIFT, MOD_SHIFT, MOD_CTRL, MOD_CTRL, MOD_CAPS, MOD_SHIFT,
		MOD_ALT, MOD_ALT, MOD_ALT, MOD_ALT, MOD_SUPER, MOD_SUPER, MOD_SUPER, MOD_SUPER };
	if (symbol >= XKB_KEY_Shift_L && symbol <= XKB_KEY_Hyper_R)
		return masks[symbol - XKB_KEY_Shift_L];
	return symbol == XKB_KEY_ISO_Level3_Shift ? MOD_ALTGR : 0;
}

uint32_t key_modifier(const struct keymap *keymap, uint32_t code)
{
	return modifier_of(symbol_of(keymap, code));
}

uint32_t blocked_modifiers(const struct key_rules *rules)
{
	uint32_t mask = 0;
	for (const struct listed_key *key = rules->blocked.keys;
		key < rules->blocked.keys + rules->blocked.count; key++)
		mask |= key->modifiers ? 0 : modifier_of(key->symbol);
	return mask;
}

bool key_is_blocked(const struct key_rules *rules, const struct keymap *keymap, uint32_t code)
{
	return lists(&rules->blocked, keymap, code, UINT32_MAX);
}

bool key_is_allowed(const struct key_rules *rules, const struct keymap *keymap, uint32_t code)
{
	if (key_is_blocked(rules, keymap, code))
		return false;
	if (!rules->only_typing || lists(&rules->allowed, keymap, code, 0))
		return true;
	/* Shift+Escape opens the task manager of Chromium, and the list of Firefox's processes. */
	xkb_keysym_t symbol = symbol_of(keymap, code);
	return !(modifiers_of(keymap) & (symbol == XKB_KEY_Escape ? UINT32_MAX : SHORTCUT_MODS)) &&
		is_for_typing(symbol);
}
