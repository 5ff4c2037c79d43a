#include "compositor/control/records.h"
#include "hal/base/text.h"
#include "protocol/lamina/control.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

void put_text(FILE *out, const char *name, const char *text)
{
	char printable[384];
	text_copy_printable(printable, sizeof printable, text);
	fprintf(out, "\t%s:s=%s", name, printable);
}

void put_number(FILE *out, const char *name, int64_t number)
{
	fprintf(out, "\t%s:n=%" PRId64, name, number);
}

void put_flag(FILE *out, const char *name, bool flag)
{
	fprintf(out, "\t%s:b=%d", name, flag);
}

void put_box(FILE *out, const char *name, struct box box)
{
	fprintf(out, "\t%s:r=%d,%d,%d,%d", name, box.x1, box.y1, box_width(box), box_height(box));
}

FILE *records_begin(struct wl_resource *reply)
{
	int fd = memfd_create("lamina-records", MFD_CLOEXEC);
	FILE *out = fd >= 0 ? fdopen(fd, "w") : NULL;
	if (!out)
		reply_fail(reply, "cannot make a file for the answer: %s", strerror(errno));
	if (!out && fd >= 0)
		close(fd);
	return out;
}

void records_end(struct wl_resource *reply, FILE *out)
{
	if (fflush(out) == 0 && lseek(fileno(out), 0, SEEK_SET) == 0)
		reply_records(reply, fileno(out));
	else
		reply_fail(reply, "cannot write the answer: %s", strerror(errno));
	fclose(out);
}
