/* libgbm for a GPU with the layouts that virgl lacks, and with its failures. The node is any file
 * `renderD128`. */
#include "hal/format.h"
#include "tests/mocks/mock.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#pragma GCC visibility push(default)
#include <gbm.h>
#pragma GCC visibility pop

struct gbm_bo {
	uint8_t *data;
	size_t size;
	struct gbm_import_fd_modifier_data about;
};

struct gbm_device *gbm_create_device(int fd)
{
	static char device;
	record("gpu_opened %d", (int)getpid());
	return (void *)&device;
}

struct gbm_bo *gbm_bo_import(struct gbm_device *device, uint32_t type, void *buffer, uint32_t flags)
{
	const struct gbm_import_fd_modifier_data *about = buffer;
	struct gbm_bo *bo = setting("gpu_refuses") ? NULL : malloc(sizeof *bo);
	if (!bo)
		return NULL;
	*bo = (struct gbm_bo){ .size = (size_t)lseek(about->fds[0], 0, SEEK_END), *about };
	bo->data = real_mmap(NULL, bo->size, PROT_READ, MAP_SHARED, about->fds[0], 0);
	record("gpu_import 1");
	return bo;
}

/* `gpu_hangs_on` and `gpu_crashes_on` are the width of a buffer. */
void *gbm_bo_map(struct gbm_bo *bo, uint32_t x, uint32_t y, uint32_t width, uint32_t height, uint32_t flags,
	uint32_t *stride, void **mapping)
{
	const struct gbm_import_fd_modifier_data *about = &bo->about;
	record("gpu_read %u", width * height);
	if (setting("gpu_crashes_on") == (int)about->width)
		raise(SIGKILL);
	while (setting("gpu_hangs_on") == (int)about->width)
		usleep(2000);
	if (x + width > about->width || y + height > about->height || *mapping)
		abort();
	const struct format *format = format_by_code(about->format);
	size_t bytes = format ? (size_t)format->bytes : about->format == GBM_FORMAT_R8 ? 1 : 2;
	*stride = width * (uint32_t)bytes + 12;
	uint8_t *rows = *mapping = malloc((size_t)*stride * height);
	for (size_t row = 0; rows && row < height; row++)
		for (size_t i = 0; i < width * bytes; i++)
			rows[row * *stride + i] =
				bo->data[(size_t)about->offsets[0] + (y + row) * (size_t)about->strides[0] +
					x * bytes + i] ^
				(about->modifier == LAMINA_HAL_LINEAR ? 0 : 0xff);
	return rows;
}

void gbm_bo_unmap(struct gbm_bo *bo, void *mapping)
{
	free(mapping);
}

void gbm_bo_destroy(struct gbm_bo *bo)
{
	munmap(bo->data, bo->size);
	free(bo);
	record("gpu_import -1");
}
