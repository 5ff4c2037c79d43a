/* Makes the liblamina call that each line of input names, and answers with a line of JSON. Handles and
 * pointers travel as numbers. Events come as lines of their own before the answer. See puppet.py. */
#include <lamina/lamina.h>

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_WORDS = 13 };

static const char *words[MAX_WORDS];
static struct lamina *display;

static int32_t number(int index)
{
	return (int32_t)strtoll(words[index], NULL, 10);
}

static void *pointer(int index)
{
	return (void *)(uintptr_t)strtoull(words[index], NULL, 10); /* NOLINT(performance-no-int-to-ptr) */
}

/* NULL if the line ends before it. */
static const struct lamina_rect *rect(int index)
{
	static struct lamina_rect read;
	read = (struct lamina_rect){ number(index), number(index + 1), number(index + 2), number(index + 3) };
	return *words[index] ? &read : NULL;
}

static int64_t handle(const void *object)
{
	return object ? (int64_t)(uintptr_t)object : -1;
}

static void on_event(const struct lamina_event *event, void *data)
{
	printf("{\"type\":%d,\"code\":%u,\"time\":%" PRId64 ",\"frame\":%" PRId64 ",\"x\":%f,\"y\":%f,"
	       "\"scroll_y\":%f,\"layer\":%" PRId64 ",\"memory\":%" PRId64 ",\"offset\":%zu,\"keysym\":%u,"
	       "\"modifiers\":%u,\"text\":\"%s\"}\n",
		event->type, event->code, event->time, event->frame, event->x, event->y, event->scroll_y,
		handle(event->layer), handle(event->memory), event->offset, event->keysym, event->modifiers,
		event->text);
}

static int64_t describe_buffer(const struct lamina_buffer *buffer)
{
	if (buffer)
		printf("\"width\":%d,\"height\":%d,\"age\":%d,\"stale\":[%d,%d,%d,%d],", buffer->width,
			buffer->height, buffer->age, buffer->stale.x, buffer->stale.y, buffer->stale.width,
			buffer->stale.height);
	if (buffer)
		printf("\"usage\":%u,\"first\":%u,", buffer->usage, *(const uint8_t *)buffer->pixels);
	return handle(buffer);
}

static int64_t describe_display(const struct lamina_display_info *info)
{
	if (info)
		printf("\"name\":\"%s\",\"size\":[%d,%d],\"pixels\":[%d,%d],\"dpi\":%d,\"refresh\":%d,",
			info->name, info->width, info->height, info->pixel_width, info->pixel_height,
			info->dpi, info->refresh_millihertz);
	return handle(info);
}

static int64_t fill(struct lamina_buffer *buffer, uint32_t color, const struct lamina_rect *area)
{
	struct lamina_rect box = area ? *area : (struct lamina_rect){ 0, 0, buffer->width, buffer->height };
	for (ptrdiff_t y = box.y; y < box.y + box.height; y++)
		for (int x = box.x; x < box.x + box.width; x++)
			((uint32_t *)((char *)buffer->pixels + y * buffer->stride))[x] = color;
	return 0;
}

/* Copies rows of `length` bytes from a file into a plane. */
static int64_t load(struct lamina_buffer *buffer, int plane, int length, const char *path)
{
	FILE *file = fopen(path, "rb");
	if (!file)
		return -1;
	char *row = buffer->planes[plane];
	while (fread(row, (size_t)length, 1, file) == 1)
		row += buffer->strides[plane];
	return fclose(file);
}

static int64_t register_file(const char *path, size_t size)
{
	int fd = open(path, O_RDONLY);
	struct lamina_memory *memory = lamina_memory_register(display, fd, size);
	int cause = errno;
	if (fd >= 0)
		close(fd);
	errno = cause;
	return handle(memory);
}

/* After the size and the format come a descriptor, an offset and a stride for each plane. */
static int64_t register_dmabuf(void)
{
	const int fds[] = { number(4), number(7), number(10) };
	const size_t offsets[] = { (size_t)number(5), (size_t)number(8), (size_t)number(11) };
	const int32_t strides[] = { number(6), number(9), number(12) };
	return handle(lamina_memory_register_dmabuf(
		display, number(1), number(2), (enum lamina_format)number(3), fds, offsets, strides));
}

/* Of one colour; 0 stands for NULL. */
static int64_t set_cursor(uint32_t color, int32_t width, int32_t height)
{
	uint32_t pixels[64];
	for (size_t i = 0; i < sizeof pixels / sizeof *pixels; i++)
		pixels[i] = color;
	return lamina_set_cursor(display, color ? pixels : NULL, width, height, number(4), number(5));
}

#define CALL(name, result) \
	if (strcmp(words[0], name) == 0) \
	return result

