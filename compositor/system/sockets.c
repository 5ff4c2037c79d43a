#include "compositor/system/sockets.h"
#include "hal/base/log.h"
#include "hal/loop.h"
#include "protocol/client.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

enum {
	MAX_AUTOMATIC_NUMBER = 1024,
	MAX_DEPTH = 64,
	PATH_SIZE = sizeof(struct sockaddr_un) - sizeof(sa_family_t)
};

#define PAUSE (100 * MILLISECOND)

struct listener {
	struct listener *next;
	struct sockaddr_un address;
	int fd;
	struct lamina_hal_watch *watch;
	bool admin;
	uid_t user;             /* who may use an admin socket, beside root */
	char folder[PATH_SIZE]; /* if it was made for this socket */
};

static struct {
	struct wl_display *display;
	struct listener *listeners;
	char lock_path[PATH_SIZE + 8], folder[PATH_SIZE];
	int lock;
	int spare; /* given up for a moment when descriptors run out, so that the newcomer can be refused */
	struct lamina_hal_timer resume;
} sockets = { .lock = -1, .spare = -1 };

static void on_connection(void *data);

static void resume(void *data)
{
	if (sockets.spare < 0)
		sockets.spare = open("/dev/null", O_RDONLY | O_CLOEXEC);
	for (struct listener *listener = sockets.listeners; listener; listener = listener->next)
		if (!listener->watch &&
			!(listener->watch = watch_create(listener->fd, on_connection, listener)))
			timer_set(&sockets.resume, time_now() + PAUSE);
}

static void refuse(struct listener *listener)
{
	log_warning("a client is refused: %s", strerror(errno));
	if (sockets.spare >= 0)
		close(sockets.spare);
	int fd = accept4(listener->fd, NULL, NULL, SOCK_CLOEXEC);
	if (fd >= 0)
		close(fd);
	sockets.spare = open("/dev/null", O_RDONLY | O_CLOEXEC);
	if (fd < 0) {
		/* The connection stays in the queue, and would wake the loop without end. */
		watch_destroy(listener->watch);
		listener->watch = NULL;
		timer_set(&sockets.resume, time_now() + PAUSE);
	}
}

static void on_connection(void *data)
{
	struct listener *listener = data;
	int fd = accept4(listener->fd, NULL, NULL, SOCK_CLOEXEC);
	if (fd < 0) {
		if (errno != EAGAIN && errno != ECONNABORTED && errno != EINTR)
			refuse(listener);
		return;
	}
	struct ucred peer = { .uid = (uid_t)-1 };
	getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){ sizeof peer });
	/* It has only looked whether a server is there. */
	if (recv(fd, &(char){ 0 }, 1, MSG_PEEK | MSG_DONTWAIT) == 0) {
		close(fd);
	} else if (listener->admin && peer.uid != 0 && peer.uid != listener->user) {
		log_warning("user %d may not use the admin socket", (int)peer.uid);
		close(fd);
	} else {
		client_create(sockets.display, fd, listener->admin);
	}
}

static struct listener *listen_at(const char *base, bool admin)
{
	struct listener *listener = calloc(1, sizeof *listener);
	if (!listener) {
		log_error("cannot listen at %s: out of memory", base);
		return NULL;
	}
	*listener = (struct listener){ .address.sun_family = AF_UNIX,
		.admin = admin,
		.user = geteuid(),
		.fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0) };
	char *path = listener->address.sun_path;
	bool fits = snprintf(path, PATH_SIZE, "%s%s", base, admin ? ".admin" : "") < PATH_SIZE;
	struct stat status;
	if (fits && listener->fd >= 0 && lstat(path, &status) == 0 && S_ISSOCK(status.st_mode))
		unlink(path); /* left by a server that was killed: we hold its lock */
	/* The folder decides who reaches the apps' socket. */
	mode_t mask = umask(admin ? 0177 : 0111);
	bool bound = fits && listener->fd >= 0 &&
		bind(listener->fd, (struct sockaddr *)&listener->address, sizeof listener->address) == 0;
	umask(mask);
	if (bound && listen(listener->fd, SOMAXCONN) == 0 &&
		(listener->watch = watch_create(listener->fd, on_connection, listener))) {
		listener->next = sockets.listeners;
		return sockets.listeners = listener;
	}
	log_error("cannot listen at %s: %s", path, strerror(fits ? errno : ENAMETOOLONG));
	if (listener->fd >= 0)
		close(listener->fd);
	free(listener);
	return NULL;
}

static bool make_folder(char folder[PATH_SIZE], uid_t user)
{
	const char *places[] = { "/tmp", getenv("TMPDIR"), "/dev/shm" };
	for (size_t i = 0; i < LENGTH(places); i++)
		if (places[i] &&
			snprintf(folder, PATH_SIZE, "%s/lamina-%u-XXXXXX", places[i], (unsigned)user) <
				PATH_SIZE &&
			mkdtemp(folder))
			return true;
	log_error("cannot make a folder for the socket in /tmp: %s; set XDG_RUNTIME_DIR", strerror(errno));
	folder[0] = '\0';
	return false;
}

