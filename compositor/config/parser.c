#include "compositor/config/parser.h"
#include "hal/base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_FILE_SIZE = 1 << 20, MAX_SECTIONS = 256, MAX_HEADING = 48 };

struct parser {
	const char *name;
	int line;
	struct section *sections, *section;
	char *error;
};

PRINTF(2) static bool fail(struct parser *parser, const char *format, ...)
{
	if (parser->error[0])
		return false;
	int used = parser->line
		? snprintf(parser->error, CONFIG_ERROR_SIZE, "%.200s:%d: ", parser->name, parser->line)
		: snprintf(parser->error, CONFIG_ERROR_SIZE, "%.200s: ", parser->name);
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(parser->error + used, CONFIG_ERROR_SIZE - (size_t)used, format, arguments);
	va_end(arguments);
	return false;
}

struct section *section_open(struct section **sections, enum section_kind kind, const char *name)
{
	int count = 0;
	for (; *sections; sections = &(*sections)->next, count++)
		if ((*sections)->kind == kind && strcasecmp((*sections)->name, name) == 0)
			return *sections;
	if (count == MAX_SECTIONS || !(*sections = calloc(1, sizeof **sections)))
		return NULL;
	(*sections)->kind = kind;
	text_copy_printable((*sections)->name, sizeof(*sections)->name, name);
	return *sections;
}

/* Also takes off the no-break spaces that come with text copied from a web page. */
static char *trim(char *text, const char *also)
{
	for (char *space; (space = strstr(text, "\xc2\xa0"));)
		memmove(space, space + 1, strlen(space + 1) + 1), *space = ' ';
	while (*text && (strchr(" \t", *text) || strchr(also, *text)))
		text++;
	char *end = text + strlen(text);
	while (end > text && (strchr(" \t", end[-1]) || strchr(also, end[-1])))
		end--;
	*end = '\0';
	return text;
}

static bool open_section(struct parser *parser, char *heading)
{
	char *kind_name = trim(heading, ""), *name = kind_name + strcspn(kind_name, " \t:.");
	if (*name)
		*name++ = '\0';
	name = trim(name, "\"'");
	for (enum section_kind kind = 0; kind < SECTION_KINDS; kind++) {
		int32_t distance = slip_distance(kind_name, section_names[kind]);
		if (distance == INT32_MAX)
			continue;
		if (distance > 0)
			return fail(parser, "there is no section [%s]; did you mean [%s]?", kind_name,
				section_names[kind]);
		if (kind == SECTION_GENERAL ? *name : kind == SECTION_APP && !*name)
			return fail(parser,
				*name ? "[lamina] takes no name" : "[app] needs a name, as in [app browser]");
		if (!(parser->section = section_open(&parser->sections, kind, name)))
			return fail(parser, "there are more than %d sections", MAX_SECTIONS);
		parser->section->line = parser->line;
		return true;
	}
	return fail(parser, "there is no section [%s]; there are [lamina], [display], [input] and [app NAME]",
		kind_name);
}

static bool is_utf8(const char *text)
{
	while (*text)
		if (text_next_character(&text) < 0)
			return false;
	return true;
}

static bool parse_line(struct parser *parser, char *line)
{
	if (!line[0] || strchr("#;", line[0]))
		return true;
	if (!is_utf8(line))
		return fail(
			parser, "this line is in a code page such as Windows-1252; save the file as UTF-8");
	bool is_heading = line[0] == '[';
	char *mark = line + strcspn(line, is_heading ? "]" : "=:;");
	if (*mark != (is_heading ? ']' : '=') || mark == line || mark - line > MAX_HEADING)
		return fail(parser,
			"'%.40s' is neither a [section] nor KEY = VALUE, with a name of at most %d bytes",
			line, MAX_HEADING - 1);
	*mark = '\0';
	const char *value = trim(mark + 1, "");
	if (is_heading && value[0] && !strchr("#;", value[0]))
		return fail(parser, "'%.40s' follows the heading; each key needs a line of its own", value);
	if (strstr(value, "\xe2\x80\x9c") || strstr(value, "\xe2\x80\x9d"))
		return fail(parser, "this line has curly quotes; use straight ones");
	if (is_heading)
		return open_section(parser, line + 1);
	const char *key = trim(line, "\f\v");
	if (!parser->section)
		return fail(parser, "'%s' comes before any section, such as [display]", key);
	char fault[CONFIG_ERROR_SIZE];
	return section_set(parser->section, key, value, fault, sizeof fault) || fail(parser, "%s", fault);
}

static void parse_lines(struct parser *parser, char *text)
{
	while (*text && !parser->error[0]) {
		char *line = text, *end = line + strcspn(line, "\r\n");
		text = end + (end[0] == '\r' && end[1] == '\n' ? 2 : end[0] != '\0');
		*end = '\0';
		parser->line++;
		parse_line(parser, trim(line, ""));
	}
}

static const char *wide_encoding(const uint8_t *bytes, size_t size)
{
	if (size < 2)
		return NULL;
	if ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1]))
		return "UTF-16LE";
	return (bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1]) ? "UTF-16BE" : NULL;
}

/* Returns the bytes as a string of UTF-8, or NULL. */
static char *decode(struct parser *parser, const void *bytes, size_t size)
{
	size_t room = 2 * size;
	char *text = calloc(1, room + 1), *end = text;
	const char *encoding = wide_encoding(bytes, size);
	if (!text) {
		fail(parser, "out of memory");
		return NULL;
	}
	if (encoding) {
		iconv_t converter = iconv_open("UTF-8", encoding);
		char *from = (char *)bytes;
		bool opened = (intptr_t)converter != -1;
		if (!opened || iconv(converter, &from, &size, &end, &room) == (size_t)-1)
			fail(parser, "it looks like UTF-16, but cannot be read as that; save it as UTF-8");
		if (opened)
			iconv_close(converter);
	} else if (size) {
		end = (char *)memcpy(text, bytes, size) + size;
	}
	if (text + strlen(text) != end)
		fail(parser, "it holds zero bytes, so it is not text; save it as UTF-8");
	return text;
}

bool parser_parse(const char *name, const void *bytes, size_t size, struct section **sections,
	char error[CONFIG_ERROR_SIZE])
{
	struct parser parser = { .name = name, .error = error };
	error[0] = '\0';
	char *text = decode(&parser, bytes, size);
	if (text)
		parse_lines(&parser, text + (strncmp(text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0));
	free(text);
	if (error[0])
		sections_free(parser.sections);
	*sections = error[0] ? NULL : parser.sections;
	return !error[0];
}

bool parser_read(const char *path, struct section **sections, char error[CONFIG_ERROR_SIZE])
{
	*sections = NULL;
	/* Opening must not wait for the writer of a FIFO; reading may. */
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
	char *bytes = fd >= 0 && fcntl(fd, F_SETFL, 0) == 0 ? malloc(MAX_FILE_SIZE + 1) : NULL;
	ssize_t got = bytes ? 1 : -1;
	size_t size = 0;
	while (got > 0 && size <= MAX_FILE_SIZE &&
		(got = read(fd, bytes + size, MAX_FILE_SIZE + 1 - size)) > 0)
		size += (size_t)got;
	bool parsed = false;
	if (got < 0 || size > MAX_FILE_SIZE)
		snprintf(error, CONFIG_ERROR_SIZE, "%.200s: %s", path,
			got < 0 ? strerror(errno) : "it is over the limit of 1 MiB");
	else
		parsed = parser_parse(path, bytes, size, sections, error);
	free(bytes);
	if (fd >= 0)
		close(fd);
	return parsed;
}
