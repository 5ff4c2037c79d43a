/* Small files. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

/* Writes a file so that it is there whole or not at all, even after a power cut. Calls `write` with a
 * stream for `path`, where "-" is standard output. A file that is replaced keeps its rights. What
 * cannot be replaced, such as a pipe or a mount point, is written in place. Returns false with errno set. */
bool file_write_whole(const char *path, bool (*write)(FILE *stream, const void *data), const void *data);

/* The first line of a file such as sysfs has, cut to fit. Returns false, with `line` empty, on failure. */
bool file_read_line(const char *path, char *line, size_t size);

/* The path of `name` in the folder of the running program. Returns false if that cannot be told, as without
 * /proc. */
bool file_beside_program(const char *name, char path[PATH_MAX]);
