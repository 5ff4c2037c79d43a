/* Learns which tiles of a buffer with alpha are wholly clear or wholly opaque, once they have stayed still.
 * A zeroed struct knows nothing. */
#pragma once

#include "hal/gralloc.h"

enum coverage { COVERAGE_MIXED, COVERAGE_CLEAR, COVERAGE_OPAQUE };

struct opacity {
	uint8_t *tiles;
	int columns, rows;
	bool settled; /* every tile is known */
	bool useful;  /* some tile is clear or opaque */
};

void opacity_finish(struct opacity *opacity);
/* `box` must lie within the buffer, here and in the query. */
void opacity_forget(struct opacity *opacity, struct box box);
/* Call once a frame. A tile is read only after it has outlasted one call unchanged. */
void opacity_learn(struct opacity *opacity, const struct gralloc_buffer *buffer);
enum coverage opacity_query(const struct opacity *opacity, struct box box);
