/* wl_region. Its value never changes but is replaced, so that surfaces can share it. */
#pragma once

#include "hal/base/box.h"
#include "protocol/client.h"

#include <pixman.h>

struct region {
	pixman_region32_t pixels;
	int references;
	struct client *client;
	int64_t charged;
};

void region_create(struct wl_client *client, struct wl_resource *compositor, uint32_t id);
/* The present value of a wl_region, or NULL for NULL. */
struct region *region_of(struct wl_resource *resource);
/* Points `slot` at `region`, keeping the counts of both. Either may be NULL. */
void region_assign(struct region **slot, struct region *region);
struct box region_largest_box(const struct region *region);
