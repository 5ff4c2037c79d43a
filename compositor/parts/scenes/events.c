#include "compositor/parts/scenes/events.h"
#include "hal/base/log.h"
#include "hal/base/text.h"
#include "hal/loop.h"
#include "lamina-control-v1-server.h"
#include "protocol/resource.h"

#include <stdlib.h>
#include <strings.h>

struct queued {
	struct wl_list link;
	struct event event;
};

static struct {
	struct wl_list watchers, queue;
	struct lamina_hal_timer timer; /* only wakes the loop */
	void (*list_state)(event_visitor *visit, void *data);
} events = { EMPTY_LIST(events.watchers), EMPTY_LIST(events.queue) };

struct event event_of(enum event_kind kind, const char *name, const char *state, const char *text)
{
	struct event event = { kind };
	text_copy_printable(event.name, sizeof event.name, name);
	text_copy_printable(event.state, sizeof event.state, state);
	text_copy_printable(event.text, sizeof event.text, text);
	return event;
}

struct event event_for(const struct reaction *reaction)
{
	struct event event = event_of(reaction->trigger.kind, reaction->trigger.name, "", "");
	event.reaction = reaction;
	return event;
}

bool event_sets_off(const struct event *event, const struct reaction *reaction)
{
	const struct trigger *trigger = &reaction->trigger;
	if (event->kind != trigger->kind || event->reaction)
		return event->reaction == reaction;
	return (event->kind == EVENT_SCENE ? strcasecmp(trigger->name, event->name) == 0
					   : name_matches(trigger->name, event->name)) &&
		name_matches(trigger->state, event->state);
}

static void send(struct wl_resource *watcher, const struct event *event, bool is_initial)
{
	lamina_watcher_v1_send_event(
		watcher, event_kind_name(event->kind), event->name, event->state, event->text, is_initial);
}

static void send_state(const struct event *event, void *watcher)
{
	send(watcher, event, true);
}

static void on_bound(struct wl_resource *watcher)
{
	events.list_state(send_state, watcher);
	wl_resource_set_destructor(watcher, resource_unlink);
	wl_list_insert(&events.watchers, wl_resource_get_link(watcher));
}

bool events_start(struct wl_display *display, void (*list_state)(event_visitor *visit, void *data))
{
	static const struct lamina_watcher_v1_interface implementation = { .destroy = request_destroy };
	static const struct global global = { &lamina_watcher_v1_interface, 1, &implementation, true,
		on_bound };
	events.list_state = list_state;
	return global_create(display, &global);
}

void events_finish(void)
{
	struct queued *queued, *next;
	wl_list_for_each_safe (queued, next, &events.queue, link)
		free(queued);
	wl_list_init(&events.queue);
	timer_set(&events.timer, 0);
}

bool events_are_watched(void)
{
	return !wl_list_empty(&events.watchers);
}

void events_tell(const struct event *event)
{
	struct wl_resource *watcher;
	wl_resource_for_each (watcher, &events.watchers)
		send(watcher, event, false);
}

void events_post(struct event event)
{
	events_tell(&event);
	struct queued *queued = malloc(sizeof *queued);
	if (!queued) {
		log_error("out of memory, so an event is lost");
		return;
	}
	queued->event = event;
	wl_list_insert(events.queue.prev, &queued->link);
	timer_set(&events.timer, time_now());
}

bool events_take(struct event *event)
{
	if (wl_list_empty(&events.queue)) {
		timer_set(&events.timer, 0);
		return false;
	}
	struct queued *first = container_of(events.queue.next, struct queued, link);
	*event = first->event;
	wl_list_remove(&first->link);
	free(first);
	return true;
}

void events_forget_reactions(void)
{
	struct queued *queued, *next;
	wl_list_for_each_safe (queued, next, &events.queue, link) {
		if (queued->event.reaction) {
			wl_list_remove(&queued->link);
			free(queued);
		}
	}
}
