#include "compositor/config/schema.h"
#include "compositor/config/command_line.h"
#include "hal/base/text.h"
#include "hal/gralloc.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *const section_names[SECTION_KINDS] = { "lamina", "display", "input", "app" };

struct allocation {
	struct allocation *next;
	max_align_t bytes[];
};

struct key;

/* One value on its way into a section. */
struct reading {
	struct section *section;
	const struct key *key;
	const char *text;
	void *value;
};

enum trait {
	PLAIN,
	VERBATIM = 1 << 0, /* '#' and ';' start no comment in it */
	ONLY_UNNAMED = 1 << 1,
	STARTING = 1 << 2, /* it needs a restart */
	RULE = 1 << 3,     /* these three set the flags of struct app_settings */
	LAYERS = 1 << 4,
	PLACES = 1 << 5,
};

struct key {
	const char *name;
	enum section_kind kind;
	size_t offset, size;
	bool (*read)(const struct reading *reading);
	const char *allowed;
	double low, high;
	unsigned traits;
};

static void *allocate(struct section *section, size_t size)
{
	struct allocation *allocation = malloc(sizeof *allocation + size);
	if (!allocation)
		return NULL;
	allocation->next = section->allocations;
	section->allocations = allocation;
	return allocation->bytes;
}

static bool read_text(const struct reading *reading)
{
	size_t size = strlen(reading->text) + 1;
	char *copy = size > 1 ? allocate(reading->section, size) : NULL;
	*(char **)reading->value = copy ? memcpy(copy, reading->text, size) : NULL;
	return copy;
}

static bool read_command(const struct reading *reading)
{
	char **words = command_line_words(reading->text, "");
	bool valid = words && words[0];
	free(words);
	return valid && read_text(reading);
}

static bool read_check(const struct reading *reading)
{
	return strlen(reading->text) < MAX_CHECK_SIZE && read_command(reading);
}

/* Also as a shell's script has it. */
static bool read_pair(const struct reading *reading)
{
	const char *name = reading->text + (strncmp(reading->text, "export ", 7) == 0 ? 7 : 0);
	size_t size = strlen(name) + 1, length = strcspn(name, "= ");
	const char *value = name + length + strspn(name + length, " ");
	struct pair *pair =
		length > 0 && *value == '=' ? allocate(reading->section, sizeof *pair + size) : NULL;
	if (!pair)
		return false;
	value += 1 + (name[length] == ' ' ? strspn(value + 1, " ") : 0);
	size_t quote = text_is_quoted(value);
	snprintf(pair->text, size, "%.*s=%.*s", (int)length, name, (int)(strlen(value) - 2 * quote),
		value + quote);
	pair->next = *(const struct pair **)reading->value;
	*(const struct pair **)reading->value = pair;
	return true;
}

/* XKB knows layouts only in lower case. One of the user's own may have capitals, but hardly alone. */
static bool read_layout(const struct reading *reading)
{
	if (!read_text(reading))
		return false;
	char *layout = *(char **)reading->value;
	for (bool is_shouted = !strpbrk(layout, "abcdefghijklmnopqrstuvwxyz"); is_shouted && *layout;
		layout++)
		*layout = (char)tolower((unsigned char)*layout);
	return true;
}

static bool read_int(const struct reading *reading)
{
	return text_to_int(
		reading->text, (int32_t)reading->key->low, (int32_t)reading->key->high, reading->value);
}

static bool read_number(const struct reading *reading)
{
	return text_to_factor(reading->text, reading->key->low, reading->key->high, reading->value);
}

/* The place of `word` among words that are parted by '|', or -1. */
static int32_t index_in(const char *words, const char *word, size_t length)
{
	for (int32_t index = 0; *words; index++) {
		size_t own = strcspn(words, "|");
		if (own == length && strncasecmp(words, word, length) == 0)
			return index;
		words += own + (words[own] == '|');
	}
	return -1;
}

static int32_t choose(const struct reading *reading, const char *words)
{
	return *(int32_t *)reading->value = index_in(words, reading->text, strlen(reading->text));
}

static bool read_duration(const struct reading *reading)
{
	if (index_in("never|off|no", reading->text, strlen(reading->text)) < 0)
		return text_to_duration(reading->text, (int64_t)reading->key->low, reading->value);
	*(int64_t *)reading->value = 0;
	return true;
}

