#include "compositor/control/dump.h"
#include "compositor/control/records.h"
#include "compositor/display/layout.h"
#include "compositor/display/readback.h"
#include "compositor/shell/names.h"
#include "hal/module.h"
#include "protocol/seat/keyboard.h"

#include <inttypes.h>

static void put_display(FILE *out, const struct screen *screen)
{
	const struct native_window_info *info = native_window_query(screen->window);
	struct lamina_hal_display *display = screen->display;
	char state[256] = "";
	if (HAL_CAN(display->ops, dump))
		display->ops->dump(display, state, sizeof state - 1);
	fputs("display", out);
	put_text(out, "name", screen->name);
	put_text(out, "device", display->device);
	put_flag(out, "connected", !screen->has_stand_in);
	put_flag(out, "on", !(screen->pauses & (PAUSE_OFF | PAUSE_IDLE)));
	put_flag(out, "active", !(screen->pauses & PAUSE_INACTIVE));
	put_number(out, "width", screen->geometry.width);
	put_number(out, "height", screen->geometry.height);
	struct orientation orientation = screen_orientation(screen);
	put_number(out, "rotation", orientation.rotation);
	put_text(out, "format", info->format->name);
	put_number(out, "stride", info->stride);
	put_number(out, "dpi", info->dpi);
	put_number(out, "refresh_mhz", info->refresh_millihertz);
	put_text(out, "post", info->flips ? "flip" : "copy");
	put_text(out, "mirror", screen->source == screen ? "" : screen->source->name);
	put_text(out, "kernels", painter_kernels(screen->painter));
	put_number(out, "frames", (int64_t)screen->frames);
	put_number(out, "painted_pixels", (int64_t)screen->painted_pixels);
	put_number(out, "layer_pixels", (int64_t)screen->layer_pixels);
	put_text(out, "state", state);
	put_number(out, "sent_pixels", (int64_t)screen->sent_pixels);
	put_text(out, "flip",
		orientation.flip == FLIP_HORIZONTAL         ? "horizontal"
			: orientation.flip == FLIP_VERTICAL ? "vertical"
							    : "");
	fputc('\n', out);
}

struct listing {
	FILE *out;
	const struct screen *screen;
	const struct plan *plan;
	pixman_region32_t *visible; /* for each item */
};

static void put_region(FILE *out, const char *name, const pixman_region32_t *region)
{
	int count = 0;
	const pixman_box32_t *boxes = region ? pixman_region32_rectangles(region, &count) : NULL;
	fprintf(out, "\t%s:R=", name);
	for (int i = 0; i < count; i++)
		fprintf(out, "%s%d,%d,%d,%d", i ? " " : "", boxes[i].x1, boxes[i].y1,
			boxes[i].x2 - boxes[i].x1, boxes[i].y2 - boxes[i].y1);
}

static void put_layer(
	const struct listing *listing, const struct layer *layer, const struct layer *parent, int depth)
{
	FILE *out = listing->out;
	const struct item *item = scene_item(painter_scene(listing->screen->painter), layer);
	const struct surface *surface = layer->owner;
	struct map to_display = map_then(layer_to_root(layer), listing->screen->to_display);
	fputs("layer", out);
	put_text(out, "name", layer->name);
	put_text(out, "title", names_title_of(layer) ? names_title_of(layer) : "");
	put_number(out, "id", (int64_t)layer->id);
	put_number(out, "parent", parent ? (int64_t)parent->id : 0);
	put_number(out, "depth", depth);
	put_text(out, "display", listing->screen->name);
	put_number(out, "z", layer->z);
	put_box(out, "bounds", map_box(to_display, layer_crop_or_extent(layer)));
	fprintf(out, "\talpha:n=%.3f", (double)layer->placement.alpha);
	put_number(out, "transform", layer->placement.transform);
	put_flag(out, "hidden", layer->placement.hidden);
	put_flag(out, "input", !layer->placement.ignores_input);
	put_flag(out, "focus", surface && surface == keyboard_focus());
	put_number(out, "pid", surface ? surface->client->pid : 0);
	put_number(out, "buffer", layer->buffer ? (int64_t)layer->buffer->id : 0);
	put_region(out, "visible", item ? &listing->visible[item - listing->plan->items] : NULL);
	bool is_on_plane = item && item->showing != PAINTED;
	put_text(out, "plane", !is_on_plane ? "" : item->showing == ABOVE_PAGE ? "above" : "beneath");
	put_text(out, "why_painted", is_on_plane ? "" : composer_reason(&listing->screen->composer, item));
	fputc('\n', out);
}

