#include "layers/scaler.h"

#include <stdlib.h>

void scaler_init(struct scaler *scaler, const struct kernels *kernels)
{
	scaler->kernels = kernels;
	scaler->made = 0;
}

/* The two samples that an output lies between. */
struct tap {
	int32_t first, second;
	int weight; /* of the second */
};

static struct tap tap_at(struct axis axis, int32_t index, int32_t size)
{
	int32_t place = (int32_t)CLAMP(axis.first + (int64_t)axis.step * index, 0, (int64_t)(size - 1) << 16);
	int weight = place >> (16 - WEIGHT_BITS) & (WEIGHT_ONE - 1);
	return (struct tap){ place >> 16, (place >> 16) + (weight > 0), weight };
}

static int loads_for(struct sample_format format, int32_t step)
{
	int loads = 1;
	for (int samples = GROUP_BYTES / format.channels; samples > 1; samples /= 2, loads *= 2) {
		int64_t spanned = ((samples - 1) * llabs(step) + 0xffff) / 0x10000 + 2;
		if (spanned * format.pitch <= LOAD_BYTES)
			break;
	}
	return loads;
}

/* A load never reaches beyond the end of the row, unless that is shorter than one. */
static int32_t start_of(const struct taps_key *key, int32_t first, int32_t last)
{
	int32_t lowest = tap_at(key->u, key->u.step < 0 ? last : first, key->source_width).first;
	return MAX(MIN(lowest * key->format.pitch, key->source_width * key->format.pitch - LOAD_BYTES), 0);
}

static void make_taps(struct taps *taps, struct taps_key *key, int loads, bool in_pairs)
{
	const struct sample_format format = key->format;
	int groups = (key->count * format.channels + 4 * GROUP_BYTES - 1) / (4 * GROUP_BYTES) * 4;
	int share = GROUP_BYTES / format.channels / loads, last = groups * loads * share - 1;
	int pitch = in_pairs ? 2 : 1, to_second = in_pairs ? 1 : GROUP_BYTES, sign = in_pairs ? -1 : 1;
	taps->groups = groups;
	taps->loads = loads;
	key->from = start_of(key, 0, last);
	key->to = 0;
	memset(taps->picks, NO_PICK, (size_t)(groups * loads) * LOAD_BYTES);
	for (int group = 0, sample = 0; group < groups; group++) {
		for (int load = group, at = 0; load < groups * loads; load += groups) {
			int32_t start = start_of(key, sample, sample + share - 1);
			taps->starts[load] = (uint16_t)(start - key->from);
			key->to = MAX(key->to, MIN(start + LOAD_BYTES, key->source_width * format.pitch));
			for (int end = sample + share; sample < end; sample++) {
				struct tap tap = tap_at(key->u, sample, key->source_width);
				for (int channel = 0; channel < format.channels; channel++, at += pitch) {
					uint8_t *picks = taps->picks[load] + at,
						*weights = taps->weights[group] + at;
					int32_t offset = format.offsets[channel] - start;
					picks[0] = (uint8_t)(tap.first * format.pitch + offset);
					picks[to_second] = (uint8_t)(tap.second * format.pitch + offset);
					weights[0] = (uint8_t)(sign * (WEIGHT_ONE - tap.weight));
					weights[to_second] = (uint8_t)(sign * tap.weight);
				}
			}
		}
	}
}

/* Returns their place in the scaler. */
static unsigned find_taps(struct scaler *scaler, const struct taps_key *wanted, int loads)
{
	for (unsigned i = 0; i < MIN(scaler->made, KEPT_TAPS); i++) {
		const struct taps_key *key = &scaler->keys[i];
		if (key->u.first == wanted->u.first && key->u.step == wanted->u.step &&
			key->count == wanted->count && key->source_width == wanted->source_width &&
			memcmp(&key->format, &wanted->format, sizeof key->format) == 0)
			return i;
	}
	unsigned oldest = scaler->made % KEPT_TAPS;
	scaler->made = scaler->made + 1 < 2 * KEPT_TAPS ? scaler->made + 1 : KEPT_TAPS;
	scaler->keys[oldest] = *wanted;
	make_taps(&scaler->taps[oldest], &scaler->keys[oldest], loads, scaler->kernels->pairs_taps);
	return oldest;
}

static void scale_columns(struct scaler *scaler, const struct scaler_source *source, unsigned kept,
	struct axis v, struct rows out, int height, bool to_display)
{
	const struct taps_key *key = &scaler->keys[kept];
	bool copies = source->is_slow || key->to - key->from < LOAD_BYTES;
	int bytes = (key->count * source->format.channels + 3) & ~3;
	int32_t held[2] = { -1, -1 };
	struct tap next = tap_at(v, 0, source->height);
	for (int y = 0; y < height; y++) {
		struct tap tap = next;
		next = tap_at(v, y + 1, source->height);
		for (int32_t row = tap.first; row <= tap.second; row++) {
			if (held[row % 2] == row)
				continue;
			held[row % 2] = row;
			const uint8_t *from = rows_at(source->rows, 0, row).data + key->from;
			int32_t soon =
				v.step < 0 ? MIN(next.first - tap.first, -2) : MAX(next.first - tap.first, 2);
			if (copies)
				from = memcpy(scaler->row, from, (size_t)(key->to - key->from));
			scaler->kernels->stretch(scaler->sums[row % 2], from,
				copies ? 0 : soon * source->rows.stride, &scaler->taps[kept]);
		}
		scaler->kernels->mix(rows_at(out, 0, y).data, scaler->sums[tap.first % 2],
			scaler->sums[tap.second % 2], tap.weight, bytes, to_display);
	}
}

void scaler_run(struct scaler *scaler, const struct scaler_source *source, struct axis u, struct axis v,
	struct rows out, int width, int height, bool to_display)
{
	int loads = loads_for(source->format, u.step);
	int most = MAX_LOADS / loads * GROUP_BYTES / source->format.channels;
	for (int x = 0; x < width; x += most) {
		struct taps_key key = { { u.first + (int64_t)u.step * x, u.step }, MIN(most, width - x),
			source->width, source->format };
		scale_columns(scaler, source, find_taps(scaler, &key, loads), v,
			(struct rows){ out.data + (ptrdiff_t)x * source->format.channels, out.stride },
			height, to_display);
	}
}
