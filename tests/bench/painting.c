/* Paints a scene with no server around it, for counter.c to count: it marks the start and the end of one
 * steady frame. The painter is Lamina's, or plain pixman as other compositors use it.
 *
 * usage: painting lamina|pixman SCENE WIDTH HEIGHT DEGREES FORMAT */
#include "hal/pixman_format.h"
#include "layers/painter.h"
#include "tests/bench/counter.h"
#include "tests/bench/scenes.h"

#include <libyuv/convert_argb.h>
#include <stdlib.h>
#include <unistd.h>

enum { WARM_UP_FRAMES = 10 };

struct actor {
	struct layer layer;
	struct gralloc_buffer *ring[RING];
};

static struct painter_options options;
static struct actor root, children[MAX_CHILDREN], logo;
static pixman_region32_t damage, missed;

static void add_actor(struct actor *actor, int width, int height, enum paint paint, int buffers)
{
	const struct format *format = format_by_name(paint == NV12 ? "NV12"
			: paint == OPAQUE                          ? "XRGB8888"
								   : "ARGB8888");
	for (int i = 0; i < buffers; i++) {
		struct gralloc_buffer *block =
			gralloc_allocate(width, height, LAMINA_HAL_XRGB8888, GRALLOC_READ | GRALLOC_WRITE);
		paint_picture((void *)block->memory->data, width, height, paint, i);
		actor->ring[i] = gralloc_import(block->memory,
			&(struct gralloc_layout){ format, width, height, width * format->bytes });
	}
	layer_init(&actor->layer, "");
	layer_set_buffer(&actor->layer, actor->ring[0]);
	actor->layer.content = (struct layer_content){ .width = width, .height = height };
	if (actor != &root)
		layer_set_parent(&actor->layer, &root.layer);
}

static void add_damage(pixman_region32_t *region, struct box box)
{
	pixman_region32_union_rect(
		region, region, box.x1, box.y1, (unsigned)box_width(box), (unsigned)box_height(box));
}

static void redraw(struct actor *actor, int buffer, struct box box)
{
	layer_set_buffer(&actor->layer, actor->ring[buffer]);
	layer_damage(&actor->layer, box);
}

static void advance(const struct scenario *scene, int frame, bool keeps_region)
{
	for (int i = 0; i < scene->children; i++) {
		struct layer_placement *placement = &children[i].layer.placement;
		struct box place = sprite_at(i, frame, options.width, options.height);
		if (scene->children_change)
			redraw(&children[i], frame % RING, gralloc_bounds(children[i].ring[0]));
		if (scene->child_paint != DISC)
			continue;
		if (keeps_region) {
			add_damage(&damage, box_at(placement->x, placement->y, SPRITE, SPRITE));
			add_damage(&damage, place);
		}
		placement->x = place.x1;
		placement->y = place.y1;
	}
	if (scene->root == PLAYS)
		redraw(&root, frame % RING, gralloc_bounds(root.ring[0]));
	if (scene->root == TICKS)
		redraw(&root, 0, TICKING);
	if (keeps_region && (scene->root != RESTS || scene->children_change))
		add_damage(&damage,
			scene->root == TICKS ? TICKING : box_at(0, 0, options.width, options.height));
}

static pixman_image_t *image_of(const struct gralloc_buffer *buffer)
{
	static uint32_t converted[1920 * 1080];
	const struct gralloc_layout *layout = &buffer->layout;
	struct gralloc_planes planes = gralloc_planes(buffer);
	bool is_yuv = layout->format->is_yuv;
	if (is_yuv)
		NV12ToARGB(planes.data[0], planes.stride[0], planes.data[1], planes.stride[1],
			(void *)converted, 4 * layout->width, layout->width, layout->height);
	return pixman_image_create_bits(pixman_format(layout->format, !layout->format->has_alpha),
		layout->width, layout->height, is_yuv ? converted : (void *)planes.data[0],
		is_yuv ? 4 * layout->width : layout->stride);
}

