/* wlr-layer-shell: backgrounds, panels, keyboards and overlays. Here they are all called panels. */
#pragma once

#include "protocol/xdg_shell.h"

enum panel_level { PANEL_BACKGROUND, PANEL_BOTTOM, PANEL_TOP, PANEL_OVERLAY };
enum panel_keyboard { PANEL_NO_KEYS, PANEL_TAKES_KEYS, PANEL_KEYS_ON_DEMAND };
/* An anchor has the bit 1 << edge. */
enum edge { EDGE_TOP, EDGE_BOTTOM, EDGE_LEFT, EDGE_RIGHT };

struct panel_settings {
	enum panel_level level;
	enum panel_keyboard keyboard;
	uint32_t anchor;
	int32_t width, height; /* 0 stretches between two anchors */
	int32_t exclusive_zone;
	int32_t margin[4]; /* by edge */
};

struct panel_surface {
	struct wl_resource *resource;
	struct popup_host host; /* whose anchor follows the surface; that is NULL once it is inert */
	struct output *output;  /* NULL leaves the choice to the compositor */
	struct panel_settings pending, settings;
	struct handshake handshake;
	int32_t sent_width, sent_height;
	void *panel; /* the compositor's */
};

/* After each commit the compositor must answer with panel_surface_configure, and place the surface if it
 * is mapped. `closed` says that it is unmapped or gone; a later `changed` is a new beginning. */
struct panel_handler {
	void (*changed)(struct panel_surface *surface);
	void (*closed)(struct panel_surface *surface);
};

bool layer_shell_create(struct wl_display *display, const struct panel_handler *handler);
/* Sends nothing if the client already knows. */
void panel_surface_configure(struct panel_surface *surface, int32_t width, int32_t height);
