#include "protocol/surface/region.h"

#include <stdlib.h>

/* Each change costs time in proportion to this. */
enum { MAX_RECTANGLES = 4096 };

struct region *region_of(struct wl_resource *resource)
{
	return object_of(resource);
}

void region_assign(struct region **slot, struct region *region)
{
	struct region *old = *slot;
	*slot = region;
	if (region)
		region->references++;
	if (old && --old->references == 0) {
		client_refund(old->client, QUOTA_RECTANGLES, old->charged);
		pixman_region32_fini(&old->pixels);
		free(old);
	}
}

struct box region_largest_box(const struct region *region)
{
	struct box largest = { 0 };
	int count = 0;
	const pixman_box32_t *boxes = region ? pixman_region32_rectangles(&region->pixels, &count) : NULL;
	for (int i = 0; i < count; i++) {
		struct box box = { boxes[i].x1, boxes[i].y1, boxes[i].x2, boxes[i].y2 };
		if (box_area(box) > box_area(largest))
			largest = box;
	}
	return largest;
}

/* Gives the resource a new value, and takes over `pixels`. */
static void set_value(struct wl_resource *resource, pixman_region32_t pixels)
{
	struct client *client = client_of(resource);
	int count = pixman_region32_n_rects(&pixels);
	struct region *old = region_of(resource), *region = malloc(sizeof *region);
	if (!region) {
		client_no_memory(wl_resource_get_client(resource));
	} else if (count > MAX_RECTANGLES) {
		client_over_limit(client, "rectangles in one region", MAX_RECTANGLES);
	} else if (client_charge(client, QUOTA_RECTANGLES, count + 1)) {
		*region = (struct region){ pixels, 1, client, count + 1 };
		wl_resource_set_user_data(resource, region);
		region_assign(&old, NULL);
		return;
	}
	pixman_region32_fini(&pixels);
	free(region);
}

static void change(struct wl_resource *resource, struct box box, bool add)
{
	if (box_empty(box))
		return;
	pixman_region32_t result;
	region_init_box(&result, box);
	if (add)
		pixman_region32_union(&result, &region_of(resource)->pixels, &result);
	else
		pixman_region32_subtract(&result, &region_of(resource)->pixels, &result);
	set_value(resource, result);
}

static void add(struct wl_client *client, struct wl_resource *resource, int32_t x, int32_t y, int32_t width,
	int32_t height)
{
	change(resource, box_at(x, y, width, height), true);
}

static void subtract(struct wl_client *client, struct wl_resource *resource, int32_t x, int32_t y,
	int32_t width, int32_t height)
{
	change(resource, box_at(x, y, width, height), false);
}

static void on_destroyed(struct wl_resource *resource)
{
	struct region *region = region_of(resource);
	region_assign(&region, NULL);
}

void region_create(struct wl_client *client, struct wl_resource *compositor, uint32_t id)
{
	static const struct wl_region_interface implementation = {
		.destroy = request_destroy, .add = add, .subtract = subtract
	};
	struct wl_resource *resource =
		resource_create(compositor, &wl_region_interface, id, &implementation, NULL, on_destroyed);
	pixman_region32_t empty;
	pixman_region32_init(&empty);
	if (resource)
		set_value(resource, empty);
}
