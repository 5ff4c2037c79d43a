/* The hardware composer: gives the display the layers that it can show by itself, and has the rest painted.
 * A zeroed struct has nothing on planes. */
#pragma once

#include "layers/candidates.h"

enum { REMEMBERED_REFUSALS = 48 };

struct composer {
	struct arrangement arrangement; /* of the last update; its buffers last as long as the plan */
	bool has_page;
	bool is_changed; /* the planes need a post, even if nothing is painted */
	/* For each layer of the arrangement. */
	struct plane_content {
		uint64_t buffer, damage_count;
		struct lamina_hal_rect place, damage;
	} contents[LAMINA_HAL_MAX_LAYERS];
	/* Arrangements are known by a hash of all that a test depends on. */
	uint64_t current, accepted, refused[REMEMBERED_REFUSALS];
	unsigned refusal_count, refusal_age;
	int tests;     /* that have failed in this update */
	int rest;      /* frames to paint whole, after a post has failed */
	int next_rest; /* grows while posts fail */

	struct outcome {
		uint64_t layer;
		const char *reason;
		enum lamina_hal_plane_kind prospect;
	} outcomes[MAX_CANDIDATES];
	const char *obstacle, *obstacle_to_clients;

	struct cursor_image cursor;
};

/* Leaves it zeroed, as for another display. */
void composer_finish(struct composer *composer);
/* The display may have changed its mind, or lost its picture. */
void composer_start_over(struct composer *composer);

/* In place of painter_update. Returns how many pixels need painting, which is none while planes hide the
 * page. */
int64_t composer_update(struct composer *composer, const struct composition *composition);
/* What the last update arranged is not going to be posted. */
void composer_postpone(struct composer *composer);
/* Shows what the last update arranged, with the window's dequeued buffer if `painted` is not NULL. It must be
 * given where there are no planes. If the display refuses, this returns false: update and paint again. */
bool composer_post(
	struct composer *composer, const struct composition *composition, const struct painted *painted);

/* Why an item of the last update is painted. It may be NULL, and its layer is not read. */
const char *composer_reason(const struct composer *composer, const struct item *item);
/* Its prospect as a candidate of the last update, or 0. */
enum lamina_hal_plane_kind composer_prospect(const struct composer *composer, const struct layer *layer);
