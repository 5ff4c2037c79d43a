/* Whatever the GPU's driver can import, it can also lay out in rows. */
#include "hal/gbm/part.h"

#include <fcntl.h>
#include <gbm.h>
#include <string.h>
#include <sys/mman.h>

/* Loading the driver is what takes time and memory, so a decoder's tiles do without. */
static struct gbm_device *device_at(const char *node)
{
	static struct gbm_device *device;
	static bool is_tried;
	int fd = is_tried ? -1 : open(node, O_RDWR | O_CLOEXEC);
	is_tried = true;
	return fd < 0 ? device : (device = gbm_create_device(fd));
}

static struct gbm_bo *import(struct gbm_device *device, const struct part *parts, int count, uint32_t format)
{
	struct gbm_import_fd_modifier_data data = { (uint32_t)parts->width, (uint32_t)parts->height, format,
		(uint32_t)count, .modifier = parts->modifier };
	for (int i = 0; i < count; i++) {
		data.fds[i] = parts[i].fd;
		data.offsets[i] = (int)parts[i].offset;
		data.strides[i] = (int)parts[i].stride;
	}
	return gbm_bo_import(device, GBM_BO_IMPORT_FD_MODIFIER, &data, 0);
}

const char *part_read_by_gpu(struct part *parts, int count, uint32_t format, const char *node, struct box box,
	struct output output)
{
	if (!parts->imported && !parts->is_refused)
		parts->is_refused = !device_at(node) ||
			!(parts->imported = import(device_at(node), parts, count, format));
	uint32_t stride = 0;
	void *mapping = NULL;
	const uint8_t *data = parts->is_refused
		? NULL
		: gbm_bo_map(parts->imported, (uint32_t)box.x1, (uint32_t)box.y1, (uint32_t)box_width(box),
			  (uint32_t)box_height(box), GBM_BO_TRANSFER_READ, &stride, &mapping);
	if (!data)
		return "the GPU cannot read it";
	for (ptrdiff_t y = box.y1, left = (ptrdiff_t)box.x1 * parts->bytes; y < box.y2; y++, data += stride)
		memcpy(output.data + y * output.stride + left, data,
			(size_t)box_width(box) * (size_t)parts->bytes);
	gbm_bo_unmap(parts->imported, mapping);
	return NULL;
}

void part_finish(struct part *part)
{
	if (part->imported)
		gbm_bo_destroy(part->imported);
	if (part->mapped)
		munmap((void *)part->mapped, part->size);
}
