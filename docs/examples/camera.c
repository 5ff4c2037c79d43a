/* Frames from the producer's own memory, with no copy: thirty of them, from black to white. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <lamina/lamina.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { WIDTH = 64, HEIGHT = 48, LUMA = WIDTH * HEIGHT, FRAME = LUMA * 3 / 2, RING = 3, SIZE = RING * FRAME };

int main(void)
{
	int fd = memfd_create("camera", MFD_CLOEXEC);
	char *ring = ftruncate(fd, SIZE) ? MAP_FAILED : mmap(NULL, SIZE, PROT_WRITE, MAP_SHARED, fd, 0);
	struct lamina *display = ring == MAP_FAILED ? NULL : lamina_connect(NULL);
	if (!display) {
		perror("camera");
		return 1;
	}
	struct lamina_memory *memory = lamina_memory_register(display, fd, SIZE);
	struct lamina_layer *layer =
		lamina_layer_create(display, "camera", WIDTH, HEIGHT, LAMINA_FORMAT_NV12);
	lamina_layer_set_encoding(layer, LAMINA_ENCODING_BT709_FULL);

	for (int frame = 1; frame <= 30; frame++) {
		size_t offset = (size_t)(frame % RING) * FRAME;
		while (lamina_memory_is_busy(memory, offset) > 0)
			lamina_dispatch(display, -1);
		memset(ring + offset, frame * 255 / 30, LUMA);
		memset(ring + offset + LUMA, 128, FRAME - LUMA);
		if (lamina_layer_post(layer, memory, offset, WIDTH) < 0) {
			fprintf(stderr, "camera: %s\n", lamina_error());
			lamina_disconnect(display);
			return 1;
		}
	}
	while (lamina_dispatch(display, -1) >= 0)
		continue;
	lamina_disconnect(display);
	return 0;
}
