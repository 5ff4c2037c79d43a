/* Which formats and modifiers clients are offered, and which of them each surface had best use. */
#pragma once

#include "protocol/surface/surface.h"

#include <sys/types.h>

/* Past this, pairs are left out. */
enum { MAX_DMABUF_PAIRS = 1024 };

struct dmabuf_pair {
	uint32_t format, padding;
	uint64_t modifier;
};

/* A zeroed one is empty. */
struct tranche {
	dev_t device;
	uint32_t pairs[MAX_DMABUF_PAIRS / 32]; /* a bit for each of the table */
};

/* The compositor keeps it up to date. */
extern struct dmabuf_offer {
	struct tranche main; /* its device is the GPU, or 0 */
	bool has_reader;     /* of unmapped buffers */
	bool hides_layouts;  /* the GPU knows no modifiers, and may call any buffer linear */
	bool plane_takes_nv12;
	/* That of the planes which could show it, or NULL. `last` is what it has been told. */
	const struct tranche *(*scanout_for)(struct surface *surface, const struct tranche *last);
} dmabuf_offer;

void tranche_add(struct tranche *tranche, uint32_t format, uint64_t modifier);
/* The pair of the table at that index if the tranche has it, else NULL. */
const struct dmabuf_pair *tranche_pair(const struct tranche *tranche, size_t index);
/* In any tranche, at any time. */
bool dmabuf_was_offered(uint32_t format, uint64_t modifier);

/* `surface` is NULL for the default feedback. */
void dmabuf_feedback_create(struct wl_resource *parent, uint32_t id, struct surface *surface);
/* Sends each anew whose tranches have changed. */
void dmabuf_feedbacks_update(void);
