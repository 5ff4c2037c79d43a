/* A compiled keymap, its state, and the file that clients map to read it. */
#pragma once

#include "hal/base/base.h"

#include <xkbcommon/xkbcommon.h>

enum { EVDEV_TO_XKB = 8 };

struct modifiers {
	uint32_t depressed, latched, locked, group;
};

struct keymap {
	uintptr_t id; /* never 0 and never reused */
	struct xkb_state *state;
	int fd;
	uint32_t size;
};

/* Both return NULL, with the cause logged, for what does not compile. */
struct keymap *keymap_from_names(const struct xkb_rule_names *names);
struct keymap *keymap_from_file(int fd, uint32_t size);
void keymap_destroy(struct keymap *keymap); /* tolerates NULL */

bool keymap_names_equal(struct xkb_rule_names a, struct xkb_rule_names b);
struct modifiers keymap_modifiers(const struct keymap *keymap);
