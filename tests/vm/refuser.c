/* Preloaded into the server, it makes a real driver refuse some of the commits that need no mode set. */
#include <dlfcn.h>
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>

/* From <drm_mode.h>, which a build without DRM may lack. */
enum { TEST_ONLY = 0x100, ALLOW_MODESET = 0x400 };

__attribute__((visibility("default"))) int drmModeAtomicCommit(
	int fd, void *request, uint32_t flags, void *data);

int drmModeAtomicCommit(int fd, void *request, uint32_t flags, void *data)
{
	static unsigned seed = 1;
	if (!(flags & ALLOW_MODESET) && rand_r(&seed) % 100 < (flags & TEST_ONLY ? 40 : 10)) {
		errno = EINVAL;
		return -EINVAL;
	}
	/* It comes with a module, and so is in no scope that RTLD_NEXT would search. */
	int (*real)(int, void *, uint32_t, void *);
	*(void **)&real = dlsym(dlopen("libdrm.so.2", RTLD_NOW), "drmModeAtomicCommit");
	return real(fd, request, flags, data);
}
