#include "compositor/parts/scenes/runner.h"
#include "compositor/config/config.h"
#include "compositor/control/actions.h"
#include "compositor/parts/scenes/errand.h"
#include "compositor/parts/scenes/lives.h"
#include "hal/base/log.h"

#include <stdlib.h>

/* How many sections may lead to one another. */
enum { MAX_DEPTH = 16 };

/* A section that is being run. */
struct job {
	struct wl_list link;
	struct event event;
	struct script script;
	size_t next;
	const struct app *errand;  /* that it waits for, or NULL */
	struct wl_resource *reply; /* of `laminactl scene`, or NULL */
	struct wl_listener reply_gone;
	char fault[COMMAND_FAULT_SIZE]; /* the first, or empty */
};

static struct {
	struct wl_list jobs;
	int depth; /* of what is being done; 0 unless a section does it */
} runner = { EMPTY_LIST(runner.jobs) };

static void fail(struct job *job, const char *fault)
{
	const struct command *command = job->script.commands[job->next - 1];
	command_complain(command, fault);
	if (!job->fault[0])
		command_fail(
			job->fault, "line %d: %s: %s", command->line_number, verb_name(command->verb), fault);
}

static void finish(struct job *job)
{
	if (job->fault[0])
		reply_fail(job->reply, "%s", job->fault);
	else
		reply_done(job->reply);
	wl_list_remove(&job->reply_gone.link);
	wl_list_remove(&job->link);
	free(job);
}

static void do_command(struct job *job, const struct command *command)
{
	struct deed deed = { &command->action };
	runner.depth = job->event.depth + 1;
	if (command->verb == VERB_SCENE) {
		struct event called = event_of(EVENT_SCENE, command->action.name, "", "");
		events_tell(&called);
	} else if (verb_is_action(command->verb)) {
		deed_do(&deed);
	} else {
		const struct app *errand = errand_start(command, &job->event, deed.fault);
		if (errand)
			lives_note_cause(errand, runner.depth);
		job->errand = command->verb == VERB_RUN ? NULL : errand;
	}
	runner.depth = 0;
	if (deed.fault[0])
		fail(job, deed.fault);
}

static void go_on(struct job *job)
{
	while (!job->errand && job->next < job->script.count)
		do_command(job, job->script.commands[job->next++]);
	if (!job->errand)
		finish(job);
}

static void on_reply_gone(struct wl_listener *listener, void *data)
{
	container_of(listener, struct job, reply_gone)->reply = NULL;
	link_remove(&listener->link);
}

static void run_reaction(
	const struct reaction *reaction, const struct event *event, struct wl_resource *reply)
{
	struct job *job = event->depth < MAX_DEPTH ? calloc(1, sizeof *job) : NULL;
	if (!job) {
		const char *why = event->depth < MAX_DEPTH
			? "the server has no memory left"
			: "sections have set each other off 16 times in a row, and would go on for ever";
		log_error("%s:%d: [on %s] is stopped: %s", config_path(), reaction->line_number,
			reaction->heading, why);
		reply_fail(reply, "[on %s] is stopped: %s", reaction->heading, why);
		return;
	}
	log_debug("[on %s] runs", reaction->heading);
	job->event = *event;
	job->reply = reply;
	job->reply_gone.notify = on_reply_gone;
	wl_list_init(&job->reply_gone.link);
	if (reply)
		wl_resource_add_destroy_listener(reply, &job->reply_gone);
	script_add(&job->script, reaction);
	wl_list_insert(runner.jobs.prev, &job->link);
	go_on(job);
}

void runner_run(const struct event *event)
{
	for (const struct reaction *reaction = book; reaction && !loop_is_quitting();
		reaction = reaction->next)
		if (event_sets_off(event, reaction))
			run_reaction(reaction, event, NULL);
}

void runner_advance(void)
{
	struct job *job, *next;
	wl_list_for_each_safe (job, next, &runner.jobs, link)
		if (!job->errand && !loop_is_quitting())
			go_on(job);
	for (struct event event; events_take(&event);)
		runner_run(&event);
}

void runner_abandon(void)
{
	struct job *job, *next;
	wl_list_for_each_safe (job, next, &runner.jobs, link) {
		if (job->next < job->script.count)
			fail(job,
				"the rest of its section is left out, as the configuration has changed or Lamina ends");
		finish(job);
	}
}

bool runner_drives(const struct client *client)
{
	const struct job *job;
	wl_list_for_each (job, &runner.jobs, link)
		if (client && client->app && client->app == job->errand)
			return true;
	return false;
}

static void on_app_changed(struct wl_listener *listener, void *data)
{
	const struct app *app = data;
	struct job *job;
	wl_list_for_each (job, &runner.jobs, link) {
		if (job->errand != app || app->state != APP_OVER)
			continue;
		job->errand = NULL;
		if (app->last_exit.is_failure)
			fail(job, app->last_exit.how);
	}
}

static void on_deed_begins(struct wl_listener *listener, void *data)
{
	const struct action *action = ((const struct deed *)data)->action;
	const struct app *app = action->name ? app_named(action->name) : NULL;
	bool only_starts =
		action->verb == VERB_RAISE || (action->verb == VERB_APP && action->numbers[0] == ORDER_START);
	if (app &&
		(only_starts ? app->state != APP_RUNNING
			     : action->verb == VERB_APP || action->verb == VERB_CLOSE))
		lives_note_cause(app, action->client ? lives_depth_of(action->client) : runner.depth);
}

static void on_scene_asked(struct wl_listener *listener, void *data)
{
	struct deed *deed = data;
	struct event event = event_of(EVENT_SCENE, deed->action->name, "", "");
	event.depth = lives_depth_of(deed->action->client);
	for_each_reaction (reaction, EVENT_SCENE) {
		if (!event_sets_off(&event, reaction))
			continue;
		if (deed->fault[0])
			events_tell(&event);
		deed->fault[0] = '\0';
		run_reaction(reaction, &event, deed->reply);
		deed->reply = NULL;
	}
}

static struct subscription subscriptions[] = {
	{ &app_changed, { .notify = on_app_changed } },
	{ &deed_begins, { .notify = on_deed_begins } },
	{ &scene_asked, { .notify = on_scene_asked } },
};

void runner_start(void)
{
	subscriptions_begin(subscriptions, LENGTH(subscriptions));
}

void runner_finish(void)
{
	runner_abandon();
	subscriptions_end(subscriptions, LENGTH(subscriptions));
}
