#include "layers/painter.h"
#include "layers/flatten.h"
#include "layers/workers.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* Learning the tiles of a smaller layer costs more than it saves. */
enum { MIN_LEARNT_AREA = 128 * 128 };

struct painter {
	struct painter_options options;
	struct map to_panel;
	int stale_margins; /* in so many of the next buffers */
	const struct kernels *kernels;
	struct scene scene;
	struct damage missed; /* the last frame's, which the other buffer lacks */
	struct flatten flatten;
	bool inexact;
	struct shadow shadow;
	bool has_compared;    /* the damage that there is */
	struct stack stack;   /* of this frame */
	struct box locked;    /* the cells whose dmabufs are */
	int64_t layer_pixels; /* drawn since the last frame */
	struct workspace workspaces[MAX_WORKERS];
	/* `room_size` items for the stack, and as many for each worker. */
	const struct item **room;
	size_t room_size;
};

/* One frame's work, which the workers share band by band. */
struct job {
	struct painter *painter;
	struct target target;
	int age;
	bool is_hurried;
	struct box cells; /* the columns and rows with work in them */
	atomic_int next_row;
	int64_t written[MAX_WORKERS], drawn[MAX_WORKERS];
};

static bool uses(const struct painter *painter, enum optimisation optimisation)
{
	return !(painter->options.disabled & optimisation);
}

static struct box with_margins(const struct painter_options *options)
{
	const struct margins *margins = &options->margins;
	return (struct box){ -margins->left, -margins->top, options->width + margins->right,
		options->height + margins->bottom };
}

struct map painter_to_panel(const struct painter_options *options)
{
	struct area whole = area_of(with_margins(options)), size = area_of(box_size(with_margins(options)));
	struct area panel = options->rotation % 180 ? (struct area){ 0, 0, size.y2, size.x2 } : size;
	return map_then(map_between(whole, options->flips ? TRANSFORM_FLIPPED_180 : TRANSFORM_NORMAL, size),
		map_between(size, (enum transform)(options->rotation / 90), panel));
}

struct map painter_panel_map(const struct painter *painter)
{
	return painter->to_panel;
}

struct painter *painter_create(const struct painter_options *options)
{
	struct painter *painter = calloc(1, sizeof *painter);
	if (!painter)
		return NULL;
	painter->options = *options;
	painter->to_panel = painter_to_panel(options);
	painter->stale_margins = 2;
	painter->kernels = kernels_select(options->disabled);
	if (scene_init(&painter->scene, options->width, options->height, options->slot,
		    uses(painter, OPTIMISE_OCCLUSION)) &&
		damage_init(&painter->missed, options->width, options->height) &&
		workspace_init(&painter->workspaces[0], options->width, painter->kernels))
		return painter;
	painter_destroy(painter);
	return NULL;
}

void painter_destroy(struct painter *painter)
{
	if (!painter)
		return;
	for (int i = 0; i < MAX_WORKERS; i++)
		workspace_finish(&painter->workspaces[i]);
	flatten_drop(&painter->flatten);
	shadow_drop(&painter->shadow);
	scene_finish(&painter->scene);
	damage_finish(&painter->missed);
	free(painter->room);
	free(painter);
}

const struct scene *painter_scene(const struct painter *painter)
{
	return &painter->scene;
}

const char *painter_kernels(const struct painter *painter)
{
	return painter->kernels->name;
}

void painter_start_over(struct painter *painter)
{
	damage_add(&painter->scene.damage, painter->scene.damage.bounds);
	flatten_drop(&painter->flatten);
	for (size_t i = 0; i < painter->scene.plan.count; i++)
		painter->scene.plan.items[i].still_frames = 0;
	painter->inexact = false;
	painter->stale_margins = 2;
	shadow_forget(&painter->shadow);
}

void painter_keep_shadow(struct painter *painter, bool is_wanted)
{
	struct damage *damage = &painter->scene.damage;
	if (!is_wanted || !uses(painter, OPTIMISE_COMPARE) || !uses(painter, OPTIMISE_DAMAGE))
		shadow_drop(&painter->shadow);
	else if (!painter->shadow.cells && shadow_create(&painter->shadow, damage->bounds))
		damage_add(damage, damage->bounds);
}

