#include "compositor/display/readback.h"
#include "hal/base/log.h"
#include "hal/reader.h"
#include "protocol/changes.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The last two are for each app. A layer that changes has two copies. */
enum { MAX_READERS = 16, MAX_COPIES = 64, MAX_COPIED_BYTES = 256 << 20 };
/* For which a copy is kept that has fallen behind, in case of another screenshot. */
#define KEEPING_TIME (2 * SECOND)
#define LONGEST_REST (64 * SECOND)

/* The layers of one budget. */
struct group {
	struct list link, members;
	const struct budget *budget; /* only compared */
	struct reader reader;
	struct readback *reading;
	int copies;
	uint64_t bytes;
	struct lamina_hal_timer next_retry;
	bool has_warned;
};

struct readback {
	struct list link;
	struct group *group;
	struct layer_watch original;
	struct layer_copy copy;
	unsigned visible_on, painted_on, copy_shown_on; /* a bit for each scene */
	/* Each read uses this up, and each frame that paints the layer renews it. So the next read begins
	 * with the commit, and they stop by themselves. */
	bool is_wanted;
	struct gralloc_buffer *spare; /* is read into while the copy may be painted */
	struct boxes spare_lacks;     /* of the copy; in the order of memory, as is `damage` */

	/* Of the read that is under way, or was the last. */
	struct gralloc_buffer *scanned;
	uint64_t buffer, seen;
	int64_t began;
	struct boxes damage;
	int64_t behind_since;   /* or 0 */
	bool is_hopeless;       /* for that buffer and damage */
	int64_t rest, retry_at; /* after a failure that may pass; else 0 */
	bool has_crashed;
	char failure[READ_ANSWER_SIZE + 1];
};

static struct list groups = { &groups, &groups };
static const char *render_node = "";
static uint64_t pixel_count;

void readbacks_set_node(const char *node)
{
	render_node = node;
}

uint64_t readbacks_pixel_count(void)
{
	return pixel_count;
}

static struct readback *readback_of(const struct layer *layer)
{
	return layer->copy ? container_of(layer->copy, struct readback, copy) : NULL;
}

static void refund(struct group *group, const struct gralloc_buffer *copy)
{
	group->copies -= copy != NULL;
	group->bytes -= copy ? gralloc_layout_size(&copy->layout) : 0;
}

static void drop_copies(struct readback *readback)
{
	refund(readback->group, readback->spare);
	refund(readback->group, readback->copy.layer.buffer);
	gralloc_unref(readback->spare);
	readback->spare = NULL;
	if (readback->copy.layer.buffer)
		layer_set_buffer(&readback->copy.layer, NULL);
}

static void fail(struct readback *readback, bool is_hopeless, const char *cause)
{
	const struct layer *layer = readback->original.layer;
	if (layer && !readback->group->has_warned)
		log_warning("the buffer of '%s' cannot be read: %s", layer->name, cause);
	readback->group->has_warned = true;
	snprintf(readback->failure, sizeof readback->failure, "%s", cause);
	readback->copy.has_failed = true;
	readback->copy.as_of = readback->began;
	readback->is_hopeless = is_hopeless;
	readback->rest = is_hopeless ? 0 : CLAMP(2 * readback->rest, SECOND, LONGEST_REST);
	readback->retry_at = is_hopeless ? 0 : time_now() + readback->rest;
	drop_copies(readback);
	picture_changed();
}

static void take_spare(struct readback *readback)
{
	struct layer *layer = &readback->copy.layer;
	struct gralloc_buffer *old = gralloc_ref(layer->buffer);
	layer_set_buffer(layer, readback->spare);
	gralloc_unref(readback->spare);
	readback->spare = old;
	readback->spare_lacks = readback->damage;
	for (int i = 0; i < readback->damage.count; i++) {
		layer_damage(layer, gralloc_memory_order(layer->buffer, readback->damage.all[i]));
		pixel_count += (uint64_t)box_area(readback->damage.all[i]);
	}
	readback->copy.seen = readback->seen;
	readback->copy.as_of = readback->began;
	readback->copy.has_failed = false;
	readback->rest = readback->behind_since = 0;
}

