#include "clients/x11/screen.h"
#include "hal/base/text.h"

#include <X11/Xutil.h>
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <xcb/randr.h>

#define NAMELESS "x11"
#define FIRST_REMINDER (20 * MILLISECOND)
#define LAST_REMINDER (4 * SECOND)

enum { MAX_WINDOWS = 128, EVENT_KIND = 0x7f };
enum { BLACK = 0, FRAME_GREY = 0xbebebe };
enum { XWAYLAND_23 = 12300000, BUFFER_LIFE_MS = 1200 };

static const char *const atom_names[X_ATOMS] = { "_NET_SUPPORTING_WM_CHECK", "_NET_ACTIVE_WINDOW",
	"_NET_CLIENT_LIST_STACKING", "_NET_CLOSE_WINDOW", "_NET_WM_NAME", "_NET_WM_PING", "WM_PROTOCOLS",
	"WM_STATE" };

bool x_screen_open(struct x_screen *screen, int channel)
{
	xcb_connection_t *x = xcb_connect(NULL, NULL);
	Display *xlib = XOpenDisplay(NULL);
	if (xcb_connection_has_error(x) || !xlib)
		return false;
	/* Xlib would end the process if it found the X server gone, so it learns now all that it will ask. */
	XInternAtom(xlib, "COMPOUND_TEXT", False);
	XInternAtom(xlib, "UTF8_STRING", False);
	const xcb_screen_t *first = xcb_setup_roots_iterator(xcb_get_setup(x)).data;
	*screen = (struct x_screen){ .channel = channel,
		.connection = x,
		.xlib = xlib,
		.root = first->root,
		.backdrop = xcb_generate_id(x),
		.pen = xcb_generate_id(x),
		.width = first->width_in_pixels,
		.height = first->height_in_pixels,
		.told = "windows" };
	for (int i = 0; i < X_ATOMS; i++) {
		xcb_intern_atom_reply_t *reply = xcb_intern_atom_reply(
			x, xcb_intern_atom(x, false, (uint16_t)strlen(atom_names[i]), atom_names[i]), NULL);
		screen->atoms[i] = reply ? reply->atom : XCB_NONE;
		free(reply);
	}
	/* It has no background, so the last window leaves its picture behind, for Lamina to keep over a
	 * restart. */
	xcb_create_window(x, XCB_COPY_FROM_PARENT, screen->backdrop, screen->root, 0, 0, INT16_MAX, INT16_MAX,
		0, XCB_WINDOW_CLASS_INPUT_OUTPUT, XCB_COPY_FROM_PARENT,
		XCB_CW_OVERRIDE_REDIRECT | XCB_CW_EVENT_MASK, (uint32_t[]){ true, XCB_EVENT_MASK_EXPOSURE });
	xcb_map_window(x, screen->backdrop);
	xcb_create_gc(x, screen->pen, screen->root, XCB_GC_GRAPHICS_EXPOSURES, (uint32_t[]){ false });
	/* Qt addresses its answer to a ping by the root's own structure, other toolkits by its children's. */
	xcb_change_window_attributes(x, screen->root, XCB_CW_EVENT_MASK,
		(uint32_t[]){ XCB_EVENT_MASK_STRUCTURE_NOTIFY | XCB_EVENT_MASK_SUBSTRUCTURE_NOTIFY |
			XCB_EVENT_MASK_PROPERTY_CHANGE });
	/* A round trip, so that nothing of the window manager's start is missed. */
	free(xcb_get_input_focus_reply(x, xcb_get_input_focus(x), NULL));
	return true;
}

/* Copies what fits, and zeroes the rest. Returns its type, or 0 if the window or the property is gone. */
static xcb_atom_t read_property(
	const struct x_screen *screen, xcb_window_t window, xcb_atom_t name, void *value, size_t size)
{
	xcb_connection_t *x = screen->connection;
	xcb_get_property_reply_t *reply = xcb_get_property_reply(
		x, xcb_get_property(x, false, window, name, XCB_ATOM_ANY, 0, (uint32_t)size), NULL);
	xcb_atom_t type = reply ? reply->type : XCB_NONE;
	memset(value, 0, size);
	if (reply)
		memcpy(value, xcb_get_property_value(reply),
			MIN(size, (size_t)xcb_get_property_value_length(reply)));
	free(reply);
	return type;
}

