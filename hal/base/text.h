/* Text from outside: making it safe to show, and reading numbers from it. */
#pragma once

#include "hal/base/base.h"

/* Decodes one UTF-8 character and advances past it. Returns -1 for a malformed byte, which it skips. */
int32_t text_next_character(const char **text);

/* Copies `text`, cut to fit, with '?' for every control character and malformed byte. */
void text_copy_printable(char *copy, size_t size, const char *text);

bool texts_equal(const char *a, const char *b); /* tolerates NULL */
/* Whether one pair of quotes encloses all of it. */
bool text_is_quoted(const char *text);

/* The place of a word among `words`, which are parted by '|', or -1. Letter case does not count. */
int32_t text_index_in(const char *words, const char *word, size_t length);
int32_t text_choose(const char *words, const char *text);

/* These accept the whole text or nothing. A number may have a decimal point or a decimal comma. */
bool text_to_int(const char *text, int32_t low, int32_t high, int32_t *value);
bool text_to_double(const char *text, double low, double high, double *value);
/* Also as a percentage. */
bool text_to_factor(const char *text, double low, double high, double *value);
/* A multiple of 90 that may be negative, as 0, 90, 180 or 270. */
bool text_to_rotation(const char *text, int32_t *degrees);
/* #RRGGBB or #RGB, with or without the mark. */
bool text_to_color(const char *text, uint32_t *rgb);

/* Exactly `count` integers, parted by commas, spaces or signs for times, as in "800x480" or "10,20". */
bool text_to_ints(const char *text, int count, int32_t low, int32_t high, int32_t *values);
/* "WxH" or "WxH@Hz". Without the second part, `hertz` is 0. */
bool text_to_mode(const char *text, int32_t max_side, int32_t size[2], double *hertz);

/* "300ms", "2s", "5m", "1h" or a bare number of `unit` nanoseconds, up to 30 days. */
bool text_to_duration(const char *text, int64_t unit, int64_t *duration);
/* Returns what follows the commas, spaces or signs of multiplication that part two numbers. */
const char *text_skip_separator(const char *text);
