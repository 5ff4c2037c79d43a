#include "protocol/capture.h"
#include "layers/painter.h"
#include "protocol/changes.h"

#include <stdlib.h>

#define LONGEST_PAUSE (10 * SECOND)

struct watcher {
	struct output *output; /* of its last capture, as is `box` */
	struct box box, damage;
	int64_t expected_until; /* to ask for damage again */
	int references;
	struct wl_list link;
};

static struct wl_list watchers = EMPTY_LIST(watchers), waiting = EMPTY_LIST(waiting);

struct watcher *watcher_create(struct wl_client *client)
{
	struct watcher *watcher = calloc(1, sizeof *watcher);
	if (!watcher) {
		client_no_memory(client);
		return NULL;
	}
	watcher->references = 1;
	wl_list_insert(&watchers, &watcher->link);
	return watcher;
}

void watcher_unref(struct watcher *watcher)
{
	if (watcher && --watcher->references == 0) {
		wl_list_remove(&watcher->link);
		free(watcher);
	}
}

void capture_init(struct capture *capture, struct watcher *watcher)
{
	capture->watcher = watcher;
	watcher->references++;
	wl_list_init(&capture->link);
}

void capture_finish(struct capture *capture)
{
	wl_list_remove(&capture->link);
	client_buffer_unref(capture->buffer);
	watcher_unref(capture->watcher);
}

bool capture_suits(struct box box, uint32_t format, const struct client_buffer *buffer)
{
	const struct gralloc_buffer *pixels = buffer->pixels;
	return pixels && pixels->layout.format->code == format && (pixels->memory->usage & GRALLOC_WRITE) &&
		box_equal(gralloc_bounds(pixels), box_size(box));
}

void capture_request(struct capture *capture, struct client_buffer *buffer)
{
	capture->buffer = client_buffer_ref(buffer);
	wl_list_insert(waiting.prev, &capture->link);
	picture_changed();
}

static struct box damage_of(const struct capture *capture)
{
	const struct watcher *watcher = capture->watcher;
	bool is_same_view = watcher->output == capture->output && box_equal(watcher->box, capture->box);
	return is_same_view ? box_intersect(watcher->damage, capture->box) : capture->box;
}

void captures_note_damage(struct output *output, struct box damage)
{
	struct watcher *watcher;
	wl_list_for_each (watcher, &watchers, link)
		if (watcher->output == output)
			watcher->damage = box_union(watcher->damage, damage);
}

bool captures_are_watching(const struct output *output, int64_t now)
{
	const struct capture *capture;
	wl_list_for_each (capture, &waiting, link)
		if (capture->output == output && capture->awaits_damage)
			return true;
	const struct watcher *watcher;
	wl_list_for_each (watcher, &watchers, link)
		if (watcher->output == output && now < watcher->expected_until)
			return true;
	return false;
}

static bool is_due(const struct capture *capture, const struct output *output, bool with_cursor)
{
	return capture->output == output && capture->with_cursor == with_cursor &&
		(!capture->awaits_damage || !box_empty(damage_of(capture)));
}

bool captures_are_due(const struct output *output, bool with_cursor)
{
	const struct capture *capture;
	wl_list_for_each (capture, &waiting, link)
		if (is_due(capture, output, with_cursor))
			return true;
	return false;
}

static void answer(struct capture *capture, struct gralloc_buffer *picture, struct map to_upright)
{
	struct box box = capture->box, damage = capture->awaits_damage ? damage_of(capture) : box;
	if (!picture || !box_contains(output_bounds(capture->output), box) ||
		!painter_copy(capture->buffer->pixels, picture,
			map_then(to_upright, (struct map){ 1, 1, -box.x1, -box.y1 }))) {
		capture->answer(capture, (struct box){ 0 });
		return;
	}
	if (capture->awaits_damage)
		capture->watcher->expected_until = time_now() + LONGEST_PAUSE;
	capture->watcher->output = capture->output;
	capture->watcher->box = box;
	capture->watcher->damage = (struct box){ 0 };
	capture->answer(capture, box_move(damage, -box.x1, -box.y1));
}

void captures_serve(
	struct output *output, bool with_cursor, struct gralloc_buffer *picture, struct map to_upright)
{
	struct capture *capture, *next;
	wl_list_for_each_safe (capture, next, &waiting, link) {
		if (is_due(capture, output, with_cursor)) {
			link_remove(&capture->link);
			answer(capture, picture, to_upright);
		}
	}
}
