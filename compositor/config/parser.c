#include "compositor/config/parser.h"
#include "compositor/config/suspects.h"
#include "hal/base/log.h"
#include "hal/base/text.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <search.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { MAX_FILE_SIZE = 1 << 20, MAX_HEADING = 48, MAX_EVENT_HEADING = 120 };

struct parser {
	const char *name;
	int line;
	struct section *sections, *section;
	char *error;
	void *variables; /* a tree of those that have been set */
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

static void warn(const struct parser *parser, int line, const char *suspicion)
{
	if (suspicion)
		log_warning("%.200s:%d: %s", parser->name, line, suspicion);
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

static void replace_all(char *text, const char *old, char new)
{
	size_t length = strlen(old);
	char *to = text;
	while (*text) {
		bool is_old = *text == *old && strncmp(text, old, length) == 0;
		*to++ = (char)(is_old ? new : *text);
		text += is_old ? length : 1;
	}
	*to = '\0';
}

/* Also takes off the no-break spaces that come with text copied from a web page. */
static char *trim(char *text, const char *also)
{
	replace_all(text, "\xc2\xa0", ' ');
	while (*text && (strchr(" \t", *text) || strchr(also, *text)))
		text++;
	char *end = text + strlen(text);
	while (end > text && (strchr(" \t", end[-1]) || strchr(also, end[-1])))
		end--;
	*end = '\0';
	return text;
}

static bool is_westons(const char *kind_name)
{
	static const char *const names[] = { "core", "shell", "output", "launcher", "autolaunch", "keyboard",
		"libinput", "input-method", "terminal", "xwayland", "screen-share", "ivi-shell" };
	for (size_t i = 0; i < LENGTH(names); i++)
		if (strcmp(kind_name, names[i]) == 0)
			return true;
	return false;
}

static bool enter_section(struct parser *parser, enum section_kind kind, const char *name)
{
	if (!(parser->section = section_open(&parser->sections, kind, name)))
		return fail(parser, "there are more than %d sections", MAX_SECTIONS);
	char text[SUSPICION_SIZE];
	snprintf(text, sizeof text, "line %d has begun [%s %s] already, and the two are read as one",
		parser->section->line, section_names[kind], parser->section->name);
	/* Two recipes may well wait for one event. */
	if (kind == SECTION_ON && parser->section->line)
		return true;
	warn(parser, parser->line, parser->section->line && *name ? text : NULL);
	parser->section->line = parser->line;
	return true;
}

static bool open_section(struct parser *parser, char *heading)
{
	char *kind_name = trim(heading, ""), *name = kind_name + strcspn(kind_name, " \t:.");
	if (*name)
		*name++ = '\0';
	name = trim(name, "\"'");
	if (strcasecmp(kind_name, "on") == 0)
		replace_all(name, "\t", ' ');
	if (is_westons(kind_name))
		return fail(parser,
			"[%s] belongs in a weston.ini, which Lamina does not read; there are [lamina], [display], [input], [app NAME] and [on EVENT], and kiosk.md says what takes the place of Weston's keys",
			kind_name);
	for (enum section_kind kind = 0; kind < SECTION_KINDS; kind++) {
		int32_t distance = slip_distance(kind_name, section_names[kind]);
		if (distance == INT32_MAX)
			continue;
		if (distance > 0)
			return fail(parser, "there is no section [%s]; did you mean [%s]?", kind_name,
				section_names[kind]);
		if (kind == SECTION_ON && !*name)
			return fail(parser, "[on] needs an event, as in [on idle 90s]");
		if (kind == SECTION_GENERAL ? *name : kind == SECTION_APP && !*name)
			return fail(parser,
				*name ? "[lamina] takes no name" : "[app] needs a name, as in [app browser]");
		return enter_section(parser, kind, name);
	}
	return fail(parser,
		"there is no section [%s]; there are [lamina], [display], [input], [app NAME] and [on EVENT]",
		kind_name);
}

static bool is_utf8(const char *text)
{
	while (*text)
		if (text_next_character(&text) < 0)
			return false;
	return true;
}

static bool is_comment(const char *line)
{
	return line[0] == '#' || line[0] == ';';
}

/* The mark after the key, if the line begins with one; else NULL. A URL or NAME=value does not. */
static char *find_mark_after_key(char *line)
{
	char name[MAX_HEADING], *mark = line + strcspn(line, "=:;");
	snprintf(name, sizeof name, "%.*s", (int)MIN(mark - line, MAX_HEADING), line);
	const char *word = trim(name, "\f\v");
	bool is_spaced = mark > line && (*mark == '=' ? mark[-1] : *mark ? mark[1] : 0) == ' ';
	return (*mark == '=' || *mark == ':') &&
			(is_key(word) ||
				(is_spaced && isalpha((unsigned char)*word) && !strpbrk(word, " /\"'")))
		? mark
		: NULL;
}

/* Word processors put these in. Beside straight ones they might be meant as they are. */
static bool straighten_quotes(struct parser *parser, char *value)
{
	static const char *const curly[] = { "\u201c", "\u201d", "\u201e" };
	if (!strstr(value, curly[0]) && !strstr(value, curly[1]))
		return true;
	if (strpbrk(value, "\"'"))
		return fail(
			parser, "this line has curly quotes beside straight ones; use straight ones only");
	for (size_t i = 0; i < LENGTH(curly); i++)
		replace_all(value, curly[i], '"');
	warn(parser, parser->line, "the curly quotes are read as straight ones");
	return true;
}

static int compare_texts(const void *a, const void *b)
{
	return strcmp(a, b);
}

/* No kind of section has two lists of pairs. */
static bool is_set_again(struct parser *parser, const struct pair *pair)
{
	char *name;
	if (asprintf(&name, "%p %.*s", (void *)parser->section, (int)strcspn(pair->text, "="), pair->text) <
		0)
		return false;
	char **known = tsearch(name, &parser->variables, compare_texts);
	bool is_new = known && *known == name;
	if (!is_new)
		free(name);
	return known && !is_new;
}

static bool set_key(struct parser *parser, const char *key, char *value)
{
	struct section *section = parser->section;
	if (!section)
		return fail(parser, "'%s' comes before any section, such as [display]", key);
	char text[CONFIG_ERROR_SIZE];
	int earlier = section_line_of(section, key);
	if (!straighten_quotes(parser, value))
		return false;
	if (!section_set(section, parser->line, key, value, text, sizeof text))
		return fail(parser, "%s", text);
	const struct pair *pairs = section_pairs_of(section, key);
	snprintf(text, sizeof text, "line %d has given %s already, and this value holds", earlier, key);
	warn(parser, parser->line, earlier && !pairs && section->kind != SECTION_ON ? text : NULL);
	if (pairs && is_set_again(parser, pairs))
		log_warning("%.200s:%d: %.*s is set twice, and this value holds", parser->name, parser->line,
			(int)MIN(strcspn(pairs->text, "="), 63), pairs->text);
	warn(parser, parser->line, pairs ? suspect_pair(value, pairs, text) : NULL);
	return true;
}

static bool parse_line(struct parser *parser, char *line)
{
	if (!is_utf8(line))
		return fail(
			parser, "this line is in a code page such as Windows-1252; save the file as UTF-8");
	bool is_heading = line[0] == '[';
	char *mark = line + strcspn(line, is_heading ? "]" : "=:;");
	bool is_marked =
		is_heading ? *mark == ']' : (*mark == '=' && *line != '-') || find_mark_after_key(line);
	int longest = is_heading && strncasecmp(line + 1 + strspn(line + 1, " "), "on ", 3) == 0
		? MAX_EVENT_HEADING
		: MAX_HEADING;
	if (!is_marked || mark == line || mark - line > longest)
		return fail(parser,
			"'%.40s' is neither a [section] nor KEY = VALUE, with a name of at most %d bytes%s",
			line, longest - 1, is_heading ? "" : "; a line that continues a command is indented");
	*mark = '\0';
	char *value = trim(mark + 1, "");
	if (is_heading && value[0] && !is_comment(value))
		return fail(parser, "'%.40s' follows the heading; each key needs a line of its own", value);
	return is_heading ? open_section(parser, line + 1) : set_key(parser, trim(line, "\f\v"), value);
}

struct file_line {
	char *text, *end; /* trimmed; NULL after the last */
	int number, indent;
	char *rest;
};

/* Goes on to the next that is no comment. */
static void advance(struct file_line *line)
{
	do {
		char *start = line->rest, *end = start + strcspn(start, "\r\n");
		if (!*start) {
			line->text = NULL;
			return;
		}
		line->rest = end + (end[0] == '\r' && end[1] == '\n' ? 2 : end[0] != '\0');
		*end = '\0';
		line->number++;
		line->text = trim(start, "");
		line->end = line->text + strlen(line->text);
		for (line->indent = 0; start < line->text; start++)
			line->indent += *start == '\t' ? 8 : 1;
	} while (is_comment(line->text));
}

static bool is_indented_under_command(const struct file_line *first, const struct file_line *next)
{
	return next->text && next->indent > first->indent &&
		(strncasecmp(first->text, "command", 7) == 0 || strncasecmp(first->text, "check", 5) == 0 ||
			text_index_in("do", first->text, strcspn(first->text, " \t=:")) == 0);
}

/* As DISPLAY=:0 or USER=me, among keys that are not written so. */
static bool looks_like_variable(const struct file_line *first, const struct file_line *next)
{
	return islower((unsigned char)first->text[0]) &&
		next->text[strspn(next->text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_")] == '=';
}

static bool sets_key(const struct file_line *first, const struct file_line *next)
{
	char name[MAX_HEADING];
	const char *mark = find_mark_after_key(next->text);
	if (!mark || mark[*mark == '=' ? -1 : 1] == ' ')
		return mark;
	snprintf(name, sizeof name, "%.*s", (int)MIN(mark - next->text, MAX_HEADING), next->text);
	return text_index_in("command", first->text, strcspn(first->text, " \t=:")) < 0 ||
		!key_may_continue_command(trim(name, "\f\v"));
}

/* Appends the next line if it goes on with the value: after a backslash, or by being indented further. One
 * that sets a key does not, since files of format 1 have such lines. */
static bool join(const struct parser *parser, struct file_line *first, const struct file_line *next)
{
	char *end = first->end;
	bool has_backslash = end[-1] == '\\';
	if (!find_mark_after_key(first->text) || !next->text || !next->text[0] || next->text[0] == '[' ||
		(!has_backslash && !is_indented_under_command(first, next)))
		return false;
	if (sets_key(first, next) && !(has_backslash && looks_like_variable(first, next)))
		return false;
	if (!has_backslash && find_mark_after_key(next->text))
		warn(parser, next->number,
			"this goes on with the command; if it is to set a key, do not indent it");
	end -= has_backslash;
	if (!has_backslash || next->indent)
		*end++ = ' ';
	size_t length = strlen(next->text);
	first->end = (char *)memmove(end, next->text, length + 1) + length;
	return true;
}

static void warn_of_app(const struct parser *parser, const struct section *section)
{
	static const char *const need_command[] = { "reset-after", "check", "frozen-after", "start-timeout",
		"out-of-order", "start", "emergency", "may-launch", "exit-transition", "pause-hidden" };
	const struct app_settings *app = &section->values.app;
	const bool is_given[LENGTH(need_command)] = { app->reset_after, app->check, app->frozen_after,
		app->start_timeout, app->out_of_order, app->on_demand == YES, app->is_emergency == YES,
		app->may_launch, app->exit_transition.time, app->pauses_hidden == YES };
	const char *const commands[][2] = { { "command", app->command }, { "check", app->check } };
	char text[SUSPICION_SIZE];
	for (size_t i = 0; i < LENGTH(need_command) && !app->command; i++)
		if (is_given[i])
			warn(parser, section_line_of(section, need_command[i]),
				suspect_idle_key(section, need_command[i], text));
	for (size_t i = 0; i < LENGTH(commands) && commands[i][1]; i++) {
		warn(parser, section_line_of(section, commands[i][0]), suspect_syntax(commands[i][1], text));
		warn(parser, section_line_of(section, commands[i][0]),
			suspect_program(commands[i][1], app, text));
	}
	if (app->out_of_order)
		warn(parser, section_line_of(section, "out-of-order"),
			suspect_picture(app->out_of_order, text));
}

static void parse_lines(struct parser *parser, char *text)
{
	struct file_line next = { 0 };
	next.rest = text;
	for (advance(&next); next.text && !parser->error[0];) {
		struct file_line line = next;
		parser->line = line.number;
		do
			advance(&next);
		while (line.text[0] && join(parser, &line, &next));
		if (is_indented_under_command(&line, &next) && looks_like_variable(&line, &next))
			warn(parser, next.number,
				"this sets a key; if it is a part of the command, end the line before with \\");
		if (line.text[0])
			parse_line(parser, line.text);
	}
	for (const struct section *app = parser->sections; app && !parser->error[0]; app = app->next)
		if (app->kind == SECTION_APP)
			warn_of_app(parser, app);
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
	tdestroy(parser.variables, free);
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