static bool read_yes_no(const struct reading *reading)
{
	int32_t index = choose(reading, "no|yes|off|on|false|true|0|1|never|always");
	*(int32_t *)reading->value = index % 2 ? YES : NO;
	return index >= 0;
}

static bool read_restart(const struct reading *reading)
{
	*(int32_t *)reading->value = ON_FAILURE;
	return strcasecmp(reading->text, "on-failure") == 0 || read_yes_no(reading);
}

static bool read_log_level(const struct reading *reading)
{
	return choose(reading, "error|warning|info|debug") >= 0;
}

static bool read_rotation(const struct reading *reading)
{
	return text_to_rotation(reading->text, reading->value);
}

static bool read_optimisations(const struct reading *reading)
{
	unsigned *disabled = reading->value;
	*disabled = 0;
	for (const char *text = reading->text; *text; text += strspn(text, ", ")) {
		size_t length = strcspn(text, ", ");
		int32_t index = index_in(
			"damage|occlusion|opacity|flatten|kernels|threads|planes|compare|avx2|ssse3|all",
			text, length);
		if (index < 0)
			return false;
		*disabled |= index == 10 ? ~0U : 1U << index;
		text += length;
	}
	return true;
}

/* Ends the text there, or before the spaces that lead up to there. */
static void cut_at(const char *text, char *end)
{
	while (end > text && isspace((unsigned char)end[-1]))
		end--;
	*end = '\0';
}

/* Kept as text for the module, in the one form that it is promised. */
static bool read_mode(const struct reading *reading)
{
	char text[64];
	int32_t size[2];
	double hertz = 0;
	snprintf(text, sizeof text, "%s", reading->text);
	char *rate = strchr(text, '@');
	if (rate) {
		char *unit = strcasestr(rate, "hz");
		if (unit && !unit[2])
			cut_at(rate, unit);
		cut_at(text, rate);
		rate += 1 + strspn(rate + 1, " ");
	}
	if (!text_to_ints(text, 2, 1, GRALLOC_MAX_SIDE, size) ||
		(rate && !text_to_double(rate, 1, 1000, &hertz)))
		return false;
	int length = snprintf(text, sizeof text, "%dx%d", size[0], size[1]);
	if (rate)
		snprintf(text + length, sizeof text - (size_t)length, "@%g", hertz);
	return read_text(&(struct reading){ reading->section, reading->key, text, reading->value });
}

static bool read_format(const struct reading *reading)
{
	const struct format *format = format_by_name(reading->text);
	*(const char **)reading->value = format ? format->name : NULL;
	return format_suits_display(format);
}

static bool read_color(const struct reading *reading)
{
	return text_to_color(reading->text, reading->value);
}

static bool read_point(const struct reading *reading)
{
	int32_t both[2] = { 0 };
	bool valid =
		text_to_ints(reading->text, 2, (int32_t)reading->key->low, (int32_t)reading->key->high, both);
	*(struct point_setting *)reading->value = (struct point_setting){ true, both[0], both[1] };
	return valid;
}

static bool read_length(const struct reading *reading, const char *text, int axis)
{
	/* A wall of all displays, and as far again. */
	enum { MAX_SHARE = 16 };
	struct lengths_setting *lengths = reading->value;
	const struct key *key = reading->key;
	lengths->pixels[axis] = 0;
	lengths->shares[axis] = 0;
	if (!strchr(text, '%'))
		return text_to_int(text, (int32_t)key->low, (int32_t)key->high, &lengths->pixels[axis]);
	return text_to_factor(text, key->low > 0 ? 0.0001 : -MAX_SHARE, MAX_SHARE, &lengths->shares[axis]);
}

/* A comma may also be a decimal one, so each place that could part the two is tried. */
static bool read_lengths(const struct reading *reading)
{
	bool is_own = reading->key->low > 0 && strcasecmp(reading->text, "own") == 0;
	*(struct lengths_setting *)reading->value = (struct lengths_setting){ true, is_own };
	char first[48];
	for (int length = 1; !is_own && length < (int)sizeof first && reading->text[length - 1]; length++) {
		const char *gap = reading->text + length, *second = text_skip_separator(gap);
		snprintf(first, sizeof first, "%.*s", length, reading->text);
		if (second != gap && read_length(reading, first, 0) && read_length(reading, second, 1))
			return true;
	}
	return is_own;
}

