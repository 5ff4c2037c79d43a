#include "hal/console.h"
#include "hal/base/file.h"
#include "hal/base/log.h"
#include "hal/loop.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/kd.h>
#include <linux/major.h>
#include <linux/vt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/signalfd.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define RELEASE_SIGNAL SIGRTMIN
#define ACQUIRE_SIGNAL (SIGRTMIN + 1)
/* The terminal's present owner may take a while to let go, or never do so. */
#define SWITCH_PATIENCE SECOND

enum { OPEN_FLAGS = O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK };

static struct {
	int number; /* 0 unless it is open */
	char path[24];
	int fd, keyboard_mode;
	bool is_controlling, is_taken, was_silent;
	int signals;
	struct lamina_hal_watch *watch;
	void (*on_active)(bool active);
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
	/* Without root, only a controlling terminal may be changed. */
	if (console.is_controlling)
		ioctl(console.fd, TIOCSCTTY, 0);
	return ioctl(console.fd, request, argument);
}

int console_on_screen(void)
{
	char name[16];
	return file_read_line("/sys/class/tty/tty0/active", name, sizeof name) && strlen(name) > 3
		? (int)strtol(name + 3, NULL, 10)
		: 0;
}

/* Returns the number of the virtual terminal behind `path`, which stays open; or 0. */
static int open_terminal(const char *path)
{
	unsigned device;
	if ((console.fd = open(path, OPEN_FLAGS)) < 0)
		return 0;
	if (ioctl(console.fd, TIOCGDEV, &device) == 0 && major(device) == TTY_MAJOR && minor(device) >= 1 &&
		minor(device) <= MAX_NR_CONSOLES)
		return (int)minor(device);
	close(console.fd);
	errno = ENOTTY;
	return 0;
}

static bool is_on_screen(void)
{
	struct vt_stat state;
	return control(VT_GETSTATE, (unsigned long)&state) < 0 || state.v_active == console.number;
}

bool console_open(void)
{
	if (console.number)
		return true;
	console.is_controlling = (console.number = open_terminal("/dev/tty"));
	if (!console.number && !(console.number = open_terminal("/dev/tty0")))
		return false;
	snprintf(console.path, sizeof console.path, "/dev/tty%d", console.number);
	if (is_on_screen())
		return true;
	/* In text mode, the switch would wipe the boot logo. */
	control(KDSETMODE, KD_GRAPHICS);
	control(VT_ACTIVATE, (unsigned long)console.number);
	for (int64_t end = time_now() + SWITCH_PATIENCE; !is_on_screen() && time_now() < end;)
		usleep(5000);
	console.is_taken = true;
	control(KDGKBMODE, (unsigned long)&console.keyboard_mode);
	return true;
}

void console_give_back(void)
{
	if (!console.is_taken)
		return;
	struct vt_mode automatic = { .mode = VT_AUTO };
	/* A server that was killed left the keyboard off. */
	control(KDSKBMODE,
		(unsigned long)(console.keyboard_mode == K_OFF ? K_UNICODE : console.keyboard_mode));
	control(KDSETMODE, KD_TEXT);
	control(VT_SETMODE, (unsigned long)&automatic);
}

void console_hand_over(void)
{
	if (console.watch) {
		watch_destroy(console.watch);
		close(console.signals);
	}
	console.watch = NULL;
	console.is_taken = console.was_silent = false;
}

void console_close(void)
{
	console_give_back();
	console_hand_over();
	if (console.number)
		close(console.fd);
	console.number = 0;
}

void console_switch(int number)
{
	if (console.number && control(VT_ACTIVATE, (unsigned long)number) < 0)
		log_warning("cannot switch to terminal %d: %s", number, strerror(errno));
}

static void on_signal(void *data)
{
	struct signalfd_siginfo info;
	while (read(console.signals, &info, sizeof info) == sizeof info) {
		if ((int)info.ssi_signo == RELEASE_SIGNAL) {
			console.on_active(false);
			/* This fails if no switch is under way, and then the screen is still ours. */
			if (control(VT_RELDISP, 1) == 0)
				continue;
		}
		control(VT_RELDISP, VT_ACKACQ);
		/* After two quick switches, the signals come in the order of their numbers. */
		console.on_active(is_on_screen());
	}
}

static bool follow_switches(void)
{
	sigset_t signals;
	sigemptyset(&signals);
	sigaddset(&signals, RELEASE_SIGNAL);
	sigaddset(&signals, ACQUIRE_SIGNAL);
	pthread_sigmask(SIG_BLOCK, &signals, NULL);
	if (!console.watch && (console.signals = signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK)) >= 0 &&
		!(console.watch = watch_create(console.signals, on_signal, NULL)))
		close(console.signals);
	struct vt_mode mode = {
		.mode = VT_PROCESS, .relsig = (short)RELEASE_SIGNAL, .acqsig = (short)ACQUIRE_SIGNAL
	};
	return console.watch && control(VT_SETMODE, (unsigned long)&mode) == 0;
}

bool console_take(void (*on_active)(bool active))
{
	if (!console_open() ||
		(!console.is_taken && control(KDGKBMODE, (unsigned long)&console.keyboard_mode) < 0) ||
		control(KDSETMODE, KD_GRAPHICS) < 0)
		return false;
	console.is_taken = console.was_silent = true;
	console.on_active = on_active;
	control(KDSKBMODE, K_OFF);
	if (!follow_switches())
		log_warning("%s: cannot follow switches of the terminal: %s", console.path, strerror(errno));
	return true;
}

bool console_was_reset(void)
{
	int screen, keyboard;
	bool was_silent = console.was_silent;
	console.was_silent = console.number && control(KDGETMODE, (unsigned long)&screen) == 0 &&
		control(KDGKBMODE, (unsigned long)&keyboard) == 0 && screen == KD_GRAPHICS &&
		keyboard == K_OFF;
	return was_silent && !console.was_silent;
}
