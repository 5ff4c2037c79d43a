/* The keys of real devices. Those with one keymap are one source, and so share their modifiers and locks. A
 * keymap is compiled when it is first needed. */
#pragma once

#include "protocol/seat/keyboard.h"

/* `usual` is the keymap that clients are given first. A source keeps its state if `keeps` replaces its names
 * with equal ones, and returns true. All names must last until the next call has returned. */
void key_devices_configure(struct xkb_rule_names usual, bool (*keeps)(struct xkb_rule_names *names));
/* Whether they start with Num Lock on. A change applies at once. */
void key_devices_set_numlock(bool on);
/* Gives them the locks and the layout that they started with. */
void key_devices_reset_locks(void);
/* The locks of those that last typed, as bits of enum lamina_hal_led. */
uint32_t key_devices_leds(void);

/* The source with the usual keymap. NULL without memory, or if not even the default keymap compiles. */
struct key_source *key_devices(void);
/* Notes a key of the device with that name, which may be NULL, and that keymap. Returns the source that is to
 * take it, or NULL. A key goes up in the source where it went down, once no device holds it there. */
struct key_source *key_devices_note(
	const char *device, struct xkb_rule_names names, uint32_t code, bool pressed);