/* As one line of UTF-8. */
static bool read_text(
	const struct x_screen *screen, xcb_window_t window, xcb_atom_t name, char text[X_TEXT_SIZE])
{
	unsigned char bytes[X_TEXT_SIZE] = "";
	XTextProperty property = { bytes, read_property(screen, window, name, bytes, sizeof bytes - 1), 8 };
	property.nitems = strlen((char *)bytes);
	char **list = NULL;
	int count = 0;
	if (property.encoding == XCB_ATOM_STRING ||
		property.encoding == XInternAtom(screen->xlib, "COMPOUND_TEXT", False))
		Xutf8TextPropertyToTextList(screen->xlib, &property, &list, &count);
	text_copy_printable(text, X_TEXT_SIZE, count > 0 ? list[0] : (char *)bytes);
	XFreeStringList(list);
	return text[0];
}

/* Toolkits and the window manager keep helpers beyond the edge. */
static bool can_be_seen(const struct x_screen *screen, xcb_window_t window)
{
	xcb_connection_t *x = screen->connection;
	xcb_get_geometry_cookie_t size_asked = xcb_get_geometry(x, window);
	xcb_translate_coordinates_cookie_t place_asked =
		xcb_translate_coordinates(x, window, screen->root, 0, 0);
	xcb_get_window_attributes_reply_t *state =
		xcb_get_window_attributes_reply(x, xcb_get_window_attributes(x, window), NULL);
	xcb_get_geometry_reply_t *size = xcb_get_geometry_reply(x, size_asked, NULL);
	xcb_translate_coordinates_reply_t *place = xcb_translate_coordinates_reply(x, place_asked, NULL);
	bool is_seen = state && size && place && state->map_state == XCB_MAP_STATE_VIEWABLE &&
		state->_class == XCB_WINDOW_CLASS_INPUT_OUTPUT &&
		place->dst_x - size->border_width + size->width > 1 &&
		place->dst_y - size->border_width + size->height > 1;
	free(state);
	free(size);
	free(place);
	return is_seen;
}

/* An id's upper bits say who has made it. */
static bool is_managers_own(const struct x_screen *screen, xcb_window_t window)
{
	return !((window ^ screen->manager) & ~xcb_get_setup(screen->connection)->resource_id_mask);
}

/* A program's, whether the manager lists it or it bypasses that. A frame does not count, for it comes before
 * its window is listed, and stays after that has gone. */
static bool has_window(const struct x_screen *screen, const xcb_window_t *listed, size_t count)
{
	while (count-- > 0)
		if (can_be_seen(screen, listed[count]))
			return true;
	xcb_connection_t *x = screen->connection;
	xcb_query_tree_reply_t *tree = xcb_query_tree_reply(x, xcb_query_tree(x, screen->root), NULL);
	bool found = false;
	for (int i = tree ? xcb_query_tree_children_length(tree) : 0; i-- > 0 && !found;) {
		xcb_window_t window = xcb_query_tree_children(tree)[i];
		found = window != screen->backdrop && !is_managers_own(screen, window) &&
			can_be_seen(screen, window);
	}
	free(tree);
	return found;
}

static void tell(const struct x_screen *screen, const char *message)
{
	send(screen->channel, message, strlen(message), MSG_NOSIGNAL);
}

static void end_ping(struct x_screen *screen)
{
	screen->pinged = XCB_NONE;
	tell(screen, "pong");
}

static void fill(const struct x_screen *screen, xcb_window_t window, uint32_t color)
{
	xcb_change_gc(screen->connection, screen->pen, XCB_GC_FOREGROUND | XCB_GC_SUBWINDOW_MODE,
		(uint32_t[]){ color, XCB_SUBWINDOW_MODE_CLIP_BY_CHILDREN });
	xcb_poly_fill_rectangle(
		screen->connection, window, screen->pen, 1, &(xcb_rectangle_t){ 0, 0, INT16_MAX, INT16_MAX });
}

