#include "build_config.h"
#include "clients/laminactl/commands.h"
#include "hal/base/text.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char help[] =
	"usage: laminactl [--socket NAME] [--display NAME] [--timeout TIME] COMMAND\n"
	"\n"
	"  screenshot FILE     write a PNG of what is on the display (- for standard output)\n"
	"      --region X,Y,W,H  only this part      --panel  as the panel holds it\n"
	"      --raw             width, height and 1 as 32-bit words, then RGBA rows\n"
	"  screenshot [FILE] --compare GOLDEN.png    exit with 1 if the picture differs\n"
	"      --tolerance N     allow N in 255 in each channel      --diff FILE  show where\n"
	"      --max-pixels N    allow N pixels to differ            --mask X,Y,W,H  leave out; repeatable\n"
	"      --retry           until it matches, or the timeout    --update  write GOLDEN.png instead\n"
	"  status [--json]     the state of displays, inputs and apps; exit with 3 if something is\n"
	"                      amiss, and with 4 if there is no picture\n"
	"  dump [--json]       list the displays, the layers from the top down, and the buffers\n"
	"  latency LAYER [--json]  when its latest frames were queued, latched and presented\n"
	"  wait                until the apps have finished, and the picture is still\n"
	"      --still TIME      for so long (300ms)      --mask X,Y,W,H  but for this; repeatable\n"
	"  wait [LAYER] [--title PATTERN] [--gone]   until such a window, layer or section shows, or has gone\n"
	"  tap X Y [--hold TIME] [--double]\n"
	"  swipe X1 Y1 X2 Y2 [--duration TIME]\n"
	"  pinch X Y FROM TO [--duration TIME]   two fingers, left and right of X Y, so far apart\n"
	"  move X Y\n"
	"  click [X Y] [--button left|middle|right] [--hold TIME] [--double]\n"
	"  drag X1 Y1 X2 Y2 [--button left|middle|right] [--duration TIME]\n"
	"  scroll DOWN [RIGHT] turn the wheel by notches\n"
	"  key NAME...         such as Return, F5, XF86AudioPlay or ctrl+shift+t\n"
	"  keydown NAME...     hold keys down, such as shift or Left\n"
	"  keyup NAME...\n"
	"  type TEXT           any UTF-8\n"
	"  layer LAYER         change a layer of any client, or a section's app, in one frame:\n"
	"      --z N  --alpha A  --position X,Y  --size WxH  --crop X,Y,W,H  --parent LAYER\n"
	"      --transform 0|90|180|270|flipped|flipped-90|...  --hide  --show  --input yes|no\n"
	"  raise NAME          bring it to the front, by app id, title, section or layer\n"
	"  close [NAME]        ask it to close, or else the one that has the keys\n"
	"  app NAME start|stop|restart\n"
	"  screen on|off|blank   blank is off until the next input\n"
	"  brightness PERCENT  set the backlight\n"
	"  rotate 0|90|180|270\n"
	"  resize WxH          give a headless display another size\n"
	"  calibrate           show targets to touch, and store the calibration\n"
	"  run COMMAND ARG...  start a program on the admin socket, such as grim or wayvnc\n"
	"\n"
	"Coordinates are pixels of the upright picture. A TIME is such as 500ms or 2s. The timeout is 30s,\n"
	"and 0 means none. Exit status: 0 for success, 2 for wrong usage, else 1.\n";

const char *line_option(const struct line *line, const char *name)
{
	for (int i = line->option_count; i-- > 0;)
		if (strcmp(line->options[i].name, name) == 0)
			return line->options[i].value;
	return NULL;
}

bool line_ints(
	const struct line *line, const char *name, int count, int32_t low, int32_t high, int32_t *values)
{
	const char *text = line_option(line, name);
	if (text && !text_to_ints(text, count, low, high, values))
		die(EXIT_USAGE, "--%s cannot be '%s'; it takes %d whole number%s from %d to %d", name, text,
			count, count > 1 ? "s" : "", low, high);
	return text;
}

bool line_time(const struct line *line, const char *name, int64_t unit, int64_t *time)
{
	const char *text = line_option(line, name);
	if (text && !text_to_duration(text, unit, time))
		die(EXIT_USAGE, "--%s cannot be '%s'; it takes a time such as 500ms or 2s", name, text);
	return text;
}

double line_number(const struct line *line, int word, double low, double high)
{
	double value;
	if (!text_to_double(line->words[word], low, high, &value))
		die(EXIT_USAGE, "'%s' is no number from %g to %g", line->words[word], low, high);
	return value;
}

