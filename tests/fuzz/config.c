#include "compositor/config/command_line.h"
#include "compositor/config/parser.h"
#include "compositor/part.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char error[CONFIG_ERROR_SIZE];
	struct section *sections;
	if (parser_parse("fuzz.ini", data, size, &sections, error) == (error[0] != '\0'))
		abort();
	for (const struct section *section = sections; section; section = section->next) {
		struct section copy = { .values = settings_default(section->kind) };
		section_overlay(&copy, section, ALL_KEYS);
		if (section->kind == SECTION_APP && copy.values.app.command)
			free(command_line_words(copy.values.app.command, NULL));
	}
	if (!sections_equal(sections, sections))
		abort();
	parts_check("fuzz.ini", sections);
	sections_free(sections);
	return 0;
}
