#include "protocol/output.h"
#include "protocol/surface/surface.h"
#include "xdg-output-unstable-v1-server.h"

#include <string.h>

/* From this version on, wl_output.done stands for the xdg output's too. */
enum { XDG_OUTPUT_WITHOUT_DONE = 3 };

static int32_t to_millimetres(int32_t pixels, int32_t dpi)
{
	return (int32_t)(pixels * 25.4 / dpi + 0.5);
}

static void send_done(struct wl_resource *resource)
{
	if (wl_resource_get_version(resource) >= WL_OUTPUT_DONE_SINCE_VERSION)
		wl_output_send_done(resource);
}

static struct desktop desktop_on(const struct client *client, const struct output *output)
{
	return !client->desktop.only || client->desktop.only == output->bit ? client->desktop
									    : (struct desktop){ 0 };
}

static void describe(const struct client *client, struct wl_resource *resource)
{
	const struct output_info *info = &((struct output *)object_of(resource))->info;
	struct desktop desktop = desktop_on(client, object_of(resource));
	int32_t width = desktop.pixel_width ? desktop.pixel_width : info->width;
	int32_t height = desktop.pixel_width ? desktop.pixel_height : info->height;
	wl_output_send_geometry(resource, info->logical.x1, info->logical.y1,
		to_millimetres(width, info->dpi), to_millimetres(height, info->dpi),
		WL_OUTPUT_SUBPIXEL_UNKNOWN, "Lamina", info->name, WL_OUTPUT_TRANSFORM_NORMAL);
	wl_output_send_mode(resource, WL_OUTPUT_MODE_CURRENT | WL_OUTPUT_MODE_PREFERRED, width, height,
		info->refresh_millihertz);
	if (wl_resource_get_version(resource) >= WL_OUTPUT_SCALE_SINCE_VERSION)
		wl_output_send_scale(resource, info->scale);
	send_done(resource);
}

static void describe_xdg(const struct client *client, struct wl_resource *resource)
{
	const struct output *output = object_of(resource);
	struct desktop desktop = desktop_on(client, object_of(resource));
	struct box box = desktop.width ? box_at(0, 0, desktop.width, desktop.height) : output->info.logical;
	zxdg_output_v1_send_logical_position(resource, box.x1, box.y1);
	zxdg_output_v1_send_logical_size(resource, box_width(box), box_height(box));
	if (wl_resource_get_version(resource) < XDG_OUTPUT_WITHOUT_DONE)
		zxdg_output_v1_send_done(resource);
}

static enum wl_iterator_result enter_if_on(struct wl_resource *resource, void *bound)
{
	const struct surface *surface = object_of(resource);
	if (strcmp(wl_resource_get_class(resource), wl_surface_interface.name) == 0 &&
		(surface->frames.outputs & ((struct output *)object_of(bound))->bit))
		wl_surface_send_enter(resource, bound);
	return WL_ITERATOR_CONTINUE;
}

static void bind_output(struct wl_client *connection, void *data, uint32_t version, uint32_t id)
{
	static const struct wl_output_interface implementation = { .release = request_destroy };
	struct output *output = data;
	struct client *client = client_from(connection);
	if (!client_has_room(client, CLIENT_OUTPUTS))
		return;
	struct wl_resource *resource = wl_resource_create(connection, &wl_output_interface, (int)version, id);
	if (!resource) {
		client_no_memory(connection);
		return;
	}
	wl_resource_set_implementation(resource, &implementation, output, resource_unlink);
	wl_list_insert(&client->resources[CLIENT_OUTPUTS], wl_resource_get_link(resource));
	if (version >= WL_OUTPUT_NAME_SINCE_VERSION) {
		wl_output_send_name(resource, output->info.name);
		wl_output_send_description(resource, output->info.name);
	}
	describe(client, resource);
	wl_client_for_each_resource(connection, enter_if_on, resource);
}

void output_init(struct output *output, int index)
{
	*output = (struct output){ .bit = 1U << index };
	wl_list_init(&output->latched);
	wl_list_init(&output->callbacks);
	wl_list_init(&output->feedbacks);
}

/* Of all outputs, if that is NULL. */
static void tell_anew(struct client *client, const struct output *only)
{
	struct wl_resource *resource;
	wl_resource_for_each (resource, &client->resources[CLIENT_XDG_OUTPUTS])
		if (!only || object_of(resource) == only)
			describe_xdg(client, resource);
	wl_resource_for_each (resource, &client->resources[CLIENT_OUTPUTS])
		if (!only || object_of(resource) == only)
			describe(client, resource);
}

void output_announce(struct output *output, struct wl_display *display, const struct output_info *info)
{
	if (output->global && memcmp(info, &output->info, sizeof *info) == 0)
		return;
	output->info = *info;
	if (!output->global)
		output->global = wl_global_create(display, &wl_output_interface, 4, output, bind_output);
	struct wl_client *connection;
	wl_client_for_each (connection, clients_list())
		tell_anew(client_from(connection), output);
}

void outputs_confine(struct client *client, struct desktop desktop)
{
	if (memcmp(&desktop, &client->desktop, sizeof desktop) == 0)
		return;
	client->desktop = desktop;
	tell_anew(client, NULL);
}

static void get_xdg_output(
	struct wl_client *connection, struct wl_resource *manager, uint32_t id, struct wl_resource *bound)
{
	static const struct zxdg_output_v1_interface implementation = { .destroy = request_destroy };
	struct client *client = client_from(connection);
	struct output *output = object_of(bound);
	struct wl_resource *resource = client_add_resource(
		client, CLIENT_XDG_OUTPUTS, manager, &zxdg_output_v1_interface, id, &implementation);
	if (!resource)
		return;
	wl_resource_set_user_data(resource, output);
	if (wl_resource_get_version(resource) >= ZXDG_OUTPUT_V1_NAME_SINCE_VERSION) {
		zxdg_output_v1_send_name(resource, output->info.name);
		zxdg_output_v1_send_description(resource, output->info.name);
	}
	describe_xdg(client, resource);
	if (wl_resource_get_version(resource) >= XDG_OUTPUT_WITHOUT_DONE)
		send_done(bound);
}

bool xdg_output_create(struct wl_display *display)
{
	static const struct zxdg_output_manager_v1_interface implementation = { .destroy = request_destroy,
		.get_xdg_output = get_xdg_output };
	static const struct global global = { &zxdg_output_manager_v1_interface, 3,
		.implementation = &implementation };
	return global_create(display, &global);
}
