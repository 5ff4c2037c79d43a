/* Which keys an app is kept from. */
#pragma once

#include "protocol/seat/keymap.h"

/* XKB's real modifiers, which have these places in every keymap. */
enum {
	MOD_SHIFT = 1 << 0,
	MOD_CAPS = 1 << 1,
	MOD_CTRL = 1 << 2,
	MOD_ALT = 1 << 3,
	MOD_SUPER = 1 << 6,
	MOD_ALTGR = 1 << 7
};
enum { SHORTCUT_MODS = MOD_CTRL | MOD_ALT | MOD_SUPER, MAX_LISTED_KEYS = 32 };

struct key_list {
	uint32_t count;
	struct listed_key {
		xkb_keysym_t symbol;
		uint32_t modifiers;
	} keys[MAX_LISTED_KEYS];
};

struct key_rules {
	bool only_typing;
	struct key_list allowed, blocked;
};

/* Reads such as "ctrl+c, ctrl+v F5". Returns false for an unknown name, or too many. */
bool key_list_read(struct key_list *list, const char *text);

/* Whether it is that key, with just its modifiers. `held` are in force beside those that the keymap has now.
 */
bool key_is(const struct listed_key *key, const struct keymap *keymap, uint32_t code, uint32_t held);

/* The shortcut modifiers that are in force. */
uint32_t shortcut_modifiers(const struct keymap *keymap);
bool key_is_modifier(const struct keymap *keymap, uint32_t code);
/* The modifier that the key usually sets or locks, or 0; and those of all the keys that are blocked. Num Lock
 * is none of them, since blocking it must leave it on. */
uint32_t key_modifier(const struct keymap *keymap, uint32_t code);
uint32_t blocked_modifiers(const struct key_rules *rules);
bool key_is_blocked(const struct key_rules *rules, const struct keymap *keymap, uint32_t code);
/* Whether the app may have this key, with the modifiers that the keymap has now. */
bool key_is_allowed(const struct key_rules *rules, const struct keymap *keymap, uint32_t code);