static bool read_matrix(const struct reading *reading)
{
	double *matrix = reading->value;
	const char *text = reading->text;
	for (int i = 0; i < 6; i++) {
		char number[48];
		size_t length = strcspn(text, " \t");
		/* A comma at the end parts two numbers; one within is a decimal comma. */
		snprintf(number, sizeof number, "%.*s", (int)(length - (length && text[length - 1] == ',')),
			text);
		if (!text_to_double(number, -1000, 1000, &matrix[i]))
			return false;
		text += length + strspn(text + length, " \t");
	}
	return !*text && matrix[0] * matrix[4] != matrix[1] * matrix[3];
}

static bool read_keys(const struct reading *reading)
{
	struct key_list *list = allocate(reading->section, sizeof *list);
	*(const struct key_list **)reading->value = list;
	return list && key_list_read(list, reading->text);
}

#define AT(kind, member) kind, offsetof(union settings, member), sizeof(((union settings *)0)->member)
#define GENERAL(member) AT(SECTION_GENERAL, general.member)
#define DISPLAY(member) AT(SECTION_DISPLAY, display.member)
#define INPUT(member) AT(SECTION_INPUT, input.member)
#define APP(member) AT(SECTION_APP, app.member)
#define YES_OR_NO read_yes_no, "yes or no"
#define KEYS read_keys, "up to 32 keys by their XKB names, such as ctrl+c ctrl+v F5"
#define SECONDS read_duration, "a time such as 30s or 5m, or never", SECOND

