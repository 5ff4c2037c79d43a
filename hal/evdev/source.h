/* One device of the kernel's, and what its events mean. */
#pragma once

#include "hal/base/base.h"
#include "hal/hal.h"

#include <libevdev/libevdev.h>

enum { MAX_FINGERS = 10 };

/* What all devices share. */
struct sources {
	const struct lamina_hal_host *host;
	uint8_t presses[KEY_CNT]; /* by key: how many devices hold it */
	uint32_t touches;         /* a bit for each slot of the seat that is taken */
};

struct source {
	struct sources *all;
	struct libevdev *evdev;
	uint32_t kinds; /* enum lamina_hal_input_kind; with none it is of no use */
	bool has_slots, is_absolute;
	int64_t time;

	/* Of the report that is being read. */
	int32_t moved[2], turned[2];
	uint16_t changed_keys[32]; /* twice the code, plus 1 for a press */
	size_t changed_key_count;
	bool has_jumped;

	/* What the host has been told. */
	bool is_down[KEY_CNT];
	struct finger {
		bool is_down;
		uint32_t slot;
		int id, x, y;
	} fingers[MAX_FINGERS];
};

/* The caller keeps `evdev`. */
void source_init(struct source *source, struct sources *all, struct libevdev *evdev);
/* Passes on all that waits. Returns false if the device is gone, or has been revoked. */
bool source_read(struct source *source);
/* Releases its keys, and cancels its touches. */
void source_finish(struct source *source);
