#include "compositor/parts/scenes/trigger.h"
#include "compositor/config/resolve.h"
#include "hal/base/text.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define SHORTEST_TIME (100 * MILLISECOND)
#define PLACES \
	"; a place is top-left, top-right, bottom-left, bottom-right or X,Y,W,H, and `on DISPLAY` may follow"

bool name_matches(const char *pattern, const char *name)
{
	return !*pattern || strcasecmp(pattern, name) == 0 || fnmatch(pattern, name, FNM_CASEFOLD) == 0;
}

/* Ends the text before `word`, which stands between spaces, and returns what follows that; or NULL. */
static char *cut_before(char *text, const char *word)
{
	char *at = strcasestr(text, word);
	if (at)
		*at = '\0';
	return at ? at + strlen(word) : NULL;
}

static bool read_name(struct trigger *trigger, char *words)
{
	char plain[PLAIN_NAME_SIZE];
	snprintf(trigger->name, sizeof trigger->name, "%.127s", plain_name(plain, words));
	return trigger->name[0];
}

static bool read_name_and_state(struct trigger *trigger, char *words, const char *states)
{
	char *space = strrchr(words, ' ');
	snprintf(trigger->state, sizeof trigger->state, "%s", space ? space + 1 : words);
	*(space ? space : words) = '\0';
	read_name(trigger, words);
	return text_choose(states, trigger->state) >= 0;
}

static bool read_app(struct trigger *trigger, char *words)
{
	return read_name_and_state(trigger, words, "started|shown|ended|hung|failing");
}

static bool read_device(struct trigger *trigger, char *words)
{
	return read_name_and_state(trigger, words, "connected|disconnected");
}

static bool read_health(struct trigger *trigger, char *words)
{
	return !*words || (read_name_and_state(trigger, words, "ok|degraded|dark") && !trigger->name[0]);
}

static bool read_time(struct trigger *trigger, char *words)
{
	return text_to_duration(words, SECOND, &trigger->time) && trigger->time >= SHORTEST_TIME;
}

static bool read_every(struct trigger *trigger, char *words)
{
	const char *first = cut_before(words, " from ");
	return read_time(trigger, words) && text_to_duration(first ? first : words, SECOND, &trigger->first);
}

static bool read_key(struct trigger *trigger, char *words)
{
	char *to = words;
	for (const char *from = words; *from; from++)
		if (*from != ' ' || (from[1] != '+' && to[-1] != '+'))
			*to++ = *from;
	*to = '\0';
	struct key_list list;
	if (!key_list_read(&list, words) || list.count != 1)
		return false;
	trigger->key = list.keys[0];
	return true;
}

static bool read_place(struct trigger *trigger, const char *words)
{
	int32_t index = text_choose(
		"top-left|top-right|bottom-left|bottom-right|top left|top right|bottom left|bottom right",
		words);
	trigger->corner = index < 0 ? -1 : index % 4;
	return index >= 0 || rectangle_read(&trigger->region, words);
}

/* With `read_amount`, a time or a count comes before the place. Either may have spaces of its own. */
static bool read_gesture(
	struct trigger *trigger, char *words, bool (*read_amount)(struct trigger *trigger, char *words))
{
	const char *display = cut_before(words, " on ");
	snprintf(trigger->display, sizeof trigger->display, "%s", display ? display : "");
	for (char *space = words; read_amount && (space = strchr(space, ' ')); *space++ = ' ') {
		*space = '\0';
		if (read_amount(trigger, words) && read_place(trigger, space + 1))
			return true;
	}
	return !read_amount && read_place(trigger, words);
}

static bool read_hold(struct trigger *trigger, char *words)
{
	return read_gesture(trigger, words, read_time);
}

static bool read_tap(struct trigger *trigger, char *words)
{
	trigger->taps = 1;
	return read_gesture(trigger, words, NULL);
}

static bool read_count(struct trigger *trigger, char *words)
{
	return text_to_int(words, 1, 100, &trigger->taps);
}

static bool read_taps(struct trigger *trigger, char *words)
{
	return read_gesture(trigger, words, read_count);
}

/* Returns its number from Monday, or -1, and goes past it and the spaces behind. */
static int read_day(const char **text)
{
	static const char *const names[] = { "monday", "tuesday", "wednesday", "thursday", "friday",
		"saturday", "sunday" };
	const char *word = *text;
	while (isalpha((unsigned char)**text))
		++*text;
	size_t length = (size_t)(*text - word);
	*text += strspn(*text, " ");
	for (int day = 0; length >= 2 && day < 7; day++)
		if (strncasecmp(word, names[day], length) == 0)
			return day;
	return -1;
}

