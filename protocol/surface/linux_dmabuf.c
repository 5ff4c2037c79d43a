#include "protocol/surface/linux_dmabuf.h"
#include "hal/base/log.h"
#include "hal/dmabuf.h"
#include "linux-dmabuf-unstable-v1-server.h"
#include "protocol/client.h"
#include "protocol/surface/buffer.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

/* From <drm_fourcc.h>, which a build without DRM may lack. */
#define LINEAR UINT64_C(0)
#define IMPLICIT UINT64_C(0x00ffffffffffffff)

enum { MOST_PLANES = 4, MOST_FORMATS = 32 };

struct params {
	struct wl_resource *resource;
	struct gralloc_part parts[MOST_PLANES]; /* without memory after a failure */
	uint64_t inodes[MOST_PLANES];
	unsigned given; /* a bit for each plane */
	bool has_other_layout, is_used;
	const char *failure; /* why a descriptor is of no use, or NULL */
};

static struct {
	dev_t node;
	int table; /* of the formats */
	uint16_t count;
} gpu;

/* Each keeps a descriptor, and another while its fence is awaited. The server needs some for itself. */
static bool has_descriptors_to_spare(int lowest_free)
{
	struct rlimit limit;
	return getrlimit(RLIMIT_NOFILE, &limit) != 0 || (rlim_t)lowest_free < limit.rlim_cur / 3;
}

static struct gralloc_memory *map(struct params *params, int fd, int64_t size)
{
	struct gralloc_memory *memory = gralloc_memory_import_dmabuf(fd, (size_t)size, GRALLOC_READ);
	if (memory ? !has_descriptors_to_spare(memory->fd) : errno == EMFILE)
		params->failure = "the server is short of descriptors";
	else if (!memory)
		params->failure = "it cannot be mapped";
	else if (!memory_charge(memory, client_of(params->resource), size))
		params->failure = "it is over a limit";
	else
		return memory;
	gralloc_memory_unref(memory);
	return NULL;
}

/* Planes mostly share one dmabuf, which is then mapped once. */
static struct gralloc_memory *import(struct params *params, uint32_t index, int fd)
{
	struct dmabuf_status status;
	if (!dmabuf_examine(fd, &status)) {
		params->failure = "its descriptor is no dmabuf";
		return NULL;
	}
	params->inodes[index] = status.inode;
	for (size_t i = 0; i < MOST_PLANES; i++) {
		if (params->parts[i].memory && status.inode && params->inodes[i] == status.inode) {
			params->parts[i].memory->references++;
			return params->parts[i].memory;
		}
	}
	return map(params, fd, status.size);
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
		params->given |= 1U << index;
		params->has_other_layout |= modifier != LINEAR && modifier != IMPLICIT;
		params->parts[index] =
			(struct gralloc_part){ params->failure ? NULL : import(params, index, fd), offset,
				(int32_t)MIN(stride, INT32_MAX) };
	}
	close(fd);
}

