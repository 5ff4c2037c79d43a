#include "clients/splash/archive.h"
#include "hal/base/png_file.h"
#include "hal/base/text.h"

#include <stdlib.h>
#include <string.h>
#include <zip.h>

enum { MAX_ENTRY_SIZE = 64 << 20 };

struct frames {
	const char **names; /* owned by the zip */
	struct box *trims;  /* or NULL */
	size_t count;
};

struct archive {
	zip_t *zip;
	struct frames parts[DESC_MAX_PARTS];
};

static bool blame(struct fault *fault, const char *name, const char *cause)
{
	char shown[160];
	text_copy_printable(shown, sizeof shown, name);
	return faulted(fault, "%s: %.300s", shown, cause);
}

/* The caller frees the bytes. */
static uint8_t *read_entry(zip_t *zip, const char *name, size_t *size, struct fault *fault)
{
	zip_stat_t status;
	zip_file_t *file = zip_stat(zip, name, 0, &status) == 0 ? zip_fopen(zip, name, 0) : NULL;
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

static bool is_frame(const char *name, const char *folder)
{
	size_t length = strlen(folder);
	if (!name || strncmp(name, folder, length) != 0 || name[length] != '/')
		return false;
	const char *leaf = name + length + 1, *suffix = strrchr(leaf, '.');
	return leaf[0] != '.' && !strchr(leaf, '/') && suffix && strcasecmp(suffix, ".png") == 0;
}

static int compare_names(const void *a, const void *b)
{
	return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static bool read_trims(zip_t *zip, const struct desc_part *part, struct frames *frames, struct fault *fault)
{
	char name[sizeof part->folder + sizeof "/trim.txt"];
	snprintf(name, sizeof name, "%s/trim.txt", part->folder);
	if (zip_name_locate(zip, name, 0) < 0)
		return true;
	if (!(frames->trims = calloc(frames->count, sizeof *frames->trims)))
		return faulted(fault, "out of memory");
	size_t size;
	struct fault cause;
	uint8_t *bytes = read_entry(zip, name, &size, fault);
	bool parsed = bytes &&
		(desc_parse_trims(bytes, size, frames->trims, frames->count, &cause) ||
			blame(fault, part->folder, cause.text));
	free(bytes);
	return parsed;
}

static bool find_frames(zip_t *zip, const struct desc_part *part, struct frames *frames, struct fault *fault)
{
	size_t entries = (size_t)zip_get_num_entries(zip, 0);
	if (!(frames->names = calloc(entries, sizeof *frames->names)))
		return faulted(fault, "out of memory");
	for (size_t i = 0; i < entries; i++)
		if (is_frame(zip_get_name(zip, i, 0), part->folder))
			frames->names[frames->count++] = zip_get_name(zip, i, 0);
	if (frames->count == 0)
		return blame(fault, part->folder, "desc.txt names this folder, but it holds no PNG frames");
	qsort(frames->names, frames->count, sizeof *frames->names, compare_names);
	return read_trims(zip, part, frames, fault);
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
	uint8_t *text = archive->zip ? read_entry(archive->zip, "desc.txt", &size, fault) : NULL;
	bool sound = text && desc_parse(text, size, desc, fault);
	free(text);
	for (int i = 0; sound && i < desc->part_count; i++)
		sound = find_frames(archive->zip, &desc->parts[i], &archive->parts[i], fault);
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
		free(archive->parts[i].names);
		free(archive->parts[i].trims);
	}
	if (archive->zip)
		zip_discard(archive->zip);
	free(archive);
}

size_t archive_frame_count(const struct archive *archive, int part)
{
	return archive->parts[part].count;
}

struct gralloc_buffer *archive_decode(
	struct archive *archive, int part, size_t frame, struct box *place, struct fault *fault)
{
	const struct frames *frames = &archive->parts[part];
	size_t size;
	uint8_t *bytes = read_entry(archive->zip, frames->names[frame], &size, fault);
	if (!bytes)
		return NULL;
	struct fault cause;
	struct gralloc_buffer *picture = png_file_decode(bytes, size, cause.text, sizeof cause.text);
	free(bytes);
	if (!picture)
		blame(fault, frames->names[frame], cause.text);
	if (frames->trims)
		*place = frames->trims[frame];
	return picture;
}
