/* wlr-layer-shell: backgrounds, bars, keyboards and overlays. */
#pragma once

#include "protocol/shell/xdg_shell.h"

enum shell_level { LEVEL_BACKGROUND, LEVEL_BOTTOM, LEVEL_TOP, LEVEL_OVERLAY };
enum key_interest { KEYS_NONE, KEYS_EXCLUSIVE, KEYS_ON_DEMAND };
/* An anchor has the bit 1 << edge. */
enum edge { EDGE_TOP, EDGE_BOTTOM, EDGE_LEFT, EDGE_RIGHT };

struct layer_surface_settings {
	enum shell_level level;
	enum key_interest keyboard;
	uint32_t anchor;
	int32_t width, height; /* 0 stretches between two anchors */
	int32_t exclusive_zone;
	int32_t margin[4]; /* by edge */
};

struct layer_surface {
	struct wl_resource *resource;
	struct popup_host host; /* whose surface is NULL once it is inert */
	struct output *output;  /* NULL leaves the choice to the compositor */
	struct layer_surface_settings pending, settings;
	struct handshake handshake;
	int32_t sent_width, sent_height;
	void *view; /* the compositor's */
};

struct layer_surface_handler {
	/* Each commit that begins it or maps it. The compositor must answer with layer_surface_configure,
	 * and put the surface and the anchor on screen. Of other changes, layout_changed tells. */
	void (*begun)(struct layer_surface *surface);
	/* It is mapped, and its picture is about to go. It may come back. */
	void (*leaving)(struct layer_surface *surface);
	void (*closed)(struct layer_surface *surface);
};

bool layer_shell_create(struct wl_display *display, const struct layer_surface_handler *handler);
void layer_surface_ask_to_close(const struct layer_surface *surface);
/* Sends nothing if the client already knows. */
void layer_surface_configure(struct layer_surface *surface, int32_t width, int32_t height);
