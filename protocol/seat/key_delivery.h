/* Sends what a keyboard has to say. */
#pragma once

#include "protocol/seat/keymap.h"
#include "protocol/surface/surface.h"

struct key_event {
	enum key_news { NEWS_RELEASE, NEWS_PRESS, NEWS_MODIFIERS, NEWS_ENTER, NEWS_LEAVE } news;
	bool is_for_grab;
	uint32_t code;
	int64_t time;
	struct keymap *keymap; /* NULL for a leave */
	struct modifiers modifiers;
	struct surface *surface; /* that is entered or left */
};

/* The input method's, or NULL. */
extern struct wl_resource *keyboard_grab;

/* To the client's keyboards or its grab, each of which first gets the keymap if that is new to it. */
void key_deliver(struct client *client, struct key_event event);
/* To one wl_keyboard or grab. */
void key_send(struct wl_resource *resource, const struct key_event *event);
bool key_send_keymap(struct wl_resource *resource, const struct keymap *keymap); /* if it is new */
