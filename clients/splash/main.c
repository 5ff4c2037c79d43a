#include "build_config.h"
#include "clients/splash/direct.h"
#include "clients/splash/displays.h"
#include "clients/splash/image.h"
#include "clients/splash/player.h"
#include "clients/splash/rle.h"
#include "hal/base/file.h"
#include "hal/base/log.h"
#include "hal/base/text.h"
#include "hal/host.h"

#include <errno.h>
#include <getopt.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

static const char help[] =
	"usage: lamina-splash [OPTION...] FILE\n"
	"Shows a PNG, a JPEG, a 565rle or a bootanimation.zip until the first app has drawn.\n"
	"\n"
	"  --size WxH           the size of a 565rle, if it is not the display's\n"
	"  --background #RRGGBB around and behind a still picture (black)\n"
	"\n"
	"  --direct             draw on the display itself, before any server runs\n"
	"  --backend NAME       fbdev (the default), drm, or PATH.so\n"
	"  --device PATH        the framebuffer or the DRM card\n"
	"  --rotate DEGREES     turn the picture clockwise: 0, 90, 180 or 270\n"
	"  --stay               then wait for the server, and go on there; always so on DRM\n"
	"\n"
	"  --convert OUT        write the picture as 565rle (- for standard output), and exit\n"
	"  --render WxH         write the picture, fitted to that size, as XRGB8888 to standard output\n"
	"  --check              decode all of the file, and exit\n"
	"  --help, --version\n"
	"\n"
	"Exit status: 0 for success, 2 for wrong usage, else 1.\n";

enum { RETRY_MILLISECONDS = 50, CHECKED_SIDE = 640 };

struct options {
	const char *file, *backend, *device, *output;
	int32_t size[2], rendered_size[2], degrees;
	uint32_t background;
	bool direct, stay, check;
};

static _Noreturn void refuse(const char *message)
{
	fprintf(stderr, "lamina-splash: %s\n", message);
	exit(2);
}

static void take(struct options *options, int option)
{
	options->direct |= option == 'd';
	options->stay |= option == 'w';
	options->check |= option == 'k';
	options->backend = option == 'b' ? optarg : options->backend;
	options->device = option == 'D' ? optarg : options->device;
	options->output = option == 'c' ? optarg : options->output;
	if (option == 's' && !text_to_ints(optarg, 2, 1, GRALLOC_MAX_SIDE, options->size))
		refuse("--size takes a size such as 800x480, up to 16384 a side");
	if (option == 'R' && !text_to_ints(optarg, 2, 1, GRALLOC_MAX_SIDE, options->rendered_size))
		refuse("--render takes a size such as 800x480, up to 16384 a side");
	if (option == 'g' && !text_to_color(optarg, &options->background))
		refuse("--background takes a colour such as '#102030'");
	if (option == 'r' && !text_to_rotation(optarg, &options->degrees))
		refuse("--rotate takes 0, 90, 180 or 270");
	if (option == '?')
		refuse("see lamina-splash --help");
	if (option == 'h' || option == 'V') {
		fputs(option == 'h' ? help : "lamina-splash " LAMINA_VERSION "\n", stdout);
		exit(0);
	}
}

