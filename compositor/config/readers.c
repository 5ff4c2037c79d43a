#include "compositor/config/readers.h"
#include "compositor/config/command_line.h"
#include "hal/base/text.h"
#include "hal/gralloc.h"
#include "protocol/lamina/action.h"
#include "protocol/seat/shortcuts.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct allocation {
	struct allocation *next;
	max_align_t bytes[];
};

static void *allocate(const struct reading *reading, size_t size)
{
	struct allocation *allocation = malloc(sizeof *allocation + size);
	if (!allocation)
		return NULL;
	allocation->next = *reading->allocations;
	*reading->allocations = allocation;
	return allocation->bytes;
}

void allocations_free(struct allocation *first)
{
	for (struct allocation *allocation; (allocation = first); free(allocation))
		first = allocation->next;
}

bool read_text(const struct reading *reading)
{
	size_t size = strlen(reading->text) + 1;
	char *copy = size > 1 ? allocate(reading, size) : NULL;
	*(char **)reading->value = copy ? memcpy(copy, reading->text, size) : NULL;
	return copy;
}

bool read_command(const struct reading *reading)
{
	char **words = command_line_words(reading->text, "");
	bool valid = words && words[0];
	free(words);
	return valid && read_text(reading);
}

bool read_check(const struct reading *reading)
{
	return strlen(reading->text) < MAX_CHECK_SIZE && read_command(reading);
}

/* Also as a shell's script has it. */
bool read_pair(const struct reading *reading)
{
	const char *name = reading->text + (strncmp(reading->text, "export ", 7) == 0 ? 7 : 0);
	size_t size = strlen(name) + 1, length = strcspn(name, "= ");
	const char *value = name + length + strspn(name + length, " ");
	struct pair *pair = length > 0 && *value == '=' ? allocate(reading, sizeof *pair + size) : NULL;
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
bool read_layout(const struct reading *reading)
{
	if (!read_text(reading))
		return false;
	char *layout = *(char **)reading->value;
	for (bool is_shouted = !strpbrk(layout, "abcdefghijklmnopqrstuvwxyz"); is_shouted && *layout;
		layout++)
		*layout = (char)tolower((unsigned char)*layout);
	return true;
}

bool read_int(const struct reading *reading)
{
	return text_to_int(reading->text, (int32_t)reading->low, (int32_t)reading->high, reading->value);
}

bool read_number(const struct reading *reading)
{
	return text_to_factor(reading->text, reading->low, reading->high, reading->value);
}

static int32_t choose(const struct reading *reading, const char *words)
{
	return *(int32_t *)reading->value = text_choose(words, reading->text);
}

bool read_duration(const struct reading *reading)
{
	if (text_choose("never|off|no", reading->text) < 0)
		return text_to_duration(reading->text, (int64_t)reading->low, reading->value);
	*(int64_t *)reading->value = 0;
	return true;
}

bool read_yes_no(const struct reading *reading)
{
	int32_t index = choose(reading, "no|yes|off|on|false|true|0|1|never|always");
	*(int32_t *)reading->value = index % 2 ? YES : NO;
	return index >= 0;
}

bool read_restart(const struct reading *reading)
{
	*(int32_t *)reading->value = ON_FAILURE;
	return strcasecmp(reading->text, "on-failure") == 0 || read_yes_no(reading);
}

bool read_log_level(const struct reading *reading)
{
	return choose(reading, "error|warning|info|debug") >= 0;
}

bool read_rotation(const struct reading *reading)
{
	return text_to_rotation(reading->text, reading->value);
}

bool read_flip(const struct reading *reading)
{
	int32_t index = choose(reading, "no|horizontal|vertical|none|horizontally|vertically|off|yes");
	*(int32_t *)reading->value = FLIP_NONE + index % 3;
	return index >= 0;
}

/* One, two or four, as in CSS. A comma before a space, or among several, parts them; "2,5%" is one share. */
bool read_margins(const struct reading *reading)
{
	struct margins_setting *margins = reading->value;
	*margins = (struct margins_setting){ .pixels = { 0 } };
	if (text_to_factor(reading->text, 0, 0.4, &margins->shares[0]) && strchr(reading->text, '%')) {
		margins->shares[1] = margins->shares[2] = margins->shares[3] = margins->shares[0];
		return true;
	}
	margins->shares[0] = 0;
	int count = 0;
	for (const char *text = reading->text; *text; count++, text += strspn(text, ", \t")) {
		char word[32];
		size_t length = strcspn(text, ", \t");
		length += text[length] == ' ' && text[length + 1] == '%' ? 2 : 0;
		snprintf(word, sizeof word, "%.*s", (int)length, text);
		if (count == 4 ||
			!(strchr(word, '%')
					? text_to_factor(word, 0, 0.4, &margins->shares[count])
					: text_to_int(word, 0, GRALLOC_MAX_SIDE, &margins->pixels[count])))
			return false;
		text += length;
	}
	for (int i = count; count && i < 4; i++) {
		margins->pixels[i] = margins->pixels[i % count];
		margins->shares[i] = margins->shares[i % count];
	}
	return count == 1 || count == 2 || count == 4;
}

bool read_optimisations(const struct reading *reading)
{
	unsigned *disabled = reading->value;
	*disabled = 0;
	for (const char *text = reading->text; *text; text += strspn(text, ", ")) {
		size_t length = strcspn(text, ", ");
		int32_t index = text_index_in(
			"damage|occlusion|opacity|flatten|kernels|threads|planes|compare|avx2|ssse3|all",
			text, length);
		if (index < 0)
			return false;
		*disabled |= index == 10 ? ~0U : 1U << index;
		text += length;
	}
	return true;
}

void cut_at(const char *text, char *end)
{
	while (end > text && isspace((unsigned char)end[-1]))
		end--;
	*end = '\0';
}

/* Kept as text for the module, in the one form that it is promised. */
bool read_mode(const struct reading *reading)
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
	return read_text(&(struct reading){
		.allocations = reading->allocations, .text = text, .value = reading->value });
}