/* NOLINTBEGIN(bugprone-sizeof-expression): some members are pointers */
static const struct key keys[] = {
	{ "version", GENERAL(version), read_int, "1; a higher one needs a later Lamina", 1, CONFIG_VERSION,
		PLAIN },
	{ "backend", GENERAL(backend), read_text, "auto, drm, fbdev, headless, or a module's id or path", 0,
		0, STARTING },
	{ "device", GENERAL(device), read_text, "a path such as /dev/dri/card0 or /dev/fb0", 0, 0, STARTING },
	{ "socket", GENERAL(socket), read_text, "a name such as wayland-0, or a full path", 0, 0, STARTING },
	{ "log-level", GENERAL(log_level), read_log_level, "error, warning, info or debug", 0, 0, PLAIN },
	{ "disable", GENERAL(disabled), read_optimisations,
		"any of damage, occlusion, opacity, flatten, kernels, threads, planes, compare, avx2 and ssse3, or all",
		0, 0, PLAIN },
	{ "dmabuf", GENERAL(dmabuf), YES_OR_NO, 0, 0, STARTING },
	{ "gpu", GENERAL(gpu), YES_OR_NO, 0, 0, STARTING },
	{ "blank-after", GENERAL(blank_after), SECONDS, 0, PLAIN },

	{ "enabled", DISPLAY(enabled), YES_OR_NO, 0, 0, STARTING },
	{ "mode", DISPLAY(mode), read_mode, "a size such as 800x480 or 1920x1080@60, up to 16384 a side", 0,
		0, STARTING },
	{ "format", DISPLAY(format), read_format,
		"XRGB8888, XBGR8888, RGBX8888, BGRX8888, RGB888, BGR888, RGB565, BGR565, XRGB1555 or XBGR1555",
		0, 0, STARTING },
	{ "rotate", DISPLAY(rotation), read_rotation, "0, 90, 180 or 270", 0, 0, PLAIN },
	{ "scale", DISPLAY(scale), read_number, "a number from 0.25 to 8", 0.25, 8, PLAIN },
	{ "position", DISPLAY(position), read_point, "X,Y such as 0,1080", -GRALLOC_MAX_SIDE,
		GRALLOC_MAX_SIDE, PLAIN },
	{ "mirror", DISPLAY(mirror), read_text, "the name of another display", 0, 0, STARTING },
	{ "background", DISPLAY(background), read_color, "a colour such as #102030", 0, 0, PLAIN },
	{ "dither", DISPLAY(dither), YES_OR_NO, 0, 0, PLAIN },
	{ "backlight", DISPLAY(backlight), read_text, "a name in /sys/class/backlight, or none", 0, 0,
		STARTING },
	{ "swap-interval", DISPLAY(swap_interval), read_int, "a whole number from 0 to 60", 0, 60, PLAIN },
	{ "option", DISPLAY(options), read_pair, "NAME=value", 0, 0, VERBATIM | STARTING },

	{ "layout", INPUT(layout), read_layout, "an XKB layout such as us or de", 0, 0, ONLY_UNNAMED },
	{ "variant", INPUT(variant), read_text, "an XKB variant such as nodeadkeys", 0, 0, ONLY_UNNAMED },
	{ "options", INPUT(options), read_text, "XKB options such as ctrl:nocaps", 0, 0, ONLY_UNNAMED },
	{ "model", INPUT(model), read_text, "an XKB model such as pc105", 0, 0, ONLY_UNNAMED },
	{ "repeat-rate", INPUT(repeat_rate), read_int, "keys a second, from 0 to 1000", 0, 1000,
		ONLY_UNNAMED },
	{ "repeat-delay", INPUT(repeat_delay), read_duration, "a time such as 400ms", MILLISECOND, 0,
		ONLY_UNNAMED },
	{ "numlock", INPUT(numlock), YES_OR_NO, 0, 0, ONLY_UNNAMED },
	{ "cursor", INPUT(cursor), YES_OR_NO, 0, 0, ONLY_UNNAMED },
	{ "cursor-timeout", INPUT(cursor_timeout), SECONDS, 0, ONLY_UNNAMED },
	{ "terminal-switch", INPUT(terminal_switch), YES_OR_NO, 0, 0, ONLY_UNNAMED },
	{ "calibration-file", INPUT(calibration_file), read_text, "a path", 0, 0, ONLY_UNNAMED },
	{ "device", INPUT(device), read_text, "the name of an input device", 0, 0, VERBATIM },
	{ "display", INPUT(display), read_text, "the name of a display, or * for all as one", 0, 0, PLAIN },
	{ "calibration", INPUT(calibration), read_matrix,
		"six numbers that do not flatten the screen, such as 1 0 0 0 1 0", 0, 0, PLAIN },

	{ "command", APP(command), read_command, "a program and its arguments, with every quote closed", 0, 0,
		VERBATIM },
	{ "user", APP(user), read_text, "the name of a user", 0, 0, PLAIN },
	{ "environment", APP(environment), read_pair, "NAME=value", 0, 0, VERBATIM },
	{ "restart", APP(restart), read_restart, "yes, no or on-failure", 0, 0, PLAIN },
	{ "essential", APP(essential), YES_OR_NO, 0, 0, PLAIN },
	{ "trusted", APP(trusted), YES_OR_NO, 0, 0, PLAIN },
	{ "keyboard", APP(is_keyboard), YES_OR_NO, 0, 0, PLAIN },
	{ "x11", APP(x11), YES_OR_NO, 0, 0, PLAIN },
	{ "ping-timeout", APP(ping_timeout), SECONDS, 0, PLAIN },
	{ "start-timeout", APP(start_timeout), SECONDS, 0, PLAIN },
	{ "frozen-after", APP(frozen_after), SECONDS, 0, PLAIN },
	{ "check", APP(check), read_check,
		"a program and its arguments, with every quote closed, in up to 4,095 bytes", 0, 0,
		VERBATIM },
	{ "out-of-order", APP(out_of_order), read_text, "the path of a PNG or a JPEG", 0, 0, PLAIN },
	{ "reset-after", APP(reset_after), SECONDS, 0, PLAIN },
	{ "reset-waits", APP(reset_waits), SECONDS, 0, PLAIN },
	{ "shortcuts", APP(shortcuts), YES_OR_NO, 0, 0, PLAIN },
	{ "allow-keys", APP(allowed_keys), KEYS, 0, 0, PLAIN },
	{ "block-keys", APP(blocked_keys), KEYS, 0, 0, PLAIN },
	{ "app-id", APP(app_id), read_text, "an app id, in which * matches anything", 0, 0, PLAIN },
	{ "display", APP(display), read_text, "the name of a display", 0, 0, RULE },
	{ "position", APP(position), read_lengths, "X,Y such as 0,40 or 70%,0", -GRALLOC_MAX_SIDE,
		GRALLOC_MAX_SIDE, RULE | LAYERS | PLACES },
	{ "size", APP(size), read_lengths, "a size such as 800x60 or 70%x100%, or own", 1, GRALLOC_MAX_SIDE,
		RULE | LAYERS | PLACES },
	{ "z", APP(z), read_int, "a whole number", INT32_MIN, INT32_MAX, RULE | LAYERS | PLACES },
	{ "alpha", APP(alpha), read_number, "a number from 0 to 1", 0, 1, RULE | LAYERS },
	{ "input", APP(takes_input), YES_OR_NO, 0, 0, RULE },
	{ "fullscreen", APP(fullscreen), YES_OR_NO, 0, 0, RULE },
};
/* NOLINTEND(bugprone-sizeof-expression) */

