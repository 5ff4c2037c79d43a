#include "hal/backlight.h"
#include "hal/base/file.h"
#include "hal/base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <string.h>
#include <unistd.h>

enum { PATH_SIZE = 128 };

static bool find_only(struct backlight *backlight, const char *before, const char *display, const char *after)
{
	char pattern[PATH_SIZE];
	snprintf(pattern, sizeof pattern, "%s%s%s/bl_power", before, display, after);
	glob_t found = { 0 };
	bool is_found = glob(pattern, 0, NULL, &found) == 0 && found.gl_pathc == 1;
	if (is_found) {
		*strrchr(found.gl_pathv[0], '/') = '\0';
		snprintf(backlight->name, sizeof backlight->name, "%s", strrchr(found.gl_pathv[0], '/') + 1);
	}
	globfree(&found);
	return is_found;
}

struct backlight backlight_find(const char *display, bool may_guess)
{
	struct backlight backlight = { "" };
	if (!find_only(&backlight, "/sys/class/drm/card*-", display, "/*") &&
		!find_only(&backlight, "/sys/class/graphics/", display, "/device/backlight/*") && may_guess)
		find_only(&backlight, "/sys/class/backlight/", "", "*");
	return backlight;
}

static const char *path_of(char path[PATH_SIZE], const struct backlight *backlight, const char *file)
{
	stpcpy(stpcpy(stpcpy(stpcpy(path, "/sys/class/backlight/"), backlight->name), "/"), file);
	return path;
}

static int32_t get(const struct backlight *backlight, const char *file)
{
	char path[PATH_SIZE], text[16];
	int32_t value;
	return file_read_line(path_of(path, backlight, file), text, sizeof text) &&
			text_to_int(text, 0, INT32_MAX, &value)
		? value
		: -1;
}

static bool put(const struct backlight *backlight, const char *file, const char *text)
{
	char path[PATH_SIZE];
	int fd = open(path_of(path, backlight, file), O_WRONLY | O_TRUNC | O_CLOEXEC);
	bool is_written = fd >= 0 && write(fd, text, strlen(text)) > 0;
	int cause = errno;
	if (fd >= 0)
		close(fd);
	errno = cause;
	return is_written;
}

bool backlight_set_power(const struct backlight *backlight, bool on)
{
	/* The levels are those of FBIOBLANK. */
	return put(backlight, "bl_power", on ? "0\n" : "4\n");
}

bool backlight_set_brightness(const struct backlight *backlight, int percent)
{
	int64_t most = get(backlight, "max_brightness");
	char text[24];
	snprintf(text, sizeof text, "%d\n", (int)MAX((most * percent + 50) / 100, percent > 0));
	return most >= 0 && put(backlight, "brightness", text);
}

int backlight_brightness(const struct backlight *backlight)
{
	int64_t most = get(backlight, "max_brightness"), level = get(backlight, "brightness");
	return most > 0 && level >= 0 ? (int)((level * 100 + most / 2) / most) : -1;
}
