/* One device of the kernel's, and what its events mean. */
#pragma once

#include "hal/base/base.h"
#include "hal/hal.h"

#include <libevdev/libevdev.h>

/* As many as the seat has slots. */
enum { MAX_FINGERS = 32 };

struct fingers {
	struct finger {
		int origin, id; /* the device's slot, and its name for the touch; or -1 */
		int x, y;
		uint32_t slot; /* of the seat */
	} all[MAX_FINGERS];
	int count;
};

/* What all devices share. */
struct sources {
	const struct lamina_hal_host *host;
	uint32_t touches; /* a bit for each slot of the seat that is taken */
};

struct source {
	struct sources *all;
	struct libevdev *evdev;
	uint32_t kinds; /* enum lamina_hal_input_kind; with none it is of no use */
	bool is_multi_touch, is_absolute;
	bool has_slots; /* without them, each report of a multi-touch panel lists all its fingers */
	int64_t time;

	/* Of the report that is being read. */
	int32_t moved[2], turned[2];
	uint16_t changed_keys[32]; /* twice the code, plus 1 for a press */
	size_t changed_key_count;
	bool has_jumped, has_finger;
	bool is_released; /* some panels then list their last finger once more */
	struct fingers listed;

	/* What the host has been told. */
	bool is_down[KEY_CNT];
	struct fingers fingers;
};

/* The caller keeps `evdev`. */
void source_init(struct source *source, struct sources *all, struct libevdev *evdev);
/* Passes on all that waits. Returns false if the device is gone, or has been revoked. */
bool source_read(struct source *source);
/* Releases its keys, and cancels its touches. */
void source_finish(struct source *source);