static bool read_days(struct trigger *trigger, const char *text)
{
	while (*(text += strspn(text, ", "))) {
		int day = read_day(&text), last = day;
		size_t dash = *text == '-' ? 1 : strncmp(text, "\u2013", 3) == 0 ? 3 : 0;
		if (dash) {
			text += dash + strspn(text + dash, " ");
			last = read_day(&text);
		}
		if (day < 0 || last < 0)
			return false;
		for (trigger->days |= 1U << last; day != last; day = (day + 1) % 7)
			trigger->days |= 1U << day;
	}
	trigger->days = trigger->days ? trigger->days : 0x7f;
	return true;
}

static bool read_time_of_day(struct trigger *trigger, char *words)
{
	int fields = 0;
	for (int32_t unit = 3600; unit && (!fields || *words == ':' || *words == '.'); unit /= 60, fields++) {
		words += fields > 0;
		size_t digits = strspn(words, "0123456789");
		long number = strtol(words, &words, 10);
		if (digits < (fields ? 2U : 1U) || digits > 2 || number >= (fields ? 60 : 24))
			return false;
		trigger->second += (int32_t)number * unit;
	}
	return fields > 1 && read_days(trigger, words);
}

static const struct kind {
	const char *name;
	bool (*read)(struct trigger *trigger, char *words);
	const char *form;
} kinds[EVENT_KINDS] = {
	[EVENT_START] = { "start", NULL, "[on start]" },
	[EVENT_ACTIVE] = { "active", NULL, "[on active]" },
	[EVENT_APP] = { "app", read_app, "[on app NAME started], or shown, ended, hung or failing" },
	[EVENT_HEALTH] = { "health", read_health,
		"[on health] for any change, or [on health ok], degraded or dark" },
	[EVENT_DISPLAY] = { "display", read_device, "[on display NAME connected], or disconnected" },
	[EVENT_INPUT] = { "input", read_device, "[on input NAME connected], or disconnected" },
	[EVENT_SCENE] = { "scene", read_name, "[on scene NAME]" },
	[EVENT_IDLE] = { "idle", read_time, "[on idle 90s], with a time from 100ms" },
	[EVENT_KEY] = { "key", read_key,
		"[on key ctrl+F12], with one XKB name after any of ctrl+, shift+, alt+ and super+" },
	[EVENT_HOLD] = { "hold", read_hold, "[on hold 3s top-left]" PLACES },
	[EVENT_TAP] = { "tap", read_tap, "[on tap top-left]" PLACES },
	[EVENT_TAPS] = { "taps", read_taps, "[on taps 5 top-left]" PLACES },
	[EVENT_TIME] = { "time", read_time_of_day,
		"[on time 22:00] or [on time 07:30 mon-fri,sun], from 00:00 to 23:59" },
	[EVENT_EVERY] = { "every", read_every,
		"[on every 2m] or [on every 2m from 1m], with a time from 100ms" },
};

const char *event_kind_name(enum event_kind kind)
{
	return kinds[kind].name;
}

static bool refuse_kind(const char *word, char fault[COMMAND_FAULT_SIZE])
{
	command_fail(fault, "there is no event '%s'; there are", word);
	for (enum event_kind kind = 0; kind < EVENT_KINDS; kind++)
		snprintf(fault + strlen(fault), COMMAND_FAULT_SIZE - strlen(fault), "%s %s", kind ? "," : "",
			kinds[kind].name);
	return false;
}

bool trigger_read(struct trigger *trigger, const char *heading, char fault[COMMAND_FAULT_SIZE])
{
	char text[NAME_SIZE], *end = text;
	for (const char *at = heading; *at && end < text + NAME_SIZE - 1; at++)
		if (*at != ' ' || at[1] != ' ')
			*end++ = *at;
	*end = '\0';
	char *words = cut_before(text, " ");
	words = words ? words : end;
	*trigger = (struct trigger){ 0 };
	while (strcasecmp(text, kinds[trigger->kind].name) != 0)
		if (++trigger->kind == EVENT_KINDS)
			return refuse_kind(text, fault);
	if (trigger->kind > EVENT_SCENE)
		snprintf(trigger->name, sizeof trigger->name, "%s", words);
	const struct kind *kind = &kinds[trigger->kind];
	return (kind->read ? kind->read(trigger, words) : !*words) ||
		command_fail(fault, "[on %s] is no event; write %s", heading, kind->form);
}