static struct options parse(int argc, char **argv)
{
	static const struct option known[] = {
		{ "size", required_argument, NULL, 's' },
		{ "background", required_argument, NULL, 'g' },
		{ "direct", no_argument, NULL, 'd' },
		{ "backend", required_argument, NULL, 'b' },
		{ "device", required_argument, NULL, 'D' },
		{ "rotate", required_argument, NULL, 'r' },
		{ "stay", no_argument, NULL, 'w' },
		{ "convert", required_argument, NULL, 'c' },
		{ "render", required_argument, NULL, 'R' },
		{ "check", no_argument, NULL, 'k' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{ 0 },
	};
	struct options options = { .degrees = -1 };
	for (int option; (option = getopt_long(argc, argv, "h", known, NULL)) != -1;)
		take(&options, option);
	if (optind != argc - 1)
		refuse("it takes one file; see lamina-splash --help");
	if (options.direct + options.check + (options.output != NULL) + (options.rendered_size[0] > 0) > 1)
		refuse("--direct, --convert, --render and --check exclude each other");
	if (!options.direct && (options.backend || options.device || options.stay || options.degrees >= 0))
		refuse("--backend, --device, --rotate and --stay go with --direct");
	options.file = argv[optind];
	return options;
}

static bool write_rle(FILE *stream, const void *data)
{
	pixman_image_t *image = *(pixman_image_t *const *)data;
	return rle_encode(stream, (const void *)pixman_image_get_data(image), pixman_image_get_width(image),
		pixman_image_get_height(image), (size_t)pixman_image_get_stride(image) / 2);
}

/* Draws the first frame and writes it to `output`, or without one draws every frame. */
static bool draw_in_memory(struct show *show, const char *output, struct fault *fault)
{
	struct box all = box_at(0, 0, show->desc.width, show->desc.height);
	if (box_empty(all)) {
		(void)faulted(fault, "it is no PNG, JPEG or zip; if it is a 565rle, give its --size");
		return image_blame_format(show->bytes, show->size, fault);
	}
	all = output ? all : box_size(show_place(show, CHECKED_SIDE, CHECKED_SIDE, false));
	pixman_image_t *image = pixman_image_create_bits(PIXMAN_r5g6b5, all.x2, all.y2, NULL, 0);
	if (!image)
		return faulted(fault, "out of memory");
	bool done = true;
	for (int part = 0; !output && part < show->desc.part_count; part++)
		for (size_t frame = 0; done && frame < show_frame_count(show, part); frame++)
			done = show_draw(show, part, frame, image, all, fault);
	if (output)
		done = show_draw(show, 0, 0, image, all, fault) &&
			(file_write_whole(output, write_rle, &image) ||
				faulted(fault, "cannot write %s: %s", output, strerror(errno)));
	pixman_image_unref(image);
	return done;
}

static bool render(struct show *show, int32_t width, int32_t height, struct fault *fault)
{
	if (!show_default_size(show, width, height, fault))
		return false;
	pixman_image_t *image = pixman_image_create_bits(PIXMAN_x8r8g8b8, width, height, NULL, 0);
	if (!image)
		return faulted(fault, "out of memory");
	bool done = show_draw(show, 0, 0, image, show_place(show, width, height, true), fault) &&
		((fwrite(pixman_image_get_data(image), (size_t)width * 4, (size_t)height, stdout) ==
				 (size_t)height &&
			 fflush(stdout) == 0) ||
			faulted(fault, "cannot write the pixels: %s", strerror(errno)));
	pixman_image_unref(image);
	return done;
}

static bool play(struct show *show, bool awaits_server, struct fault *fault)
{
	struct lamina *display;
	while (!(display = lamina_connect(NULL)) && awaits_server)
		poll(NULL, 0, RETRY_MILLISECONDS);
	bool played = display ? player_run(display, show, fault) : faulted(fault, "%s", lamina_error());
	lamina_disconnect(display);
	return played;
}

static bool run(const struct options *options, struct show *show, struct fault *fault)
{
	if (!show_init(show, options->file, options->background, fault) ||
		(options->size[0] && !show_default_size(show, options->size[0], options->size[1], fault)))
		return false;
	if (options->rendered_size[0])
		return render(show, options->rendered_size[0], options->rendered_size[1], fault);
	if (options->check || options->output)
		return draw_in_memory(show, options->output, fault);
	if (!options->direct)
		return play(show, false, fault);
	if (!displays_open(options->backend ? options->backend : "fbdev", options->device, fault) ||
		!direct_draw(show, options->degrees, fault))
		return false;
	/* DRM shows a picture only while its process lives. */
	return !(host_release_devices() || options->stay) || play(show, true, fault);
}

int main(int argc, char **argv)
{
	struct options options = parse(argc, argv);
	log_init("lamina-splash");
	log_set_level(LAMINA_HAL_WARNING);
	struct show show;
	struct fault fault = { "" };
	bool done = run(&options, &show, &fault);
	show_finish(&show);
	if (!done)
		fprintf(stderr, "lamina-splash: %s: %s\n", options.file, fault.text);
	return !done;
}
