/* Decides what linux-dmabuf offers, from the settings, the GPU and the displays' planes. */
#pragma once

#include "protocol/resource.h"

struct gpu_status {
	const char *node; /* empty for none */
	bool is_offered, has_reader;
	const char *text; /* a sentence for people */
};

/* Makes the globals, unless the settings leave them out. */
bool offer_create(struct wl_display *display);
void offer_finish(void);
/* Call after the screens have run. */
void offer_update(void);
/* As it is for the next app. Its strings last until the next call. */
struct gpu_status offer_status(void);
