/* xdg-shell. The compositor chooses where a toplevel goes, and the room that popups have. */
#pragma once

#include "protocol/surface/surface.h"

/* A surface that popups can be opened on. */
struct popup_host {
	struct surface *surface;
	struct layer anchor; /* the popups' parent, with its origin at the corner of the window geometry */
	struct wl_list popups;
	struct popup_host *parent; /* of a popup */
	bool mapped;
};

/* Configure serials count up for each surface, so that those awaiting an answer are a range. */
struct handshake {
	uint32_t sent, acknowledged, committed;
	int64_t owed_since; /* when the oldest of those was sent */
	bool begun;         /* the commit that asks for the first configure has come */
};

struct xdg_surface {
	struct wl_resource *resource;
	struct popup_host host; /* whose surface is NULL once that is gone */
	struct wl_resource *shell;
	struct wl_list shell_link;
	struct handshake handshake;
	struct box pending_geometry, geometry; /* as the client gave them; empty for none */
	struct toplevel *toplevel;
	struct popup *popup;
};

enum toplevel_state {
	TOPLEVEL_MAXIMIZED = 1 << 0,
	TOPLEVEL_FULLSCREEN = 1 << 1,
	TOPLEVEL_ACTIVATED = 1 << 2,
	TOPLEVEL_SUSPENDED = 1 << 3, /* only for one that can be so */
};

struct toplevel_configuration {
	int32_t width, height; /* 0 leaves it to the client */
	int32_t max_width, max_height;
	unsigned states;
};

struct toplevel {
	struct wl_resource *resource;
	struct xdg_surface *xdg; /* NULL once it is inert */
	struct toplevel *parent; /* which may not have been mapped yet */
	struct wl_list children, sibling_link;
	int height; /* of the longest chain of dialogs that it has had, since it last had none */
	char app_id[128], title[128]; /* printable */
	int32_t min_size[2], max_size[2];
	unsigned requested;    /* enum toplevel_state */
	struct output *output; /* that it last asked to fill, or NULL */
	struct toplevel_configuration sent;
	bool owes_configure;
	struct wl_resource *decoration;
	void *window; /* the compositor's */
};

struct xdg_handler {
	/* Each commit that begins a toplevel or maps it. The compositor must answer with toplevel_configure,
	 * and put the surface and the anchor on screen. Of other changes, layout_changed tells. */
	void (*begun)(struct toplevel *toplevel);
	/* It is mapped, and its picture is about to go. It may come back. */
	void (*leaving)(struct toplevel *toplevel);
	void (*closed)(struct toplevel *toplevel);
	/* Whether a chain of popups on `root`, which is NULL if that is not yet known, may take the grab. */
	bool (*may_grab)(struct client *client, struct surface *root);
};

/* A part may raise its version. */
extern struct global xdg_shell_global;

bool xdg_shell_create(struct wl_display *display, const struct xdg_handler *handler);
bool xdg_decoration_create(struct wl_display *display);
bool kde_decoration_create(struct wl_display *display);

/* Sends nothing if the client already knows. */
void toplevel_configure(struct toplevel *toplevel, struct toplevel_configuration configuration);
/* As its client does. */
void toplevel_request_state(struct toplevel *toplevel, enum toplevel_state state, bool wanted);
/* Whether it is known to draw one by itself. */
bool toplevel_has_title_bar(const struct toplevel *toplevel);
bool toplevel_can_be_suspended(const struct toplevel *toplevel);
void toplevel_ask_to_close(const struct toplevel *toplevel);
/* The window geometry in force. */
struct box xdg_surface_geometry(const struct xdg_surface *xdg);

/* For client_ping. Returns whether the client has any xdg_surface. */
bool xdg_shell_ping(struct client *client, uint32_t serial);

void popup_host_init(struct popup_host *host, struct surface *surface);
void popup_host_finish(struct popup_host *host);
/* Also dismisses its popups. */
void popup_host_unmap(struct popup_host *host);
/* Places the popups that wait for that, and reactive ones again: within `room` if they fit there, and else
 * within `limit`. Both are in the anchor's space. The compositor must call it whenever the layout changes. */
void popup_host_arrange(struct popup_host *host, struct box room, struct box limit);
/* For a popup that was made without a parent. */
void popup_adopt(struct wl_resource *popup, struct popup_host *host);

/* The topmost popup with a grab, and the surface that its chain of popups was opened on; or NULL. */
struct surface *popup_grab_surface(void);
struct surface *popup_grab_root(void);
void popup_grab_dismiss(void);

/* The serial of the next configure. */
uint32_t handshake_next(struct handshake *handshake);
/* Returns false for a serial that is not awaiting an answer. */
bool handshake_acknowledge(struct handshake *handshake, uint32_t serial);
