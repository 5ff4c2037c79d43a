/* Puts the mocks in place of the machine's devices, none of which the server can then open. */
#undef _FORTIFY_SOURCE
#include "tests/mocks/mock.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

int fb_fd = -1, card_fd = -1;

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

EXPORT int open(const char *path, int flags, ...)
{
	static const char *const hidden[] = { "/dev/fb", "/dev/graphics/", "/dev/dri/", "/dev/input/",
		"/dev/tty" };
	if (strcmp(path, "/dev/fb0") == 0)
		return fb_fd = open_in_folder("fb0", 0);
	if (strcmp(path, "/dev/dri/card0") == 0)
		return card_fd = open_in_folder("card0", O_NONBLOCK);
	for (size_t i = 0; i < LENGTH(hidden); i++) {
		if (strncmp(path, hidden[i], strlen(hidden[i])) == 0) {
			errno = ENOENT;
			return -1;
		}
	}
	va_list arguments;
	va_start(arguments, flags);
	mode_t mode = flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(arguments, mode_t) : 0;
	va_end(arguments);
	return openat(AT_FDCWD, path, flags, mode);
}

EXPORT int ioctl(int fd, unsigned long request, ...)
{
	va_list arguments;
	va_start(arguments, request);
	void *argument = va_arg(arguments, void *);
	va_end(arguments);
	if (fd == fb_fd && _IOC_TYPE(request) == 'F') {
		int error = fb_ioctl((uint32_t)request, argument);
		errno = error;
		return error ? -1 : 0;
	}
	int (*real)(int, unsigned long, ...);
	*(void **)&real = dlsym(RTLD_NEXT, "ioctl");
	return real(fd, request, argument);
}

void *real_mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
	void *(*real)(void *, size_t, int, int, int, off_t);
	*(void **)&real = dlsym(RTLD_NEXT, "mmap64");
	return real(address, size, protection, flags, fd, offset);
}

EXPORT void *mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
	void *memory = real_mmap(
		address, size, protection, flags, fd >= 0 && fd == card_fd ? card_memory() : fd, offset);
	if (fd >= 0 && fd == fb_fd && setting("trap_reads"))
		trap_reads(memory, size);
	return memory;
}
