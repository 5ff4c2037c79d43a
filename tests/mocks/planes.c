/* The mock card's dmabufs, and the planes that vkms lacks. The reference painter does the card's blending.
 * Each plane has memory of its own, which takes only the damage that is reported. */
#include "tests/mocks/card.h"
#include "tests/unit/reference.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/dma-buf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MAX_IMPORTS = 128, PLANES = OBJECTS - PLANE };

static struct gralloc_memory *handles[MAX_IMPORTS];
static struct gralloc_buffer *framebuffers[MAX_IMPORTS], *taken_in[PLANES];
static bool is_inverted[MAX_IMPORTS];

int dmabuf_ioctl(int fd, const void *sync)
{
	char link[64], name[64] = "";
	snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
	if (readlink(link, name, sizeof name - 1) < 0 || !strstr(name, "memfd:dmabuf"))
		return ENOTTY;
	uint64_t flags = ((const struct dma_buf_sync *)sync)->flags;
	if (flags)
		record("sync %d", (int)flags);
	return flags ? 0 : EINVAL;
}

/* It comes with what the last owner left in it. */
int drmPrimeHandleToFD(int fd, uint32_t handle, uint32_t flags, int *dmabuf)
{
	const struct buffer *buffer = &card.buffers[handle];
	*dmabuf = memfd_create("dmabuf", MFD_CLOEXEC);
	for (uint32_t i = 0; i < buffer->height; i++)
		dprintf(*dmabuf, "%*s", (int)buffer->pitch, "secret");
	card.exported += (uint64_t)buffer->pitch * buffer->height;
	return 0;
}

int drmPrimeFDToHandle(int fd, int dmabuf, uint32_t *handle)
{
	if (setting("imports_fail"))
		return refuse(EINVAL);
	uint32_t place = 0;
	while (handles[place])
		place++;
	is_card_importing = true;
	handles[place] = gralloc_memory_import(dmabuf, (size_t)lseek(dmabuf, 0, SEEK_END), GRALLOC_READ);
	is_card_importing = false;
	*handle = FIRST_IMPORT + place;
	return 0;
}

int drmCloseBufferHandle(int fd, uint32_t handle)
{
	if (handle < FIRST_IMPORT || !handles[handle - FIRST_IMPORT])
		abort();
	gralloc_memory_unref(handles[handle - FIRST_IMPORT]);
	handles[handle - FIRST_IMPORT] = NULL;
	return 0;
}

static struct gralloc_buffer *view_page(uint32_t handle, uint32_t format)
{
	const struct buffer *page = &card.buffers[handle];
	struct gralloc_memory *memory =
		gralloc_memory_import(card_memory(), (size_t)MAX_BUFFERS * BUFFER_SPACING, GRALLOC_READ);
	struct gralloc_buffer *buffer = gralloc_import(memory,
		&(struct gralloc_layout){ format_by_code(format), (int32_t)page->width, (int32_t)page->height,
			(int32_t)page->pitch, (size_t)handle * BUFFER_SPACING });
	gralloc_memory_unref(memory);
	return buffer;
}

int planes_add_framebuffer(uint32_t width, uint32_t height, uint32_t format, const uint32_t given[4],
	const uint32_t pitches[4], const uint32_t offsets[4], uint64_t modifier, uint32_t *id)
{
	struct gralloc_part parts[3] = { 0 };
	for (int i = 0; i < 3 && given[i] >= FIRST_IMPORT; i++)
		parts[i] = (struct gralloc_part){ handles[given[i] - FIRST_IMPORT], offsets[i],
			(int32_t)pitches[i] };
	uint32_t place = 0;
	pthread_mutex_lock(&card.lock);
	while (framebuffers[place])
		place++;
	struct gralloc_layout layout = { format_by_code(format), (int32_t)width, (int32_t)height };
	/* A decoder's tiles show as zeros. */
	bool is_decoders = layout.format->is_yuv && modifier_is_tiled(modifier);
	framebuffers[place] = is_decoders
		? gralloc_allocate(layout.width, layout.height, format, GRALLOC_READ)
		: parts->memory ? gralloc_import_parts(&layout, parts)
				: view_page(given[0], format);
	is_inverted[place] = modifier == GPU_TILED;
	pthread_mutex_unlock(&card.lock);
	*id = FIRST_IMPORT + place;
	record("framebuffer 1");
	return 0;
}

