#include "protocol/drain.h"
#include "hal/base/base.h"

#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>
#include <wayland-server-protocol.h>

enum { MARK_BYTES = 12 };

static struct {
	int ends[2]; /* libwayland writes to the second */
	int spare;   /* holds the client's socket meanwhile, so that no descriptor need be free */
	bool is_open, has_mark;
} drain = { .ends = { -1, -1 }, .spare = -1 };

bool drain_init(void)
{
	return socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, drain.ends) == 0 &&
		(drain.spare = fcntl(drain.ends[1], F_DUPFD_CLOEXEC, 0)) >= 0;
}

void drain_finish(void)
{
	int fds[] = { drain.ends[0], drain.ends[1], drain.spare };
	for (size_t i = 0; i < LENGTH(fds); i++)
		if (fds[i] >= 0)
			close(fds[i]);
	drain = (__typeof__(drain)){ .ends = { -1, -1 }, .spare = -1 };
}

bool drain_owns_event(void)
{
	drain.has_mark |= drain.is_open;
	return drain.is_open;
}

/* libwayland keeps the ids that it has freed until there is other news, so a mark is sent last, to be cut
 * off. A client that has had an error gets none. */
static void pour(struct wl_client *connection)
{
	int fd = wl_client_get_fd(connection);
	dup3(fd, drain.spare, O_CLOEXEC);
	dup3(drain.ends[1], fd, O_CLOEXEC);
	drain.is_open = true;
	drain.has_mark = false;
	wl_resource_post_event(wl_client_get_object(connection, 1), WL_DISPLAY_DELETE_ID, 0);
	wl_client_flush(connection);
	drain.is_open = false;
	dup3(drain.spare, fd, O_CLOEXEC);
	dup3(drain.ends[1], drain.spare, O_CLOEXEC);
}

static bool keep_descriptors(const struct msghdr *message, struct wl_array *descriptors, uint64_t place)
{
	bool is_whole = !(message->msg_flags & MSG_CTRUNC);
	const struct cmsghdr *header = CMSG_FIRSTHDR(message);
	for (size_t i = 0; header && i < (header->cmsg_len - CMSG_LEN(0)) / sizeof(int); i++) {
		struct descriptor descriptor = { place }, *kept = wl_array_add(descriptors, sizeof *kept);
		memcpy(&descriptor.fd, CMSG_DATA(header) + i * sizeof(int), sizeof(int));
		if (kept)
			*kept = descriptor;
		else
			close(descriptor.fd);
		is_whole &= kept != NULL;
	}
	return is_whole;
}

bool drain_take(
	struct wl_client *connection, struct wl_array *bytes, struct wl_array *descriptors, uint64_t first)
{
	size_t before = bytes->size;
	bool is_whole = true;
	for (pour(connection);;) {
		char page[HELD_BYTES];
		_Alignas(struct cmsghdr) char control[CMSG_SPACE(HELD_DESCRIPTORS * sizeof(int))];
		struct msghdr message = { .msg_iov = &(struct iovec){ page, sizeof page },
			.msg_iovlen = 1,
			.msg_control = control,
			.msg_controllen = sizeof control };
		ssize_t size = recvmsg(drain.ends[0], &message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
		if (size <= 0)
			break;
		is_whole &= keep_descriptors(&message, descriptors, first + bytes->size) &&
			!(message.msg_flags & MSG_TRUNC);
		void *room = wl_array_add(bytes, (size_t)size);
		if (room)
			memcpy(room, page, (size_t)size);
		is_whole &= room != NULL;
	}
	size_t mark = drain.has_mark ? MARK_BYTES : 0;
	if (!is_whole || bytes->size < before + mark)
		return false;
	bytes->size -= mark;
	return true;
}