static const char *runtime_folder(void)
{
	const char *folder = getenv("XDG_RUNTIME_DIR");
	if (folder && folder[0] == '/' && access(folder, W_OK | X_OK) == 0)
		return folder;
	if (folder && *folder)
		log_warning("XDG_RUNTIME_DIR (%s) is no folder that this user can write to; making another",
			folder);
	return make_folder(sockets.folder, geteuid()) && setenv("XDG_RUNTIME_DIR", sockets.folder, 1) == 0
		? sockets.folder
		: NULL;
}

/* The lock is the one that libwayland takes, so other compositors respect it. */
static bool claim(const char *path)
{
	char lock_path[sizeof sockets.lock_path];
	snprintf(lock_path, sizeof lock_path, "%s.lock", path);
	int fd = open(lock_path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0660);
	struct stat held, named;
	/* A server that is just leaving may remove the file between our open and our lock. */
	if (fd >= 0 && flock(fd, LOCK_EX | LOCK_NB) == 0 && fstat(fd, &held) == 0 &&
		stat(lock_path, &named) == 0 && held.st_ino == named.st_ino) {
		sockets.lock = fd;
		memcpy(sockets.lock_path, lock_path, sizeof lock_path);
		return true;
	}
	int cause = errno;
	if (fd >= 0)
		close(fd);
	errno = cause;
	return false;
}

bool sockets_open(struct wl_display *display, const char *name)
{
	sockets.display = display;
	const char *folder = runtime_folder();
	if (!folder)
		return false;
	sockets.resume.expired = resume;
	resume(NULL);
	char path[PATH_SIZE], automatic[24];
	for (int number = 0;; number++) {
		snprintf(automatic, sizeof automatic, "wayland-%d", number);
		const char *tried = name ? name : automatic;
		if (snprintf(path, sizeof path, "%s%s%s", *tried == '/' ? "" : folder,
			    *tried == '/' ? "" : "/", tried) >= PATH_SIZE - 6) {
			log_error(
				"the path of the socket, %s..., is too long; shorten XDG_RUNTIME_DIR or --socket",
				path);
			return false;
		}
		if (claim(path))
			break;
		if (name || number == MAX_AUTOMATIC_NUMBER || errno == EMFILE || errno == ENFILE) {
			log_error("cannot take the socket %s: %s", path,
				errno == EWOULDBLOCK ? "another server has it; choose another with --socket"
						     : strerror(errno));
			return false;
		}
	}
	if (!listen_at(path, true) || !listen_at(path, false))
		return false;
	setenv("WAYLAND_DISPLAY", name ? name : automatic, 1);
	log_info("listening at %s", path);
	return true;
}

const char *sockets_open_for(uid_t user, gid_t group, bool admin)
{
	for (const struct listener *listener = sockets.listeners; listener; listener = listener->next)
		if (listener->folder[0] && listener->user == user && listener->admin == admin &&
			access(listener->address.sun_path, F_OK) == 0)
			return listener->address.sun_path;
	char folder[PATH_SIZE], path[PATH_SIZE + 16];
	if (!make_folder(folder, user))
		return NULL;
	snprintf(path, sizeof path, "%s/wayland-0", folder);
	struct listener *listener = listen_at(path, admin);
	if (!listener) {
		rmdir(folder);
		return NULL;
	}
	listener->user = user;
	memcpy(listener->folder, folder, sizeof folder);
	if (chown(listener->address.sun_path, user, group) == 0 && chown(folder, user, group) == 0)
		return listener->address.sun_path;
	log_error("cannot give %s to user %d: %s", folder, (int)user, strerror(errno));
	return NULL;
}

/* Apps keep files and folders of their own there. Each is opened by its name within its folder, so that a
 * link put in the way leads nowhere. What is mounted there is left alone. */
static void remove_tree(int parent, const char *name, int depth)
{
	if (unlinkat(parent, name, 0) == 0 || unlinkat(parent, name, AT_REMOVEDIR) == 0 || errno == EBUSY ||
		depth == MAX_DEPTH)
		return;
	int fd = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
	struct stat above, own;
	bool is_ours = fd >= 0 && fstat(fd, &own) == 0 &&
		(depth == 0 || (fstat(parent, &above) == 0 && above.st_dev == own.st_dev));
	DIR *folder = is_ours ? fdopendir(fd) : NULL;
	if (!folder) {
		if (fd >= 0)
			close(fd);
		return;
	}
	fchmod(fd, 0700);
	for (const struct dirent *entry; (entry = readdir(folder));)
		if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
			remove_tree(fd, entry->d_name, depth + 1);
	closedir(folder);
	unlinkat(parent, name, AT_REMOVEDIR);
}

static void remove_folder(const char *folder)
{
	if (folder[0])
		remove_tree(AT_FDCWD, folder, 0);
}

void sockets_close(void)
{
	for (struct listener *listener; (listener = sockets.listeners); free(listener)) {
		sockets.listeners = listener->next;
		watch_destroy(listener->watch);
		close(listener->fd);
		unlink(listener->address.sun_path);
		remove_folder(listener->folder);
	}
	if (sockets.lock >= 0) {
		unlink(sockets.lock_path);
		close(sockets.lock);
	}
	remove_folder(sockets.folder);
}