_Static_assert(LENGTH(keys) <= MAX_KEYS, "each key needs a bit of section.given");

union settings settings_default(enum section_kind kind)
{
	switch (kind) {
	case SECTION_GENERAL:
		return (union settings){ .general = { .backend = "auto", .log_level = LAMINA_HAL_INFO } };
	case SECTION_DISPLAY:
		return (union settings){ .display = { .rotation = -1, .scale = 1, .swap_interval = 1 } };
	case SECTION_INPUT:
		return (union settings){ .input = { .repeat_rate = 25,
						 .repeat_delay = 600 * MILLISECOND,
						 .calibration = { 1, 0, 0, 0, 1, 0 } } };
	default:
		return (union settings){
			.app = { .ping_timeout = 30 * SECOND, .reset_waits = 1800 * SECOND, .alpha = 1 }
		};
	}
}

void section_overlay(struct section *to, const struct section *from, enum key_set which)
{
	for (size_t i = 0; i < LENGTH(keys); i++) {
		const struct key *key = &keys[i];
		if (!(from->given >> i & 1) ||
			!(which & (key->traits & STARTING ? STARTING_KEYS : RELOADED_KEYS)))
			continue;
		to->given |= UINT64_C(1) << i;
		to->lines[i] = from->lines[i];
		memcpy((char *)&to->values + key->offset, (const char *)&from->values + key->offset,
			key->size);
		if (key->traits & RULE) {
			to->values.app.has_rule = true;
			to->values.app.is_layered |= (key->traits & LAYERS) != 0;
			to->values.app.is_placed |= (key->traits & PLACES) != 0;
		}
	}
}

bool pairs_equal(const struct pair *a, const struct pair *b)
{
	while (a && b && texts_equal(a->text, b->text))
		a = a->next, b = b->next;
	return a == b;
}

static bool is_command(const struct key *key)
{
	return key->read == read_command || key->read == read_check;
}

static bool values_equal(const struct key *key, const struct section *first, const struct section *second)
{
	const void *a = (const char *)&first->values + key->offset,
		   *b = (const char *)&second->values + key->offset;
	if (key->read == read_text || is_command(key) || key->read == read_mode || key->read == read_layout)
		return texts_equal(*(const char *const *)a, *(const char *const *)b);
	if (key->read == read_pair)
		return pairs_equal(*(const struct pair *const *)a, *(const struct pair *const *)b);
	if (key->read == read_keys)
		return memcmp(*(const struct key_list *const *)a, *(const struct key_list *const *)b,
			       sizeof(struct key_list)) == 0;
	return memcmp(a, b, key->size) == 0;
}

bool section_equal(const struct section *a, const struct section *b)
{
	if (!a || !b)
		return a == b;
	if (a->kind != b->kind || a->given != b->given || !texts_equal(a->name, b->name))
		return false;
	for (size_t i = 0; i < LENGTH(keys); i++)
		if ((a->given >> i & 1) && !values_equal(&keys[i], a, b))
			return false;
	return true;
}

bool sections_equal(const struct section *a, const struct section *b)
{
	while (a && b && section_equal(a, b))
		a = a->next, b = b->next;
	return a == b;
}

static int fold(char c)
{
	return c == '_' ? '-' : tolower((unsigned char)c);
}

int32_t slip_distance(const char *word, const char *known)
{
	int32_t row[32] = { 0 }, length = (int32_t)strlen(known), typed = 0;
	for (int32_t i = 0; i <= length; i++)
		row[i] = i;
	for (; word[typed]; typed++) {
		int32_t diagonal = row[0]++;
		for (int32_t i = 1; i <= length; i++) {
			int32_t replaced = diagonal + (fold(word[typed]) != known[i - 1]);
			diagonal = row[i];
			row[i] = MIN(replaced, MIN(row[i], row[i - 1]) + 1);
		}
	}
	bool shares_stem =
		MIN(typed, length) >= 3 && strncasecmp(word, known, (size_t)MIN(MIN(typed, length), 5)) == 0;
	return row[length] <= (length > 3 ? 2 : 1) || shares_stem ? row[length] : INT32_MAX;
}

