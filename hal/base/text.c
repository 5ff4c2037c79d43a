#include "hal/base/text.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

int32_t text_next_character(const char **text)
{
	static const int32_t lowest[] = { 0, 0x80, 0x800, 0x10000 };
	const unsigned char *bytes = (const unsigned char *)(*text)++;
	if (bytes[0] < 0x80)
		return bytes[0];
	if (bytes[0] < 0xc0 || bytes[0] > 0xf4)
		return -1;
	int tail = bytes[0] >= 0xf0 ? 3 : bytes[0] >= 0xe0 ? 2 : 1;
	int32_t character = bytes[0] & (0x3f >> tail);
	for (int i = 1; i <= tail; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return -1;
		character = character << 6 | (bytes[i] & 0x3f);
	}
	if (character < lowest[tail] || character > 0x10ffff || (character >= 0xd800 && character <= 0xdfff))
		return -1;
	*text += tail;
	return character;
}

static bool is_printable(int32_t c)
{
	bool reorders_or_breaks = (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
	return c >= 0x20 && !(c >= 0x7f && c <= 0x9f) && !reorders_or_breaks;
}

void text_copy_printable(char *copy, size_t size, const char *text)
{
	size_t used = 0;
	while (*text) {
		const char *start = text;
		bool printable = is_printable(text_next_character(&text));
		size_t length = printable ? (size_t)(text - start) : 1;
		if (used + length >= size)
			break;
		memmove(copy + used, printable ? start : "?", length);
		used += length;
	}
	copy[used] = '\0';
}

const char *text_skip_separator(const char *text)
{
	text += strspn(text, " ,xX*");
	return strncmp(text, "\u00d7", 2) == 0 ? text + 2 + strspn(text + 2, " ") : text;
}

bool text_to_ints(const char *text, int count, int32_t low, int32_t high, int32_t *values)
{
	for (int i = 0; i < count; i++) {
		if (i > 0 && text_skip_separator(text) == text)
			return false;
		text = i > 0 ? text_skip_separator(text) : text;
		char *end;
		errno = 0;
		long value = strtol(text, &end, 10);
		if (end == text || errno || value < low || value > high)
			return false;
		values[i] = (int32_t)value;
		text = end;
	}
	return *text == '\0';
}

bool text_to_int(const char *text, int32_t low, int32_t high, int32_t *value)
{
	return text_to_ints(text, 1, low, high, value);
}

/* Returns what follows the number, or NULL. */
static const char *read_number(const char *text, double *value)
{
	char number[48];
	size_t length = strspn(text, "+-0123456789.,");
	if (length == 0 || length >= sizeof number)
		return NULL;
	for (size_t i = 0; i < length; i++)
		number[i] = (char)(text[i] == ',' ? '.' : text[i]);
	number[length] = '\0';
	char *end;
	*value = strtod(number, &end);
	return *end ? NULL : text + length;
}

bool text_to_double(const char *text, double low, double high, double *value)
{
	const char *rest = read_number(text, value);
	return rest && !*rest && *value >= low && *value <= high;
}

bool text_to_mode(const char *text, int32_t max_side, int32_t size[2], double *hertz)
{
	char sides[64];
	size_t length = strcspn(text, "@");
	snprintf(sides, sizeof sides, "%.*s", (int)length, text);
	*hertz = 0;
	return length < sizeof sides && text_to_ints(sides, 2, 1, max_side, size) &&
		(!text[length] || text_to_double(text + length + 1, 0, 1000, hertz));
}

bool text_to_factor(const char *text, double low, double high, double *value)
{
	const char *rest = read_number(text, value);
	if (!rest || strcmp(rest + strspn(rest, " "), "%") != 0)
		return text_to_double(text, low, high, value);
	*value /= 100;
	return *value >= low && *value <= high;
}

bool text_to_rotation(const char *text, int32_t *degrees)
{
	char *rest;
	long number = strtol(text, &rest, 10);
	*degrees = (int32_t)((number % 360 + 360) % 360);
	return rest != text && (!*rest || strcmp(rest, "\u00b0") == 0) && number >= -360 && number <= 360 &&
		number % 90 == 0;
}

bool text_to_color(const char *text, uint32_t *rgb)
{
	text += text[0] == '#';
	size_t digits = strspn(text, "0123456789abcdefABCDEF");
	if (text[digits] || (digits != 3 && digits != 6))
		return false;
	*rgb = (uint32_t)strtoul(text, NULL, 16);
	if (digits == 3)
		*rgb = ((*rgb & 0xf00) << 8 | (*rgb & 0xf0) << 4 | (*rgb & 0xf)) * 0x11;
	return true;
}

bool text_to_duration(const char *text, int64_t unit, int64_t *duration)
{
	const struct {
		const char *name;
		int64_t length;
	} units[] = { { "", unit }, { "ms", MILLISECOND }, { "s", SECOND }, { "m", 60 * SECOND },
		{ "min", 60 * SECOND }, { "h", 3600 * SECOND } };
	double number;
	const char *rest = read_number(text, &number);
	if (!rest)
		return false;
	rest += strspn(rest, " ");
	for (size_t i = 0; i < LENGTH(units); i++) {
		double length = number * (double)units[i].length;
		if (strcasecmp(rest, units[i].name) == 0 && length >= 0 && length <= 30 * 86400e9) {
			*duration = (int64_t)(length + 0.5);
			return true;
		}
	}
	return false;
}

int32_t text_index_in(const char *words, const char *word, size_t length)
{
	for (int32_t index = 0; *words; index++) {
		size_t own = strcspn(words, "|");
		if (own == length && strncasecmp(words, word, length) == 0)
			return index;
		words += own + (words[own] == '|');
	}
	return -1;
}

int32_t text_choose(const char *words, const char *text)
{
	return text_index_in(words, text, strlen(text));
}

bool texts_equal(const char *a, const char *b)
{
	return a && b ? strcmp(a, b) == 0 : a == b;
}

bool text_is_quoted(const char *text)
{
	size_t length = strlen(text);
	return length >= 2 && strchr("\"'", text[0]) && strchr(text + 1, text[0]) == text + length - 1;
}
