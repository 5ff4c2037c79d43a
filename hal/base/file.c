#include "hal/base/file.h"
#include "hal/base/base.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

static bool write_and_close(FILE *stream, bool sync, bool (*write)(FILE *, const void *), const void *data)
{
	if (!stream)
		return false;
	bool written = write(stream, data) && fflush(stream) == 0 && (!sync || fsync(fileno(stream)) == 0);
	int cause = errno;
	if (fclose(stream) != 0 && written)
		return false;
	errno = cause;
	return written;
}

/* A file that is mounted by itself, as into a container, cannot be replaced. Nor can one in a closed folder.
 */
static bool write_in_place(const char *path, bool (*write)(FILE *, const void *), const void *data)
{
	return write_and_close(fopen(path, "we"), true, write, data);
}

/* Makes the rename last. Not every file system can, and the file is whole either way. */
static void sync_folder_of(char *path)
{
	int folder = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (folder >= 0) {
		fsync(folder);
		close(folder);
	}
}

/* Nobody may do more with the draft than with the file that it replaces. */
static void copy_rights(int draft, const char *path, const struct stat *old)
{
	static const char list[] = "system.posix_acl_access";
	char entries[4096];
	bool has_group =
		fchown(draft, old->st_uid, old->st_gid) == 0 || fchown(draft, (uid_t)-1, old->st_gid) == 0;
	ssize_t size = getxattr(path, list, entries, sizeof entries);
	bool has_list = size >= 0 || errno == ERANGE;
	fremovexattr(draft, list);
	bool is_alike = has_group &&
		(!has_list || (size >= 0 && fsetxattr(draft, list, entries, (size_t)size, 0) == 0));
	fchmod(draft, old->st_mode & (is_alike ? 0777 : has_list ? 0700 : 0707));
}

bool file_write_whole(const char *path, bool (*write)(FILE *stream, const void *data), const void *data)
{
	if (strcmp(path, "-") == 0)
		return write(stdout, data) && fflush(stdout) == 0;
	struct stat status;
	bool replaces = stat(path, &status) == 0;
	if (replaces && !S_ISREG(status.st_mode))
		return write_and_close(fopen(path, "we"), false, write, data);

	char target[PATH_MAX], draft[PATH_MAX];
	if (realpath(path, target))
		path = target; /* a symbolic link stays one */
	if (snprintf(draft, sizeof draft, "%s.XXXXXX", path) >= PATH_MAX) {
		errno = ENAMETOOLONG;
		return false;
	}
	int fd = mkostemp(draft, O_CLOEXEC);
	if (fd < 0)
		return replaces && (errno == EROFS || errno == EACCES) && write_in_place(path, write, data);
	mode_t mask = umask(0);
	umask(mask);
	if (replaces)
		copy_rights(fd, path, &status);
	else
		fchmod(fd, 0666 & ~mask);
	FILE *stream = fdopen(fd, "w");
	if (!stream)
		close(fd);
	if (!write_and_close(stream, true, write, data) || rename(draft, path) != 0) {
		int cause = errno;
		unlink(draft);
		errno = cause;
		return cause == EBUSY && write_in_place(path, write, data);
	}
	sync_folder_of(draft);
	return true;
}

bool file_read_line(const char *path, char *line, size_t size)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	ssize_t length = fd >= 0 ? read(fd, line, size - 1) : -1;
	if (fd >= 0)
		close(fd);
	line[MAX(length, 0)] = '\0';
	line[strcspn(line, "\n")] = '\0';
	return length > 0;
}

bool file_beside_program(const char *name, char path[PATH_MAX])
{
	char program[PATH_MAX] = "";
	const char *slash =
		readlink("/proc/self/exe", program, sizeof program - 1) > 0 ? strrchr(program, '/') : NULL;
	return slash && snprintf(path, PATH_MAX, "%.*s/%s", (int)(slash - program), program, name) < PATH_MAX;
}