static int64_t call_transaction(void)
{
	struct lamina_transaction *change = pointer(1);
	struct lamina_layer *layer = pointer(2);
	CALL("begin", handle(lamina_transaction_begin(display)));
	CALL("apply", lamina_transaction_apply(change));
	CALL("abandon", (lamina_transaction_abandon(change), 0));
	CALL("set_z", lamina_transaction_set_z(change, layer, number(3)));
	CALL("set_parent", lamina_transaction_set_parent(change, layer, pointer(3)));
	CALL("set_position", lamina_transaction_set_position(change, layer, number(3), number(4)));
	CALL("set_size", lamina_transaction_set_size(change, layer, number(3), number(4)));
	CALL("set_crop", lamina_transaction_set_crop(change, layer, rect(3)));
	CALL("set_transform",
		lamina_transaction_set_transform(change, layer, (enum lamina_transform)number(3)));
	CALL("set_alpha", lamina_transaction_set_alpha(change, layer, strtof(words[3], NULL)));
	CALL("set_visible", lamina_transaction_set_visible(change, layer, number(3)));
	CALL("set_takes_input", lamina_transaction_set_takes_input(change, layer, number(3)));
	CALL("set_color", lamina_transaction_set_color(change, layer, (uint32_t)number(3)));
	CALL("queue_in", lamina_transaction_queue(change, layer, pointer(3), rect(4)));
	CALL("post_in", lamina_transaction_post(change, layer, pointer(3), (size_t)number(4), number(5)));
	CALL("request_frame", lamina_transaction_request_frame(change, layer));
	abort();
}

static int64_t call(void)
{
	void *first = pointer(1);
	CALL("connect", handle(display = lamina_connect(*words[1] ? words[1] : NULL)));
	CALL("disconnect", (lamina_disconnect(display), display = NULL, 0));
	CALL("sync", lamina_sync(display));
	CALL("listen", lamina_set_handler(display, on_event, NULL));
	CALL("dispatch", lamina_dispatch(display, number(1)));
	CALL("poll", poll(&(struct pollfd){ lamina_get_fd(display), POLLIN }, 1, number(1)));
	CALL("watch", lamina_watch_for_other_app(display));
	CALL("display", describe_display(lamina_get_display(display, number(1))));
	CALL("select", lamina_select_display(display, words[1]));
	CALL("create",
		handle(lamina_layer_create(
			display, words[1], number(2), number(3), (enum lamina_format)number(4))));
	CALL("create_color", handle(lamina_layer_create_color(display, words[1])));
	CALL("destroy", (lamina_layer_destroy(first), 0));
	CALL("resize", lamina_layer_resize(first, number(2), number(3)));
	CALL("encoding", lamina_layer_set_encoding(first, (enum lamina_encoding)number(2)));
	CALL("interval", lamina_layer_set_swap_interval(first, number(2)));
	CALL("count", lamina_layer_set_buffer_count(first, number(2)));
	CALL("dequeue", describe_buffer(lamina_layer_dequeue(first)));
	CALL("try_dequeue", describe_buffer(lamina_layer_try_dequeue(first)));
	CALL("fill", first ? fill(first, (uint32_t)number(2), rect(3)) : -1);
	CALL("load", first ? load(first, number(2), number(3), words[4]) : -1);
	CALL("add_damage", lamina_layer_add_damage(first, rect(2)));
	CALL("queue", lamina_layer_queue(first, pointer(2), rect(3)));
	CALL("cancel", lamina_layer_cancel(first, pointer(2)));
	CALL("register", register_file(words[1], (size_t)number(2)));
	CALL("register_dmabuf", register_dmabuf());
	CALL("usage", lamina_layer_set_usage(first, (uint32_t)number(2)));
	CALL("unregister", (lamina_memory_unregister(first), 0));
	CALL("post", lamina_layer_post(first, pointer(2), (size_t)number(3), number(4)));
	CALL("busy", lamina_memory_is_busy(first, (size_t)number(2)));
	CALL("keyboard", lamina_layer_request_keyboard(first, (enum lamina_keyboard)number(2)));
	CALL("cursor", set_cursor((uint32_t)number(1), number(2), number(3)));
	CALL("hide_cursor", lamina_hide_cursor(display));
	return call_transaction();
}

int main(void)
{
	for (char line[1024]; fgets(line, sizeof line, stdin); fflush(stdout)) {
		for (int i = 0; i < MAX_WORDS; i++) {
			const char *word = strtok(i ? NULL : line, " \n");
			words[i] = word ? word : "";
		}
		bool has_events = strcmp(words[0], "dispatch") == 0;
		fputs(has_events ? "" : "{", stdout);
		int64_t result = call();
		int cause = errno;
		printf("%s\"result\":%" PRId64 ",\"errno\":%d,\"error\":\"%s\"}\n", has_events ? "{" : "",
			result, cause, lamina_error());
	}
	lamina_disconnect(display);
	return 0;
}