bool painter_is_exact(const struct painter *painter)
{
	return !painter->inexact;
}

struct scene *painter_lay_out(struct painter *painter, struct layer *root, struct map to_display)
{
	scene_lay_out(&painter->scene, root, to_display);
	return &painter->scene;
}

int64_t painter_find_damage(struct painter *painter)
{
	struct damage *damage = &painter->scene.damage;
	painter->has_compared = false;
	scene_find_damage(&painter->scene);
	flatten_check(&painter->flatten, &painter->scene);
	if (!uses(painter, OPTIMISE_DAMAGE) && !box_empty(damage->extents))
		damage_add(damage, damage->bounds);
	return damage_area(damage);
}

int64_t painter_update(struct painter *painter, struct layer *root, struct map to_display)
{
	painter_lay_out(painter, root, to_display);
	return painter_find_damage(painter);
}

static bool make_room(struct painter *painter)
{
	size_t size = painter->scene.plan.capacity;
	if (size > painter->room_size) {
		const struct item **room =
			realloc(painter->room, size * (MAX_WORKERS + 1) * sizeof(const struct item *));
		if (!room)
			return false;
		painter->room = room;
		painter->room_size = size;
	}
	return size > 0;
}

static void learn_opacity(struct item *item, struct box damage)
{
	int64_t area = box_area(item->box);
	if (item->format && item->format->has_alpha && !box_equal(item->opaque, item->box) &&
		area >= MIN_LEARNT_AREA && area >= box_area(gralloc_bounds(item->holder->buffer)) / 8 &&
		!box_empty(box_intersect(item->box, damage)))
		opacity_learn(&item->holder->opacity, item->holder->buffer);
	item->opacity =
		area >= MIN_LEARNT_AREA && item->holder->opacity.useful ? &item->holder->opacity : NULL;
}

static struct stack build_stack(struct painter *painter)
{
	const struct scene *scene = &painter->scene;
	struct flatten *flatten = &painter->flatten;
	if (!make_room(painter))
		return (struct stack){ 0 };
	if (uses(painter, OPTIMISE_FLATTEN))
		flatten_advance(flatten, scene, &painter->workspaces[0], painter->room);
	struct stack stack = { painter->room, 0, uses(painter, OPTIMISE_OCCLUSION) };
	for (size_t i = scene->base; i < scene->plan.count; i++) {
		struct item *item = &scene->plan.items[i];
		if (flatten->ready && i == flatten->first) {
			item = &flatten->item;
			i += flatten->count - 1;
			painter->inexact |= !flatten->exact;
		} else if (!item->visible || item->showing == ABOVE_PAGE) {
			continue;
		}
		stack.has_holes |= item->showing == BENEATH_PAGE;
		if (uses(painter, OPTIMISE_OPACITY) && !item->is_dmabuf)
			learn_opacity(item, scene->damage.extents);
		stack.items[stack.count++] = item;
	}
	return stack;
}

/* One thread's part in a job. */
struct worker {
	struct job *job;
	int index;
};

static void paint_cells(const struct box *cells, void *data)
{
	const struct worker *worker = data;
	struct painter *painter = worker->job->painter;
	worker->job->drawn[worker->index] += band_paint(&painter->stack, cells, worker->job->cells.x1,
		worker->job->cells.x2, &worker->job->target, &painter->workspaces[worker->index],
		painter->room ? painter->room + (size_t)(worker->index + 1) * painter->room_size : NULL);
}

static void compare_bands(void *data, int index)
{
	struct job *job = data;
	const struct damage *damage = &job->painter->scene.damage;
	for (int row; (row = job->next_row++) < job->cells.y2;)
		shadow_compare(&job->painter->shadow, row, damage->cells + (ptrdiff_t)row * damage->columns,
			job->is_hurried, paint_cells, &(struct worker){ job, index });
}