static bool check(const struct params *params, const struct gralloc_layout *layout, uint32_t code)
{
	struct wl_resource *resource = params->resource;
	if (!layout->format)
		return resource_error(resource, ZWP_LINUX_BUFFER_PARAMS_V1_ERROR_INVALID_FORMAT,
			"format 0x%x was not offered", code);
	if (params->has_other_layout)
		return resource_error(resource, ZWP_LINUX_BUFFER_PARAMS_V1_ERROR_INVALID_FORMAT,
			"only linear and implicit modifiers were offered");
	int planes = format_plane_count(layout->format);
	if (params->given != (1U << planes) - 1)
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

/* Without an id the client is ready for a failure, and may go on with shared memory. */
static void fail(struct wl_resource *resource, uint32_t id, const char *failure)
{
	struct client *client = client_of(resource);
	if (id) {
		resource_error(resource, ZWP_LINUX_BUFFER_PARAMS_V1_ERROR_INVALID_WL_BUFFER, "%s", failure);
		return;
	}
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

static void create_immed(struct wl_client *client, struct wl_resource *resource, uint32_t id, int32_t width,
	int32_t height, uint32_t code, uint32_t flags)
{
	struct params *params = object_of(resource);
	struct gralloc_layout layout = { format_by_code(code), width, height };
	if (!is_unused(params) || !check(params, &layout, code))
		return;
	params->is_used = true;
	if (flags & ~(uint32_t)ZWP_LINUX_BUFFER_PARAMS_V1_FLAGS_Y_INVERT)
		params->failure = "interlaced buffers cannot be shown";
	struct gralloc_buffer *pixels = params->failure ? NULL : gralloc_import_parts(&layout, params->parts);
	drop_parts(params);
	if (!pixels) {
		fail(resource, id, params->failure ? params->failure : "the server is out of memory");
		return;
	}
	pixels->is_upside_down = flags;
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
	static const struct zwp_linux_dmabuf_feedback_v1_interface implementation = { request_destroy };
	struct wl_resource *feedback = resource_create(
		resource, &zwp_linux_dmabuf_feedback_v1_interface, id, &implementation, NULL, NULL);
	if (!feedback)
		return;
	uint16_t indices[MOST_FORMATS];
	for (uint16_t i = 0; i < gpu.count; i++)
		indices[i] = i;
	struct wl_array node = { sizeof gpu.node, .data = &gpu.node };
	zwp_linux_dmabuf_feedback_v1_send_format_table(feedback, gpu.table, gpu.count * 16U);
	zwp_linux_dmabuf_feedback_v1_send_main_device(feedback, &node);
	zwp_linux_dmabuf_feedback_v1_send_tranche_target_device(feedback, &node);
	zwp_linux_dmabuf_feedback_v1_send_tranche_flags(feedback, 0);
	zwp_linux_dmabuf_feedback_v1_send_tranche_formats(
		feedback, &(struct wl_array){ gpu.count * sizeof *indices, .data = indices });
	zwp_linux_dmabuf_feedback_v1_send_tranche_done(feedback);
	zwp_linux_dmabuf_feedback_v1_send_done(feedback);
}

static void get_surface_feedback(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, struct wl_resource *surface)
{
	get_default_feedback(client, resource, id);
}

static void announce_formats(struct wl_resource *resource)
{
	int version = wl_resource_get_version(resource);
	if (version >= ZWP_LINUX_DMABUF_V1_GET_DEFAULT_FEEDBACK_SINCE_VERSION)
		return;
	for (const struct format *format = formats; format->name; format++) {
		zwp_linux_dmabuf_v1_send_format(resource, format->code);
		if (version < ZWP_LINUX_DMABUF_V1_MODIFIER_SINCE_VERSION)
			continue;
		zwp_linux_dmabuf_v1_send_modifier(resource, format->code, 0, LINEAR);
		zwp_linux_dmabuf_v1_send_modifier(resource, format->code, IMPLICIT >> 32, (uint32_t)IMPLICIT);
	}
}

static bool find_render_node(void)
{
	glob_t found = { 0 };
	struct stat status;
	bool has_node =
		glob("/dev/dri/renderD[0-9]*", 0, NULL, &found) == 0 && stat(found.gl_pathv[0], &status) == 0;
	if (has_node) {
		gpu.node = status.st_rdev;
		log_info("apps may draw on %s", found.gl_pathv[0]);
	} else {
		log_warning("'gpu = yes' has no effect: /dev/dri has no render node");
	}
	globfree(&found);
	return has_node;
}

/* A GPU's implicit layout is its own tiling, so only the linear one is listed. */
static bool create_table(void)
{
	struct {
		uint32_t format, padding;
		uint64_t modifier;
	} table[MOST_FORMATS] = { 0 };
	gpu.count = 0;
	for (const struct format *format = formats; format->name; format++)
		table[gpu.count++].format = format->code;
	size_t size = gpu.count * sizeof *table;
	gpu.table = memfd_create("lamina-formats", MFD_CLOEXEC | MFD_ALLOW_SEALING);
	return write(gpu.table, table, size) == (ssize_t)size &&
		fcntl(gpu.table, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_WRITE | F_SEAL_SEAL) == 0;
}

bool linux_dmabuf_create(struct wl_display *display, bool with_gpu)
{
	static const struct zwp_linux_dmabuf_v1_interface implementation = {
		.destroy = request_destroy,
		.create_params = create_params,
		.get_default_feedback = get_default_feedback,
		.get_surface_feedback = get_surface_feedback,
	};
	static struct global global = { &zwp_linux_dmabuf_v1_interface, 3, &implementation,
		.bound = announce_formats };
	global.version = with_gpu && find_render_node() ? 4 : 3;
	return (global.version == 3 || create_table()) && global_create(display, &global);
}
