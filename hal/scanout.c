#include "hal/scanout.h"
#include "hal/dmabuf.h"
#include "hal/module.h"

#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

/* In screens. The smallest buffer counts as a fraction of one. */
enum { QUOTA_OF_A_PROCESS = 4, QUOTA_OF_ALL = 8, SMALLEST_FRACTION = 8 };

static struct list scanouts = { &scanouts, &scanouts };
/* A client can keep its descriptor for ever, so only the kernel knows what has been freed. An epoll set
 * drops a file with its last reference, and else reports a dmabuf as ready. */
static int ledger = -1;

void scanout_init(struct scanout *scanout, struct lamina_hal_display *display)
{
	*scanout = (struct scanout){ display };
	list_append(&scanouts, &scanout->link);
}

void scanout_finish(struct scanout *scanout)
{
	list_remove(&scanout->link);
	scanout_let_go(scanout);
}

bool display_has_planes(const struct lamina_hal_display *display)
{
	return HAL_CAN(display->ops, forget_buffer) && display->ops->test_layers &&
		display->ops->post_layers && display->page_count == 2;
}

int display_layouts(const struct lamina_hal_display *display, const struct lamina_hal_layout **layouts)
{
	bool has_some =
		display && display_has_planes(display) && HAL_HAS(display, device_number) && display->layouts;
	*layouts = has_some ? display->layouts : NULL;
	return has_some ? display->layout_count : 0;
}

bool display_can_transform(const struct lamina_hal_display *display, unsigned transform)
{
	return transform == 0 || (HAL_HAS(display, transforms) && display->transforms >> transform & 1);
}

static void forget(const struct gralloc_buffer *buffer)
{
	struct scanout *scanout;
	list_for_each (scanout, &scanouts, link)
		if (display_has_planes(scanout->display))
			scanout->display->ops->forget_buffer(scanout->display, buffer->id);
}

struct description {
	struct lamina_hal_layer layers[LAMINA_HAL_MAX_LAYERS];
	const struct lamina_hal_layer *pointers[LAMINA_HAL_MAX_LAYERS];
};

static void describe(struct description *description, const struct arrangement *arrangement)
{
	for (int i = 0; i < arrangement->count; i++) {
		struct lamina_hal_layer *layer = &description->layers[i];
		struct gralloc_buffer *buffer = arrangement->buffers[i];
		description->pointers[i] = layer;
		*layer = arrangement->layers[i];
		layer->size = sizeof *layer;
		for (size_t j = 0; j < LENGTH(layer->fds); j++) {
			const struct gralloc_part *part =
				buffer ? &buffer->parts[j] : &(struct gralloc_part){ 0 };
			layer->fds[j] = part->memory ? part->memory->fd : -1;
			layer->offsets[j] = (uint32_t)part->offset;
			layer->strides[j] = (uint32_t)part->stride;
		}
		if (!buffer)
			continue;
		buffer->freed = forget;
		layer->id = buffer->id;
		layer->modifier = buffer->layout.modifier;
		layer->width = buffer->layout.width;
		layer->height = buffer->layout.height;
	}
}

enum lamina_hal_verdict scanout_test(struct scanout *scanout, const struct arrangement *arrangement)
{
	struct description description;
	describe(&description, arrangement);
	return scanout->display->ops->test_layers(scanout->display, description.pointers, arrangement->count);
}

enum lamina_hal_post_result scanout_post(struct scanout *scanout, const struct arrangement *arrangement)
{
	struct description description;
	describe(&description, arrangement);
	enum lamina_hal_post_result result = scanout->display->ops->post_layers(
		scanout->display, description.pointers, arrangement->count);
	scanout->is_posted = result != LAMINA_HAL_POST_FAILED;
	for (int i = 0; scanout->is_posted && i < arrangement->count; i++)
		scanout->posted[i] = gralloc_begin_scan(arrangement->buffers[i]);
	return result;
}

