/* What is amiss with the devices now: at most one text for each subject. */
#pragma once

#include "hal/base/base.h"
#include "hal/hal.h"

struct trouble {
	struct list link;
	enum lamina_hal_log_level level;
	bool is_logged;
	char subject[96], text[320];
};

/* The oldest first. */
extern struct list troubles;

/* As the host's `trouble`. Returns whether that changed anything. */
bool trouble_set(const char *subject, enum lamina_hal_log_level level, const char *text);
/* The error of that subject, or with NULL of any; else NULL. */
const struct trouble *trouble_error(const char *subject);
/* Logs those that are new. */
void troubles_log(void);
void troubles_clear(void);
