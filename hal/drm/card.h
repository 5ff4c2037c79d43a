/* An open card, and a display for each monitor on it. */
#pragma once

#include "hal/hal.h"

/* A mask of possible CRTCs has as many bits. */
enum { MAX_CRTCS = 32 };

struct card {
	const struct lamina_hal_host *host;
	char path[96];
	int fd;
	bool is_atomic;
	struct lamina_hal_watch *watch;
	struct output *outputs[MAX_CRTCS]; /* by the index of their CRTC */
	/* By the index of the connector: monitors that are left off, and those that could not be lit. */
	uint64_t left_off, failed;
};

/* Opens it as master, and changes nothing on screen. On failure returns NULL, with errno set and the
 * cause in `error`; ENODEV stands for a card that drives no display. */
struct card *card_open(const struct lamina_hal_host *host, const char *path, char *error, size_t error_size);
/* Disconnects its displays. Tolerates NULL. */
void card_close(struct card *card);

/* Whether a connector that may be used has a monitor. It probes, which can block. */
bool card_has_monitor(const struct card *card);
bool card_has_outputs(const struct card *card);
/* Connects and disconnects displays to match the monitors. Without `probe` it trusts what the kernel
 * last saw, and does not block. Returns false if the device is gone. */
bool card_scan(struct card *card, bool probe);
/* Gives up the hardware, or takes it back. */
void card_set_active(struct card *card, bool active);