void scanout_note_plain_post(struct scanout *scanout)
{
	scanout->is_posted = true;
}

void scanout_flipped(struct scanout *scanout)
{
	for (int i = 0; scanout->is_posted && i < LAMINA_HAL_MAX_LAYERS; i++) {
		struct gralloc_buffer *old = scanout->shown[i];
		scanout->shown[i] = scanout->posted[i];
		scanout->posted[i] = NULL;
		gralloc_end_scan(old);
	}
	scanout->is_posted = false;
}

void scanout_let_go(struct scanout *scanout)
{
	/* First those that are shown, and then those that were posted. */
	for (int i = 0; i < 2; i++) {
		scanout->is_posted = true;
		scanout_flipped(scanout);
	}
}

static bool has_quota(int process, uint64_t screen, uint64_t charge)
{
	struct epoll_event entries[4 * QUOTA_OF_ALL * SMALLEST_FRACTION];
	if (ledger < 0)
		ledger = epoll_create1(EPOLL_CLOEXEC);
	int count = epoll_wait(ledger, entries, LENGTH(entries), 0);
	uint64_t own = charge, all = charge;
	for (int i = 0; i < count; i++) {
		all += entries[i].data.u64 >> 32;
		own += (int)(uint32_t)entries[i].data.u64 == process ? entries[i].data.u64 >> 32 : 0;
	}
	return count >= 0 && count < (int)LENGTH(entries) && own <= QUOTA_OF_A_PROCESS * screen &&
		all <= QUOTA_OF_ALL * screen;
}

static bool enter_in_ledger(int fd, int process, uint64_t charge)
{
	struct epoll_event entry = { EPOLLIN | EPOLLOUT, { .u64 = charge << 32 | (uint32_t)process } };
	return epoll_ctl(ledger, EPOLL_CTL_ADD, fd, &entry) == 0;
}

struct gralloc_buffer *scanout_allocate(struct lamina_hal_display *display, int32_t width, int32_t height,
	const struct format *format, int process)
{
	if (!display_has_planes(display) || !HAL_CAN(display->ops, allocate))
		return NULL;
	int32_t row_bytes = gralloc_row_bytes(format, width);
	struct gralloc_layout layout = { format, width, height, row_bytes };
	/* With the padding that cards add. */
	uint64_t screen = (((uint64_t)display->width * 4 + 255) / 256 * 256 * (uint64_t)display->height +
				  4095) /
		4096 * 4096,
		 needed = gralloc_layout_size(&layout), charge = MAX(needed, screen / SMALLEST_FRACTION);
	bool is_cursor = process == FOR_THE_CURSOR;
	if (!is_cursor && !has_quota(process, screen, charge))
		return NULL;
	int fd =
		display->ops->allocate(display, is_cursor ? LAMINA_HAL_LAYER_CURSOR : LAMINA_HAL_LAYER_BUFFER,
			format->code, row_bytes, (int32_t)(needed / (uint64_t)row_bytes), &layout.stride);
	if (fd < 0)
		return NULL;
	struct dmabuf_status status;
	struct gralloc_memory *memory = dmabuf_examine(fd, &status) &&
			(is_cursor || enter_in_ledger(fd, process, MAX(charge, (uint64_t)status.size)))
		? gralloc_memory_import_dmabuf(fd, (size_t)status.size, GRALLOC_READ | GRALLOC_WRITE)
		: NULL;
	struct gralloc_buffer *buffer = memory ? gralloc_import(memory, &layout) : NULL;
	close(fd);
	/* A card's own memory comes with what it last showed. */
	if (buffer &&
		gralloc_lock(buffer, GRALLOC_WRITE, gralloc_bounds(buffer), &(struct gralloc_planes){ 0 })) {
		memset(memory->data, 0, memory->size);
		gralloc_unlock(buffer);
	}
	gralloc_memory_unref(memory);
	return buffer;
}
