#include "hal/open_error.h"

#include <errno.h>
#include <grp.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static void describe_permission_cure(char *cure, size_t size, const char *path)
{
	struct stat status;
	const mode_t needed = S_IRGRP | S_IWGRP;
	bool group_helps =
		stat(path, &status) == 0 && status.st_gid != 0 && (status.st_mode & needed) == needed;
	const struct group *group = group_helps ? getgrgid(status.st_gid) : NULL;
	/* No seat daemon hands out framebuffers. */
	const char *seat = strstr(path, "/fb") ? "" : ", or run Lamina under seatd or logind";
	if (group)
		snprintf(cure, size, "add this user to the group '%s'%s", group->gr_name, seat);
	else
		snprintf(cure, size, "give this user read and write permission on it%s", seat);
}

void open_error_describe(char *text, size_t size, const char *path, int cause)
{
	char cure[160] = "load its driver, or name another device with --device";
	if (cause == EACCES || cause == EPERM)
		describe_permission_cure(cure, sizeof cure, path);
	else if (cause == EBUSY)
		snprintf(cure, sizeof cure, "stop the display server or splash screen that has it");
	snprintf(text, size, "cannot open %s: %s; %s", path, strerror(cause), cure);
}
