/* Keeps a copy of each unmapped buffer whose pixels are needed. Only its damage is read, and each app has a
 * reader of its own, so that it waits for nobody else. Whenever a read ends, the picture has changed. */
#pragma once

#include "layers/scene.h"

/* For readers that start from now on. The string must last. */
void readbacks_set_node(const char *node);
/* Starts the reads that are due, and frees what is no longer needed. */
void readbacks_run(void);
void readbacks_finish(void);

/* Call after each update of a screen's scene. If that `is_shown`, what it paints is kept up to date. Returns
 * whether it lacks pixels which are to come. */
bool readbacks_follow(const struct scene *scene, bool is_shown);
/* The scene with that slot shows nothing any more. */
void readbacks_leave(int slot);
/* Whether that scene has only to wait for what it paints to be newer. */
bool readbacks_are_under_way(const struct scene *scene);
/* For a capture: whether all that was visible in the scene has a copy as of that time, or cannot have one. If
 * not, they are read. */
bool readbacks_demand(const struct scene *scene, int64_t since);
/* The same for one layer that was visible there. */
void readback_demand(const struct layer *layer);

/* The copy of its buffer that is on show or up to date; or NULL. */
struct gralloc_buffer *readback_picture(const struct layer *layer);
/* Writes why something in the scene has no pixels, and returns true; `only_painted` leaves out what is on
 * planes. */
bool readbacks_complain(const struct scene *scene, bool only_painted, char *text, size_t size);
/* Since the start. */
uint64_t readbacks_pixel_count(void);