struct masks line_masks(const struct line *line)
{
	struct masks masks = { 0 };
	for (int i = 0; i < line->option_count; i++) {
		const char *text = line->options[i].value,
			   *wanted = strcmp(line->options[i].name, "mask") == 0 ? masks_add(&masks, text)
										: NULL;
		if (wanted)
			die(EXIT_USAGE, "--mask cannot be '%s'; it takes %s", text, wanted);
	}
	return masks;
}

static int command_close(const struct line *line)
{
	admin_await(lamina_control_v1_close(
		admin_control_since(LAMINA_CONTROL_V1_CLOSE_SINCE_VERSION), line->words[0]));
	return 0;
}

static int command_resize(const struct line *line)
{
	int32_t size[2];
	if (!text_to_ints(line->words[0], 2, 1, GRALLOC_MAX_SIDE, size))
		die(EXIT_USAGE, "resize takes a size such as 800x480, up to %d a side", GRALLOC_MAX_SIDE);
	admin_await(lamina_control_v1_resize(admin_control_since(LAMINA_CONTROL_V1_RESIZE_SINCE_VERSION),
		choices.display, size[0], size[1]));
	return 0;
}

static int command_raise(const struct line *line)
{
	admin_await(lamina_control_v1_raise(
		admin_control_since(LAMINA_CONTROL_V1_RAISE_SINCE_VERSION), line->words[0]));
	await_x11();
	return 0;
}

static int command_app(const struct line *line)
{
	static const char *const orders[] = { "start", "stop", "restart" };
	uint32_t order = 0;
	while (strcmp(line->words[1], orders[order]) != 0)
		if (++order == LENGTH(orders))
			die(EXIT_USAGE, "app takes a name, and then start, stop or restart");
	admin_await(lamina_control_v1_order_app(
		admin_control_since(LAMINA_CONTROL_V1_ORDER_APP_SINCE_VERSION), line->words[0], order));
	return 0;
}

static int command_screen(const struct line *line)
{
	if (strcmp(line->words[0], "blank") == 0) {
		if (choices.display)
			die(EXIT_USAGE, "screen blank is for all displays, so it takes no --display");
		lamina_blanker_v1_blank(admin_blanker());
		admin_sync();
		return 0;
	}
	bool on = strcmp(line->words[0], "on") == 0;
	if (!on && strcmp(line->words[0], "off") != 0)
		die(EXIT_USAGE, "screen takes on, off or blank");
	admin_await(lamina_control_v1_set_power(admin()->control, choices.display, on));
	return 0;
}

static int command_brightness(const struct line *line)
{
	int32_t percent;
	if (!text_to_int(line->words[0], 0, 100, &percent))
		die(EXIT_USAGE, "brightness takes a whole number from 0 to 100");
	admin_await(lamina_control_v1_set_brightness(
		admin_control_since(LAMINA_CONTROL_V1_SET_BRIGHTNESS_SINCE_VERSION), choices.display,
		(uint32_t)percent));
	return 0;
}

static int command_rotate(const struct line *line)
{
	int32_t degrees;
	if (!text_to_rotation(line->words[0], &degrees))
		die(EXIT_USAGE, "rotate takes 0, 90, 180 or 270");
	admin_await(lamina_control_v1_rotate(admin()->control, choices.display, (uint32_t)degrees));
	return 0;
}

static int command_calibrate(const struct line *line)
{
	if (!line_option(line, "timeout"))
		choices.timeout = 120 * SECOND;
	struct lamina_reply_v1 *reply = lamina_control_v1_calibrate(admin()->control, choices.display);
	fputs("Touch the middle of each of the five crosses.\n", stderr);
	admin_await(reply);
	return 0;
}

static int command_run(const struct line *line)
{
	/* Some tools take only a name within XDG_RUNTIME_DIR, and some keep files of their own there. */
	char folder[512];
	snprintf(folder, sizeof folder, "%s", admin_socket_path());
	take_environment();
	char *name = strrchr(folder, '/');
	*name++ = '\0';
	setenv("XDG_RUNTIME_DIR", folder, 1);
	setenv("WAYLAND_DISPLAY", name, 1);
	unsetenv("WAYLAND_SOCKET");
	execvp(line->words[0], line->words);
	die(errno == ENOENT ? 127 : 126, "cannot run %s: %s", line->words[0], strerror(errno));
}

