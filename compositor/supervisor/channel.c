#include "compositor/supervisor/channel.h"

#include <string.h>
#include <sys/socket.h>

bool channel_open(int ends[2])
{
	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
		return false;
	setsockopt(ends[0], SOL_SOCKET, SO_PASSCRED, &(int){ 1 }, sizeof(int));
	return true;
}

ssize_t channel_receive(int channel, void *message, size_t size, pid_t *sender)
{
	struct ucred peer = { 0 };
	/* It has no room for descriptors, so the kernel drops any. */
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof peer)];
	struct msghdr header = { .msg_iov = &(struct iovec){ message, size },
		.msg_iovlen = 1,
		.msg_control = control,
		.msg_controllen = sizeof control };
	ssize_t length = recvmsg(channel, &header, MSG_DONTWAIT);
	const struct cmsghdr *first = length > 0 ? CMSG_FIRSTHDR(&header) : NULL;
	if (first && first->cmsg_type == SCM_CREDENTIALS)
		memcpy(&peer, CMSG_DATA(first), sizeof peer);
	*sender = peer.pid;
	return length;
}
