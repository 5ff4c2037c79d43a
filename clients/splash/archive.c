#include "clients/splash/archive.h"
#include "clients/splash/entries.h"
#include "clients/splash/image.h"
#include "hal/base/text.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_ENTRY_SIZE = 64 << 20 };

struct frames {
	struct entry *entries; /* whose paths are the archive's */
	struct box *trims;     /* or NULL */
	size_t count;
};

struct archive {
	zip_t *zip;
	struct entries entries;
	struct frames parts[DESC_MAX_PARTS];
};

static bool blame(struct fault *fault, const char *name, const char *cause)
{
	char shown[160];
	text_copy_printable(shown, sizeof shown, name);
	return faulted(fault, "%s: %.300s", shown, cause);
}

/* The caller frees the bytes. */
static uint8_t *read_entry(zip_t *zip, const struct entry *entry, size_t *size, struct fault *fault)
{
	const char *name = entry->path;
	zip_stat_t status;
	zip_file_t *file = zip_stat_index(zip, entry->index, 0, &status) == 0
		? zip_fopen_index(zip, entry->index, 0)
		: NULL;
	if (!file) {
		blame(fault, name, zip_strerror(zip));
		return NULL;
	}
	/* One byte more, for libzip checks the CRC only once it meets the end. */
	uint8_t *bytes = status.size <= MAX_ENTRY_SIZE ? malloc((size_t)status.size + 1) : NULL;
	zip_int64_t got = bytes ? zip_fread(file, bytes, status.size + 1) : -1;
	bool whole = got >= 0 && (zip_uint64_t)got == status.size && zip_fread(file, bytes + got, 1) == 0;
	if (!bytes)
		blame(fault, name,
			status.size > MAX_ENTRY_SIZE ? "it is over the limit of 64 MiB" : "out of memory");
	else if (!whole && zip_error_code_zip(zip_file_get_error(file)))
		blame(fault, name, zip_file_strerror(file));
	else if (!whole)
		blame(fault, name, "it is not of the size that the zip gives");
	zip_fclose(file);
	*size = (size_t)status.size;
	if (whole)
		return bytes;
	free(bytes);
	return NULL;
}

static bool is_frame(const char *leaf)
{
	const char *suffix = strrchr(leaf, '.');
	return leaf[0] != '.' && suffix &&
		(strcasecmp(suffix, ".png") == 0 || strcasecmp(suffix, ".jpg") == 0 ||
			strcasecmp(suffix, ".jpeg") == 0);
}

static bool read_trims(
	zip_t *zip, const struct entry *entry, const char *folder, struct frames *frames, struct fault *fault)
{
	if (!(frames->trims = calloc(frames->count, sizeof *frames->trims)))
		return faulted(fault, "out of memory");
	size_t size;
	struct fault cause;
	uint8_t *bytes = read_entry(zip, entry, &size, fault);
	bool parsed = bytes &&
		(desc_parse_trims(bytes, size, frames->trims, frames->count, &cause) ||
			blame(fault, folder, cause.text));
	free(bytes);
	return parsed;
}

/* `other` is a file of the folder, or NULL. */
static bool blame_folder(zip_t *zip, const char *folder, const struct entry *other, struct fault *fault)
{
	size_t size;
	struct fault cause = { "it is no frame, as those are named .png, .jpg or .jpeg" };
	uint8_t *bytes = other ? read_entry(zip, other, &size, fault) : NULL;
	if (!bytes)
		return blame(fault, folder, "desc.txt names this folder, but the zip has no frames there");
	if (!image_is_known(bytes, size))
		image_blame_format(bytes, size, &cause);
	free(bytes);
	return blame(fault, other->path, cause.text);
}

static bool find_frames(struct archive *archive, char *folder, struct frames *frames, struct fault *fault)
{
	const struct entries *entries = &archive->entries;
	const struct entry *trims = NULL, *other = NULL;
	if (!(frames->entries = calloc(entries->count, sizeof *frames->entries)))
		return faulted(fault, "out of memory");
	path_tidy(folder);
	/* Two folders may differ only in their case. */
	for (int in_any_case = 0; in_any_case < 2 && frames->count == 0; in_any_case++) {
		for (const struct entry *entry = entries->all; entry < entries->all + entries->count;
			entry++) {
			const char *leaf = entry_leaf(entry);
			if (!entry_is_in(entry, folder, in_any_case))
				continue;
			if (is_frame(leaf))
				frames->entries[frames->count++] = *entry;
			else if (strcasecmp(leaf, "trim.txt") == 0)
				trims = entry;
			else if (!other && leaf[0] != '.')
				other = entry;
		}
	}
	if (frames->count == 0)
		return blame_folder(archive->zip, folder, other, fault);
	return !trims || read_trims(archive->zip, trims, folder, frames, fault);
}

static zip_t *open_zip(const uint8_t *bytes, size_t size, struct fault *fault)
{
	zip_error_t error;
	zip_error_init(&error);
	zip_source_t *source = zip_source_buffer_create(bytes, size, 0, &error);
	zip_t *zip = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
	if (!zip) {
		blame(fault, "the zip is truncated or damaged", zip_error_strerror(&error));
		zip_source_free(source);
	}
	zip_error_fini(&error);
	return zip;
}

struct archive *archive_open(const uint8_t *bytes, size_t size, struct desc *desc, struct fault *fault)
{
	struct archive *archive = calloc(1, sizeof *archive);
	if (!archive) {
		blame(fault, "the zip", "out of memory");
		return NULL;
	}
	archive->zip = open_zip(bytes, size, fault);
	uint8_t *text = archive->zip && entries_init(&archive->entries, archive->zip, fault)
		? read_entry(archive->zip, &archive->entries.desc, &size, fault)
		: NULL;
	bool sound = text && desc_parse(text, size, desc, fault);
	free(text);
	for (int i = 0; sound && i < desc->part_count; i++)
		sound = find_frames(archive, desc->parts[i].folder, &archive->parts[i], fault);
	if (sound)
		return archive;
	archive_close(archive);
	return NULL;
}

void archive_close(struct archive *archive)
{
	if (!archive)
		return;
	for (int i = 0; i < DESC_MAX_PARTS; i++) {
		free(archive->parts[i].entries);
		free(archive->parts[i].trims);
	}
	entries_finish(&archive->entries);
	if (archive->zip)
		zip_discard(archive->zip);
	free(archive);
}

size_t archive_frame_count(const struct archive *archive, int part)
{
	return archive->parts[part].count;
}

struct gralloc_buffer *archive_decode(struct archive *archive, int part, size_t frame, struct box room,
	struct box *place, struct fault *fault)
{
	const struct frames *frames = &archive->parts[part];
	size_t size;
	uint8_t *bytes = read_entry(archive->zip, &frames->entries[frame], &size, fault);
	if (!bytes)
		return NULL;
	struct fault cause = { "it is empty, or memory has run out" };
	struct shrinker shrinker = { room };
	FILE *stream = fmemopen(bytes, size, "rb");
	if (!stream || !image_decode(stream, &shrinker, &cause))
		blame(fault, frames->entries[frame].path, cause.text);
	if (stream)
		fclose(stream);
	free(bytes);
	if (frames->trims)
		*place = frames->trims[frame];
	return shrinker.picture;
}