/* The frame shows around a shaped window. Left to X, its background would also wipe the last picture of a
 * window that goes. */
static void paint_frame(const struct x_screen *screen)
{
	xcb_connection_t *x = screen->connection;
	xcb_query_tree_reply_t *tree = xcb_query_tree_reply(x, xcb_query_tree(x, screen->active), NULL);
	if (tree && tree->parent != screen->root && can_be_seen(screen, screen->active)) {
		xcb_change_window_attributes(x, tree->parent, XCB_CW_BACK_PIXMAP | XCB_CW_EVENT_MASK,
			(uint32_t[]){ XCB_BACK_PIXMAP_NONE, XCB_EVENT_MASK_EXPOSURE });
		fill(screen, tree->parent, FRAME_GREY);
	}
	free(tree);
}

static void ask_manager(const struct x_screen *screen, enum x_atom what, xcb_window_t window)
{
	xcb_client_message_event_t message = { XCB_CLIENT_MESSAGE, 32,
		.window = window ? window : screen->active, .type = screen->atoms[what] };
	xcb_send_event(screen->connection, false, screen->root, XCB_EVENT_MASK_SUBSTRUCTURE_REDIRECT,
		(const char *)&message);
}

/* Nobody could bring the last window back, so it may no more minimise itself than a Wayland window may. */
static void restore_if_minimised(const struct x_screen *screen, xcb_window_t window)
{
	uint32_t state;
	read_property(screen, window, screen->atoms[STATE], &state, sizeof state);
	if (state == IconicState)
		ask_manager(screen, ACTIVE_WINDOW, window);
}

/* Java takes no notice of a size that comes in one breath with its frame, as the manager sends it. */
static void repeat_size(const struct x_screen *screen, xcb_window_t window)
{
	xcb_connection_t *x = screen->connection;
	/* The manager must not send a newer one meanwhile. */
	xcb_grab_server(x);
	xcb_get_geometry_reply_t *size = xcb_get_geometry_reply(x, xcb_get_geometry(x, window), NULL);
	xcb_translate_coordinates_reply_t *place = xcb_translate_coordinates_reply(
		x, xcb_translate_coordinates(x, window, screen->root, 0, 0), NULL);
	union {
		char bytes[32];
		xcb_configure_notify_event_t notice;
	} event = { "" };
	if (size && place) {
		event.notice = (xcb_configure_notify_event_t){ XCB_CONFIGURE_NOTIFY, .event = window, window,
			XCB_NONE, (int16_t)(place->dst_x - size->border_width),
			(int16_t)(place->dst_y - size->border_width), size->width, size->height,
			size->border_width };
		xcb_send_event(x, false, window, XCB_EVENT_MASK_STRUCTURE_NOTIFY, event.bytes);
	}
	xcb_ungrab_server(x);
	free(size);
	free(place);
}

/* Nothing tells when a program has read of its frame, so new windows are reminded at ever longer gaps. */
static void remind_of_sizes(struct x_screen *screen)
{
	if (!screen->reminder || time_now() < screen->reminder)
		return;
	xcb_window_t stack[MAX_WINDOWS];
	read_property(screen, screen->root, screen->atoms[STACK], stack, sizeof stack);
	for (size_t i = 0; i < LENGTH(stack) && stack[i]; i++)
		repeat_size(screen, stack[i]);
	int64_t passed = time_now() - screen->last_framed;
	screen->reminder = passed < LAST_REMINDER ? time_now() + passed : 0;
}

/* Appends it to the message, and has its new titles reported. Returns false for one that has gone, which the
 * manager goes on listing until it notices. */
static bool describe(const struct x_screen *screen, xcb_window_t window, char *message)
{
	xcb_connection_t *x = screen->connection;
	char name[X_TEXT_SIZE], title[X_TEXT_SIZE];
	xcb_change_window_attributes(x, window, XCB_CW_EVENT_MASK,
		(uint32_t[]){ XCB_EVENT_MASK_PROPERTY_CHANGE | XCB_EVENT_MASK_STRUCTURE_NOTIFY });
	read_text(screen, window, XCB_ATOM_WM_CLASS, name);
	if (!read_text(screen, window, screen->atoms[TITLE], title))
		read_text(screen, window, XCB_ATOM_WM_NAME, title);
	/* Asked last, since it may go while its texts are read. */
	xcb_get_geometry_reply_t *is_there = xcb_get_geometry_reply(x, xcb_get_geometry(x, window), NULL);
	if (!is_there)
		return false;
	free(is_there);
	size_t used = strlen(message);
	snprintf(message + used, sizeof screen->told - used, "\n%" PRIu32 "\n%s\n%s", window,
		*name ? name : NAMELESS, title);
	return true;
}

