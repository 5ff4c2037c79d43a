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
	"  watch [--json]      print the present state, and then each event, a line each\n"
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
	"      --place X,Y,W,H|rule  give a section another place, in pixels or as 70%\n"
	"  raise NAME          bring it to the front, by app id, title, section or layer; start it if it is on demand\n"
	"      --fade TIME  --slide TIME [--edge left|right|top|bottom]   for raise and for layer\n"
	"  close [NAME]        ask it to close, or else the one that has the keys\n"
	"  app NAME start|stop|restart|reset\n"
	"  scene NAME          run the section [on scene NAME]\n"
	"  screen on|off|blank   blank is off until the next input\n"
	"  brightness PERCENT  set the backlight\n"
	"  rotate 0|90|180|270\n"
	"  resize WxH          give a headless display another size\n"
	"  calibrate           show targets to touch, and store the calibration\n"
	"  run COMMAND ARG...  start a program on the admin socket, such as grim or wayvnc\n"
	"\n"
	"Coordinates are pixels of the upright picture. A TIME is such as 500ms or 2s. The timeout is 30s,\n"
	"and 0 means none. Exit status: 0 for success, 2 for wrong usage, else 1.\n";

bool line_ints(
	const struct line *line, const char *name, int count, int32_t low, int32_t high, int32_t *values)
{
	char fault[COMMAND_FAULT_SIZE];
	if (!line_read_ints(line, name, count, low, high, values, fault))
		die(EXIT_USAGE, "%s", fault);
	return line_option(line, name);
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

int command_calibrate(const struct line *line)
{
	if (!line_option(line, "timeout"))
		choices.timeout = 120 * SECOND;
	struct lamina_reply_v1 *reply = lamina_control_v1_calibrate(admin()->control, choices.display);
	fputs("Touch the middle of each of the five crosses.\n", stderr);
	admin_await(reply);
	return 0;
}

int command_run(const struct line *line)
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

#define RUNNER_OF(upper, name, ...) [VERB_##upper] = command_##name,

int main(int argc, char **argv)
{
	static int (*const tools[])(const struct line *line) = { TOOLS(RUNNER_OF) };
	struct line line;
	char fault[COMMAND_FAULT_SIZE];
	bool is_valid = line_parse(&line, argv + 1, fault);
	if (line_option(&line, "help") || line_option(&line, "version")) {
		fputs(line_option(&line, "help") ? help : "laminactl " LAMINA_VERSION "\n", stdout);
		return 0;
	}
	if (argc == 1) {
		fputs(help, stderr);
		return EXIT_USAGE;
	}
	if (!is_valid)
		die(EXIT_USAGE, "%s", fault);
	choices.socket = line_option(&line, "socket");
	choices.display = line_option(&line, "display");
	line_time(&line, "timeout", SECOND, &choices.timeout);
	int status = verb_is_action(line.verb) ? command_act(&line) : tools[line.verb](&line);
	if (fflush(stdout) != 0)
		die(1, "cannot write the output: %s", strerror(errno));
	return status;
}
