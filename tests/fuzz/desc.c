#include "clients/splash/desc.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

static void require(bool holds)
{
	if (!holds)
		abort();
}

/* A fault is one line that is safe to show in a terminal. */
static void check_fault(const struct fault *fault)
{
	require(fault->text[0]);
	for (const char *letter = fault->text; *letter; letter++)
		require((uint8_t)*letter >= ' ' && *letter != 0x7f);
}

static void check_desc(const struct desc *desc)
{
	require(desc->width > 0 && desc->width <= DESC_MAX_SIDE && desc->height > 0 &&
		desc->height <= DESC_MAX_SIDE && desc->fps > 0);
	require(desc->part_count > 0 && desc->part_count <= DESC_MAX_PARTS);
	for (const struct desc_part *part = desc->parts; part < desc->parts + desc->part_count; part++)
		require(part->count >= 0 && part->pause >= 0 && part->fade >= 0 &&
			part->background <= 0xffffff && memchr(part->folder, '\0', sizeof part->folder));
}

/* The same bytes are read as desc.txt and as trim.txt. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct desc desc;
	struct fault fault = { "" };
	if (desc_parse(data, size, &desc, &fault))
		check_desc(&desc);
	else
		check_fault(&fault);

	struct box trims[3];
	fault.text[0] = '\0';
	if (desc_parse_trims(data, size, trims, LENGTH(trims), &fault))
		require(!box_empty(trims[0]) && !box_empty(trims[1]) && !box_empty(trims[2]));
	else
		check_fault(&fault);
	return 0;
}