/* From the top down. The server's own containers have no name, and are left out. */
static void put_tree(
	const struct listing *listing, struct layer *layer, const struct layer *parent, int depth, int level)
{
	/* Menus are listed as their view's, wherever they lie. */
	const struct view *view = layer->tag;
	if (view && view->layer != layer && !parent) {
		parent = view->layer;
		depth = 1;
	}
	bool unlisted = !layer->name[0];
	const struct layer *own = unlisted ? parent : layer;
	int own_depth = depth + !unlisted;
	struct list *children = layer_sorted_children(layer), *link = children->previous;
	for (; link != children && container_of(link, struct layer, link)->z >= 0 && level < LAYER_MAX_DEPTH;
		link = link->previous)
		put_tree(listing, container_of(link, struct layer, link), own, own_depth, level + 1);
	if (!unlisted)
		put_layer(listing, layer, parent, depth);
	for (; link != children && level < LAYER_MAX_DEPTH; link = link->previous)
		put_tree(listing, container_of(link, struct layer, link), own, own_depth, level + 1);
}

static void put_buffer(const struct gralloc_buffer *buffer, void *out)
{
	unsigned usage = buffer->memory->usage;
	const struct client *client = buffer->memory->owner;
	fputs("buffer", out);
	put_number(out, "id", (int64_t)buffer->id);
	put_number(out, "width", buffer->layout.width);
	put_number(out, "height", buffer->layout.height);
	put_text(out, "format", buffer->layout.format->name);
	put_number(out, "stride", buffer->layout.stride);
	put_number(out, "bytes", (int64_t)gralloc_layout_size(&buffer->layout));
	put_text(out, "memory",
		usage & GRALLOC_SCANOUT            ? "display"
			: usage & GRALLOC_DMABUF   ? "dmabuf"
			: usage & GRALLOC_IMPORTED ? "client"
						   : "server");
	put_number(out, "pid", client ? client->pid : 0);
	fprintf(out, "\tmodifier:s=0x%" PRIx64, buffer->layout.modifier);
	fputc('\n', out);
}

static void put_slot(FILE *out, const struct slot *slot)
{
	static const char *const kinds[] = { "window", "bar", "layer" };
	fputs("slot", out);
	put_text(out, "name", slot->name);
	put_text(out, "kind", kinds[slot->kind]);
	put_text(out, "app", slot->owner->app ? slot->owner->app->name : "");
	put_text(out, "rule", slot->section ? slot->section->name : "");
	put_text(out, "display", slot->home->name);
	put_number(out, "order", slot->position);
	put_box(out, "place", slot->place);
	put_flag(out, "shown", slot->is_shown);
	fputc('\n', out);
}

void dump_state(struct wl_resource *reply)
{
	FILE *out = records_begin(reply);
	if (!out)
		return;
	for_each_screen (screen)
		if (screen->window && screen->painter)
			put_display(out, screen);
	for_each_screen (screen) {
		if (screen->source != screen || !screen->painter)
			continue;
		/* The plan may be a frame behind the tree, so only its ids and boxes are read. */
		const struct plan *plan = &painter_scene(screen->painter)->plan;
		struct listing listing = { out, screen, plan, plan_visible_regions(plan) };
		if (listing.visible)
			put_tree(&listing, &screen->root, NULL, 0, 0);
		plan_free_regions(plan, listing.visible);
	}
	const struct slot *slot;
	wl_list_for_each (slot, &slots, link)
		put_slot(out, slot);
	gralloc_for_each(put_buffer, out);
	fputs("summary", out);
	put_number(out, "read_pixels", (int64_t)readbacks_pixel_count());
	fputc('\n', out);
	records_end(reply, out);
}

static const struct surface *first_surface(const struct layer *layer, int depth)
{
	const struct surface *surface = layer->owner;
	const struct layer *child;
	list_for_each (child, &layer->children, link)
		if (!surface && depth < LAYER_MAX_DEPTH)
			surface = first_surface(child, depth + 1);
	return surface;
}

void dump_latency(struct wl_resource *reply, struct layer *layer)
{
	const struct surface *surface = first_surface(layer, 0);
	FILE *out = records_begin(reply);
	if (!out)
		return;
	uint64_t count = surface ? surface->frames.count : 0;
	for (uint64_t i = count - MIN(count, FRAME_HISTORY); i < count; i++) {
		const struct frame_times *times = &surface->frames.history[i % FRAME_HISTORY];
		fputs("frame", out);
		put_number(out, "number", (int64_t)i + 1);
		put_number(out, "queued", times->queued);
		put_number(out, "latched", times->latched);
		put_number(out, "presented", times->presented);
		fputc('\n', out);
	}
	records_end(reply, out);
}
