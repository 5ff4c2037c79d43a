#include "hal/base/file_kind.h"
#include "hal/base/base.h"

#include <string.h>

#define AT(offset, magic) offset, sizeof(magic) - 1, magic

const char *file_kind(const void *bytes, size_t size)
{
	static const struct {
		const char *name;
		size_t offset, length;
		const char *magic;
	} kinds[] = { { "PNG", AT(0, "\x89PNG") }, { "JPEG", AT(0, "\xff\xd8\xff") },
		{ "zip", AT(0, "PK\3\4") }, { "BMP", AT(0, "BM") }, { "GIF", AT(0, "GIF8") },
		{ "WebP", AT(8, "WEBP") }, { "TIFF", AT(0, "II*\0") }, { "TIFF", AT(0, "MM\0*") },
		{ "AVIF", AT(4, "ftypavi") }, { "HEIC", AT(4, "ftyphei") }, { "MP4", AT(4, "ftyp") },
		{ "WebM", AT(0, "\x1a\x45\xdf\xa3") }, { "JPEG XL", AT(0, "\xff\x0a") },
		{ "JPEG XL", AT(4, "JXL ") }, { "JPEG 2000", AT(4, "jP  ") }, { "ICO", AT(0, "\0\0\1\0") },
		{ "Photoshop", AT(0, "8BPS") }, { "GIMP", AT(0, "gimp xcf") }, { "PDF", AT(0, "%PDF") },
		{ "PostScript", AT(0, "%!PS") }, { "SVG", AT(0, "<svg") }, { "SVG or XML", AT(0, "<?xml") },
		{ "HTML", AT(0, "<!DOCTYPE") }, { "XPM", AT(0, "/* XPM") }, { "PPM", AT(0, "P6\n") },
		{ "PPM", AT(0, "P3\n") }, { "PGM", AT(0, "P5\n") }, { "gzip", AT(0, "\x1f\x8b") },
		{ "7z", AT(0, "7z\xbc\xaf") }, { "RAR", AT(0, "Rar!") },
		{ "a pointer of Git LFS", AT(0, "version https://git-lfs") } };
	for (size_t i = 0; i < LENGTH(kinds); i++)
		if (size >= kinds[i].offset + kinds[i].length &&
			memcmp((const char *)bytes + kinds[i].offset, kinds[i].magic, kinds[i].length) == 0)
			return kinds[i].name;
	return NULL;
}
