#include "compositor/health/fingerprint.h"
#include "compositor/display/readback.h"
#include "compositor/shell/window.h"
#include "hal/base/mix.h"

#include <string.h>

static uint64_t mix_looks(uint64_t sum, const struct item *item)
{
	sum = mix(mix_box(sum, item->box), (uint64_t)item->color << 8 | item->alpha);
	return item->format ? mix(mix_box(sum, item->sampling.source), item->layer->placement.transform)
			    : sum;
}

/* Of YUV, the luma. One that is shown much smaller is sampled, so that the work goes with the screen's size.
 */
static uint64_t mix_pixels(uint64_t sum, const struct item *item)
{
	struct gralloc_buffer *buffer =
		item->is_unmapped ? layer_copied_buffer(item->layer) : item->layer->buffer;
	/* Of one that cannot be read, any drawing counts. */
	if (item->is_unmapped && !buffer)
		return mix(sum, item->layer->damage_count);
	struct box source = item->sampling.source;
	struct gralloc_planes planes;
	if (!item->format || !gralloc_lock(buffer, GRALLOC_READ, source, &planes))
		return sum;
	int64_t left = gralloc_row_bytes(item->format, source.x1),
		width = gralloc_row_bytes(item->format, source.x2) - left;
	int64_t words = (width + 7) / 8, all = words * box_height(source);
	int64_t step = all / (2 * (int64_t)box_width(item->box) * box_height(item->box) + 1) + 1;
	for (int64_t at = 0; at < all;) {
		int64_t row = at / words;
		const uint8_t *bytes = planes.data[0] + (source.y1 + row) * planes.stride[0] + left;
		for (; at < (row + 1) * words; at += step) {
			int64_t offset = (at - row * words) * 8;
			uint64_t word = 0;
			if (offset + 8 <= width)
				memcpy(&word, bytes + offset, sizeof word);
			else
				memcpy(&word, bytes + offset, (size_t)(width - offset));
			sum = mix(sum, word);
		}
	}
	gralloc_unlock(buffer);
	return sum;
}

/* The painter takes some for visible that several others cover together, but these are told to rest. */
static bool is_seen_of(const struct item *item, const struct app *app)
{
	struct view *view = item->visible ? view_of(item->layer, NULL) : NULL;
	return view && view->client && view->client->app == app &&
		!(window_of(view) && window_of(view)->is_suspended);
}

bool fingerprint_renew(struct fingerprint *print, const struct app *app, const struct screen *screen)
{
	const struct plan *plan = &painter_scene(screen->painter)->plan;
	struct fingerprint old = *print;
	*print = (struct fingerprint){ .picture = old.picture, .is_taken = true };
	for (size_t i = 0; i < plan->count && !screen->pauses; i++) {
		const struct item *item = &plan->items[i];
		if (!is_seen_of(item, app))
			continue;
		print->is_seen = true;
		print->activity = mix(mix_looks(print->activity, item), item->layer->damage_count);
		print->activity = mix(print->activity, item->format ? item->layer->buffer->id : 0);
		const struct layer_copy *copy = item->layer->copy;
		if (!item->is_unmapped || !copy)
			continue;
		readback_demand(item->layer);
		print->activity = mix(print->activity, copy->seen);
		print->is_taken &= copy->has_failed || layer_copied_buffer(item->layer);
	}
	if (!print->is_taken) {
		*print = (struct fingerprint){ old.activity, old.picture, old.is_taken, true };
		return false;
	}
	if (old.is_taken && print->activity == old.activity)
		return false;
	print->picture = 0;
	for (size_t i = 0; i < plan->count && print->is_seen; i++)
		if (is_seen_of(&plan->items[i], app))
			print->picture =
				mix_pixels(mix_looks(print->picture, &plan->items[i]), &plan->items[i]);
	return old.is_taken && print->picture != old.picture;
}