static void on_rested(void *data)
{
	picture_changed();
}

static void on_read(struct reader *reader, enum read_result result, const char *cause)
{
	struct group *group = container_of(reader, struct group, reader);
	struct readback *readback = group->reading;
	group->reading = NULL;
	gralloc_end_scan(readback->scanned);
	readback->scanned = NULL;
	picture_changed();
	if (result == READ_DONE)
		take_spare(readback);
	else if (result == READ_CRASHED && !readback->has_crashed)
		readback->is_wanted = true; /* as a reset of the GPU makes it do once */
	else
		fail(readback, result == READ_REFUSED, cause);
	readback->has_crashed = result == READ_CRASHED;
}

/* Each box is a turn of the GPU, so many are read as one. */
static struct boxes boxes_of(const pixman_region32_t *region)
{
	struct boxes boxes = { 0 };
	int count;
	const pixman_box32_t *all = pixman_region32_rectangles(region, &count);
	if (count > MAX_READ_BOXES) {
		all = pixman_region32_extents(region);
		count = 1;
	}
	for (; boxes.count < count; boxes.count++, all++)
		boxes.all[boxes.count] = (struct box){ all->x1, all->y1, all->x2, all->y2 };
	return boxes;
}

/* In memory's order, and widened to whole samples. */
static void add_box(pixman_region32_t *region, const struct gralloc_buffer *buffer, struct box box)
{
	int32_t odd = buffer->layout.format->is_yuv;
	box = (struct box){ box.x1 & ~odd, box.y1 & ~odd, (box.x2 + odd) & ~odd,
		MIN((box.y2 + odd) & ~odd, buffer->layout.height) };
	pixman_region32_union_rect(
		region, region, box.x1, box.y1, (unsigned)box_width(box), (unsigned)box_height(box));
}

static struct read plan_read(const struct readback *readback)
{
	const struct layer *layer = readback->original.layer;
	struct read read = { layer->buffer, readback->spare, readback->copy.layer.buffer };
	pixman_region32_t damage, carried;
	pixman_region32_init(&damage);
	pixman_region32_init(&carried);
	if (!read.from || layer->damage_count - readback->copy.seen > LAYER_DAMAGE_LOG)
		add_box(&damage, read.buffer, gralloc_bounds(read.buffer));
	else
		for (uint64_t seen = readback->copy.seen; seen < layer->damage_count; seen++)
			add_box(&damage, read.buffer,
				gralloc_memory_order(read.buffer, layer->damage[seen % LAYER_DAMAGE_LOG]));
	for (int i = 0; i < readback->spare_lacks.count; i++)
		add_box(&carried, read.buffer, readback->spare_lacks.all[i]);
	pixman_region32_subtract(&carried, &carried, &damage);
	read.damage = boxes_of(&damage);
	read.carried = boxes_of(&carried);
	pixman_region32_fini(&damage);
	pixman_region32_fini(&carried);
	return read;
}

/* Returns NULL, or why there is none. */
static const char *prepare_spare(struct readback *readback)
{
	struct group *group = readback->group;
	const struct gralloc_buffer *buffer = readback->original.layer->buffer,
				    *copy = layer_copied_buffer(readback->original.layer);
	if (!copy || copy->is_upside_down != buffer->is_upside_down)
		drop_copies(readback);
	if (readback->spare)
		return NULL;
	struct gralloc_layout layout = buffer->layout;
	layout.stride = gralloc_row_bytes(layout.format, layout.width);
	if (group->copies == MAX_COPIES || group->bytes + gralloc_layout_size(&layout) > MAX_COPIED_BYTES)
		return "its app is over the limit of 64 copies or 256 MiB";
	readback->spare = gralloc_allocate(layout.width, layout.height, layout.format->code,
		GRALLOC_READ | GRALLOC_WRITE | GRALLOC_SHARE);
	if (!readback->spare)
		return strerror(errno);
	readback->spare->is_upside_down = buffer->is_upside_down;
	readback->spare_lacks = (struct boxes){ { gralloc_bounds(buffer) }, 1 };
	group->copies++;
	group->bytes += gralloc_layout_size(&readback->spare->layout);
	return NULL;
}

