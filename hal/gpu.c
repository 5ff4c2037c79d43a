#include "hal/gpu.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FIRST_NODE = 128, MOST_NODES = 16 };

bool gpu_drives(const struct gpu *gpu, const struct lamina_hal_display *display)
{
	const char *node = strrchr(gpu->node, '/'), *card = display ? strrchr(display->device, '/') : NULL;
	char path[192];
	return node && card && snprintf(path, sizeof path, "/sys/class/drm%s/device/drm%s", node, card) > 0 &&
		access(path, F_OK) == 0;
}

struct gpu gpu_find(const struct lamina_hal_display *display)
{
	struct gpu found = { 0 }, gpu;
	for (int number = FIRST_NODE; number < FIRST_NODE + MOST_NODES; number++) {
		snprintf(gpu.node, sizeof gpu.node, "/dev/dri/renderD%d", number);
		struct stat status;
		int fd = access(gpu.node, R_OK | W_OK) == 0 ? open(gpu.node, O_PATH | O_CLOEXEC) : -1;
		if (fd < 0)
			continue;
		gpu.device = fstat(fd, &status) == 0 ? status.st_rdev : 0;
		close(fd);
		if (gpu.device && (!found.device || gpu_drives(&gpu, display)))
			found = gpu;
	}
	return found;
}
