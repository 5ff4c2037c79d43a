#include "protocol/shell/private.h"

/* By anchor or gravity, which share their numbers: -1 for left or top, 1 for right or bottom. */
static const struct {
	int x, y;
} sides[] = { { 0, 0 }, { 0, -1 }, { 0, 1 }, { -1, 0 }, { 1, 0 }, { -1, -1 }, { -1, 1 }, { 1, -1 },
	{ 1, 1 } };

/* The problem along one axis. */
struct axis {
	int64_t rect_start, rect_size, size, offset, low, high;
	int anchor, gravity;
	bool may_flip, may_slide, may_resize;
};

static int64_t start_of(const struct axis *axis, int direction)
{
	int64_t point = axis->rect_start + axis->rect_size * (direction * axis->anchor + 1) / 2;
	return point - axis->size * (1 - direction * axis->gravity) / 2 + axis->offset;
}

static bool fits(const struct axis *axis, int64_t start)
{
	return start >= axis->low && start + axis->size <= axis->high;
}

/* Returns the start, and may shrink the size. */
static int64_t solve(struct axis *axis)
{
	int64_t start = start_of(axis, 1);
	if (!fits(axis, start) && axis->may_flip && fits(axis, start_of(axis, -1)))
		start = start_of(axis, -1);
	if (axis->may_slide)
		start = MAX(MIN(start, axis->high - axis->size), axis->low);
	int64_t low = MAX(start, axis->low), high = MIN(start + axis->size, axis->high);
	if (!axis->may_resize || high <= low)
		return start;
	axis->size = high - low;
	return low;
}

struct box positioner_place(const struct positioner *rules, struct box bounds)
{
	struct box rect = rules->anchor_rect;
	struct axis x = { rect.x1, box_width(rect), rules->width, rules->offset_x, bounds.x1, bounds.x2,
		sides[rules->anchor].x, sides[rules->gravity].x,
		rules->adjustment & XDG_POSITIONER_CONSTRAINT_ADJUSTMENT_FLIP_X,
		rules->adjustment & XDG_POSITIONER_CONSTRAINT_ADJUSTMENT_SLIDE_X,
		rules->adjustment & XDG_POSITIONER_CONSTRAINT_ADJUSTMENT_RESIZE_X };
	struct axis y = { rect.y1, box_height(rect), rules->height, rules->offset_y, bounds.y1, bounds.y2,
		sides[rules->anchor].y, sides[rules->gravity].y,
		rules->adjustment & XDG_POSITIONER_CONSTRAINT_ADJUSTMENT_FLIP_Y,
		rules->adjustment & XDG_POSITIONER_CONSTRAINT_ADJUSTMENT_SLIDE_Y,
		rules->adjustment & XDG_POSITIONER_CONSTRAINT_ADJUSTMENT_RESIZE_Y };
	int64_t left = solve(&x), top = solve(&y);
	return box_at(left, top, x.size, y.size);
}

static struct positioner *checked(struct wl_resource *resource, bool valid, const char *fault)
{
	if (!valid)
		resource_error(resource, XDG_POSITIONER_ERROR_INVALID_INPUT, "%s", fault);
	return valid ? object_of(resource) : NULL;
}

static void set_size(struct wl_client *client, struct wl_resource *resource, int32_t width, int32_t height)
{
	struct positioner *positioner =
		checked(resource, width > 0 && height > 0, "the size must be positive");
	if (positioner) {
		positioner->width = width;
		positioner->height = height;
	}
}

static void set_anchor_rect(struct wl_client *client, struct wl_resource *resource, int32_t x, int32_t y,
	int32_t width, int32_t height)
{
	struct positioner *positioner =
		checked(resource, width >= 0 && height >= 0, "the anchor's size is negative");
	if (positioner) {
		positioner->anchor_rect = box_at(x, y, width, height);
		positioner->has_anchor_rect = true;
	}
}

static void set_anchor(struct wl_client *client, struct wl_resource *resource, uint32_t anchor)
{
	struct positioner *positioner = checked(resource, anchor < LENGTH(sides), "there is no such anchor");
	if (positioner)
		positioner->anchor = anchor;
}

static void set_gravity(struct wl_client *client, struct wl_resource *resource, uint32_t gravity)
{
	struct positioner *positioner =
		checked(resource, gravity < LENGTH(sides), "there is no such gravity");
	if (positioner)
		positioner->gravity = gravity;
}

static void set_constraint_adjustment(
	struct wl_client *client, struct wl_resource *resource, uint32_t adjustment)
{
	((struct positioner *)object_of(resource))->adjustment = adjustment;
}

static void set_offset(struct wl_client *client, struct wl_resource *resource, int32_t x, int32_t y)
{
	struct positioner *positioner = object_of(resource);
	positioner->offset_x = x;
	positioner->offset_y = y;
}

static void set_reactive(struct wl_client *client, struct wl_resource *resource)
{
	((struct positioner *)object_of(resource))->reactive = true;
}

/* These two are hints for a parent that is being resized by hand, which never happens here. */
static void set_parent_size(
	struct wl_client *client, struct wl_resource *resource, int32_t width, int32_t height)
{
}

static void set_parent_configure(struct wl_client *client, struct wl_resource *resource, uint32_t serial) {}

void positioner_create(struct wl_client *client, struct wl_resource *shell, uint32_t id)
{
	static const struct xdg_positioner_interface implementation = {
		.destroy = request_destroy,
		.set_size = set_size,
		.set_anchor_rect = set_anchor_rect,
		.set_anchor = set_anchor,
		.set_gravity = set_gravity,
		.set_constraint_adjustment = set_constraint_adjustment,
		.set_offset = set_offset,
		.set_reactive = set_reactive,
		.set_parent_size = set_parent_size,
		.set_parent_configure = set_parent_configure,
	};
	object_create(shell, &xdg_positioner_interface, id, &implementation, sizeof(struct positioner),
		resource_free_data);
}
