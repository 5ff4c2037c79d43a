#include "compositor/config/schema.h"
#include "compositor/config/readers.h"
#include "hal/base/text.h"
#include "hal/gralloc.h"

#include <assert.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *const section_names[SECTION_KINDS] = { "lamina", "display", "input", "app", "on" };

enum trait {
	PLAIN,
	VERBATIM = 1 << 0, /* '#' and ';' start no comment in it */
	ONLY_UNNAMED = 1 << 1,
	STARTING = 1 << 2, /* it needs a restart */
	RULE = 1 << 3,     /* these three set the flags of struct app_settings */
	LAYERS = 1 << 4,
	PLACES = 1 << 5,
	LATER = 1 << 6, /* than format 1, in which NAME=value goes on with a command */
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
	{ "flip", DISPLAY(flip), read_flip, "no, horizontal or vertical", 0, 0, LATER },
	{ "margins", DISPLAY(margins), read_margins,
		"pixels, or shares up to 40%: one for all edges, two for top and bottom and then the sides, or four clockwise from the top",
		0, 0, LATER },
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

	{ "layout", INPUT(layout), read_layout, "an XKB layout such as us or de", 0, 0, PLAIN },
	{ "variant", INPUT(variant), read_text, "an XKB variant such as nodeadkeys", 0, 0, PLAIN },
	{ "options", INPUT(options), read_text, "XKB options such as ctrl:nocaps", 0, 0, PLAIN },
	{ "model", INPUT(model), read_text, "an XKB model such as pc105", 0, 0, PLAIN },
	{ "repeat-rate", INPUT(repeat_rate), read_int, "keys a second, from 0 to 1000", 0, 1000,
		ONLY_UNNAMED },
	{ "repeat-delay", INPUT(repeat_delay), read_duration, "a time such as 400ms", MILLISECOND, 0,
		ONLY_UNNAMED },
	{ "numlock", INPUT(numlock), YES_OR_NO, 0, 0, ONLY_UNNAMED },
	{ "cursor", INPUT(cursor), YES_OR_NO, 0, 0, ONLY_UNNAMED },
	{ "cursor-size", INPUT(cursor_size), read_int, "logical pixels, from 8 to 256", 8, 256,
		ONLY_UNNAMED | LATER },
	{ "cursor-theme", INPUT(cursor_theme), read_text, "the name of a cursor theme, such as Adwaita", 0, 0,
		ONLY_UNNAMED | LATER },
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
	{ "start", APP(on_demand), read_start, "always or on-demand", 0, 0, LATER },
	{ "emergency", APP(is_emergency), YES_OR_NO, 0, 0, LATER },
	{ "pause-hidden", APP(pauses_hidden), YES_OR_NO, 0, 0, LATER },
	{ "essential", APP(essential), YES_OR_NO, 0, 0, PLAIN },
	{ "trusted", APP(trusted), YES_OR_NO, 0, 0, PLAIN },
	{ "keyboard", APP(is_keyboard), YES_OR_NO, 0, 0, PLAIN },
	{ "x11", APP(x11), YES_OR_NO, 0, 0, PLAIN },
	{ "ping-timeout", APP(ping_timeout), SECONDS, 0, PLAIN },
	{ "start-timeout", APP(start_timeout), SECONDS, 0, LATER },
	{ "frozen-after", APP(frozen_after), SECONDS, 0, LATER },
	{ "check", APP(check), read_check,
		"a program and its arguments, with every quote closed, in up to 4,095 bytes", 0, 0,
		VERBATIM | LATER },
	{ "out-of-order", APP(out_of_order), read_text, "the path of a PNG or a JPEG", 0, 0, LATER },
	{ "reset-after", APP(reset_after), SECONDS, 0, PLAIN },
	{ "reset-waits", APP(reset_waits), SECONDS, 0, LATER },
	{ "keep-awake", APP(keeps_awake), YES_OR_NO, 0, 0, LATER },
	{ "may-blank", APP(may_blank), YES_OR_NO, 0, 0, LATER },
	{ "may-launch", APP(may_launch), read_names, "the names of apps, with every quote closed", 0, 0,
		LATER },
	{ "exit-transition", APP(exit_transition), read_transition,
		"such as fade 300ms, slide 1s or slide 1s left, up to 10s; or none", 0, 0, LATER },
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