/* Stores the cells that the shadow has, and empties them. */
static void store_from_shadow(const struct job *job, struct box *cells, struct workspace *workspace)
{
	const struct shadow *shadow = &job->painter->shadow;
	struct box run = { 0 };
	for (int column = job->cells.x1; column <= job->cells.x2; column++) {
		struct box cell = { 0 };
		if (column < job->cells.x2 && shadow_has(shadow, cells[column])) {
			cell = cells[column];
			cells[column] = (struct box){ 0 };
		}
		if (box_continues(run, cell)) {
			run.x2 = cell.x2;
			continue;
		}
		if (!box_empty(run))
			target_store(&job->target, workspace, run, rows_at(shadow->pixels, run.x1, run.y1));
		run = cell;
	}
}

static void paint_bands(void *data, int index)
{
	struct job *job = data;
	struct painter *painter = job->painter;
	const struct damage *damage = &painter->scene.damage;
	struct box cells[GRALLOC_MAX_SIDE / CELL_WIDTH];
	int64_t written = 0;
	for (int row; (row = job->next_row++) < job->cells.y2;) {
		for (int column = job->cells.x1; column < job->cells.x2; column++) {
			int cell = row * damage->columns + column;
			cells[column] = job->age == 1 ? damage->cells[cell]
				: job->age == 2 ? box_union(damage->cells[cell], painter->missed.cells[cell])
						: cell_part(damage->bounds, column, row);
			written += box_area(cells[column]);
		}
		if (painter->shadow.cells)
			store_from_shadow(job, cells, &painter->workspaces[index]);
		paint_cells(cells, &(struct worker){ job, index });
	}
	job->written[index] = written;
	if (painter->kernels->flush)
		painter->kernels->flush();
}

static int prepare_workspaces(struct painter *painter, int threads)
{
	int ready = 1;
	for (; uses(painter, OPTIMISE_THREADS) && ready < MIN(threads, MAX_WORKERS); ready++) {
		struct workspace *workspace = &painter->workspaces[ready];
		if (!workspace->memory &&
			!workspace_init(workspace, painter->options.width, painter->kernels)) {
			workspace_finish(workspace);
			break;
		}
	}
	return ready;
}

static void report_damage(const struct painter *painter, struct painted *painted)
{
	struct box boxes[PAINTER_MAX_RECTS];
	painted->extents = painter->scene.damage.extents;
	painted->rect_count = damage_to_boxes(&painter->scene.damage, boxes, PAINTER_MAX_RECTS);
	for (int i = 0; i < painted->rect_count; i++) {
		struct box box = map_box(painter->to_panel, boxes[i]);
		painted->rects[i] = (struct lamina_hal_rect){ box.x1, box.y1, box.x2, box.y2 };
	}
}

static bool is_read_for(const struct item *item, struct box cells)
{
	return item->is_dmabuf && item->showing == PAINTED &&
		!box_empty(box_intersect(cells_of(item->box), cells));
}

/* Holds the locks of just those items that lie in `cells`. Each may cost a sweep of the caches, so comparing
 * and painting share them. */
static void lock_items(struct painter *painter, struct box cells)
{
	for (size_t i = 0; i < painter->stack.count; i++) {
		const struct item *item = painter->stack.items[i];
		if (is_read_for(item, cells) != is_read_for(item, painter->locked))
			item_lock(item, is_read_for(item, cells));
	}
	painter->locked = cells;
}

/* Returns how many threads it took. */
static int run(struct job *job, void (*work)(void *data, int index), struct box extents, int threads)
{
	struct painter *painter = job->painter;
	job->cells = cells_of(extents);
	job->next_row = job->cells.y1;
	threads = prepare_workspaces(painter, threads);
	lock_items(painter, box_union(painter->locked, job->cells));
	workers_run(threads, work, job);
	for (int i = 0; i < MAX_WORKERS; i++)
		painter->layer_pixels += job->drawn[i];
	return threads;
}

