/* usage: courier SOCKET [ANYTHING...]
 * An app that connects to the server, hands that connection to the test at SOCKET, and waits to be killed. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static int connect_to(const char *folder, const char *name)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	snprintf(address.sun_path, sizeof address.sun_path, "%s/%s", folder, name);
	int fd = socket(AF_UNIX, SOCK_STREAM, 0);
	if (connect(fd, (struct sockaddr *)&address, sizeof address) != 0)
		err(1, "%s", address.sun_path);
	return fd;
}

int main(int argc, char **argv)
{
	const char *folder = getenv("XDG_RUNTIME_DIR"), *name = getenv("WAYLAND_DISPLAY");
	if (argc < 2 || !folder || !name)
		errx(2, "usage: courier SOCKET, as an app of the server");
	int server = connect_to(folder, name);
	union {
		struct cmsghdr header;
		char bytes[CMSG_SPACE(sizeof server)];
	} control = { .bytes = "" };
	control.header = (struct cmsghdr){
		.cmsg_len = CMSG_LEN(sizeof server), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS
	};
	memcpy(CMSG_DATA(&control.header), &server, sizeof server);
	struct msghdr message = { .msg_iov = &(struct iovec){ argv[1], 1 },
		.msg_iovlen = 1,
		.msg_control = &control,
		.msg_controllen = sizeof control };
	if (sendmsg(connect_to("", argv[1]), &message, 0) < 0)
		err(1, "%s", argv[1]);
	close(server);
	pause();
}
