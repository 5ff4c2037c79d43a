#include "hal/drm/memory.h"
#include "hal/drm/card.h"

#include <errno.h>
#include <fcntl.h>
#include <xf86drm.h>

/* Some drivers know no other depth than 32. Returns the handle, or 0. */
static uint32_t create(int fd, int32_t row_bytes, int32_t rows, uint32_t *pitch)
{
	uint32_t handle;
	int result = drmModeCreateDumbBuffer(
		fd, ((uint32_t)row_bytes + 3) / 4, (uint32_t)rows, 32, 0, &handle, pitch, &(uint64_t){ 0 });
	return result == 0 ? handle : 0;
}

/* For a better mode, or another monitor. No call tells what is left, so it is tried. That takes long, so a
 * small buffer tries for a third page too, from which others can draw for a second. */
static bool has_room_for_pages(struct monitor *monitor, int64_t bytes)
{
	if ((monitor->spare_bytes -= bytes) >= 0 && time_now() < monitor->spare_until)
		return true;
	const struct lamina_hal_display *display = &monitor->output->display;
	int32_t width = MAX(display->width, display->modes[0].width),
		height = MAX(display->height, display->modes[0].height);
	for (int i = 0; i < MAX_CONNECTORS; i++) {
		if (monitor->card->monitors[i].name[0] && !monitor->card->monitors[i].output) {
			width = MAX(width, 1920);
			height = MAX(height, 1080);
		}
	}
	int64_t page = (int64_t)width * height * 4;
	uint32_t handles[3] = { 0 };
	for (int i = 0; i < (bytes < page / 2 ? 3 : 2); i++)
		handles[i] = create(monitor->output->kms.fd, width * 4, height, &(uint32_t){ 0 });
	for (int i = 0; i < 3; i++)
		if (handles[i])
			drmModeDestroyDumbBuffer(monitor->output->kms.fd, handles[i]);
	monitor->spare_bytes = handles[2] ? page : 0;
	monitor->spare_until = time_now() + SECOND;
	return handles[0] && handles[1];
}

static bool any_plane_offers(const struct planes *planes, uint32_t format, bool is_cursor)
{
	uint32_t opaque = format_without_alpha(format_by_code(format))->code;
	for (const struct plane *plane = planes->all; plane < planes->all + planes->count; plane++)
		if ((is_cursor || plane->type != DRM_PLANE_TYPE_CURSOR) &&
			(plane_offers(plane, format, LAMINA_HAL_LINEAR) ||
				plane_offers(plane, opaque, LAMINA_HAL_LINEAR)))
			return true;
	return false;
}

int memory_allocate(struct monitor *monitor, uint32_t kind, uint32_t format, int32_t row_bytes, int32_t rows,
	int32_t *stride)
{
	const struct output *output = monitor->output;
	bool is_cursor = kind == LAMINA_HAL_LAYER_CURSOR;
	if (!any_plane_offers(&output->planes, format, is_cursor))
		return -ENOTSUP;
	/* A failure can take the kernel long. */
	if (!is_cursor && !backoff_is_over(&monitor->allocating, true))
		return -ENOMEM;
	uint32_t pitch = 0, handle = create(output->kms.fd, row_bytes, rows, &pitch);
	int dmabuf = -ENOMEM;
	if (!handle || (!is_cursor && !has_room_for_pages(monitor, (int64_t)pitch * rows)))
		backoff_lengthen(&monitor->allocating);
	else if (drmPrimeHandleToFD(output->kms.fd, handle, DRM_CLOEXEC | DRM_RDWR, &dmabuf) != 0)
		dmabuf = -ENOTSUP;
	if (handle)
		drmModeDestroyDumbBuffer(output->kms.fd, handle);
	*stride = (int32_t)pitch;
	return dmabuf;
}
