#include "hal/worker.h"
#include "hal/base/base.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

enum { LOOP_END, THREAD_END };

/* A byte on the sockets hands the job, and all that it touches, from one thread to the other. */
struct worker {
	const struct lamina_hal_host *host;
	int sockets[2];
	pthread_t thread;
	struct lamina_hal_watch *watch;
	bool is_running, is_busy;
	void (*job)(void *data), (*done)(void *data);
	void *data;
};

static bool receive(int socket, int flags)
{
	ssize_t length;
	while ((length = recv(socket, &(char){ 0 }, 1, flags)) < 0 && errno == EINTR)
		continue;
	return length == 1;
}

static void *run(void *data)
{
	const struct worker *worker = data;
	while (receive(worker->sockets[THREAD_END], 0)) {
		worker->job(worker->data);
		send(worker->sockets[THREAD_END], "", 1, MSG_NOSIGNAL);
	}
	return NULL;
}

static void collect(struct worker *worker, int flags)
{
	if (!receive(worker->sockets[LOOP_END], flags))
		return;
	worker->is_busy = false;
	worker->done(worker->data);
}

static void on_readable(void *data)
{
	collect(data, MSG_DONTWAIT);
}

struct worker *worker_create(const struct lamina_hal_host *host)
{
	struct worker *worker = calloc(1, sizeof *worker);
	if (!worker || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, worker->sockets) != 0) {
		free(worker);
		return NULL;
	}
	worker->host = host;
	/* Signals are for the host's thread. A crash must still reach its handler. */
	sigset_t others, before;
	sigfillset(&others);
	static const int crashes[] = { SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP };
	for (size_t i = 0; i < LENGTH(crashes); i++)
		sigdelset(&others, crashes[i]);
	pthread_sigmask(SIG_SETMASK, &others, &before);
	worker->is_running = pthread_create(&worker->thread, NULL, run, worker) == 0;
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (worker->is_running &&
		(worker->watch = host->watch(worker->sockets[LOOP_END], on_readable, worker)))
		return worker;
	worker_destroy(worker);
	return NULL;
}

void worker_destroy(struct worker *worker)
{
	if (!worker)
		return;
	worker->host->unwatch(worker->watch);
	shutdown(worker->sockets[LOOP_END], SHUT_WR);
	if (worker->is_running)
		pthread_join(worker->thread, NULL);
	close(worker->sockets[LOOP_END]);
	close(worker->sockets[THREAD_END]);
	free(worker);
}

void worker_start(struct worker *worker, void (*job)(void *data), void (*done)(void *data), void *data)
{
	worker->job = job;
	worker->done = done;
	worker->data = data;
	worker->is_busy = send(worker->sockets[LOOP_END], "", 1, MSG_NOSIGNAL) == 1;
}

bool worker_is_busy(const struct worker *worker)
{
	return worker && worker->is_busy;
}

void worker_settle(struct worker *const *worker)
{
	while (worker_is_busy(*worker))
		collect(*worker, 0);
}