static void look(struct x_screen *screen)
{
	xcb_window_t stack[MAX_WINDOWS];
	if (!screen->manager)
		read_property(screen, screen->root, screen->atoms[MANAGER_CHECK], &screen->manager,
			sizeof screen->manager);
	read_property(
		screen, screen->root, screen->atoms[ACTIVE_WINDOW], &screen->active, sizeof screen->active);
	read_property(screen, screen->root, screen->atoms[STACK], stack, sizeof stack);
	size_t count = 0;
	while (count < LENGTH(stack) && stack[count])
		count++;
	/* A window that takes no keys, as xeyes's, is never active; then the topmost one stands in. */
	if (!screen->active && count)
		screen->active = stack[count - 1];
	if (screen->pinged && screen->pinged != screen->active)
		end_ping(screen);
	char described[sizeof screen->told] = "windows";
	int told = describe(screen, screen->active, described);
	for (size_t i = count; i-- > 0 && told < X_TOLD_WINDOWS;)
		told += stack[i] != screen->active && describe(screen, stack[i], described);
	/* Looked for after that, so that one which goes meanwhile is not taken for one without a name. */
	const char *message = "windows";
	if (has_window(screen, stack, count)) {
		fill(screen, screen->backdrop, BLACK);
		paint_frame(screen);
		message = told ? described : "windows\n0\n" NAMELESS "\n";
	} else if (count) {
		restore_if_minimised(screen, stack[count - 1]);
	}
	if (strcmp(message, screen->told) != 0) {
		snprintf(screen->told, sizeof screen->told, "%s", message);
		tell(screen, message);
	}
}

void x_screen_park_pointer(const struct x_screen *screen)
{
	xcb_warp_pointer(screen->connection, XCB_NONE, screen->root, 0, 0, 0, 0, (int16_t)(screen->width - 1),
		(int16_t)(screen->height - 1));
}

static bool is_pointer_parked(const struct x_screen *screen)
{
	xcb_connection_t *x = screen->connection;
	xcb_query_pointer_reply_t *reply =
		xcb_query_pointer_reply(x, xcb_query_pointer(x, screen->root), NULL);
	/* Xwayland keeps it within a mode whose width is a multiple of 8. */
	bool is_parked = reply && reply->root_x >= screen->width - 8 && reply->root_y == screen->height - 1;
	free(reply);
	return is_parked;
}

/* Xwayland 22 goes on drawing into its two buffers of the old size, and frees one only after it has lain
 * unused for a second. So nobody may draw while each in turn does that. */
static void outwait_old_buffers(const struct x_screen *screen)
{
	xcb_connection_t *x = screen->connection;
	xcb_grab_server(x);
	xcb_change_gc(
		x, screen->pen, XCB_GC_SUBWINDOW_MODE, (uint32_t[]){ XCB_SUBWINDOW_MODE_INCLUDE_INFERIORS });
	for (int i = 0; i < 2; i++) {
		xcb_copy_area(x, screen->root, screen->root, screen->pen, 0, 0, 0, 0, 1, 1);
		xcb_flush(x);
		poll(NULL, 0, BUFFER_LIFE_MS);
	}
	xcb_ungrab_server(x);
}

