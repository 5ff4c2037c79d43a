/* A backlight in /sys/class/backlight. Failures set errno. */
#pragma once

#include <stdbool.h>

struct backlight {
	char name[64]; /* empty for none */
};

/* The one that the kernel ties to the display; else, with `may_guess`, the only one that there is. */
struct backlight backlight_find(const char *display, bool may_guess);

/* Async-signal-safe. */
bool backlight_set_power(const struct backlight *backlight, bool on);
/* In hundredths of its most. Only 0 gives the lowest level, which on many panels is dark. */
bool backlight_set_brightness(const struct backlight *backlight, int percent);
int backlight_brightness(const struct backlight *backlight); /* or -1 */
