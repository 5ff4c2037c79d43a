#include "clients/splash/show.h"
#include "clients/splash/image.h"
#include "clients/splash/rle.h"
#include "hal/base/file_kind.h"
#include "hal/base/text.h"
#include "hal/pixman_format.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_FILE_SIZE = 256 << 20 };

static bool has_suffix(const char *path, const char *suffix)
{
	const char *dot = strrchr(path, '.');
	return dot && strcasecmp(dot, suffix) == 0;
}

static bool open_file(struct show *show, const char *path, struct fault *fault)
{
	struct stat status;
	/* Opening a FIFO would wait for its writer. */
	if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
		return faulted(fault, "it is not a regular file");
	if (!(show->stream = fopen(path, "rbe")) || fstat(fileno(show->stream), &status) != 0)
		return faulted(fault, "%s", strerror(errno));
	if (status.st_size == 0)
		return faulted(fault, "the file is empty");
	if (status.st_size > MAX_FILE_SIZE)
		return faulted(fault, "the file is over the limit of 256 MiB");
	show->size = (size_t)status.st_size;
	return true;
}

static bool read_whole(struct show *show, struct fault *fault)
{
	rewind(show->stream);
	if (!(show->bytes = malloc(show->size)))
		return faulted(fault, "out of memory");
	return fread(show->bytes, show->size, 1, show->stream) == 1 || faulted(fault, "cannot read it whole");
}

bool show_init(struct show *show, const char *path, uint32_t background, struct fault *fault)
{
	*show = (struct show){
		.desc = { .fps = 1, .part_count = 1, .parts = { { .count = 1, .background = background } } }
	};
	if (!open_file(show, path, fault))
		return false;
	uint8_t head[IMAGE_HEAD_SIZE];
	size_t size = fread(head, 1, sizeof head, show->stream);
	/* The name counts where the content says nothing, so that a damaged PNG is not blamed as a 565rle. */
	const char *kind = file_kind(head, size);
	if (texts_equal(kind, "zip") || (!kind && has_suffix(path, ".zip")))
		return read_whole(show, fault) &&
			(show->archive = archive_open(show->bytes, show->size, &show->desc, fault));
	if (!image_is_known(head, size) && !has_suffix(path, ".png") && !has_suffix(path, ".jpg") &&
		!has_suffix(path, ".jpeg"))
		return read_whole(show, fault);
	struct shrinker measure = { 0 };
	bool is_read = image_decode(show->stream, &measure, fault);
	show->desc.width = measure.width;
	show->desc.height = measure.height;
	return is_read;
}

void show_finish(struct show *show)
{
	archive_close(show->archive);
	gralloc_unref(show->still);
	free(show->bytes);
	if (show->stream)
		fclose(show->stream);
}

bool show_default_size(struct show *show, int32_t width, int32_t height, struct fault *fault)
{
	if (show->desc.width)
		return true;
	if (!(show->still = gralloc_allocate(width, height, LAMINA_HAL_RGB565, GRALLOC_READ | GRALLOC_WRITE)))
		return faulted(fault, "cannot allocate a picture of %dx%d", width, height);
	show->desc.width = width;
	show->desc.height = height;
	/* It has no header, so it may begin as any other format does. */
	return rle_decode(show->bytes, show->size, (void *)gralloc_planes(show->still).data[0], width, height,
		       (size_t)show->still->layout.stride / 2, fault) ||
		image_blame_format(show->bytes, show->size, fault);
}

size_t show_frame_count(const struct show *show, int part)
{
	return show->archive ? archive_frame_count(show->archive, part) : 1;
}

struct box show_place(const struct show *show, int32_t width, int32_t height, bool enlarges)
{
	double scale = MIN(enlarges ? GRALLOC_MAX_SIDE : 1,
		MIN((double)width / show->desc.width, (double)height / show->desc.height));
	int32_t own_width = MAX(1, (int32_t)(show->desc.width * scale + 0.5)),
		own_height = MAX(1, (int32_t)(show->desc.height * scale + 0.5));
	return box_at((width - own_width) / 2, (height - own_height) / 2, own_width, own_height);
}

static bool draw_scaled(pixman_image_t *target, const struct gralloc_buffer *picture, struct box box)
{
	const struct gralloc_layout *layout = &picture->layout;
	if (box_empty(box))
		return true;
	pixman_image_t *source = pixman_image_create_bits(pixman_format(layout->format, false), layout->width,
		layout->height, (void *)gralloc_planes(picture).data[0], layout->stride);
	if (!source)
		return false;
	pixman_transform_t scale;
	pixman_transform_init_scale(&scale, pixman_double_to_fixed((double)layout->width / box_width(box)),
		pixman_double_to_fixed((double)layout->height / box_height(box)));
	pixman_image_set_transform(source, &scale);
	pixman_image_set_filter(source, PIXMAN_FILTER_BILINEAR, NULL, 0);
	pixman_image_set_repeat(source, PIXMAN_REPEAT_PAD);
	pixman_image_composite32(PIXMAN_OP_OVER, source, NULL, target, 0, 0, 0, 0, box.x1, box.y1,
		box_width(box), box_height(box));
	pixman_image_unref(source);
	return true;
}

static struct gralloc_buffer *decode_still(struct show *show, struct box room, struct fault *fault)
{
	if (!show->bytes && !(show->still && box_contains(show->room, room))) {
		struct shrinker shrinker = { show->room = room };
		gralloc_unref(show->still);
		image_decode(show->stream, &shrinker, fault);
		show->still = shrinker.picture;
	}
	return gralloc_ref(show->still);
}

bool show_draw(struct show *show, int part, size_t frame, pixman_image_t *target, struct box place,
	struct fault *fault)
{
	int64_t width = show->desc.width, height = show->desc.height;
	struct box trim = box_at(0, 0, width, height);
	struct gralloc_buffer *picture = show->archive
		? archive_decode(show->archive, part, frame, box_size(place), &trim, fault)
		: decode_still(show, box_size(place), fault);
	if (!picture)
		return false;
	uint32_t rgb = show->desc.parts[part].background;
	pixman_color_t color = { (uint16_t)((rgb >> 16 & 0xff) * 0x101),
		(uint16_t)((rgb >> 8 & 0xff) * 0x101), (uint16_t)((rgb & 0xff) * 0x101), 0xffff };
	pixman_box32_t all = { 0, 0, pixman_image_get_width(target), pixman_image_get_height(target) };
	int64_t across = box_width(place), down = box_height(place);
	struct box box = box_at(place.x1 + trim.x1 * across / width, place.y1 + trim.y1 * down / height,
		box_width(trim) * across / width, box_height(trim) * down / height);
	bool drawn = pixman_image_fill_boxes(PIXMAN_OP_SRC, target, &color, 1, &all) &&
		draw_scaled(target, picture, box);
	gralloc_unref(picture);
	return drawn || faulted(fault, "out of memory");
}