bool read_format(const struct reading *reading)
{
	const struct format *format = format_by_name(reading->text);
	*(const char **)reading->value = format ? format->name : NULL;
	return format_suits_display(format);
}

bool read_color(const struct reading *reading)
{
	return text_to_color(reading->text, reading->value);
}

bool read_point(const struct reading *reading)
{
	int32_t both[2] = { 0 };
	bool valid = text_to_ints(reading->text, 2, (int32_t)reading->low, (int32_t)reading->high, both);
	*(struct point_setting *)reading->value = (struct point_setting){ true, both[0], both[1] };
	return valid;
}

bool read_lengths(const struct reading *reading)
{
	struct lengths_setting *lengths = reading->value;
	bool is_size = reading->low > 0;
	*lengths = (struct lengths_setting){ true, is_size && strcasecmp(reading->text, "own") == 0 };
	return lengths->is_own ||
		lengths_read(reading->text, 2, is_size ? 0 : 2, lengths->pixels, lengths->shares);
}

bool read_start(const struct reading *reading)
{
	int32_t index = choose(reading, "always|on-demand|yes|on demand");
	*(int32_t *)reading->value = index % 2 ? YES : NO;
	return index >= 0;
}

bool read_transition(const struct reading *reading)
{
	*(struct transition *)reading->value = (struct transition){ 0 };
	return text_choose("none|no", reading->text) >= 0 || transition_read(reading->value, reading->text);
}

bool read_names(const struct reading *reading)
{
	char **names = command_line_names(reading->text);
	bool valid = names && names[0];
	free(names);
	return valid && read_text(reading);
}

bool read_step(const struct reading *reading)
{
	size_t size = strlen(reading->text) + 1;
	const struct step **latest = reading->value;
	struct step *step = allocate(reading, sizeof *step + size);
	if (!step)
		return false;
	step->earlier = *latest;
	step->line = reading->line;
	memcpy(step->text, reading->text, size);
	*latest = step;
	return size > 1;
}

bool read_matrix(const struct reading *reading)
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

bool read_keys(const struct reading *reading)
{
	struct key_list *list = allocate(reading, sizeof *list);
	*(const struct key_list **)reading->value = list;
	return list && key_list_read(list, reading->text);
}
