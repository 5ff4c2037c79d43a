#include "hal/console.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/kd.h>
#include <linux/major.h>
#include <linux/vt.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/signalfd.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define RELEASE_SIGNAL SIGRTMIN
#define ACQUIRE_SIGNAL (SIGRTMIN + 1)

enum { OPEN_FLAGS = O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK };

static struct console {
	struct hal_seat seat;
	const struct lamina_hal_host *host;
	char path[24];
	int fd, keyboard_mode;
	int signals;
	struct lamina_hal_watch *watch;
} console;

/* Async-signal-safe. A getty that starts hangs up the terminal, which leaves our descriptor dead. */
static int control(unsigned request, unsigned long argument)
{
	int result = ioctl(console.fd, request, argument);
	int fresh = result < 0 && errno == EIO ? open(console.path, OPEN_FLAGS) : -1;
	if (fresh < 0)
		return result;
	close(console.fd);
	console.fd = fresh;
	return ioctl(console.fd, request, argument);
}

static void give_back(struct lamina_hal_device *device)
{
	struct vt_mode automatic = { .mode = VT_AUTO };
	control(KDSKBMODE, (unsigned long)console.keyboard_mode);
	control(KDSETMODE, KD_TEXT);
	control(VT_SETMODE, (unsigned long)&automatic);
}

static void console_close(struct lamina_hal_device *device)
{
	give_back(device);
	console.host->unwatch(console.watch);
	if (console.signals >= 0)
		close(console.signals);
	close(console.fd);
}

static void switch_terminal(struct hal_seat *seat, int number)
{
	if (control(VT_ACTIVATE, (unsigned long)number) < 0)
		console.host->log(
			LAMINA_HAL_WARNING, "cannot switch to terminal %d: %s", number, strerror(errno));
}

static void on_signal(void *data)
{
	struct signalfd_siginfo info;
	while (read(console.signals, &info, sizeof info) == sizeof info) {
		if ((int)info.ssi_signo == RELEASE_SIGNAL) {
			console.seat.on_active(false);
			/* This fails if no switch is under way, and then the screen is still ours. */
			if (control(VT_RELDISP, 1) == 0)
				continue;
		}
		control(VT_RELDISP, VT_ACKACQ);
		console.seat.on_active(true);
	}
}

static void follow_switches(void)
{
	sigset_t signals;
	sigemptyset(&signals);
	sigaddset(&signals, RELEASE_SIGNAL);
	sigaddset(&signals, ACQUIRE_SIGNAL);
	pthread_sigmask(SIG_BLOCK, &signals, NULL);
	console.signals = signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
	console.watch = console.signals >= 0 ? console.host->watch(console.signals, on_signal, NULL) : NULL;
	struct vt_mode mode = {
		.mode = VT_PROCESS, .relsig = (short)RELEASE_SIGNAL, .acqsig = (short)ACQUIRE_SIGNAL
	};
	if (!console.watch || control(VT_SETMODE, (unsigned long)&mode) < 0)
		console.host->log(LAMINA_HAL_WARNING, "%s: cannot follow switches of the terminal: %s",
			console.path, strerror(errno));
}

/* Returns the number of the virtual terminal behind `path`, which stays open; or 0. */
static unsigned open_terminal(const char *path)
{
	unsigned device;
	if ((console.fd = open(path, OPEN_FLAGS)) < 0)
		return 0;
	if (ioctl(console.fd, TIOCGDEV, &device) == 0 && major(device) == TTY_MAJOR && minor(device) >= 1 &&
		minor(device) <= MAX_NR_CONSOLES)
		return minor(device);
	close(console.fd);
	errno = ENOTTY;
	return 0;
}

struct hal_seat *console_take(const struct lamina_hal_host *host)
{
	console = (struct console){
		.seat = { .device = { sizeof console.seat.device, console_close, .abandon = give_back },
			.switch_terminal = switch_terminal },
		.host = host,
		.path = "/dev/tty0",
	};
	unsigned number = open_terminal("/dev/tty");
	if (number || (number = open_terminal(console.path)))
		snprintf(console.path, sizeof console.path, "/dev/tty%u", number);
	if (!number || ioctl(console.fd, KDGKBMODE, &console.keyboard_mode) < 0 ||
		control(VT_ACTIVATE, number) < 0 || control(KDSETMODE, KD_GRAPHICS) < 0) {
		if (errno == EACCES || errno == EPERM)
			host->log(LAMINA_HAL_WARNING,
				"cannot silence the console, %s: %s; start Lamina from that terminal, or under seatd",
				console.path, strerror(errno));
		else
			host->log(LAMINA_HAL_DEBUG, "no console at %s: %s", console.path, strerror(errno));
		if (number)
			close(console.fd);
		return NULL;
	}
	/* A server that was killed left it off. */
	if (console.keyboard_mode == K_OFF)
		console.keyboard_mode = K_UNICODE;
	control(KDSKBMODE, K_OFF);
	follow_switches();
	return &console.seat;
}
