/* gbm-reader NODE: copies buffers for the server, which cannot read them itself. See hal/read_request.h. */
#include "hal/gbm/part.h"
#include "hal/gralloc.h"
#include "hal/read_request.h"

#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* What it keeps of a buffer keeps that from being freed, and it is not told when the client has done with it.
 */
#define KEEPING_TIME SECOND
enum { MOST_KEPT = 24 };

static struct kept {
	uint64_t id; /* 0 for a free place */
	int64_t used_at;
	struct part parts[3];
	struct gralloc_buffer *copy;
} kept[MOST_KEPT];

static void forget(struct kept *entry)
{
	for (size_t i = 0; i < LENGTH(entry->parts); i++)
		part_finish(&entry->parts[i]);
	gralloc_unref(entry->copy);
	*entry = (struct kept){ 0 };
}

/* Returns whether any is left. */
static bool forget_unused(void)
{
	bool has_any = false;
	for (struct kept *entry = kept; entry < kept + MOST_KEPT; entry++) {
		if (entry->id && time_now() - entry->used_at >= KEEPING_TIME)
			forget(entry);
		has_any |= entry->id != 0;
	}
	return has_any;
}

static struct kept *keep(uint64_t id)
{
	struct kept *found = kept;
	for (struct kept *entry = kept; entry < kept + MOST_KEPT && found->id != id; entry++)
		found = entry->id == id || entry->used_at < found->used_at ? entry : found;
	if (found->id != id)
		forget(found);
	found->id = id;
	found->used_at = time_now();
	return found;
}

static const struct gralloc_buffer *map_copy(const struct read_request *request, uint64_t id, int fd)
{
	struct kept *entry = keep(id);
	struct gralloc_layout layout = { format_by_code(request->format), request->width, request->height,
		request->copy_stride };
	struct gralloc_memory *memory = entry->copy
		? NULL
		: gralloc_memory_import(
			  fd, (size_t)gralloc_layout_size(&layout), GRALLOC_READ | GRALLOC_WRITE);
	if (memory)
		entry->copy = gralloc_import(memory, &layout);
	gralloc_memory_unref(memory);
	return entry->copy;
}

static struct box in_samples(const struct part *part, struct box box)
{
	return part->is_chroma ? (struct box){ box.x1 / 2, box.y1 / 2, (box.x2 + 1) / 2, (box.y2 + 1) / 2 }
			       : box;
}

static struct part *describe(const struct read_request *request, const int *fds)
{
	const struct format *format = format_by_code(request->format);
	struct part *parts = keep(request->buffer)->parts;
	for (int i = 0; i < request->part_count; i++) {
		struct part *part = &parts[i];
		part->fd = fds[i];
		part->modifier = request->modifier;
		part->offset = request->offsets[i];
		part->stride = request->strides[i];
		part->is_chroma = i > 0;
		part->bytes = i > 0 && format->code == LAMINA_HAL_NV12 ? 2 : format->bytes;
		struct box size = in_samples(part,
			(struct box){ 0, 0, gralloc_row_bytes(format, request->width) / format->bytes,
				request->height });
		part->width = size.x2;
		part->height = size.y2;
	}
	return parts;
}

/* A GPU maps only the first plane of a picture, so those of YUV are given to it as grey ones. */
static const char *read_box(const struct read_request *request, struct part *part, const char *node,
	struct box box, struct output output)
{
	const uint32_t greys[] = { 0, LAMINA_HAL_FOURCC('R', '8', ' ', ' '),
		LAMINA_HAL_FOURCC('G', 'R', '8', '8') };
	bool is_yuv = format_by_code(request->format)->is_yuv;
	if (!part_has_known_tiles(part) &&
		!part_read_by_gpu(part, is_yuv ? 1 : request->part_count,
			is_yuv ? greys[part->bytes] : request->format, node, box, output))
		return NULL;
	return part_read_mapped(part, box, output);
}

static void carry(const struct part *part, struct box box, struct output to, const uint8_t *from)
{
	for (ptrdiff_t y = box.y1; y < box.y2; y++) {
		ptrdiff_t start = y * to.stride + (ptrdiff_t)box.x1 * part->bytes;
		memcpy(to.data + start, from + start, (size_t)box_width(box) * (size_t)part->bytes);
	}
}

static const char *serve(const struct read_request *request, const int fds[READ_FDS], const char *node)
{
	const struct gralloc_buffer *to = map_copy(request, request->to, fds[READ_FD_TO]),
				    *from = map_copy(request, request->from, fds[READ_FD_FROM]);
	if (!to || !from)
		return "there is no memory for a copy";
	struct part *parts = describe(request, fds + READ_FD_PARTS);
	const char *failure = NULL;
	for (int i = 0; i < format_plane_count(to->layout.format); i++) {
		struct output output = { gralloc_planes(to).data[i], gralloc_planes(to).stride[i] };
		for (int j = 0; j < request->carried.count; j++)
			carry(&parts[i], in_samples(&parts[i], request->carried.all[j]), output,
				gralloc_planes(from).data[i]);
		for (int j = 0; j < request->damage.count && !failure; j++)
			failure = read_box(request, &parts[i], node,
				in_samples(&parts[i], request->damage.all[j]), output);
	}
	return failure;
}

/* Returns how many descriptors came, or 0 at the end. */
static int receive(struct read_request *request, int fds[READ_FDS])
{
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(READ_FDS * sizeof *fds)];
	struct msghdr message = { .msg_iov = &(struct iovec){ request, sizeof *request },
		.msg_iovlen = 1,
		.msg_control = control,
		.msg_controllen = sizeof control };
	const struct cmsghdr *header =
		recvmsg(STDIN_FILENO, &message, 0) == sizeof *request ? CMSG_FIRSTHDR(&message) : NULL;
	size_t size = header ? (size_t)(READ_FD_PARTS + request->part_count) * sizeof *fds : 0;
	if (!header || size > READ_FDS * sizeof *fds || header->cmsg_len != CMSG_LEN(size))
		return 0;
	memcpy(fds, CMSG_DATA(header), size);
	return READ_FD_PARTS + request->part_count;
}

int main(int argc, char **argv)
{
	for (bool has_any = false; argc == 2; has_any = forget_unused()) {
		if (poll(&(struct pollfd){ STDIN_FILENO, POLLIN }, 1,
			    has_any ? (int)(KEEPING_TIME / MILLISECOND) : -1) <= 0)
			continue;
		struct read_request request;
		int fds[READ_FDS] = { 0 }, count = receive(&request, fds);
		if (!count)
			return 0;
		const char *failure = serve(&request, fds, argv[1]);
		while (count > 0)
			close(fds[--count]);
		send(STDIN_FILENO, failure ? failure : "", failure ? strlen(failure) : 1, MSG_NOSIGNAL);
	}
	return 2;
}