static const char *find_obstacle(struct readback *readback)
{
	int readers = 0;
	const struct group *group;
	list_for_each (group, &groups, link)
		readers += group != readback->group && group->reader.pid > 0;
	return readers == MAX_READERS ? "16 other apps are being read" : prepare_spare(readback);
}

static void start(struct readback *readback)
{
	struct group *group = readback->group;
	const struct layer *layer = readback->original.layer;
	readback->is_wanted = readback->is_hopeless = false;
	readback->buffer = layer->buffer->id;
	readback->seen = layer->damage_count;
	readback->began = time_now();
	const char *for_good = layer->buffer->memory->fd < 0 ? "it was refused"
		: group->reader.pid <= 0 && !reader_exists() ? "the module gbm-reader is missing"
							     : NULL;
	const char *obstacle = for_good ? for_good : find_obstacle(readback);
	if (obstacle) {
		fail(readback, for_good, obstacle);
		return;
	}
	struct read read = plan_read(readback);
	readback->damage = read.damage;
	readback->scanned = gralloc_begin_scan(layer->buffer);
	group->reading = readback;
	if (!reader_start(&group->reader, render_node, &read))
		on_read(&group->reader, READ_CRASHED, strerror(errno));
}

static bool is_behind(const struct readback *readback)
{
	const struct layer *layer = readback->original.layer;
	return !layer_is_copied(layer, INT64_MAX) &&
		!(readback->is_hopeless && readback->buffer == layer->buffer->id &&
			readback->seen == layer->damage_count);
}

static void destroy(struct readback *readback)
{
	if (readback->original.layer)
		readback->original.layer->copy = NULL;
	layer_watch_set(&readback->original, NULL);
	gralloc_end_scan(readback->scanned);
	drop_copies(readback);
	layer_finish(&readback->copy.layer);
	list_remove(&readback->link);
	free(readback);
}

static bool is_needed(const struct readback *readback)
{
	return readback->original.layer && gralloc_is_unmapped(readback->original.layer->buffer);
}

static void advance(struct readback *readback, int64_t now)
{
	readback->behind_since = readback->behind_since ? readback->behind_since : now;
	if (readback->is_wanted && !readback->group->reading && now >= readback->retry_at)
		start(readback);
	else if (!readback->is_wanted && !readback->painted_on && now > readback->behind_since + KEEPING_TIME)
		drop_copies(readback);
}

/* With `is_over`, all of it goes. */
static void run_group(struct group *group, bool is_over)
{
	int64_t now = time_now(), retry_at = INT64_MAX;
	bool has_any = false;
	struct readback *readback, *next;
	list_for_each_safe (readback, next, &group->members, link) {
		if (!is_over && is_needed(readback)) {
			has_any = true;
			if (!readback->scanned && is_behind(readback))
				advance(readback, now);
			retry_at = readback->retry_at > now ? MIN(retry_at, readback->retry_at) : retry_at;
		} else if (!readback->scanned) {
			destroy(readback);
		}
	}
	timer_set(&group->next_retry, retry_at == INT64_MAX ? 0 : retry_at);
	if (has_any && group->reading) {
		/* They take turns. */
		list_remove(&group->reading->link);
		list_append(&group->members, &group->reading->link);
	} else if (!has_any) {
		reader_stop(&group->reader);
		if (group->reading)
			destroy(group->reading);
		list_remove(&group->link);
		free(group);
	}
}

static void run_groups(bool is_over)
{
	struct group *group, *next;
	list_for_each_safe (group, next, &groups, link)
		run_group(group, is_over);
}

void readbacks_run(void)
{
	run_groups(false);
}

void readbacks_finish(void)
{
	run_groups(true);
}

