#include "protocol/surface/linux_dmabuf.h"
#include "hal/base/log.h"
#include "hal/dmabuf.h"
#include "linux-dmabuf-unstable-v1-server.h"
#include "protocol/surface/dmabuf_feedback.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum { MOST_PLANES = 4, FEEDBACK_VERSION = ZWP_LINUX_DMABUF_V1_GET_DEFAULT_FEEDBACK_SINCE_VERSION };

struct params {
	struct wl_resource *resource;
	struct gralloc_part parts[MOST_PLANES]; /* without memory after a failure */
	uint64_t inodes[MOST_PLANES], modifier;
	unsigned given; /* a bit for each plane */
	bool has_two_modifiers, is_used;
	const char *failure; /* why it is of no use, or NULL */
	bool is_to_blame;    /* the client, for that failure */
};

/* Each keeps a descriptor, and another while its fence is awaited. The server needs some for itself. */
static bool has_descriptors_to_spare(int lowest_free)
{
	struct rlimit limit;
	return getrlimit(RLIMIT_NOFILE, &limit) != 0 || (rlim_t)lowest_free < limit.rlim_cur / 3;
}

static struct gralloc_memory *keep(struct params *params, int fd, int64_t size)
{
	struct gralloc_memory *memory = gralloc_memory_keep_dmabuf(fd, (size_t)size);
	if (!memory || !has_descriptors_to_spare(memory->fd))
		params->failure = "the server is short of descriptors";
	else if (!memory_charge(memory, client_of(params->resource), size))
		params->failure = "it is over a limit";
	else
		return memory;
	gralloc_memory_unref(memory);
	return NULL;
}

/* Planes mostly share one dmabuf, which is then kept once. */
static struct gralloc_memory *import(struct params *params, uint32_t index, int fd)
{
	struct dmabuf_status status;
	if (!dmabuf_examine(fd, &status)) {
		params->failure = "its descriptor is no dmabuf";
		params->is_to_blame = true;
		return NULL;
	}
	params->inodes[index] = status.inode;
	for (size_t i = 0; i < MOST_PLANES; i++) {
		if (params->parts[i].memory && status.inode && params->inodes[i] == status.inode) {
			params->parts[i].memory->references++;
			return params->parts[i].memory;
		}
	}
	return keep(params, fd, status.size);
}

static bool is_unused(const struct params *params)
{
	return !params->is_used ||
		resource_error(params->resource, ZWP_LINUX_BUFFER_PARAMS_V1_ERROR_ALREADY_USED,
			"it has made a buffer already");
}

static bool may_add(const struct params *params, uint32_t index)
{
	if (!is_unused(params))
		return false;
	if (index >= MOST_PLANES)
		return resource_error(params->resource, ZWP_LINUX_BUFFER_PARAMS_V1_ERROR_PLANE_IDX,
			"there is no plane %u", index);
	return !(params->given >> index & 1) ||
		resource_error(params->resource, ZWP_LINUX_BUFFER_PARAMS_V1_ERROR_PLANE_SET,
			"plane %u is set already", index);
}

static void add(struct wl_client *client, struct wl_resource *resource, int32_t fd, uint32_t index,
	uint32_t offset, uint32_t stride, uint32_t modifier_high, uint32_t modifier_low)
{
	struct params *params = object_of(resource);
	uint64_t modifier = (uint64_t)modifier_high << 32 | modifier_low;
	if (may_add(params, index)) {
		params->has_two_modifiers |= params->given && modifier != params->modifier &&
			(modifier_is_tiled(modifier) || modifier_is_tiled(params->modifier));
		params->given |= 1U << index;
		params->modifier = modifier;
		params->parts[index] =
			(struct gralloc_part){ params->failure ? NULL : import(params, index, fd), offset,
				(int32_t)MIN(stride, INT32_MAX) };
	}
	close(fd);
}

static bool is_offered(const struct gralloc_layout *layout)
{
	return !modifier_is_tiled(layout->modifier) ||
		dmabuf_was_offered(layout->format->code, layout->modifier);
}

static bool can_read_by_gpu(void)
{
	return dmabuf_offer.has_reader && dmabuf_offer.main.device;
}

/* A GPU's buffer may map as zeros, or be so slow to read that the loop must not wait for it. */
static bool is_for_reader(const struct params *params, const struct format *format)
{
	const struct client *client = client_of(params->resource);
	bool may_be_gpus = params->modifier == LAMINA_HAL_IMPLICIT || client->follows_feedback ||
		(dmabuf_offer.hides_layouts && !client->knows_layers);
	return modifier_is_tiled(params->modifier) ||
		(may_be_gpus && can_read_by_gpu() && format && !format->is_yuv);
}