void x_screen_resize(const struct x_screen *screen, uint16_t width, uint16_t height)
{
	xcb_connection_t *x = screen->connection;
	if (xcb_get_setup(x)->release_number < XWAYLAND_23)
		return;
	char name[32];
	uint16_t length = (uint16_t)snprintf(name, sizeof name, "%" PRIx64, time_now());
	xcb_randr_mode_info_t wanted = { .width = width,
		.height = height,
		.dot_clock = 60U * width * height,
		.htotal = width,
		.vtotal = height,
		.name_len = length };
	xcb_randr_create_mode_reply_t *mode = xcb_randr_create_mode_reply(
		x, xcb_randr_create_mode(x, screen->root, wanted, length, name), NULL);
	xcb_randr_get_screen_resources_current_reply_t *all = xcb_randr_get_screen_resources_current_reply(
		x, xcb_randr_get_screen_resources_current(x, screen->root), NULL);
	if (mode && all && all->num_crtcs && all->num_outputs) {
		const xcb_randr_output_t *output = xcb_randr_get_screen_resources_current_outputs(all);
		xcb_randr_add_output_mode(x, *output, mode->mode);
		free(xcb_randr_set_crtc_config_reply(x,
			xcb_randr_set_crtc_config(x, *xcb_randr_get_screen_resources_current_crtcs(all),
				XCB_CURRENT_TIME, all->config_timestamp, 0, 0, mode->mode,
				XCB_RANDR_ROTATION_ROTATE_0, 1, output),
			NULL));
	}
	free(mode);
	free(all);
}

static void on_configure(struct x_screen *screen, const xcb_configure_notify_event_t *event)
{
	if (event->window != screen->root ||
		(event->width == screen->width && event->height == screen->height))
		return;
	bool is_parked = is_pointer_parked(screen);
	screen->width = event->width;
	screen->height = event->height;
	if (is_parked)
		x_screen_park_pointer(screen);
	if (xcb_get_setup(screen->connection)->release_number < XWAYLAND_23)
		outwait_old_buffers(screen);
}

/* Returns whether it may have changed what there is to tell. Errors, which have kind 0, are about windows
 * that have just gone. */
static bool handle(struct x_screen *screen, const xcb_generic_event_t *event)
{
	const xcb_client_message_event_t *message = (const void *)event;
	int kind = event->response_type & EVENT_KIND;
	if (kind == XCB_CLIENT_MESSAGE && screen->pinged && message->data.data32[0] == screen->atoms[PING])
		end_ping(screen);
	else if (kind == XCB_CONFIGURE_NOTIFY)
		on_configure(screen, (const void *)event);
	else if (kind == XCB_REPARENT_NOTIFY)
		screen->reminder = (screen->last_framed = time_now()) + FIRST_REMINDER;
	bool is_reminder = kind == XCB_CONFIGURE_NOTIFY && event->response_type != kind;
	return kind != XCB_CLIENT_MESSAGE && kind != 0 && !is_reminder;
}

int x_screen_review(struct x_screen *screen)
{
	xcb_connection_t *x = screen->connection;
	remind_of_sizes(screen);
	/* Flushing may read too, so it comes first. */
	for (bool has_changed = true; has_changed;) {
		has_changed = false;
		xcb_flush(x);
		for (xcb_generic_event_t *event; (event = xcb_poll_for_event(x)); free(event))
			has_changed |= handle(screen, event);
		if (has_changed)
			look(screen);
	}
	return xcb_connection_has_error(x) ? -1 : xcb_get_file_descriptor(x);
}

void x_screen_ping(struct x_screen *screen)
{
	xcb_atom_t protocols[32];
	read_property(screen, screen->active, screen->atoms[PROTOCOLS], protocols, sizeof protocols);
	for (size_t i = 0; i < LENGTH(protocols); i++) {
		if (protocols[i] == screen->atoms[PING]) {
			xcb_window_t window = screen->pinged = screen->active;
			xcb_client_message_event_t ping = { XCB_CLIENT_MESSAGE, 32, .window = window,
				.type = screen->atoms[PROTOCOLS],
				.data.data32 = { protocols[i], XCB_CURRENT_TIME, window } };
			xcb_send_event(screen->connection, false, window, 0, (const char *)&ping);
			return;
		}
	}
	tell(screen, "deaf");
}

void x_screen_raise_window(const struct x_screen *screen, xcb_window_t window)
{
	ask_manager(screen, ACTIVE_WINDOW, window);
}

void x_screen_close_window(const struct x_screen *screen, xcb_window_t window)
{
	ask_manager(screen, CLOSE_WINDOW, window);
}
