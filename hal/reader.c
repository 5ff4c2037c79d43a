#include "hal/reader.h"
#include "hal/module.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#define PROGRAM "gbm-reader"
/* The kernel's drivers give up on a fence after 10 s. */
#define LONGEST_READ (20 * SECOND)

bool reader_exists(void)
{
	return module_find_file(PROGRAM, (char[PATH_MAX]){ "" });
}

static void hang_up(struct reader *reader)
{
	timer_set(&reader->timeout, 0);
	if (reader->watch) {
		watch_destroy(reader->watch);
		close(reader->socket);
	}
	*reader = (struct reader){ reader->done };
}

void reader_stop(struct reader *reader)
{
	if (reader->pid > 0)
		kill(reader->pid, SIGKILL);
	hang_up(reader);
}

static void on_timeout(void *data)
{
	struct reader *reader = data;
	reader_stop(reader);
	reader->done(reader, READ_TIMED_OUT, "the GPU does not answer");
}

static void on_readable(void *data)
{
	struct reader *reader = data;
	char answer[READ_ANSWER_SIZE + 1] = "";
	ssize_t length = recv(reader->socket, answer, READ_ANSWER_SIZE, MSG_DONTWAIT);
	if (length < 0 && errno == EAGAIN)
		return;
	bool is_awaited = reader->timeout.when;
	timer_set(&reader->timeout, 0);
	if (length <= 0)
		hang_up(reader);
	if (is_awaited && length > 0)
		reader->done(reader, answer[0] ? READ_REFUSED : READ_DONE, answer);
	else if (is_awaited)
		reader->done(reader, READ_CRASHED, PROGRAM " has crashed, or cannot load libgbm");
}

static _Noreturn void run(const char *path, const char *node, int socket)
{
	sigset_t none;
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	dup2(socket, STDIN_FILENO);
	/* The server's may carry a screenshot. */
	dup2(STDERR_FILENO, STDOUT_FILENO);
	execl(path, PROGRAM, node, (char *)NULL);
	_exit(1);
}

static bool launch(struct reader *reader, const char *node)
{
	char path[PATH_MAX];
	int ends[2];
	if (!module_find_file(PROGRAM, path) ||
		socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
		return false;
	reader->watch = watch_create(reader->socket = ends[0], on_readable, reader);
	if (!reader->watch)
		close(ends[0]);
	else if ((reader->pid = fork()) == 0)
		run(path, node, ends[1]);
	close(ends[1]);
	return reader->pid > 0;
}

static bool send_request(int socket, const struct read *read)
{
	const struct gralloc_buffer *buffer = read->buffer, *from = read->from ? read->from : read->to;
	const struct gralloc_layout *layout = &buffer->layout;
	struct read_request request = { buffer->id, read->to->id, from->id, layout->modifier,
		layout->format->code, layout->width, layout->height, .copy_stride = read->to->layout.stride,
		read->carried, read->damage };
	int fds[READ_FDS] = { read->to->memory->fd, from->memory->fd };
	for (int i = 0; i < (int)LENGTH(buffer->parts) && buffer->parts[i].memory; request.part_count = ++i) {
		fds[READ_FD_PARTS + i] = buffer->parts[i].memory->fd;
		request.offsets[i] = (uint32_t)buffer->parts[i].offset;
		request.strides[i] = (uint32_t)buffer->parts[i].stride;
	}
	size_t size = (size_t)(READ_FD_PARTS + request.part_count) * sizeof *fds;
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof fds)] = { 0 };
	struct msghdr message = { .msg_iov = &(struct iovec){ &request, sizeof request },
		.msg_iovlen = 1,
		.msg_control = control,
		.msg_controllen = (socklen_t)CMSG_SPACE(size) };
	struct cmsghdr *header = CMSG_FIRSTHDR(&message);
	*header = (struct cmsghdr){
		.cmsg_len = (socklen_t)CMSG_LEN(size), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS
	};
	memcpy(CMSG_DATA(header), fds, size);
	/* One that has just died is heard of as a crash. */
	return sendmsg(socket, &message, MSG_DONTWAIT | MSG_NOSIGNAL) > 0 || errno == EPIPE;
}

bool reader_start(struct reader *reader, const char *node, const struct read *read)
{
	if ((reader->pid <= 0 && !launch(reader, node)) || !send_request(reader->socket, read)) {
		int cause = errno;
		reader_stop(reader);
		errno = cause;
		return false;
	}
	reader->timeout = (struct lamina_hal_timer){ on_timeout, reader };
	timer_set(&reader->timeout, time_now() + LONGEST_READ);
	return true;
}
