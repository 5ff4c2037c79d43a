#include "compositor/options.h"
#include "build_config.h"
#include "compositor/config/parser.h"
#include "hal/base/log.h"
#include "hal/base/text.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char help[] =
	"usage: lamina [OPTION...] [-- COMMAND ARG...]\n"
	"A small Wayland display server for kiosks, embedded Linux and screenshots.\n"
	"\n"
	"  --backend NAME     auto (DRM and fbdev), drm, fbdev, headless, or PATH.so\n"
	"  --device PATH      the DRM card or the framebuffer\n"
	"  --size WxH         the panel's own size (headless: 1280x720)\n"
	"  --format NAME      XRGB8888, XBGR8888, RGB888, BGR888, RGB565, BGR565 and others\n"
	"  --rotate DEGREES   turn the picture clockwise: 0, 90, 180 or 270\n"
	"  --scale FACTOR     pixels for each logical pixel, such as 2 or 1.5\n"
	"  --dither           dither on panels of 16 bits\n"
	"  --socket NAME      instead of the first free wayland-N\n"
	"  --config FILE      instead of ~/.config/lamina/lamina.ini or " LAMINA_SYSCONF_DIR
	"/lamina/lamina.ini;\n"
	"                     a headless server with a COMMAND reads neither\n"
	"  --check-config     read the configuration, report, and exit\n"
	"  --restart          start COMMAND again whenever it ends or hangs\n"
	"  --kiosk            as --restart, and COMMAND gets no shortcuts and no admin socket\n"
	"  --x11              COMMAND is an X11 program: run it under Xwayland\n"
	"  --no-fullscreen    windows are maximised instead, and so keep their header bars\n"
	"  --log-level LEVEL  error, warning, info or debug\n"
	"  --disable LIST     any of damage, occlusion, opacity, flatten, kernels, threads, planes,\n"
	"                     compare, avx2, ssse3, all\n"
	"\n"
	"  --screenshot FILE  run COMMAND headless, write a PNG (- for standard output), and exit\n"
	"  --settle TIME      how long the picture must be still (300ms)\n"
	"  --delay TIME       how long to wait after the first drawing (0s)\n"
	"  --timeout TIME     when to give up, beside those two (30s)\n"
	"  --mask X,Y,W,H     a part that need not be still; may be repeated\n"
	"\n"
	"  --help, --version\n"
	"\n"
	"A TIME is such as 500ms, 2s or 1m; a bare number has the unit of the default.\n"
	"Exit status: 0 for success, 2 for wrong usage, COMMAND's own where it ends the run, else 1.\n";

enum {
	GENERAL_SETTING = 256,
	DISPLAY_SETTING,
	CONFIG,
	CHECK_CONFIG,
	RESTART,
	KIOSK,
	X11,
	NO_FULLSCREEN,
	SCREENSHOT,
	SETTLE,
	DELAY,
	TIMEOUT,
	MASK,
	HELP = 'h',
	VERSION = 'V'
};

static const struct option known[] = {
	{ "backend", required_argument, NULL, GENERAL_SETTING },
	{ "device", required_argument, NULL, GENERAL_SETTING },
	{ "socket", required_argument, NULL, GENERAL_SETTING },
	{ "log-level", required_argument, NULL, GENERAL_SETTING },
	{ "disable", required_argument, NULL, GENERAL_SETTING },
	{ "size", required_argument, NULL, DISPLAY_SETTING },
	{ "format", required_argument, NULL, DISPLAY_SETTING },
	{ "rotate", required_argument, NULL, DISPLAY_SETTING },
	{ "scale", required_argument, NULL, DISPLAY_SETTING },
	{ "dither", no_argument, NULL, DISPLAY_SETTING },
	{ "config", required_argument, NULL, CONFIG },
	{ "check-config", no_argument, NULL, CHECK_CONFIG },
	{ "restart", no_argument, NULL, RESTART },
	{ "kiosk", no_argument, NULL, KIOSK },
	{ "x11", no_argument, NULL, X11 },
	{ "no-fullscreen", no_argument, NULL, NO_FULLSCREEN },
	{ "screenshot", required_argument, NULL, SCREENSHOT },
	{ "settle", required_argument, NULL, SETTLE },
	{ "delay", required_argument, NULL, DELAY },
	{ "timeout", required_argument, NULL, TIMEOUT },
	{ "mask", required_argument, NULL, MASK },
	{ "help", no_argument, NULL, HELP },
	{ "version", no_argument, NULL, VERSION },
	{ 0 },
};