static bool check(const struct params *params, const struct gralloc_layout *layout, uint32_t code)
{
	struct wl_resource *resource = params->resource;
	if (!layout->format)
		return resource_error(resource, ZWP_LINUX_BUFFER_PARAMS_V1_ERROR_INVALID_FORMAT,
			"format 0x%x was not offered", code);
	if (params->has_two_modifiers)
		return resource_error(resource, ZWP_LINUX_BUFFER_PARAMS_V1_ERROR_INVALID_FORMAT,
			"its planes have different modifiers");
	if (!is_offered(layout) && wl_resource_get_version(resource) >= FEEDBACK_VERSION)
		return resource_error(resource, ZWP_LINUX_BUFFER_PARAMS_V1_ERROR_INVALID_FORMAT,
			"0x%" PRIx64 " is none of the modifiers that were offered for %s", layout->modifier,
			layout->format->name);
	/* Tiles may come with more, which describe their compression. */
	int planes = format_plane_count(layout->format);
	unsigned needed = (1U << planes) - 1;
	if (modifier_is_tiled(layout->modifier)
			? params->given < needed || params->given & (params->given + 1)
			: params->given != needed)
		return resource_error(resource, ZWP_LINUX_BUFFER_PARAMS_V1_ERROR_INCOMPLETE,
			"%s needs %d plane%s", layout->format->name, planes, planes == 1 ? "" : "s");
	if (MIN(layout->width, layout->height) < 1 || MAX(layout->width, layout->height) > GRALLOC_MAX_SIDE)
		return resource_error(resource, ZWP_LINUX_BUFFER_PARAMS_V1_ERROR_INVALID_DIMENSIONS,
			"a buffer cannot be %dx%d: each side is from 1 to %d", layout->width, layout->height,
			GRALLOC_MAX_SIDE);
	const char *fault = params->failure ? NULL : gralloc_parts_fault(layout, params->parts);
	return !fault ||
		resource_error(resource, ZWP_LINUX_BUFFER_PARAMS_V1_ERROR_OUT_OF_BOUNDS,
			"in a plane of %dx%d %s, %s", layout->width, layout->height, layout->format->name,
			fault);
}

static void fail(struct wl_resource *resource, const char *failure)
{
	struct client *client = client_of(resource);
	if (!client->has_failed_import)
		log_warning("a buffer of client %d is refused: %s", (int)client->pid, failure);
	client->has_failed_import = true;
	zwp_linux_buffer_params_v1_send_failed(resource);
}

static void drop_parts(struct params *params)
{
	for (size_t i = 0; i < MOST_PLANES; i++) {
		gralloc_memory_unref(params->parts[i].memory);
		params->parts[i].memory = NULL;
	}
}

/* Maps all of its planes, or none. */
static bool map_parts(const struct params *params)
{
	bool is_mapped = true;
	for (size_t i = 0; i < MOST_PLANES && params->parts[i].memory; i++)
		is_mapped &= gralloc_memory_map(params->parts[i].memory, GRALLOC_READ);
	for (size_t i = 0; i < MOST_PLANES && params->parts[i].memory && !is_mapped; i++)
		gralloc_memory_unmap(params->parts[i].memory);
	return is_mapped;
}

/* A client that `may_fall_back` to shared memory is better off with that than with what only a plane can
 * show. */
static const char *find_failure(
	const struct params *params, const struct gralloc_layout *layout, uint32_t flags, bool may_fall_back)
{
	if (params->failure)
		return params->failure;
	if (flags & ~(uint32_t)ZWP_LINUX_BUFFER_PARAMS_V1_FLAGS_Y_INVERT)
		return "interlaced buffers cannot be shown";
	if (!is_offered(layout))
		return "its modifier was not offered";
	if (params->parts[MOST_PLANES - 1].memory)
		return "it has four planes";
	bool is_readable = is_for_reader(params, layout->format) || map_parts(params) || can_read_by_gpu();
	return is_readable || !may_fall_back ? NULL : "it cannot be mapped";
}

/* It has the right size, and nothing to show. */
static struct gralloc_buffer *import_nothing(struct gralloc_layout layout)
{
	struct gralloc_memory *memory = gralloc_memory_keep_dmabuf(-1, 1);
	layout.modifier = LAMINA_HAL_IMPLICIT;
	struct gralloc_buffer *pixels = memory
		? gralloc_import_parts(
			  &layout, (struct gralloc_part[3]){ { memory }, { memory }, { memory } })
		: NULL;
	gralloc_memory_unref(memory);
	return pixels;
}

