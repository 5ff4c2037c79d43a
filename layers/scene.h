/* One display's view of a layer tree from frame to frame: what is visible, and what has changed.
 *
 * The visible layers of one budget may cost as much as painting the display MAX_OVERDRAW times. Those beneath
 * are left out of the plan, as if they were hidden. */
#pragma once

#include "layers/damage.h"
#include "layers/plan.h"

enum { MAX_OVERDRAW = 64 };

struct scene {
	struct plan plan, previous;
	struct damage damage; /* grows until the painter takes it */
	struct box change;    /* of the picture in the last update, on the page or on planes */
	size_t base;          /* the items below this one are hidden by it */
	int slot;             /* below LAYER_MAX_SCENES, and unique among the scenes that share a layer */
	bool culls;
	bool is_for_one_frame; /* it takes any copy of an unmapped buffer */
	struct cover *covers;
};

/* A new scene is damaged all over. Returns false when out of memory; finish it even so. */
bool scene_init(struct scene *scene, int32_t width, int32_t height, int slot, bool culls);
void scene_finish(struct scene *scene);

/* The two halves of an update. The first makes the plan match the tree, with every item painted. The second
 * adds the visible part of every difference on the page to the damage. Between them, items may be given to
 * planes. */
void scene_lay_out(struct scene *scene, struct layer *root, struct map to_display);
void scene_find_damage(struct scene *scene);
/* The layer's item as of the last update, or NULL if it was not on this display. */
const struct item *scene_item(const struct scene *scene, const struct layer *layer);
