/* wlr-output-management, on the admin socket. It calls a screen a head. */
#pragma once

#include "hal/hal.h"
#include "protocol/resource.h"

enum { MAX_HEADS = 8, MAX_HEAD_MODES = 64 };

struct head_state {
	struct lamina_hal_mode mode;
	int32_t is_on, x, y;
	int32_t transform; /* enum wl_output_transform */
	wl_fixed_t scale;
	int32_t has_adaptive_sync;
};

struct head {
	struct head_facts {
		char name[32]; /* empty if there is no such head */
		char device[96];
		struct lamina_hal_identity identity;
		int32_t mode_count;
		struct lamina_hal_mode
			modes[MAX_HEAD_MODES]; /* the preferred first, and the present among them */
	} facts;
	struct head_state state;
};

/* Fills in a zeroed head. */
void head_describe(int index, struct head *head);
/* Whether it can have that state. The cause is logged if not. */
bool head_allows(int index, const struct head_state *now, const struct head_state *wanted);
/* Takes a state for each index. */
void heads_apply(const struct head *heads, const struct head_state *states);

static inline bool hal_modes_equal(struct lamina_hal_mode a, struct lamina_hal_mode b)
{
	return a.width == b.width && a.height == b.height && a.refresh_millihertz == b.refresh_millihertz;
}
