/* Puts the mocks in place of the machine's devices, none of which the server can then open. */
#undef _FORTIFY_SOURCE
#include "tests/mocks/mock.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <linux/dma-buf.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

_Atomic int fb_fd = -1, card_fd = -1;
_Thread_local bool is_card_importing;

#define REAL(pointer, name) (*(void **)&(pointer) = dlsym(RTLD_NEXT, name))

int open_in_folder(const char *name, int flags)
{
	char path[PATH_MAX];
	snprintf(path, sizeof path, "%s/%s", getenv("MOCK_DEVICES"), name);
	return openat(AT_FDCWD, path, O_RDWR | O_CLOEXEC | flags, 0600);
}

int setting(const char *name)
{
	char text[16] = "";
	int fd = open_in_folder(name, 0);
	if (fd < 0)
		return 0;
	ssize_t length = read(fd, text, sizeof text - 1);
	close(fd);
	return length > 0 ? (int)strtol(text, NULL, 10) : 0;
}

void wait_while(const char *name)
{
	while (setting(name))
		usleep(2000);
}

void start_thread(void *(*run)(void *data), void *data)
{
	pthread_t thread;
	sigset_t all, before;
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	if (pthread_create(&thread, NULL, run, data) != 0)
		abort();
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	pthread_detach(thread);
}

void record(const char *format, ...)
{
	char line[128];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(line, sizeof line, format, arguments);
	va_end(arguments);
	int fd = open_in_folder("events", O_CREAT | O_APPEND);
	dprintf(fd, "%s\n", line);
	close(fd);
}

/* Where a path of the machine's lies in the folder, or else the path itself. */
static const char *moved(const char *path, char buffer[PATH_MAX])
{
	static const char *const places[][2] = { { "/dev/dri/", "" }, { "/dev/fb", "fb" },
		{ "/dev/graphics/", "none/" }, { "/dev/input/", "none/" }, { "/dev/tty", "none/" },
		{ "/sys/class/", "sys/class/" }, { "/run/udev/", "none/" } };
	for (size_t i = 0; i < LENGTH(places); i++) {
		size_t length = strlen(places[i][0]);
		if (strncmp(path, places[i][0], length) == 0) {
			snprintf(buffer, PATH_MAX, "%s/%s%s", getenv("MOCK_DEVICES"), places[i][1],
				path + length);
			return buffer;
		}
	}
	return path;
}

EXPORT int access(const char *path, int mode)
{
	return faccessat(AT_FDCWD, moved(path, (char[PATH_MAX]){ "" }), mode, 0);
}

EXPORT char *realpath(const char *path, char *resolved)
{
	char *(*real)(const char *, char *);
	REAL(real, "realpath");
	return real(moved(path, (char[PATH_MAX]){ "" }), resolved);
}

/* Devices are found under the names that they would have. */
EXPORT int glob(const char *pattern, int flags, int (*on_error)(const char *, int), glob_t *found)
{
	int (*real)(const char *, int, int (*)(const char *, int), glob_t *);
	REAL(real, "glob64");
	if (strncmp(pattern, "/dev/dri/", 9) == 0)
		record("search");
	size_t before = flags & GLOB_APPEND ? found->gl_pathc : 0;
	int result = real(moved(pattern, (char[PATH_MAX]){ "" }), flags, on_error, found);
	for (size_t i = before; result == 0 && i < found->gl_pathc && strncmp(pattern, "/dev/", 5) == 0;
		i++) {
		char path[PATH_MAX];
		snprintf(path, sizeof path, "%.*s%s", (int)(strrchr(pattern, '/') - pattern), pattern,
			strrchr(found->gl_pathv[i], '/'));
		memcpy(found->gl_pathv[i], path, strlen(path) + 1);
	}
	return result;
}

EXPORT int close(int fd)
{
	int (*real)(int);
	REAL(real, "close");
	if (fd == card_fd)
		card_fd = -1;
	if (fd == fb_fd)
		fb_fd = -1;
	return real(fd);
}

/* Deferred I/O sends the picture here. */
EXPORT int fsync(int fd)
{
	if (fd != fb_fd)
		return fdatasync(fd);
	record("flush");
	wait_while("holds_transfers");
	return 0;
}

EXPORT int open(const char *path, int flags, ...)
{
	if (strcmp(path, "/dev/fb1") == 0)
		record("opened_fb1");
	if (strcmp(path, "/dev/fb0") == 0) {
		fb_fd = open_in_folder("fb0", 0);
		return fb_fd;
	}
	if (strcmp(path, "/dev/dri/card0") == 0) {
		card_reset();
		card_fd = open_in_folder("card0", O_NONBLOCK);
		return card_fd;
	}
	va_list arguments;
	va_start(arguments, flags);
	mode_t mode = flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(arguments, mode_t) : 0;
	va_end(arguments);
	return openat(AT_FDCWD, moved(path, (char[PATH_MAX]){ "" }), flags, mode);
}

EXPORT int ioctl(int fd, unsigned long request, ...)
{
	va_list arguments;
	va_start(arguments, request);
	void *argument = va_arg(arguments, void *);
	va_end(arguments);
	if (request == DMA_BUF_IOCTL_SYNC || (fd == fb_fd && _IOC_TYPE(request) == 'F')) {
		int error = request == DMA_BUF_IOCTL_SYNC ? dmabuf_ioctl(fd, argument)
							  : fb_ioctl((uint32_t)request, argument);
		errno = error;
		return error ? -1 : 0;
	}
	int (*real)(int, unsigned long, ...);
	REAL(real, "ioctl");
	return real(fd, request, argument);
}

/* A memfd cannot be watched. What stands in for it is ready, as a dmabuf without fences is, and is never
 * freed. */
EXPORT int epoll_ctl(int epoll, int operation, int fd, struct epoll_event *event)
{
	bool is_dmabuf =
		operation == EPOLL_CTL_ADD && dmabuf_ioctl(fd, &(struct dma_buf_sync){ 0 }) == EINVAL;
	return (int)syscall(SYS_epoll_ctl, epoll, operation, is_dmabuf ? eventfd(1, EFD_CLOEXEC) : fd, event);
}

void *real_mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
	void *(*real)(void *, size_t, int, int, int, off_t);
	REAL(real, "mmap64");
	return real(address, size, protection, flags, fd, offset);
}

EXPORT void *mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
	if (fd >= 0 && fd != card_fd && !is_card_importing && setting("dmabufs_do_not_map") &&
		dmabuf_ioctl(fd, &(struct dma_buf_sync){ 0 }) == EINVAL) {
		errno = EPERM;
		return MAP_FAILED;
	}
	void *memory = real_mmap(
		address, size, protection, flags, fd >= 0 && fd == card_fd ? card_memory() : fd, offset);
	if (fd >= 0 && fd == fb_fd && setting("trap_reads"))
		trap_reads(memory, size);
	return memory;
}
