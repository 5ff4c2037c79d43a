#include "hal/base/lengths.h"
#include "hal/base/text.h"
#include "hal/gralloc.h"

#include <stdio.h>
#include <string.h>

/* A wall of all displays, and as far again. */
enum { MAX_SHARE = 16 };

static bool read_one(const char *text, bool is_size, int32_t *pixels, double *share)
{
	*pixels = 0;
	*share = 0;
	return strchr(text, '%')
		? text_to_factor(text, is_size ? 0.0001 : -MAX_SHARE, MAX_SHARE, share)
		: text_to_int(text, is_size ? 1 : -GRALLOC_MAX_SIDE, GRALLOC_MAX_SIDE, pixels);
}

/* A comma may also be a decimal one, so each place that could part two is tried. */
bool lengths_read(const char *text, int count, int first_size, int32_t *pixels, double *shares)
{
	if (count == 1)
		return read_one(text, first_size <= 0, pixels, shares);
	char first[48];
	for (int length = 1; length < (int)sizeof first && text[length - 1]; length++) {
		const char *gap = text + length, *rest = text_skip_separator(gap);
		snprintf(first, sizeof first, "%.*s", length, text);
		if (rest != gap && read_one(first, first_size <= 0, pixels, shares) &&
			lengths_read(rest, count - 1, first_size - 1, pixels + 1, shares + 1))
			return true;
	}
	return false;
}
