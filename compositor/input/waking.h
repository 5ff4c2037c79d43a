/* Input that wakes the screen reaches nobody, until all that it has pressed is up and nothing more has been
 * for a moment. So an app gets all of a scanned code, or none of it. */
#pragma once

#include "compositor/display/screen.h"

/* A key, a button or a finger, of a tool or of the devices. */
struct press {
	const struct client *tool; /* NULL for the server's own */
	uint32_t code;             /* a finger's id counts from KEY_CNT */
};

void waking_init(void);
/* The input that comes now counts as waking, though the screen is lit. */
void waking_begin(void);

/* Call these for all input on `screen`: the first for what presses nothing. They return false if no app may
 * get it. */
bool waking_admits(const struct screen *screen);
bool waking_admits_press(const struct screen *screen, struct press press);
void waking_release(struct press press);
/* Call after each event of a device. What only tools have pressed is over when one of them leaves. */
void waking_note_device(void);