static struct group *group_of(const struct budget *budget)
{
	struct group *group;
	list_for_each (group, &groups, link)
		if (group->budget == budget)
			return group;
	if (!(group = malloc(sizeof *group)))
		return NULL;
	*group = (struct group){ .budget = budget, .reader.done = on_read, .next_retry.expired = on_rested };
	list_init(&group->members);
	list_append(&groups, &group->link);
	return group;
}

static struct readback *create(struct layer *layer)
{
	struct group *group = group_of(layer->budget);
	struct readback *readback = group ? calloc(1, sizeof *readback) : NULL;
	if (!readback)
		return NULL;
	readback->group = group;
	layer_init(&readback->copy.layer, "");
	layer_watch_set(&readback->original, layer);
	layer->copy = &readback->copy;
	list_append(&group->members, &readback->link);
	return readback;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name to declare */
#define for_each_readback(readback) \
	for (struct list *in = groups.next; in != &groups; in = in->next) \
		list_for_each (readback, &container_of(in, struct group, link)->members, link)
/* NOLINTEND(bugprone-macro-parentheses) */

void readbacks_leave(int slot)
{
	struct readback *readback;
	for_each_readback (readback) {
		readback->visible_on &= ~(1U << slot);
		readback->painted_on &= ~(1U << slot);
		readback->copy_shown_on &= ~(1U << slot);
	}
}

bool readbacks_follow(const struct scene *scene, bool is_shown)
{
	unsigned bit = 1U << scene->slot;
	struct readback *readback;
	readbacks_leave(scene->slot);
	bool lacks_pixels = false;
	for (size_t i = scene->base; i < scene->plan.count; i++) {
		const struct item *item = &scene->plan.items[i];
		if (!item->is_unmapped || !item->visible ||
			!(readback = item->layer->copy ? readback_of(item->layer) : create(item->layer)))
			continue;
		readback->visible_on |= bit;
		if (!is_shown || !item->copying)
			continue;
		readback->painted_on |= bit;
		readback->copy_shown_on |= item->copying == COPIED ? bit : 0;
		readback->is_wanted = true;
		lacks_pixels |= item->copying == COPY_LACKING && !readback->copy.has_failed;
	}
	return lacks_pixels;
}

static bool is_in(const struct readback *readback, unsigned scenes, const struct scene *scene)
{
	return scenes >> scene->slot & 1 && is_needed(readback);
}

bool readbacks_are_under_way(const struct scene *scene)
{
	const struct readback *readback;
	for_each_readback (readback)
		if (is_in(readback, readback->painted_on, scene) && readback->scanned &&
			readback->seen == readback->original.layer->damage_count)
			return true;
	return false;
}

void readback_demand(const struct layer *layer)
{
	struct readback *readback = readback_of(layer);
	if (readback && !readback->scanned && is_behind(readback))
		readback->is_wanted = true;
}

bool readbacks_demand(const struct scene *scene, int64_t since)
{
	bool is_ready = true;
	const struct readback *readback;
	for_each_readback (readback) {
		const struct layer *layer = readback->original.layer;
		if (!is_in(readback, readback->visible_on, scene) || layer_is_copied(layer, since) ||
			!is_behind(readback))
			continue;
		readback_demand(layer);
		/* A new buffer gets its chance, but nobody waits for a reader that has hung before. */
		is_ready &= readback->copy.has_failed && (readback->rest || readback->copy.as_of >= since);
	}
	return is_ready;
}

struct gralloc_buffer *readback_picture(const struct layer *layer)
{
	const struct readback *readback = readback_of(layer);
	return readback && (readback->copy_shown_on || layer_is_copied(layer, INT64_MAX))
		? layer_copied_buffer(layer)
		: NULL;
}

bool readbacks_complain(const struct scene *scene, bool only_painted, char *text, size_t size)
{
	const struct readback *readback;
	for_each_readback (readback)
		if (is_in(readback, only_painted ? readback->painted_on : readback->visible_on, scene) &&
			readback->copy.has_failed)
			return snprintf(text, size, "the buffer of '%s' cannot be read: %s",
				       readback->original.layer->name, readback->failure) > 0;
	return false;
}
