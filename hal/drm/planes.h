/* The planes of an output: which takes which layer, and the commits that put them there. None of this may be
 * called during a mode set of the card, which it would wait for. */
#pragma once

#include "hal/drm/plane.h"

struct output;

enum { MAX_OWN_PLANES = 8, MAX_LAYOUTS = 512 };

struct assignment {
	int planes[LAMINA_HAL_MAX_LAYERS]; /* for each layer, an index */
	int64_t z[LAMINA_HAL_MAX_LAYERS];
};

struct planes {
	struct plane all[MAX_OWN_PLANES]; /* the primary first */
	int count;                        /* 0 with legacy calls */
	bool has_overlays;
	struct lamina_hal_layout layouts[MAX_LAYOUTS]; /* for the display */
	struct assignment accepted;
	bool is_placed; /* the hardware has that assignment */
	/* A bit for each that shows something; 0 while the primary has the page alone. */
	uint32_t in_use;
	struct {
		uint32_t framebuffer;
		struct lamina_hal_rect place;
	} shown[MAX_OWN_PLANES];
};

/* Learns which it has, and tells its display what they can do. May block, and uses no host. */
void planes_find(struct output *output);
/* A bit for each plane of `output` that `other` shows something on. */
uint32_t planes_taken_by(const struct output *output, const struct output *other);

/* Seeks planes for the layers, among those that are not `taken`. */
enum lamina_hal_verdict planes_test(
	struct output *output, const struct lamina_hal_layer *const *layers, int count, uint32_t taken);
/* Both return 0 or a negative errno. An event on the card follows, with `data`. */
int planes_flip(struct output *output, const struct lamina_hal_layer *const *layers, int count, void *data);
int planes_flip_to_page(struct output *output, int page, void *data);
/* Something else has taken them off. */
void planes_reset(struct planes *planes);