void planes_remove_framebuffer(uint32_t id)
{
	if (id < FIRST_IMPORT)
		return;
	for (int plane = PLANE; plane < OBJECTS; plane++) {
		if (card.values[plane][FB_ID] == id) {
			card.values[plane][FB_ID] = card.values[plane][CRTC_ID] = 0;
			record("removed_while_shown %d", (int)card.values[CRTC][ACTIVE]);
		}
	}
	gralloc_unref(framebuffers[id - FIRST_IMPORT]);
	framebuffers[id - FIRST_IMPORT] = NULL;
	record("framebuffer -1");
}

static bool is_on(const uint64_t *plane, uint32_t index)
{
	return plane[FB_ID] && plane[CRTC_ID] == CRTC + index;
}

/* `refuses_tests` and `refuses_flips` are in percent. */
int planes_check(uint64_t values[OBJECTS][PROPERTIES], uint32_t index, bool only_tests)
{
	static unsigned seed = 1;
	bool has_imports = false;
	for (int i = PLANE; i < OBJECTS; i++) {
		const uint64_t *plane = values[i];
		if (card.values[i][CRTC_ID] && plane[CRTC_ID] && card.values[i][CRTC_ID] != plane[CRTC_ID])
			return EINVAL;
		if (!is_on(plane, index) || plane[FB_ID] < FIRST_IMPORT)
			continue;
		has_imports = true;
		const struct gralloc_buffer *buffer = framebuffers[plane[FB_ID] - FIRST_IMPORT];
		if (!buffer || plane[SRC_X] + plane[SRC_W] > (uint64_t)buffer->layout.width << 16 ||
			plane[SRC_Y] + plane[SRC_H] > (uint64_t)buffer->layout.height << 16)
			abort();
		bool swaps = plane[ROTATION] & (DRM_MODE_ROTATE_90 | DRM_MODE_ROTATE_270);
		if (plane[ROTATION] & ~(uint64_t)setting("rotations"))
			abort();
		if (setting("overlays_lie_beneath") && i >= OVERLAY &&
			plane[ZPOS] > values[PLANE + index][ZPOS])
			return EINVAL;
		if ((plane[swaps ? SRC_H : SRC_W] != plane[CRTC_W] << 16 ||
			    plane[swaps ? SRC_W : SRC_H] != plane[CRTC_H] << 16) &&
			(i < OVERLAY || !setting("scales")))
			return ERANGE;
		const uint64_t *now = card.values[i];
		if (setting("resizes_only_when_off") && i >= OVERLAY && now[FB_ID] &&
			(now[CRTC_W] != plane[CRTC_W] || now[CRTC_H] != plane[CRTC_H]))
			return EINVAL;
		if (i >= OVERLAY && setting("refuses_overlays"))
			return EINVAL;
		if (i < CURSOR &&
			(plane[CRTC_W] != card.modes[index].hdisplay ||
				plane[CRTC_H] != card.modes[index].vdisplay))
			return EINVAL;
	}
	bool is_unlucky =
		has_imports && rand_r(&seed) % 100 < setting(only_tests ? "refuses_tests" : "refuses_flips");
	return is_unlucky || !values[PLANE + index][FB_ID] ? EINVAL : 0;
}

static void take_in(const uint64_t *plane, struct gralloc_buffer **own)
{
	uint32_t id = (uint32_t)plane[FB_ID];
	struct gralloc_buffer *buffer = id < FIRST_IMPORT ? view_page(id, card.buffers[id].format)
							  : gralloc_ref(framebuffers[id - FIRST_IMPORT]);
	if (id >= FIRST_IMPORT && is_inverted[id - FIRST_IMPORT]) {
		struct gralloc_buffer *plain = gralloc_copy(buffer);
		for (size_t i = 0; i < plain->memory->size; i++)
			plain->memory->data[i] ^= 0xff;
		gralloc_unref(buffer);
		buffer = plain;
	}
	const struct blob *clips = &card.blobs[plane[CLIPS]];
	ptrdiff_t bytes = buffer->layout.format->bytes;
	if (!plane[CLIPS] || buffer->layout.format->is_yuv) {
		gralloc_unref(*own);
		*own = gralloc_copy(buffer);
		record("transfer %d", (int)box_area(gralloc_bounds(buffer)));
	}
	struct gralloc_planes from = gralloc_planes(buffer), to = gralloc_planes(*own);
	for (size_t i = 0; plane[CLIPS] && i < clips->size / sizeof *clips->data; i++) {
		struct drm_mode_rect rect = clips->data[i];
		for (ptrdiff_t y = rect.y1; y < rect.y2; y++)
			memcpy(to.data[0] + y * to.stride[0] + rect.x1 * bytes,
				from.data[0] + y * from.stride[0] + rect.x1 * bytes,
				(size_t)((rect.x2 - rect.x1) * bytes));
		record("transfer %d", (rect.x2 - rect.x1) * (rect.y2 - rect.y1));
	}
	gralloc_unref(buffer);
}

