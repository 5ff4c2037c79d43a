/* What every folder needs: containers, clocks and intrusive lists. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(value, low, high) MIN(MAX(value, low), high)
#define container_of(pointer, type, member) ((type *)(void *)((char *)(pointer)-offsetof(type, member)))
#define PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* Times are nanoseconds of CLOCK_MONOTONIC. */
#define MILLISECOND INT64_C(1000000)
#define SECOND INT64_C(1000000000)

static inline int64_t time_now(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * SECOND + now.tv_nsec;
}

/* For code below protocol/, which may not use wl_list. */
struct list {
	struct list *previous, *next;
};

static inline void list_init(struct list *list)
{
	list->previous = list->next = list;
}

static inline void list_append(struct list *list, struct list *link)
{
	*link = (struct list){ list->previous, list };
	list->previous->next = link;
	list->previous = link;
}

/* Leaves the link safe to remove again. */
static inline void list_remove(struct list *link)
{
	link->previous->next = link->next;
	link->next->previous = link->previous;
	list_init(link);
}

#define list_entry(link, item, member) container_of(link, __typeof__(*(item)), member)
#define list_for_each(item, list, member) \
	for ((item) = list_entry((list)->next, item, member); &(item)->member != (list); \
		(item) = list_entry((item)->member.next, item, member))
/* The body may remove or free `item`. */
#define list_for_each_safe(item, following, list, member) \
	for ((item) = list_entry((list)->next, item, member); &(item)->member != (list) && \
		((following) = list_entry((item)->member.next, item, member), true); \
		(item) = (following))
