/* The event that a section waits for, as its heading names it. */
#pragma once

#include "hal/base/lengths.h"
#include "protocol/lamina/command.h"
#include "protocol/seat/shortcuts.h"

/* Those up to EVENT_SCENE happen by themselves. The rest are looked for only on behalf of a section. */
enum event_kind {
	EVENT_START,
	EVENT_ACTIVE,
	EVENT_APP,
	EVENT_HEALTH,
	EVENT_DISPLAY,
	EVENT_INPUT,
	EVENT_SCENE,
	EVENT_IDLE,
	EVENT_KEY,
	EVENT_HOLD,
	EVENT_TAP,
	EVENT_TAPS,
	EVENT_TIME,
	EVENT_EVERY,
	EVENT_KINDS
};

enum { NAME_SIZE = 128, DAY = 24 * 3600 };

struct trigger {
	enum event_kind kind;
	char name[NAME_SIZE]; /* a pattern, or empty for any; of a section's own event, all the words after
				 the kind */
	char state[16];       /* or empty for any */
	int64_t time, first;  /* how long or how often; and when first */
	struct listed_key key;
	int32_t taps;
	int32_t corner; /* 1 for the right and 2 for the bottom; or -1 for the region */
	struct rectangle region;
	char display[32]; /* or empty for any */
	int32_t second;   /* of the day */
	unsigned days;    /* a bit for each, from Monday */
};

bool trigger_read(struct trigger *trigger, const char *heading, char fault[COMMAND_FAULT_SIZE]);
const char *event_kind_name(enum event_kind kind);
/* A pattern has * and ?, and letter case does not count. */
bool name_matches(const char *pattern, const char *name);