int64_t painter_compare(struct painter *painter, int threads, bool is_hurried)
{
	struct damage *damage = &painter->scene.damage;
	if (!painter->shadow.cells)
		return damage_area(damage);
	painter->stack = build_stack(painter);
	painter->has_compared = true;
	/* The shadow has no alpha. */
	if (painter->stack.has_holes) {
		shadow_forget(&painter->shadow);
		return damage_area(damage);
	}
	struct job job = { painter, { .shadow = &painter->shadow }, .is_hurried = is_hurried };
	run(&job, compare_bands, damage->extents, threads);
	damage_find_extents(damage);
	if (box_empty(damage->extents))
		lock_items(painter, (struct box){ 0 });
	return damage_area(damage);
}

void painter_paint(struct painter *painter, const struct gralloc_buffer *buffer, int age, int threads,
	struct painted *painted)
{
	struct damage *damage = &painter->scene.damage;
	struct box extents = age == 1 ? damage->extents
		: age == 2            ? box_union(damage->extents, painter->missed.extents)
				      : damage->bounds;
	if (!painter->has_compared) {
		shadow_forget(&painter->shadow);
		painter->stack = build_stack(painter);
	}
	painter->has_compared = false;
	const struct painter_options *options = &painter->options;
	struct job job = { painter,
		{ buffer, map_box(painter->to_panel, damage->bounds), options->rotation, options->flips,
			options->dither },
		age };
	painted->threads = run(&job, paint_bands, extents, threads);
	lock_items(painter, (struct box){ 0 });
	painted->flattened = painter->flatten.ready;
	painted->layer_pixels = painter->layer_pixels;
	painted->pixels = painter->layer_pixels = 0;
	for (int i = 0; i < MAX_WORKERS; i++)
		painted->pixels += job.written[i];
	report_damage(painter, painted);
	if ((painter->stale_margins || age == 0) && target_clear_margins(&job.target)) {
		painted->rects[0] =
			(struct lamina_hal_rect){ 0, 0, buffer->layout.width, buffer->layout.height };
		painted->rect_count = 1;
	}
	painter->stale_margins -= painter->stale_margins > 0;

	struct damage spare = painter->missed;
	painter->missed = *damage;
	*damage = spare;
	damage_clear(damage);
}

void painter_draw_alone(struct painter *painter, const struct item *item, struct gralloc_buffer *buffer)
{
	struct gralloc_planes planes;
	if (!gralloc_lock(buffer, GRALLOC_WRITE, gralloc_bounds(buffer), &planes))
		return;
	memset(planes.data[0], 0, (size_t)gralloc_layout_size(&buffer->layout));
	struct workspace *workspace = &painter->workspaces[0];
	item_lock(item, true);
	for (struct box row = item->box; row.y1 < item->box.y2; row.y1++) {
		row.y2 = row.y1 + 1;
		workspace_fade(workspace, item, row);
		memcpy(rows_at((struct rows){ planes.data[0], planes.stride[0] }, row.x1, row.y1).data,
			band_rows(workspace->spare, row).data, (size_t)box_width(row) * 4);
	}
	item_lock(item, false);
	gralloc_unlock(buffer);
}

bool painter_paint_once(const struct painter_options *options, struct layer *root, struct map to_display,
	const struct gralloc_buffer *buffer)
{
	struct painter *painter = painter_create(options);
	if (!painter)
		return false;
	struct painted painted;
	painter->options.disabled |= OPTIMISE_OPACITY;
	painter->scene.is_for_one_frame = true;
	painter_update(painter, root, to_display);
	painter_paint(painter, buffer, 0, 1, &painted);
	painter_destroy(painter);
	return true;
}

bool painter_copy(const struct gralloc_buffer *to, struct gralloc_buffer *from, struct map map)
{
	struct layer layer;
	layer_init(&layer, "copy");
	layer_set_buffer(&layer, from);
	layer.content = (struct layer_content){ .width = from->layout.width, .height = from->layout.height };
	bool painted = painter_paint_once(
		&(struct painter_options){ .width = to->layout.width, .height = to->layout.height }, &layer,
		map, to);
	layer_finish(&layer);
	return painted;
}
