/* A V4L2 camera under a translucent bar. The camera's dmabufs go to the display as they are, so that where it
 * has planes no processor touches a pixel. usage: viewfinder [DEVICE] */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <errno.h>
#include <fcntl.h>
#include <lamina/lamina.h>
#include <linux/videodev2.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* One is on screen, one is on its way there, and the camera fills the others. */
enum { FRAMES = 4, BAR_HEIGHT = 60, CAPTURE = V4L2_BUF_TYPE_VIDEO_CAPTURE };

static int camera;
static struct lamina_memory *frames[FRAMES];

static void check(bool works, const char *what, const char *cause)
{
	if (!works) {
		fprintf(stderr, "viewfinder: %s: %s\n", what, cause ? cause : strerror(errno));
		exit(1);
	}
}

static void give_to_camera(uint32_t index)
{
	struct v4l2_buffer buffer = { .index = index, .type = CAPTURE, .memory = V4L2_MEMORY_MMAP };
	check(ioctl(camera, VIDIOC_QBUF, &buffer) == 0, "cannot queue a frame", NULL);
}

static void on_event(const struct lamina_event *event, void *data)
{
	for (uint32_t i = 0; i < FRAMES; i++)
		if (event->type == LAMINA_EVENT_RELEASED && event->memory == frames[i])
			give_to_camera(i);
}

/* Keeps the format that the camera is set to, if Lamina has it. */
static struct lamina_layer *start_camera(struct lamina *display, const struct lamina_display_info *screen)
{
	struct v4l2_format format = { .type = CAPTURE };
	struct v4l2_pix_format *picture = &format.fmt.pix;
	check(ioctl(camera, VIDIOC_G_FMT, &format) == 0, "it is no camera", NULL);
	bool is_rgb = picture->pixelformat == V4L2_PIX_FMT_XBGR32;
	*picture = (struct v4l2_pix_format){ .width = (uint32_t)screen->pixel_width,
		.height = (uint32_t)screen->pixel_height,
		.pixelformat = is_rgb ? V4L2_PIX_FMT_XBGR32 : V4L2_PIX_FMT_YUYV,
		.field = V4L2_FIELD_NONE };
	check(ioctl(camera, VIDIOC_S_FMT, &format) == 0, "cannot set the format", NULL);
	check(is_rgb || picture->pixelformat == V4L2_PIX_FMT_YUYV, "cannot set the format", "it has no YUYV");
	struct v4l2_requestbuffers request = { .count = FRAMES, .type = CAPTURE, .memory = V4L2_MEMORY_MMAP };
	check(ioctl(camera, VIDIOC_REQBUFS, &request) == 0, "cannot get frames", NULL);

	int32_t width = (int32_t)picture->width, height = (int32_t)picture->height;
	enum lamina_format code = is_rgb ? LAMINA_FORMAT_XRGB8888 : LAMINA_FORMAT_YUYV;
	for (uint32_t i = 0; i < FRAMES; i++) {
		struct v4l2_exportbuffer exported = { .type = CAPTURE, .index = i, .flags = O_CLOEXEC };
		check(ioctl(camera, VIDIOC_EXPBUF, &exported) == 0, "cannot export a frame", NULL);
		frames[i] = lamina_memory_register_dmabuf(display, width, height, code, &exported.fd,
			(size_t[]){ 0 }, (int32_t[]){ (int32_t)picture->bytesperline });
		check(frames[i], "cannot share a frame", lamina_error());
		close(exported.fd);
		give_to_camera(i);
	}
	check(ioctl(camera, VIDIOC_STREAMON, &(int){ CAPTURE }) == 0, "cannot start", NULL);
	struct lamina_layer *layer = lamina_layer_create(display, "camera", width, height, code);
	/* A camera may keep what the last program has chosen. */
	static const enum lamina_encoding encodings[2][2] = { { LAMINA_ENCODING_BT601,
								      LAMINA_ENCODING_BT601_FULL },
		{ LAMINA_ENCODING_BT709, LAMINA_ENCODING_BT709_FULL } };
	if (!is_rgb)
		lamina_layer_set_encoding(layer,
			encodings[picture->ycbcr_enc == V4L2_YCBCR_ENC_709]
				 [picture->quantization == V4L2_QUANTIZATION_FULL_RANGE]);
	return layer;
}

static struct lamina_layer *draw_bar(struct lamina *display, int32_t width)
{
	struct lamina_layer *bar =
		lamina_layer_create(display, "bar", width, BAR_HEIGHT, LAMINA_FORMAT_ARGB8888);
	struct lamina_buffer *buffer = lamina_layer_dequeue(bar);
	for (ptrdiff_t y = 0; buffer && y < BAR_HEIGHT; y++)
		for (int x = 0; x < width; x++)
			((uint32_t *)((char *)buffer->pixels + y * buffer->stride))[x] = 0x80000040;
	lamina_layer_queue(bar, buffer, NULL);
	return bar;
}

int main(int count, char **arguments)
{
	const char *path = count > 1 ? arguments[1] : "/dev/video0";
	check((camera = open(path, O_RDWR | O_NONBLOCK | O_CLOEXEC)) >= 0, path, NULL);
	struct lamina *display = lamina_connect(NULL);
	const struct lamina_display_info *info = lamina_get_display(display, 0);
	check(info, "there is no display", lamina_error());
	struct lamina_display_info screen = *info;
	lamina_set_handler(display, on_event, NULL);

	struct lamina_layer *video = start_camera(display, &screen), *bar = draw_bar(display, screen.width);
	lamina_layer_set_swap_interval(video, 0);
	struct lamina_transaction *change = lamina_transaction_begin(display);
	lamina_transaction_set_size(change, video, screen.width, screen.height);
	lamina_transaction_set_position(change, bar, 0, screen.height - BAR_HEIGHT);
	check(lamina_transaction_apply(change) == 0, "cannot place the layers", lamina_error());

	struct pollfd sources[] = { { camera, POLLIN, 0 }, { lamina_get_fd(display), POLLIN, 0 } };
	while (poll(sources, 2, -1) >= 0 && lamina_dispatch(display, 0) >= 0) {
		struct v4l2_buffer buffer = { .type = CAPTURE, .memory = V4L2_MEMORY_MMAP };
		if (ioctl(camera, VIDIOC_DQBUF, &buffer) == 0)
			lamina_layer_post(video, frames[buffer.index], 0, 0);
		else
			check(errno == EAGAIN, "cannot capture", NULL);
	}
	lamina_disconnect(display);
	return 0;
}
