/* Answers in the format of lamina_reply_v1.records. */
#pragma once

#include "hal/base/box.h"

#include <stdio.h>
#include <wayland-server-core.h>

/* Returns NULL, having answered with the failure, if there can be no file. */
FILE *records_begin(struct wl_resource *reply);
/* Sends the file, and closes it. */
void records_end(struct wl_resource *reply, FILE *out);

/* A record is its kind, these fields, and the end of the line. */
void put_text(FILE *out, const char *name, const char *text);
void put_number(FILE *out, const char *name, int64_t number);
void put_flag(FILE *out, const char *name, bool flag);
void put_box(FILE *out, const char *name, struct box box);