/* In `options`, each name stands between spaces, and one that takes a value ends in '='. */
static const struct command {
	const char *name;
	int (*run)(const struct line *line);
	int min_words, max_words;
	const char *options;
} commands[] = {
	{ "screenshot", command_screenshot, 0, 1,
		" region= panel raw compare= tolerance= max-pixels= mask= diff= retry update " },
	{ "status", command_status, 0, 0, " json " },
	{ "dump", command_dump, 0, 0, " json " },
	{ "latency", command_latency, 1, 1, " json " },
	{ "wait", command_wait, 0, 1, " still= mask= title= gone " },
	{ "tap", command_tap, 2, 2, " hold= double " },
	{ "swipe", command_swipe, 4, 4, " duration= " },
	{ "pinch", command_pinch, 4, 4, " duration= " },
	{ "move", command_move, 2, 2, "" },
	{ "click", command_click, 0, 2, " button= hold= double " },
	{ "drag", command_drag, 4, 4, " button= duration= " },
	{ "scroll", command_scroll, 1, 2, "" },
	{ "key", command_key, 1, INT32_MAX, "" },
	{ "keydown", command_keydown, 1, INT32_MAX, "" },
	{ "keyup", command_keyup, 1, INT32_MAX, "" },
	{ "type", command_type, 1, 1, "" },
	{ "layer", command_layer, 1, 1,
		" z= alpha= position= size= crop= parent= transform= hide show input= " },
	{ "raise", command_raise, 1, 1, "" },
	{ "close", command_close, 0, 1, "" },
	{ "app", command_app, 2, 2, "" },
	{ "screen", command_screen, 1, 1, "" },
	{ "brightness", command_brightness, 1, 1, "" },
	{ "rotate", command_rotate, 1, 1, "" },
	{ "resize", command_resize, 1, 1, "" },
	{ "calibrate", command_calibrate, 0, 0, "" },
	{ "run", command_run, 1, INT32_MAX, "" },
};

static bool lists(const char *options, const char *name, const char *ending)
{
	char pattern[64];
	return snprintf(pattern, sizeof pattern, " %s%s ", name, ending) < (int)sizeof pattern &&
		strstr(options, pattern);
}

/* Returns the last argument that the option takes up. */
static char **take_option(struct line *line, const struct command *command, char **argument)
{
	char *name = *argument + 2, *value = strchr(name, '=');
	const char *own = command ? command->options : "";
	if (value)
		*value++ = '\0';
	if (strcmp(name, "help") == 0 || strcmp(name, "version") == 0) {
		fputs(name[0] == 'h' ? help : "laminactl " LAMINA_VERSION "\n", stdout);
		exit(0);
	}
	bool takes_value = lists(own, name, "=") || lists(" socket= display= timeout= ", name, "=");
	if (!takes_value && (value || !lists(own, name, "")))
		die(EXIT_USAGE, "there is no option --%s%s here; see laminactl --help", name,
			value ? " with a value" : "");
	if (takes_value && !value && !(value = *++argument))
		die(EXIT_USAGE, "--%s needs a value", name);
	if (line->option_count == LENGTH(line->options))
		die(EXIT_USAGE, "there are too many options");
	line->options[line->option_count].name = name;
	line->options[line->option_count++].value = value ? value : "";
	return argument;
}

static const struct command *find_command(const char *name)
{
	for (size_t i = 0; i < LENGTH(commands); i++)
		if (strcmp(commands[i].name, name) == 0)
			return &commands[i];
	die(EXIT_USAGE, "there is no command '%s'; see laminactl --help", name);
}

int main(int argc, char **argv)
{
	/* Not getopt: negative numbers are words, and the options of what `run` starts are not ours. */
	const struct command *command = NULL;
	struct line line = { .words = argv };
	bool only_words = false;
	for (char **argument = argv + 1; *argument; argument++) {
		if (strcmp(*argument, "--") == 0 && !only_words)
			only_words = true;
		else if (strncmp(*argument, "--", 2) == 0 && !only_words)
			argument = take_option(&line, command, argument);
		else if (!command)
			command = find_command(*argument);
		else
			line.words[line.word_count++] = *argument;
		only_words |= command && command->run == command_run && line.word_count;
	}
	line.words[line.word_count] = NULL;
	if (!command) {
		fputs(help, stderr);
		return EXIT_USAGE;
	}
	if (line.word_count < command->min_words || line.word_count > command->max_words)
		die(EXIT_USAGE, "%s has too %s arguments; see laminactl --help", command->name,
			line.word_count < command->min_words ? "few" : "many");
	choices.socket = line_option(&line, "socket");
	choices.display = line_option(&line, "display");
	line_time(&line, "timeout", SECOND, &choices.timeout);
	int status = command->run(&line);
	if (fflush(stdout) != 0)
		die(1, "cannot write the output: %s", strerror(errno));
	return status;
}