static const struct key *find_key(const struct section *section, const char *name)
{
	for (const struct key *key = keys; key < keys + LENGTH(keys); key++)
		if (key->kind == section->kind && slip_distance(name, key->name) == 0)
			return key;
	return NULL;
}

static bool refuse_key(const struct section *section, const char *name, char *error, size_t size)
{
	const struct key *nearest = NULL;
	int32_t best = INT32_MAX;
	for (const struct key *key = keys; key < keys + LENGTH(keys); key++) {
		int32_t distance = slip_distance(name, key->name);
		if (distance < best || (distance == best && nearest && key->kind == section->kind)) {
			best = distance;
			nearest = key;
		}
	}
	size_t used =
		(size_t)snprintf(error, size, "[%s] has no key '%.40s'", section_names[section->kind], name);
	if (nearest && nearest->kind == section->kind)
		snprintf(error + used, size - used, "; did you mean '%s'?", nearest->name);
	else if (nearest)
		snprintf(error + used, size - used, "; did you mean '%s' in [%s]?", nearest->name,
			section_names[nearest->kind]);
	const char *separator = "; it has ";
	for (const struct key *key = keys; !nearest && key < keys + LENGTH(keys) && used < size; key++) {
		if (key->kind == section->kind) {
			used += (size_t)snprintf(error + used, size - used, "%s%s", separator, key->name);
			separator = ", ";
		}
	}
	return false;
}

bool is_key(const char *name)
{
	for (size_t i = 0; i < LENGTH(keys); i++)
		if (slip_distance(name, keys[i].name) == 0)
			return true;
	return false;
}

int section_line_of(const struct section *section, const char *name)
{
	const struct key *key = find_key(section, name);
	return key ? section->lines[key - keys] : 0;
}

const struct pair *section_pairs_of(const struct section *section, const char *name)
{
	const struct key *key = find_key(section, name);
	const void *value = key ? (const char *)&section->values + key->offset : NULL;
	return key && key->read == read_pair ? *(const struct pair *const *)value : NULL;
}

static void strip_comment(char *text)
{
	char *end = text;
	while (*end && !(end > text && isspace((unsigned char)end[-1]) && strchr("#;", *end)))
		end++;
	cut_at(text, end);
}

/* Returns the text within quotes that enclose all of it. */
static char *unquote(char *text)
{
	if (!text_is_quoted(text))
		return text;
	text[strlen(text) - 1] = '\0';
	return text + 1;
}

bool section_set(struct section *section, int line, const char *name, const char *value, char *error,
	size_t error_size)
{
	const struct key *key = find_key(section, name);
	if (!key)
		return refuse_key(section, name, error, error_size);
	if ((key->traits & ONLY_UNNAMED) && section->name[0]) {
		snprintf(error, error_size, "%s holds for all devices, so it belongs in a plain [input]",
			key->name);
		return false;
	}
	char *copy = strdup(value);
	if (!copy) {
		snprintf(error, error_size, "out of memory");
		return false;
	}
	if (!(key->traits & VERBATIM) && line)
		strip_comment(copy);
	struct reading reading = { section, key, line && !is_command(key) ? unquote(copy) : copy,
		(char *)&section->values + key->offset };
	bool valid = key->read(&reading);
	section->lines[key - keys] = line;
	if (valid)
		section->given |= UINT64_C(1) << (key - keys);
	else
		snprintf(error, error_size, "%s cannot be '%.60s'; it takes %s", key->name, reading.text,
			key->allowed);
	free(copy);
	return valid;
}

void sections_free(struct section *first)
{
	for (struct section *next; first; first = next) {
		for (struct allocation *allocation; (allocation = first->allocations); free(allocation))
			first->allocations = allocation->next;
		next = first->next;
		free(first);
	}
}

const char *pair_find(const struct pair *pairs, const char *name)
{
	size_t length = strlen(name);
	for (; pairs; pairs = pairs->next)
		if (strncmp(pairs->text, name, length) == 0 && pairs->text[length] == '=')
			return pairs->text + length + 1;
	return NULL;
}
