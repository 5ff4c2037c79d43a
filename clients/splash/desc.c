#include "clients/splash/desc.h"
#include "hal/base/text.h"

#include <string.h>

enum { MAX_WORDS = 8, MAX_FPS = 240, MAX_COUNT = 1000000 };

struct reader {
	const char *file;
	const uint8_t *bytes;
	size_t size, at, line;
	struct fault *fault;
	char text[512];
	char *words[MAX_WORDS];
	int count; /* of words; 0 at the end of the file */
};

static bool refuse(const struct reader *reader, const char *what, const char *word)
{
	char shown[48];
	text_copy_printable(shown, sizeof shown, word ? word : "");
	return faulted(reader->fault, "%s, line %zu: %s%s%s%s", reader->file, reader->line, what,
		word ? ", not '" : "", shown, word ? "'" : "");
}

/* Splits the next line that is not blank. */
static bool next_line(struct reader *reader, const char *separators)
{
	if (reader->at == 0 && reader->size >= 3 && memcmp(reader->bytes, "\xef\xbb\xbf", 3) == 0)
		reader->at = 3;
	for (reader->count = 0; reader->count == 0 && reader->at < reader->size;) {
		const uint8_t *start = reader->bytes + reader->at;
		const uint8_t *end = memchr(start, '\n', reader->size - reader->at);
		size_t length = end ? (size_t)(end - start) : reader->size - reader->at;
		reader->at += length + 1;
		reader->line++;
		if (memchr(start, '\0', length))
			return refuse(reader, "it has a zero byte; save it as UTF-8, not UTF-16", NULL);
		if (length >= sizeof reader->text)
			return refuse(reader, "it is too long", NULL);
		memcpy(reader->text, start, length);
		reader->text[length] = '\0';
		char *rest, *word = strtok_r(reader->text, separators, &rest);
		for (; word && reader->count < MAX_WORDS; word = strtok_r(NULL, separators, &rest))
			reader->words[reader->count++] = word;
	}
	return true;
}

static bool number(
	const struct reader *reader, int index, const char *name, int32_t low, int32_t high, int32_t *value)
{
	char what[96];
	snprintf(what, sizeof what, "the %s must be from %d to %d", name, low, high);
	return text_to_int(reader->words[index], low, high, value) ||
		refuse(reader, what, reader->words[index]);
}

/* TYPE COUNT PAUSE FOLDER [FADE] [#RRGGBB [CLOCK...]] */
static bool parse_part(const struct reader *reader, struct desc_part *part)
{
	char *const *words = reader->words;
	if (strlen(words[0]) != 1 || !strchr("pcf", words[0][0]))
		return refuse(reader, "the type of a part must be p, c or f", words[0]);
	if (reader->count < 4)
		return refuse(reader, "a part needs a type, a count, a pause and a folder", NULL);
	*part = (struct desc_part){ .completes = words[0][0] == 'c' };
	if (!number(reader, 1, "count", 0, MAX_COUNT, &part->count) ||
		!number(reader, 2, "pause", 0, MAX_COUNT, &part->pause))
		return false;
	size_t length = strlen(words[3]);
	if (length >= sizeof part->folder)
		return refuse(reader, "the folder's name is too long", NULL);
	memcpy(part->folder, words[3], length);
	int next = 4;
	if (words[0][0] == 'f' && next < reader->count && words[next][0] != '#' &&
		!number(reader, next++, "fade", 0, MAX_COUNT, &part->fade))
		return false;
	if (next < reader->count && words[next][0] == '#' && !text_to_color(words[next], &part->background))
		return refuse(reader, "the background must be #RRGGBB", words[next]);
	return true;
}

bool desc_parse(const uint8_t *bytes, size_t size, struct desc *desc, struct fault *fault)
{
	static const char blanks[] = " \t\r";
	struct reader reader = { "desc.txt", bytes, size, .fault = fault };
	desc->part_count = 0;
	if (!next_line(&reader, blanks))
		return false;
	if (reader.count == 0)
		return faulted(fault, "desc.txt is empty");
	if (reader.count < 3)
		return refuse(&reader, "it must give the width, the height and the frame rate", NULL);
	if (!number(&reader, 0, "width", 1, DESC_MAX_SIDE, &desc->width) ||
		!number(&reader, 1, "height", 1, DESC_MAX_SIDE, &desc->height) ||
		!number(&reader, 2, "frame rate", 1, MAX_FPS, &desc->fps))
		return false;
	while (next_line(&reader, blanks)) {
		if (reader.count == 0)
			return desc->part_count > 0 || faulted(fault, "desc.txt has no parts");
		if (strcmp(reader.words[0], "dynamic_colors") == 0)
			continue;
		if (desc->part_count == DESC_MAX_PARTS)
			return refuse(&reader, "there are more than 64 parts", NULL);
		if (!parse_part(&reader, &desc->parts[desc->part_count++]))
			return false;
	}
	return false;
}

bool desc_parse_trims(const uint8_t *bytes, size_t size, struct box *trims, size_t count, struct fault *fault)
{
	struct reader reader = { "trim.txt", bytes, size, .fault = fault };
	for (size_t i = 0; i < count; i++) {
		int32_t x, y, width, height;
		if (!next_line(&reader, " \t\rx+"))
			return false;
		if (reader.count == 0)
			return faulted(fault, "trim.txt has %zu lines for %zu frames", i, count);
		if (reader.count != 4)
			return refuse(&reader, "it must be WIDTHxHEIGHT+X+Y", NULL);
		if (!number(&reader, 0, "width", 1, DESC_MAX_SIDE, &width) ||
			!number(&reader, 1, "height", 1, DESC_MAX_SIDE, &height) ||
			!number(&reader, 2, "x", 0, DESC_MAX_SIDE, &x) ||
			!number(&reader, 3, "y", 0, DESC_MAX_SIDE, &y))
			return false;
		trims[i] = box_at(x, y, width, height);
	}
	return true;
}
