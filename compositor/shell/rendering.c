#include "compositor/shell/rendering.h"
#include "hal/base/file.h"
#include "hal/base/log.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

void rendering_cancel(struct rendering *rendering)
{
	if (rendering->watch) {
		watch_destroy(rendering->watch);
		close(rendering->errors);
	}
	gralloc_unref(rendering->picture);
	*rendering = (struct rendering){ rendering->done, rendering->data };
}

/* It says nothing unless it fails. */
static void on_ended(void *data)
{
	struct rendering *rendering = data;
	char words[400];
	ssize_t length = read(rendering->errors, words, sizeof words - 1);
	words[MAX(length, 0)] = '\0';
	if (words[0])
		log_error("cannot show a picture: %s", words);
	else
		rendering->done(rendering->data, rendering->picture);
	rendering_cancel(rendering);
}

static _Noreturn void run(
	const char *path, const struct gralloc_buffer *picture, uint32_t background, int errors)
{
	char beside[PATH_MAX], size[32], color[16];
	const char *program =
		file_beside_program("lamina-splash", beside) ? beside : "/usr/bin/lamina-splash";
	snprintf(size, sizeof size, "%dx%d", picture->layout.width, picture->layout.height);
	snprintf(color, sizeof color, "#%06x", (unsigned)background & 0xffffff);
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	dup2(picture->memory->fd, STDOUT_FILENO);
	dup2(errors, STDERR_FILENO);
	execl(program, program, "--render", size, "--background", color, "--", path, (char *)NULL);
	dprintf(STDERR_FILENO, "cannot run %s: %s", program, strerror(errno));
	_exit(1);
}

/* With rows that have nothing between them. */
static struct gralloc_buffer *allocate_packed(struct box size)
{
	struct gralloc_buffer *room = gralloc_allocate(
		size.x2, size.y2, LAMINA_HAL_XRGB8888, GRALLOC_READ | GRALLOC_WRITE | GRALLOC_SHARE);
	struct gralloc_buffer *packed = room
		? gralloc_import(room->memory,
			  &(struct gralloc_layout){ room->layout.format, size.x2, size.y2, 4 * size.x2 })
		: NULL;
	gralloc_unref(room);
	return packed;
}

void rendering_start(struct rendering *rendering, const char *path, struct box size, uint32_t background)
{
	rendering_cancel(rendering);
	int ends[2] = { -1, -1 };
	pid_t pid = -1;
	if ((rendering->picture = allocate_packed(size)) && pipe2(ends, O_CLOEXEC) == 0 &&
		(rendering->watch = watch_create(rendering->errors = ends[0], on_ended, rendering)) &&
		(pid = fork()) == 0)
		run(path, rendering->picture, background, ends[1]);
	if (pid < 0)
		log_error("cannot show %s: %s", path, strerror(errno));
	if (ends[0] >= 0 && !rendering->watch)
		close(ends[0]);
	if (ends[1] >= 0)
		close(ends[1]);
	if (pid < 0)
		rendering_cancel(rendering);
}