/* With an id the client counts on a buffer, and gets one whatever is not its own fault. */
static void create_immed(struct wl_client *client, struct wl_resource *resource, uint32_t id, int32_t width,
	int32_t height, uint32_t code, uint32_t flags)
{
	struct params *params = object_of(resource);
	struct gralloc_layout layout = { format_by_code(code), width, height };
	layout.modifier = is_for_reader(params, layout.format) ? params->modifier : LAMINA_HAL_LINEAR;
	if (!is_unused(params) || !check(params, &layout, code))
		return;
	params->is_used = true;
	if (id && params->is_to_blame) {
		resource_error(
			resource, ZWP_LINUX_BUFFER_PARAMS_V1_ERROR_INVALID_WL_BUFFER, "%s", params->failure);
		return;
	}
	const char *failure = find_failure(params, &layout, flags, !id);
	struct gralloc_buffer *pixels = !failure ? gralloc_import_parts(&layout, params->parts)
		: id                             ? import_nothing(layout)
						 : NULL;
	drop_parts(params);
	if (failure)
		fail(resource, failure);
	if (!pixels) {
		if (id || !failure)
			client_no_memory(client);
		return;
	}
	pixels->is_upside_down = flags & ZWP_LINUX_BUFFER_PARAMS_V1_FLAGS_Y_INVERT;
	const struct client_buffer *buffer = client_buffer_create(resource, id, pixels, 0);
	gralloc_unref(pixels);
	if (buffer && !id)
		zwp_linux_buffer_params_v1_send_created(resource, buffer->resource);
}

static void create(struct wl_client *client, struct wl_resource *resource, int32_t width, int32_t height,
	uint32_t code, uint32_t flags)
{
	create_immed(client, resource, 0, width, height, code, flags);
}

static void on_params_destroyed(struct wl_resource *resource)
{
	drop_parts(object_of(resource));
	free(object_of(resource));
}

static void create_params(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	static const struct zwp_linux_buffer_params_v1_interface implementation = {
		.destroy = request_destroy, .add = add, .create = create, .create_immed = create_immed
	};
	object_create(resource, &zwp_linux_buffer_params_v1_interface, id, &implementation,
		sizeof(struct params), on_params_destroyed);
}

static void get_default_feedback(struct wl_client *client, struct wl_resource *resource, uint32_t id)
{
	dmabuf_feedback_create(resource, id, NULL);
}

static void get_surface_feedback(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, struct wl_resource *surface)
{
	dmabuf_feedback_create(resource, id, object_of(surface));
}

static void announce_modifier(struct wl_resource *resource, uint32_t format, uint64_t modifier)
{
	if (wl_resource_get_version(resource) >= ZWP_LINUX_DMABUF_V1_MODIFIER_SINCE_VERSION)
		zwp_linux_dmabuf_v1_send_modifier(
			resource, format, (uint32_t)(modifier >> 32), (uint32_t)modifier);
}

static void announce_formats(struct wl_resource *resource)
{
	if (wl_resource_get_version(resource) >= FEEDBACK_VERSION)
		return;
	for (const struct format *format = formats; format->name; format++) {
		zwp_linux_dmabuf_v1_send_format(resource, format->code);
		announce_modifier(resource, format->code, LAMINA_HAL_LINEAR);
		announce_modifier(resource, format->code, LAMINA_HAL_IMPLICIT);
	}
	for (size_t i = 0; i < MAX_DMABUF_PAIRS; i++) {
		const struct dmabuf_pair *pair = tranche_pair(&dmabuf_offer.main, i);
		if (pair && modifier_is_tiled(pair->modifier))
			announce_modifier(resource, pair->format, pair->modifier);
	}
}

static bool may_use_gpu(const struct client *client)
{
	return client->may_use_gpu;
}

static bool may_not_use_gpu(const struct client *client)
{
	return !client->may_use_gpu;
}

bool linux_dmabuf_create(struct wl_display *display)
{
	static const struct zwp_linux_dmabuf_v1_interface implementation = {
		.destroy = request_destroy,
		.create_params = create_params,
		.get_default_feedback = get_default_feedback,
		.get_surface_feedback = get_surface_feedback,
	};
	static const struct global globals[] = {
		{ &zwp_linux_dmabuf_v1_interface, 3, &implementation, .bound = announce_formats,
			may_not_use_gpu },
		{ &zwp_linux_dmabuf_v1_interface, FEEDBACK_VERSION, &implementation,
			.bound = announce_formats, may_use_gpu },
	};
	return global_create(display, &globals[0]) && global_create(display, &globals[1]);
}
