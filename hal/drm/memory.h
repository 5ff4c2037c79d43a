/* A card's memory, for buffers that its planes can show. */
#pragma once

#include "hal/drm/monitor.h"

/* The display's `allocate`. */
int memory_allocate(struct monitor *monitor, uint32_t kind, uint32_t format, int32_t row_bytes, int32_t rows,
	int32_t *stride);
