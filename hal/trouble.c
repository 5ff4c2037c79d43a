#include "hal/trouble.h"
#include "hal/base/log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct list troubles = { &troubles, &troubles };

static struct trouble *find(const char *subject)
{
	struct trouble *trouble;
	list_for_each (trouble, &troubles, link)
		if (strncmp(trouble->subject, subject, sizeof trouble->subject - 1) == 0)
			return trouble;
	return NULL;
}

bool trouble_set(const char *subject, enum lamina_hal_log_level level, const char *text)
{
	struct trouble *old = find(subject);
	if (old ? text && old->level == level && strncmp(old->text, text, sizeof old->text - 1) == 0 : !text)
		return false;
	struct trouble *trouble = text ? calloc(1, sizeof *trouble) : NULL;
	if (trouble) {
		trouble->level = level;
		snprintf(trouble->subject, sizeof trouble->subject, "%s", subject);
		snprintf(trouble->text, sizeof trouble->text, "%s", text);
		list_append(&troubles, &trouble->link);
	}
	if (old)
		list_remove(&old->link);
	free(old);
	return true;
}

const struct trouble *trouble_error(const char *subject)
{
	const struct trouble *trouble;
	list_for_each (trouble, &troubles, link)
		if (trouble->level == LAMINA_HAL_ERROR &&
			(!subject || strcmp(trouble->subject, subject) == 0))
			return trouble;
	return NULL;
}

void troubles_log(void)
{
	struct trouble *trouble;
	list_for_each (trouble, &troubles, link) {
		if (!trouble->is_logged)
			log_write(trouble->level, "%s", trouble->text);
		trouble->is_logged = true;
	}
}

void troubles_clear(void)
{
	struct trouble *trouble, *next;
	list_for_each_safe (trouble, next, &troubles, link)
		free(trouble);
	list_init(&troubles);
}