PRINTF(1) static _Noreturn void refuse(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	log_write_list(LAMINA_HAL_ERROR, format, arguments);
	va_end(arguments);
	exit(2);
}

static void set(struct options *options, enum section_kind kind, const char *flag, const char *value)
{
	char error[CONFIG_ERROR_SIZE] = "out of memory";
	const char *key = strcmp(flag, "size") == 0 ? "mode" : flag;
	struct section *section = section_open(&options->flags, kind, "");
	if (!section || !section_set(section, 0, key, value, error, sizeof error))
		refuse("--%s%s", flag, strncmp(error, key, strlen(key)) == 0 ? error + strlen(key) : error);
}

static int64_t read_time(const char *flag, const char *text, int64_t unit)
{
	int64_t time;
	if (!text_to_duration(text, unit, &time))
		refuse("--%s cannot be '%s'; it takes a time such as 500ms or 2s", flag, text);
	return time;
}

static void take(struct options *options, int option, const char *flag)
{
	switch (option) {
	case GENERAL_SETTING:
	case DISPLAY_SETTING:
		set(options, option == GENERAL_SETTING ? SECTION_GENERAL : SECTION_DISPLAY, flag,
			optarg ? optarg : "yes");
		break;
	case CONFIG:
		options->config_path = optarg;
		break;
	case CHECK_CONFIG:
		options->check_config = true;
		break;
	case RESTART:
		options->restart = true;
		break;
	case KIOSK:
		options->restart = options->kiosk = true;
		break;
	case X11:
		options->x11 = true;
		break;
	case NO_FULLSCREEN:
		set(options, SECTION_APP, "fullscreen", "no");
		break;
	case MASK: {
		const char *wanted = masks_add(&options->masks, optarg);
		if (wanted)
			refuse("--mask cannot be '%s'; it takes %s", optarg, wanted);
		break;
	}
	case SCREENSHOT:
		options->screenshot = optarg;
		break;
	case SETTLE:
		options->settle = read_time(flag, optarg, MILLISECOND);
		break;
	case DELAY:
		options->delay = read_time(flag, optarg, SECOND);
		break;
	case TIMEOUT:
		options->timeout = read_time(flag, optarg, SECOND);
		break;
	case HELP:
	case VERSION:
		fputs(option == HELP ? help : "lamina " LAMINA_VERSION "\n", stdout);
		exit(0);
	default:
		refuse("see lamina --help");
	}
}

static const char *given_backend(struct options *options)
{
	struct section *general = section_open(&options->flags, SECTION_GENERAL, "");
	return general ? general->values.general.backend : NULL;
}

static void prepare_screenshot(struct options *options)
{
	const char *backend = given_backend(options);
	if (backend && strcmp(backend, "headless") != 0)
		refuse("--screenshot runs headless; for the picture on a real screen use laminactl screenshot");
	if (options->restart)
		refuse("--screenshot and --%s exclude each other", options->kiosk ? "kiosk" : "restart");
	if (!options->command && !options->config_path)
		refuse("--screenshot needs a command, as in: lamina --screenshot out.png -- foot");
	set(options, SECTION_GENERAL, "backend", "headless");
}

struct options options_parse(int argc, char **argv)
{
	struct options options = { .settle = 300 * MILLISECOND, .timeout = 30 * SECOND };
	bool times_given = false, level_given = false;
	for (int option, index = 0; (option = getopt_long(argc, argv, "+h", known, &index)) != -1;) {
		take(&options, option, known[index].name);
		level_given |= strcmp(known[index].name, "log-level") == 0;
		times_given |= option >= SETTLE && option <= MASK;
	}
	options.command = optind < argc ? argv + optind : NULL;
	if (options.screenshot && !level_given)
		set(&options, SECTION_GENERAL, "log-level", "warning");
	if (options.screenshot)
		prepare_screenshot(&options);
	else if (times_given)
		refuse("--settle, --delay, --timeout and --mask go with --screenshot");
	/* A test must not depend on the machine's kiosk configuration, or start its apps. */
	if (options.command && !options.config_path && texts_equal(given_backend(&options), "headless"))
		options.config_path = "";
	const char *restarter = options.kiosk ? "kiosk" : "restart";
	if (options.restart && !options.command)
		refuse("--%s needs a command, as in: lamina --%s -- foot", restarter, restarter);
	if (options.x11 && !options.command)
		refuse("--x11 needs a command, as in: lamina --x11 -- xterm; in a file it is x11 = yes under [app]");
	return options;
}
