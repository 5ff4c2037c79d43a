/* cursor-shape: a client names its cursor, and the server draws that from its own theme. */
#include "compositor/input/cursor.h"
#include "compositor/part.h"
#include "cursor-shape-v1-server.h"
#include "protocol/seat/seat.h"

/* In the protocol's order, which counts from 1. */
static const struct cursor_shape shapes[] = { { "default", "left_ptr" }, { "context-menu" },
	{ "help", "question_arrow" }, { "pointer", "hand2" }, { "progress", "left_ptr_watch" },
	{ "wait", "watch" }, { "cell", "plus" }, { "crosshair", "cross" }, { "text", "xterm" },
	{ "vertical-text" }, { "alias" }, { "copy" }, { "move", "fleur" }, { "no-drop" },
	{ "not-allowed", "crossed_circle" }, { "grab", "hand1" }, { "grabbing", "fleur" },
	{ "e-resize", "right_side" }, { "n-resize", "top_side" }, { "ne-resize", "top_right_corner" },
	{ "nw-resize", "top_left_corner" }, { "s-resize", "bottom_side" },
	{ "se-resize", "bottom_right_corner" }, { "sw-resize", "bottom_left_corner" },
	{ "w-resize", "left_side" }, { "ew-resize", "sb_h_double_arrow" },
	{ "ns-resize", "sb_v_double_arrow" }, { "nesw-resize" }, { "nwse-resize" },
	{ "col-resize", "sb_h_double_arrow" }, { "row-resize", "sb_v_double_arrow" },
	{ "all-scroll", "fleur" }, { "zoom-in" }, { "zoom-out" } };

static void set_shape(struct wl_client *client, struct wl_resource *device, uint32_t serial, uint32_t shape)
{
	if (shape < 1 || shape > LENGTH(shapes))
		resource_error(
			device, WP_CURSOR_SHAPE_DEVICE_V1_ERROR_INVALID_SHAPE, "there is no shape %u", shape);
	else if (pointer_surface() && pointer_surface()->client == client_from(client))
		cursor_set_shape(&shapes[shape - 1]);
}

static void get_pointer(
	struct wl_client *client, struct wl_resource *manager, uint32_t id, struct wl_resource *pointer)
{
	static const struct wp_cursor_shape_device_v1_interface implementation = { .destroy = request_destroy,
		.set_shape = set_shape };
	resource_create(manager, &wp_cursor_shape_device_v1_interface, id, &implementation, NULL, NULL);
}

static bool start(struct wl_display *display)
{
	/* No client can have a tablet's tool. */
	static const struct wp_cursor_shape_manager_v1_interface implementation = {
		.destroy = request_destroy, .get_pointer = get_pointer, .get_tablet_tool_v2 = get_pointer
	};
	static const struct global global = { &wp_cursor_shape_manager_v1_interface, 1,
		.implementation = &implementation };
	return global_create(display, &global);
}

const struct part cursor_shape_part = { .start = start };
