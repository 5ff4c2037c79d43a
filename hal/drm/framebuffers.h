/* The framebuffers that an output's planes show, beside its two pages. A zeroed struct has none. */
#pragma once

#include "hal/format.h"

struct output;

/* Enough for the pools of a few decoders. Beyond that, the one that has been unused longest makes room. */
enum { MAX_FRAMEBUFFERS = 96 };

struct framebuffers {
	struct framebuffer {
		uint64_t buffer; /* the host's id; 0 once that is forgotten */
		uint32_t format;
		uint32_t id; /* 0 if the driver refused the buffer */
		bool exists;
		uint64_t last_use;
	} all[MAX_FRAMEBUFFERS];
	uint64_t uses;
};

/* Imports the layer's buffer the first time. Returns 0 if the driver refuses it. */
uint32_t framebuffers_get(struct output *output, const struct lamina_hal_layer *layer);
/* It stays until the next sweep. */
void framebuffers_forget(struct framebuffers *framebuffers, uint64_t buffer);
/* Removes those that are forgotten, or with `all` every one. That takes a framebuffer off its plane, master
 * or not, and then blocks. It also waits for any mode set. */
void framebuffers_sweep(struct framebuffers *framebuffers, int fd, bool all);
/* Whether it is one of them, or was until lately. */
bool framebuffers_know(const struct framebuffers *framebuffers, uint32_t id);
