/* The kinds of value that a key can take, beside numbers and text. */
#pragma once

#include <stdint.h>

enum { MAX_CHECK_SIZE = 4096 };

enum choice { UNSET, NO, YES, ON_FAILURE };

enum flip { FLIP_UNSET, FLIP_NONE, FLIP_HORIZONTAL, FLIP_VERTICAL };

/* Lines of NAME=value, the latest first. */
struct pair {
	const struct pair *next;
	char text[];
};

/* The `do` lines of a section, the latest first. */
struct step {
	const struct step *earlier;
	int line;
	char text[];
};

struct point_setting {
	int32_t given, x, y;
};

/* Two lengths, each in pixels or as a share of the display. */
struct lengths_setting {
	int32_t given, is_own;
	int32_t pixels[2];
	double shares[2];
};

/* Likewise for the top, the right, the bottom and the left. */
struct margins_setting {
	int32_t pixels[4];
	double shares[4];
};