/* It reflects, and then turns anticlockwise. */
static enum transform transform_of(uint64_t rotation)
{
	struct map map = { rotation & DRM_MODE_REFLECT_X ? -1 : 1, rotation & DRM_MODE_REFLECT_Y ? -1 : 1 };
	for (uint64_t turn = DRM_MODE_ROTATE_90; turn <= (rotation & DRM_MODE_ROTATE_MASK); turn *= 2)
		map = map_then(map, (struct map){ 1, -1, .swaps = true });
	return map_transform(map);
}

static void describe(struct layer *layer, const uint64_t *plane, int number)
{
	layer->placement.transform = transform_of(plane[ROTATION]);
	bool swaps = transform_swaps(layer->placement.transform);
	layer->content = (struct layer_content){ (int32_t)plane[swaps ? CRTC_H : CRTC_W],
		(int32_t)plane[swaps ? CRTC_W : CRTC_H],
		.source = { (double)plane[SRC_X] / FIXED_ONE, (double)plane[SRC_Y] / FIXED_ONE,
			(double)(plane[SRC_X] + plane[SRC_W]) / FIXED_ONE,
			(double)(plane[SRC_Y] + plane[SRC_H]) / FIXED_ONE },
		.encoding = (enum lamina_hal_encoding)(
			2 * (plane[ENCODING] == BT709) + (plane[RANGE] == FULL_RANGE)) };
	layer->placement.x = (int32_t)plane[CRTC_X];
	layer->placement.y = (int32_t)plane[CRTC_Y];
	layer->placement.alpha = setting("has_alpha") ? (float)plane[ALPHA] / 0xffff : 1;
	layer_set_z(layer, setting("has_zpos") ? (int32_t)plane[ZPOS] : number == CURSOR ? OBJECTS : number);
}

static void store(const struct gralloc_buffer *picture, const char *name, int flags)
{
	const struct gralloc_layout *layout = &picture->layout;
	int fd = open_in_folder(name, O_CREAT | flags);
	for (ptrdiff_t y = 0; y < layout->height; y++)
		if (write(fd, picture->memory->data + y * layout->stride, (size_t)layout->width * 4) < 0)
			abort();
	close(fd);
}

void planes_show(uint32_t index, uint32_t named, const char *name)
{
	struct layer root, layers[PLANES];
	int count = 0;
	layer_init(&root, "");
	for (int i = 0; i < PLANES; i++) {
		const uint64_t *plane = card.values[PLANE + i];
		layer_init(&layers[i], "");
		if (!is_on(plane, index))
			continue;
		if (named >> i & 1)
			take_in(plane, &taken_in[i]);
		layer_set_buffer(&layers[i], taken_in[i]);
		layer_set_parent(&layers[i], &root);
		describe(&layers[i], plane, PLANE + i);
		count++;
	}
	struct painter_options options = { card.modes[index].hdisplay, card.modes[index].vdisplay };
	struct gralloc_buffer *picture = gralloc_allocate(
		options.width, options.height, LAMINA_HAL_XRGB8888, GRALLOC_READ | GRALLOC_WRITE);
	reference_paint(&root, MAP_IDENTITY, &options, picture);
	store(picture, name, 0);
	if (setting("keeps_frames"))
		store(picture, "frames", O_APPEND);
	record("planes %u %d", index, count);
	gralloc_unref(picture);
	for (int i = 0; i < PLANES; i++)
		layer_finish(&layers[i]);
	layer_finish(&root);
}
