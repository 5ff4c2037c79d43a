#include "compositor/parts/animation/ghosts.h"
#include "compositor/parts/animation/look.h"

#include <stdlib.h>

enum { MAX_GHOSTS = 32, MAX_BYTES = 128 << 20 };

struct ghost {
	struct wl_list link;
	const struct app *app; /* only for comparing */
	struct transition transition;
	int64_t start;
	uint64_t bytes;
	struct budget budget;
	struct figure figure;
	struct layer_placement placement; /* of the top, as it was */
	struct look from, to;
	size_t count;
	struct layer layers[];
};

static struct wl_list ghosts = EMPTY_LIST(ghosts);

/* Returns false if it has a buffer that only a plane could show. */
static bool measure(const struct layer *layer, size_t *count, uint64_t *bytes)
{
	++*count;
	*bytes += layer->buffer ? gralloc_layout_size(&layer->buffer->layout) : 0;
	const struct layer *child;
	list_for_each (child, &layer->children, link)
		if (!measure(child, count, bytes))
			return false;
	return !gralloc_is_unmapped(layer->buffer);
}

static struct layer *copy_tree(struct ghost *ghost, struct layer *from)
{
	struct layer *layer = &ghost->layers[ghost->count++], *child;
	layer_init(layer, from->name);
	layer_set_buffer(layer, from->buffer);
	layer_set_z(layer, from->z);
	layer->content = from->content;
	layer->placement = from->placement;
	layer->budget = &ghost->budget;
	list_for_each (child, layer_sorted_children(from), link)
		layer_set_parent(copy_tree(ghost, child), layer);
	if (ghost->transition.kind == TRANSITION_FADE)
		look_clear_backdrop(layer);
	return layer;
}

void ghosts_add(struct view *snapshot)
{
	struct layer *top = view_top_layer(snapshot);
	size_t count = 0;
	uint64_t bytes = 0, others = 0;
	struct ghost *ghost;
	wl_list_for_each (ghost, &ghosts, link)
		others += ghost->bytes;
	if (!view_is_displayed(snapshot) || !measure(top, &count, &bytes) || others + bytes > MAX_BYTES ||
		wl_list_length(&ghosts) == MAX_GHOSTS ||
		!(ghost = calloc(1, sizeof *ghost + count * sizeof *ghost->layers)))
		return;
	ghost->app = snapshot->slot->owner->app;
	ghost->transition = ghost->app->settings.exit_transition;
	ghost->start = time_now();
	ghost->bytes = bytes;
	ghost->budget.process = snapshot->slot->owner->budget.process;
	struct layer *copy = copy_tree(ghost, top);
	/* Above whatever has taken its place. */
	layer_set_parent(copy, top->parent);
	layer_set_rank(copy, (struct layer_rank){ { top->rank.keys[0], top->rank.keys[1], INT64_MAX } });
	ghost->figure = (struct figure){ copy, copy };
	ghost->placement = copy->placement;
	ghost->from = look_of(ghost->figure);
	ghost->to = look_away(ghost->figure, ghost->from, &ghost->transition);
	wl_list_insert(&ghosts, &ghost->link);
}

static void destroy(struct ghost *ghost)
{
	for (size_t i = ghost->count; i-- > 0;)
		layer_finish(&ghost->layers[i]);
	wl_list_remove(&ghost->link);
	free(ghost);
}

int64_t ghosts_move(int64_t time)
{
	int64_t last = 0;
	struct ghost *ghost, *next;
	wl_list_for_each_safe (ghost, next, &ghosts, link) {
		int64_t end = ghost->start + ghost->transition.time;
		if (time >= end) {
			destroy(ghost);
			continue;
		}
		ghost->figure.top->placement = ghost->placement;
		look_apply(ghost->figure, ghost->from, ghost->to,
			(double)MAX(time - ghost->start, 0) / (double)ghost->transition.time);
		last = MAX(last, end);
	}
	return last;
}

void ghosts_end(const struct app *app)
{
	struct ghost *ghost, *next;
	wl_list_for_each_safe (ghost, next, &ghosts, link)
		if (!app || ghost->app == app)
			destroy(ghost);
}
