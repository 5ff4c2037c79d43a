/* Keeps one run of still layers as a single cached layer, so that what moves over or under it is blended
 * with one layer and not with many. It holds at most one display's worth of pixels. A zeroed struct is
 * an empty cache. */
#pragma once

#include "layers/band.h"
#include "layers/scene.h"

struct flatten {
	size_t first, count; /* the run, among the scene's items; a count of 0 for none */
	uint64_t first_id, last_id;
	/* A run with nothing beneath it is painted as it always would be. Any other may be 3 in 255 off. */
	bool exact;
	bool ready;
	int32_t built_rows;
	struct layer layer;
	struct item item;
};

void flatten_drop(struct flatten *flatten);
/* Call after each scene_find_damage: drops the cache if its layers have changed. */
void flatten_check(struct flatten *flatten, const struct scene *scene);
/* Call before painting: picks a run if that pays, and builds a share of it. `room` has space for twice
 * the scene's items. */
void flatten_advance(struct flatten *flatten, const struct scene *scene, struct workspace *workspace,
	const struct item **room);
