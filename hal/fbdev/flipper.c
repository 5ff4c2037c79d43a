#include "hal/fbdev/flipper.h"
#include "hal/base/base.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

enum { LOOP_END, THREAD_END };
enum { PAN_ATTEMPTS = 3, PAN_RETRY_MICROSECONDS = 20000, TRIALS = 3 };

/* Shorter than a refresh of any panel, and longer than a call that does not wait. */
#define SHORTEST_WAIT (3 * MILLISECOND)

/* The two threads share nothing but the sockets. */
struct flipper {
	const struct lamina_hal_host *host;
	int fd, sockets[2];
	pthread_t thread;
	struct lamina_hal_watch *watch;
	bool running, busy;
	void (*done)(void *data, int error, int64_t time);
	void *data;
};

struct outcome {
	int64_t time, error;
};

static bool wait_for_vsync(int fd)
{
	uint32_t crtc = 0;
	return ioctl(fd, FBIO_WAITFORVSYNC, &crtc) == 0;
}

static int pan(int fd, struct fb_var_screeninfo var)
{
	var.activate = FB_ACTIVATE_VBL;
	var.vmode &= ~(uint32_t)FB_VMODE_YWRAP;
	return ioctl(fd, FBIOPAN_DISPLAY, &var) == 0 ? 0 : errno;
}

static int carry_out(int fd, const struct flip *flip)
{
	/* An SPI or USB panel then sends the rows that were written at once, and not after its delay. */
	fsync(fd);
	int error = flip->pans ? pan(fd, flip->var) : 0;
	for (int attempt = 1; error && attempt < PAN_ATTEMPTS; attempt++) {
		usleep(PAN_RETRY_MICROSECONDS);
		error = pan(fd, flip->var);
	}
	if (!error && flip->awaits_vsync)
		wait_for_vsync(fd);
	return error;
}

static void *run(void *data)
{
	const struct flipper *flipper = data;
	for (struct flip flip; recv(flipper->sockets[THREAD_END], &flip, sizeof flip, 0) == sizeof flip;) {
		struct outcome outcome = { .error = carry_out(flipper->fd, &flip) };
		outcome.time = time_now();
		send(flipper->sockets[THREAD_END], &outcome, sizeof outcome, MSG_NOSIGNAL);
	}
	return NULL;
}

static void on_outcome(void *data)
{
	struct flipper *flipper = data;
	struct outcome outcome;
	if (recv(flipper->sockets[LOOP_END], &outcome, sizeof outcome, MSG_DONTWAIT) != sizeof outcome)
		return;
	flipper->busy = false;
	flipper->done(flipper->data, (int)outcome.error, outcome.time);
}

struct flipper *flipper_create(const struct lamina_hal_host *host, int fd,
	void (*done)(void *data, int error, int64_t time), void *data)
{
	struct flipper *flipper = malloc(sizeof *flipper);
	if (flipper)
		*flipper = (struct flipper){ .host = host, .fd = fd, .done = done, .data = data };
	if (!flipper || socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, flipper->sockets) != 0) {
		free(flipper);
		return NULL;
	}
	/* Signals are for the host's thread. */
	sigset_t all, before;
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	flipper->running = pthread_create(&flipper->thread, NULL, run, flipper) == 0;
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (flipper->running &&
		(flipper->watch = host->watch(flipper->sockets[LOOP_END], on_outcome, flipper)))
		return flipper;
	flipper_destroy(flipper);
	return NULL;
}

void flipper_destroy(struct flipper *flipper)
{
	if (!flipper)
		return;
	flipper->host->unwatch(flipper->watch);
	shutdown(flipper->sockets[LOOP_END], SHUT_RDWR);
	if (flipper->running)
		pthread_join(flipper->thread, NULL);
	close(flipper->sockets[LOOP_END]);
	close(flipper->sockets[THREAD_END]);
	free(flipper);
}

bool flipper_start(struct flipper *flipper, const struct flip *flip)
{
	if (flipper->busy)
		return false;
	flipper->busy = send(flipper->sockets[LOOP_END], flip, sizeof *flip, MSG_NOSIGNAL) == sizeof *flip;
	return flipper->busy;
}

bool flipper_vsync_waits(int fd)
{
	int64_t start = time_now();
	for (int i = 0; i < TRIALS; i++)
		if (!wait_for_vsync(fd))
			return false;
	return time_now() - start > (TRIALS - 1) * SHORTEST_WAIT;
}

bool flipper_pan_waits(int fd, struct fb_var_screeninfo var, bool *works)
{
	*works = pan(fd, var) == 0;
	/* Every trial has to be slow: to mistake a busy processor for a wait would cause tearing. */
	for (int i = 0; i < TRIALS && *works; i++) {
		int64_t start = time_now();
		if (pan(fd, var) != 0 || time_now() - start < SHORTEST_WAIT)
			return false;
	}
	return *works;
}