	{ "do", AT(SECTION_ON, steps), read_step, "a command of laminactl", 0, 0, VERBATIM | LATER },
};
/* NOLINTEND(bugprone-sizeof-expression) */

/* The table has those of one kind together, and a section numbers its keys from the first of them. */
static const struct key *first_key(enum section_kind kind)
{
	const struct key *key = keys;
	while (key->kind != kind)
		key++;
	return key;
}

static ptrdiff_t number_of(const struct key *key)
{
	ptrdiff_t number = key - first_key(key->kind);
	assert(number < MAX_KEYS);
	return number;
}

static bool is_given(const struct section *section, const struct key *key)
{
	return key->kind == section->kind && section->given >> number_of(key) & 1;
}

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
	case SECTION_ON:
		return (union settings){ .steps = NULL };
	default:
		return (union settings){
			.app = { .ping_timeout = 30 * SECOND, .reset_waits = 1800 * SECOND, .alpha = 1 }
		};
	}
}

void section_overlay(struct section *to, const struct section *from, enum key_set which)
{
	for (const struct key *key = keys; key < keys + LENGTH(keys); key++) {
		if (!is_given(from, key) ||
			!(which & (key->traits & STARTING ? STARTING_KEYS : RELOADED_KEYS)))
			continue;
		to->given |= UINT64_C(1) << number_of(key);
		to->lines[number_of(key)] = from->lines[number_of(key)];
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

static bool steps_equal(const struct step *a, const struct step *b)
{
	while (a && b && texts_equal(a->text, b->text))
		a = a->earlier, b = b->earlier;
	return a == b;
}

static bool is_command(const struct key *key)
{
	return key->read == read_command || key->read == read_check || key->read == read_names;
}

static bool values_equal(const struct key *key, const struct section *first, const struct section *second)
{
	const void *a = (const char *)&first->values + key->offset,
		   *b = (const char *)&second->values + key->offset;
	if (key->read == read_text || is_command(key) || key->read == read_mode || key->read == read_layout)
		return texts_equal(*(const char *const *)a, *(const char *const *)b);
	if (key->read == read_step)
		return steps_equal(first->values.steps, second->values.steps);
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
		if (is_given(a, &keys[i]) && !values_equal(&keys[i], a, b))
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

static const struct key *find_in_any_section(const char *name)
{
	for (const struct key *key = keys; key < keys + LENGTH(keys); key++)
		if (slip_distance(name, key->name) == 0)
			return key;
	return NULL;
}

bool is_key(const char *name)
{
	return find_in_any_section(name);
}

bool key_may_continue_command(const char *name)
{
	const struct key *key = find_in_any_section(name);
	return !key || key->traits & LATER;
}

int section_line_of(const struct section *section, const char *name)
{
	const struct key *key = find_key(section, name);
	return key ? section->lines[number_of(key)] : 0;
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
	struct reading reading = { &section->allocations, line && !is_command(key) ? unquote(copy) : copy,
		(char *)&section->values + key->offset, key->low, key->high, line };
	bool valid = key->read(&reading);
	section->lines[number_of(key)] = line;
	if (valid)
		section->given |= UINT64_C(1) << number_of(key);
	else
		snprintf(error, error_size, "%s cannot be '%.60s'; it takes %s", key->name, reading.text,
			key->allowed);
	free(copy);
	return valid;
}

void sections_free(struct section *first)
{
	for (struct section *next; first; first = next) {
		allocations_free(first->allocations);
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