/* One call for each layer, straight into the page and clipped to the damage. The opaque one is copied. */
static void paint_with_pixman(const struct gralloc_buffer *page)
{
	static struct plan plan;
	plan_build(&plan, &root.layer, MAP_IDENTITY, box_at(0, 0, options.width, options.height));
	pixman_image_t *out = image_of(page);
	pixman_region32_union(&missed, &missed, &damage);
	if (!options.rotation) /* the turned scenes change all over */
		pixman_image_set_clip_region32(out, &missed);
	for (const struct item *item = plan.items; item < plan.items + plan.count; item++) {
		pixman_image_t *in = image_of(item->layer->buffer);
		const struct sampling *sampling = &item->sampling;
		struct box to = box_rotate(item->box, options.rotation, options.width, options.height);
		pixman_transform_t scaling = { { { sampling->step_u }, { 0, sampling->step_v },
			{ 0, 0, FIXED_ONE } } };
		pixman_transform_t turning = { { { 0, FIXED_ONE },
			{ -FIXED_ONE, 0, box_height(item->box) * FIXED_ONE }, { 0, 0, FIXED_ONE } } };
		pixman_image_set_transform(in, options.rotation ? &turning : &scaling);
		pixman_image_set_filter(
			in, item->filtered ? PIXMAN_FILTER_BILINEAR : PIXMAN_FILTER_NEAREST, NULL, 0);
		pixman_image_set_repeat(in, item->filtered ? PIXMAN_REPEAT_PAD : PIXMAN_REPEAT_NONE);
		pixman_image_composite32(item == plan.items ? PIXMAN_OP_SRC : PIXMAN_OP_OVER, in, NULL, out,
			0, 0, 0, 0, to.x1, to.y1, box_width(to), box_height(to));
		pixman_image_unref(in);
	}
	pixman_image_unref(out);
	pixman_region32_copy(&missed, &damage);
	pixman_region32_clear(&damage);
}

int main(int argc, char **argv)
{
	if (argc != 7 || !format_by_name(argv[6]))
		errx(2, "usage: painting lamina|pixman SCENE WIDTH HEIGHT 0|90 FORMAT");
	const struct scenario *scene = scene_named(argv[2]);
	int width = (int)strtol(argv[3], NULL, 10), height = (int)strtol(argv[4], NULL, 10);
	struct gralloc_buffer *page =
		gralloc_allocate(width, height, format_by_name(argv[6])->code, GRALLOC_READ | GRALLOC_WRITE);
	int degrees = (int)strtol(argv[5], NULL, 10);
	options = (struct painter_options){ degrees ? height : width, degrees ? width : height, degrees };
	add_actor(&root, scene->width ? scene->width : options.width,
		scene->width ? scene->height : options.height, scene->root_paint, RING);
	root.layer.content.width = options.width;
	root.layer.content.height = options.height;
	bool small = scene->child_paint == DISC;
	for (int i = 0; i < scene->children; i++)
		add_actor(&children[i], small ? SPRITE : options.width, small ? SPRITE : options.height,
			scene->child_paint, scene->children_change ? RING : 1);
	add_actor(&logo, LOGO, LOGO, DISC, 1);
	pixman_region32_init(&damage);
	pixman_region32_init(&missed);

	struct painter *painter = strcmp(argv[1], "lamina") == 0 ? painter_create(&options) : NULL;
	for (int frame = painter ? 0 : WARM_UP_FRAMES - 2; frame <= WARM_UP_FRAMES; frame++) {
		if (frame == WARM_UP_FRAMES)
			close(COUNTER_MARK);
		advance(scene, frame, !painter);
		if (painter && painter_update(painter, &root.layer, MAP_IDENTITY))
			painter_paint(painter, page, 2, 1, &(struct painted){ 0 });
		else if (!painter)
			paint_with_pixman(page);
	}
	close(COUNTER_MARK);
	return 0;
}
