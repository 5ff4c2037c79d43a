/* wlr-screencopy. Captures are of the upright picture. */
#pragma once

#include "hal/gralloc.h"
#include "protocol/output.h"

bool screencopy_create(struct wl_display *display);

/* Notes that `damage`, in upright pixels, has been painted. */
void screencopy_damage(struct output *output, struct box damage);
/* Whether a tool asks, or has lately asked, what has changed on it, as recorders and VNC servers do. */
bool screencopy_is_watching(const struct output *output, int64_t now);
/* Whether a capture can be answered. Each request for one calls picture_changed. */
bool screencopy_is_due(const struct output *output);
/* Answers them from `picture`, which is upright once turned by `degrees`. NULL fails them. */
void screencopy_serve(struct output *output, struct gralloc_buffer *picture, int degrees);
