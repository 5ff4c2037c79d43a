#include "protocol/surface/buffer.h"
#include "single-pixel-buffer-v1-server.h"

static uint32_t to_byte(uint32_t channel)
{
	return (uint32_t)(((uint64_t)channel * 255 + UINT32_MAX / 2) / UINT32_MAX);
}

static void create_buffer(struct wl_client *client, struct wl_resource *resource, uint32_t id, uint32_t red,
	uint32_t green, uint32_t blue, uint32_t alpha)
{
	client_buffer_create(resource, id, NULL,
		to_byte(alpha) << 24 | to_byte(red) << 16 | to_byte(green) << 8 | to_byte(blue));
}

bool single_pixel_create(struct wl_display *display)
{
	static const struct wp_single_pixel_buffer_manager_v1_interface implementation = {
		.destroy = request_destroy,
		.create_u32_rgba_buffer = create_buffer,
	};
	static const struct global global = { &wp_single_pixel_buffer_manager_v1_interface, 1,
		.implementation = &implementation };
	return global_create(display, &global);
}
