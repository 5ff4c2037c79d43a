#include "compositor/part.h"
#include "compositor/parts/output_management/heads.h"
#include "protocol/client.h"
#include "wlr-output-management-unstable-v1-server.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The data of its heads and modes points into `heads`, until they are finished. Only the client destroys
 * them, for a request may still name them. */
struct manager {
	struct wl_resource *resource;
	struct wl_list link;
	struct wl_resource *heads[MAX_HEADS], *modes[MAX_HEADS][MAX_HEAD_MODES]; /* NULL once released */
};

struct configuration {
	struct wl_resource *resource;
	uint32_t serial;
	bool is_used;
	struct wish {
		const struct head *head; /* NULL until it is named */
		struct head_state state;
		unsigned given;  /* enum property */
	} wishes[MAX_HEADS + 1]; /* the last is for heads that are finished */
	struct wl_list parts;
};

enum property {
	MODE = 1 << 0,
	POSITION = 1 << 1,
	TRANSFORM = 1 << 2,
	SCALE = 1 << 3,
	ADAPTIVE_SYNC = 1 << 4
};

static struct wl_list managers = EMPTY_LIST(managers);
static struct head heads[MAX_HEADS];
static uint32_t serial;

static void send_state(const struct manager *manager, int index)
{
	const struct head *head = &heads[index];
	struct wl_resource *resource = manager->heads[index];
	if (!resource)
		return;
	/* The rest goes to one that is off too, or tools would switch it on with their defaults. */
	zwlr_output_head_v1_send_enabled(resource, head->state.is_on);
	for (int i = 0; i < head->facts.mode_count; i++)
		if (manager->modes[index][i] && hal_modes_equal(head->facts.modes[i], head->state.mode))
			zwlr_output_head_v1_send_current_mode(resource, manager->modes[index][i]);
	zwlr_output_head_v1_send_position(resource, head->state.x, head->state.y);
	zwlr_output_head_v1_send_transform(resource, head->state.transform);
	zwlr_output_head_v1_send_scale(resource, head->state.scale);
	if (wl_resource_get_version(resource) >= ZWLR_OUTPUT_HEAD_V1_ADAPTIVE_SYNC_SINCE_VERSION)
		zwlr_output_head_v1_send_adaptive_sync(
			resource, ZWLR_OUTPUT_HEAD_V1_ADAPTIVE_SYNC_STATE_DISABLED);
}

static void finish(struct wl_resource **resource, void (*send_finished)(struct wl_resource *resource))
{
	if (*resource) {
		send_finished(*resource);
		wl_resource_set_user_data(*resource, NULL);
	}
	*resource = NULL;
}

static void withdraw(struct manager *manager, int index)
{
	for (int i = 0; i < MAX_HEAD_MODES; i++)
		finish(&manager->modes[index][i], zwlr_output_mode_v1_send_finished);
	finish(&manager->heads[index], zwlr_output_head_v1_send_finished);
}

static void release(struct wl_client *client, struct wl_resource *resource)
{
	struct manager *manager;
	wl_list_for_each (manager, &managers, link) {
		for (int index = 0; object_of(resource) && index < MAX_HEADS; index++) {
			if (manager->heads[index] == resource)
				manager->heads[index] = NULL;
			for (int i = 0; i < MAX_HEAD_MODES; i++)
				if (manager->modes[index][i] == resource)
					manager->modes[index][i] = NULL;
		}
	}
	wl_resource_destroy(resource);
}

static void send_identity(struct wl_resource *head, const struct lamina_hal_identity *identity)
{
	static void (*const senders[])(
		struct wl_resource * head, const char *text) = { zwlr_output_head_v1_send_make,
		zwlr_output_head_v1_send_model, zwlr_output_head_v1_send_serial_number };
	const char *const texts[] = { identity->make, identity->model, identity->serial };
	for (size_t i = 0; i < LENGTH(texts); i++) {
		char text[sizeof identity->make];
		snprintf(text, sizeof text, "%.*s", (int)sizeof text - 1, texts[i]);
		if (text[0] && wl_resource_get_version(head) >= ZWLR_OUTPUT_HEAD_V1_MAKE_SINCE_VERSION)
			senders[i](head, text);
	}
}

static void introduce(struct manager *manager, int index)
{
	static const struct zwlr_output_head_v1_interface head_requests = { .release = release };
	static const struct zwlr_output_mode_v1_interface mode_requests = { .release = release };
	struct head_facts *facts = &heads[index].facts;
	struct wl_resource *head = manager->heads[index] = facts->name[0]
		? resource_create(manager->resource, &zwlr_output_head_v1_interface, 0, &head_requests,
			  &heads[index], NULL)
		: NULL;
	if (!head)
		return;
	zwlr_output_manager_v1_send_head(manager->resource, head);
	zwlr_output_head_v1_send_name(head, facts->name);
	zwlr_output_head_v1_send_description(head, facts->device);
	send_identity(head, &facts->identity);
	for (int i = 0; i < facts->mode_count; i++) {
		struct wl_resource *mode = manager->modes[index][i] = resource_create(
			head, &zwlr_output_mode_v1_interface, 0, &mode_requests, &facts->modes[i], NULL);
		if (!mode)
			return;
		zwlr_output_head_v1_send_mode(head, mode);
		zwlr_output_mode_v1_send_size(mode, facts->modes[i].width, facts->modes[i].height);
		if (facts->modes[i].refresh_millihertz)
			zwlr_output_mode_v1_send_refresh(mode, facts->modes[i].refresh_millihertz);
		if (i == 0)
			zwlr_output_mode_v1_send_preferred(mode);
	}
}

static void refresh(void)
{
	uint32_t before = serial;
	struct manager *manager;
	for (int index = 0; index < MAX_HEADS; index++) {
		struct head now = { 0 };
		head_describe(index, &now);
		if (memcmp(&now, &heads[index], sizeof now) == 0)
			continue;
		bool is_another = memcmp(&now.facts, &heads[index].facts, sizeof now.facts) != 0;
		heads[index] = now;
		serial = before + 1;
		wl_list_for_each (manager, &managers, link) {
			if (is_another) {
				withdraw(manager, index);
				introduce(manager, index);
			}
			send_state(manager, index);
		}
	}
	wl_list_for_each (manager, &managers, link)
		if (serial != before)
			zwlr_output_manager_v1_send_done(manager->resource, serial);
}

static void update(void)
{
	if (!wl_list_empty(&managers))
		refresh();
}

/* Returns the state to set it in, or NULL after an error. */
static struct head_state *give(
	struct wl_resource *part, enum property property, bool is_valid, uint32_t error, const char *fault)
{
	struct wish *wish = object_of(part);
	if (!is_valid || (wish->head && (wish->given & property))) {
		resource_error(part, is_valid ? ZWLR_OUTPUT_CONFIGURATION_HEAD_V1_ERROR_ALREADY_SET : error,
			"%s", is_valid ? "a property is set only once" : fault);
		return NULL;
	}
	wish->given |= property;
	return &wish->state;
}

static void set_mode(struct wl_client *client, struct wl_resource *part, struct wl_resource *resource)
{
	const struct head *head = ((struct wish *)object_of(part))->head;
	const struct lamina_hal_mode *mode = object_of(resource);
	bool is_its_own =
		!head || !mode || (mode >= head->facts.modes && mode < head->facts.modes + MAX_HEAD_MODES);
	struct head_state *state = give(part, MODE, is_its_own,
		ZWLR_OUTPUT_CONFIGURATION_HEAD_V1_ERROR_INVALID_MODE, "the mode is another head's");
	if (state && mode)
		state->mode = *mode;
}

static void set_custom_mode(
	struct wl_client *client, struct wl_resource *part, int32_t width, int32_t height, int32_t millihertz)
{
	struct head_state *state = give(part, MODE, width > 0 && height > 0 && millihertz >= 0,
		ZWLR_OUTPUT_CONFIGURATION_HEAD_V1_ERROR_INVALID_CUSTOM_MODE, "the mode is empty or negative");
	if (state)
		state->mode = (struct lamina_hal_mode){ width, height, millihertz };
}

static void set_position(struct wl_client *client, struct wl_resource *part, int32_t x, int32_t y)
{
	struct head_state *state = give(part, POSITION, true, 0, "");
	if (state) {
		state->x = x;
		state->y = y;
	}
}

static void set_transform(struct wl_client *client, struct wl_resource *part, int32_t transform)
{
	struct head_state *state = give(part, TRANSFORM,
		transform >= 0 && transform <= WL_OUTPUT_TRANSFORM_FLIPPED_270,
		ZWLR_OUTPUT_CONFIGURATION_HEAD_V1_ERROR_INVALID_TRANSFORM, "there is no such transform");
	if (state)
		state->transform = transform;
}

static void set_scale(struct wl_client *client, struct wl_resource *part, wl_fixed_t scale)
{
	struct head_state *state = give(part, SCALE, scale > 0,
		ZWLR_OUTPUT_CONFIGURATION_HEAD_V1_ERROR_INVALID_SCALE, "the scale is not positive");
	if (state)
		state->scale = scale;
}

static void set_adaptive_sync(struct wl_client *client, struct wl_resource *part, uint32_t is_enabled)
{
	struct head_state *state = give(part, ADAPTIVE_SYNC, is_enabled <= 1,
		ZWLR_OUTPUT_CONFIGURATION_HEAD_V1_ERROR_INVALID_ADAPTIVE_SYNC_STATE,
		"there is no such state");
	if (state)
		state->has_adaptive_sync = (int32_t)is_enabled;
}

static bool is_open(const struct configuration *configuration)
{
	return !configuration->is_used ||
		resource_error(configuration->resource, ZWLR_OUTPUT_CONFIGURATION_V1_ERROR_ALREADY_USED,
			"it has been applied or tested");
}

/* Returns NULL after an error. */
static struct wish *name_head(struct configuration *configuration, const struct head *head, bool is_on)
{
	struct wish *wish = &configuration->wishes[head ? head - heads : MAX_HEADS];
	if (!is_open(configuration) ||
		(wish->head &&
			!resource_error(configuration->resource,
				ZWLR_OUTPUT_CONFIGURATION_V1_ERROR_ALREADY_CONFIGURED_HEAD,
				"a head is named only once")))
		return NULL;
	if (head)
		*wish = (struct wish){ head, head->state };
	wish->state.is_on = is_on;
	return wish;
}

static void enable_head(
	struct wl_client *client, struct wl_resource *resource, uint32_t id, struct wl_resource *head)
{
	static const struct zwlr_output_configuration_head_v1_interface implementation = {
		.set_mode = set_mode,
		.set_custom_mode = set_custom_mode,
		.set_position = set_position,
		.set_transform = set_transform,
		.set_scale = set_scale,
		.set_adaptive_sync = set_adaptive_sync,
	};
	struct configuration *configuration = object_of(resource);
	struct wish *wish = name_head(configuration, object_of(head), true);
	struct wl_resource *part = wish
		? resource_create_in(&configuration->parts, resource,
			  &zwlr_output_configuration_head_v1_interface, id, &implementation)
		: NULL;
	if (part)
		wl_resource_set_user_data(part, wish);
}

static void disable_head(struct wl_client *client, struct wl_resource *resource, struct wl_resource *head)
{
	name_head(object_of(resource), object_of(head), false);
}

static void conclude(struct wl_resource *resource, bool applies)
{
	struct configuration *configuration = object_of(resource);
	if (!is_open(configuration))
		return;
	configuration->is_used = true;
	refresh();
	if (configuration->serial != serial) {
		zwlr_output_configuration_v1_send_cancelled(resource);
		return;
	}
	struct head_state wanted[MAX_HEADS];
	bool works = true;
	for (int index = 0; index < MAX_HEADS; index++) {
		const struct wish *wish = &configuration->wishes[index];
		if (heads[index].facts.name[0] && !wish->head) {
			resource_error(resource, ZWLR_OUTPUT_CONFIGURATION_V1_ERROR_UNCONFIGURED_HEAD,
				"%s is left out", heads[index].facts.name);
			return;
		}
		wanted[index] = heads[index].facts.name[0] ? wish->state : heads[index].state;
		works &= !heads[index].facts.name[0] ||
			head_allows(index, &heads[index].state, &wanted[index]);
	}
	if (works && applies)
		heads_apply(heads, wanted);
	(works ? zwlr_output_configuration_v1_send_succeeded : zwlr_output_configuration_v1_send_failed)(
		resource);
}

static void apply(struct wl_client *client, struct wl_resource *resource)
{
	conclude(resource, true);
}

static void test(struct wl_client *client, struct wl_resource *resource)
{
	conclude(resource, false);
}

static void on_configuration_destroyed(struct wl_resource *resource)
{
	struct configuration *configuration = object_of(resource);
	while (!wl_list_empty(&configuration->parts))
		wl_resource_destroy(wl_resource_from_link(configuration->parts.next));
	free(configuration);
}

static void create_configuration(
	struct wl_client *client, struct wl_resource *manager, uint32_t id, uint32_t seen)
{
	static const struct zwlr_output_configuration_v1_interface implementation = {
		.enable_head = enable_head,
		.disable_head = disable_head,
		.apply = apply,
		.test = test,
		.destroy = request_destroy,
	};
	struct configuration *configuration = object_create(manager, &zwlr_output_configuration_v1_interface,
		id, &implementation, sizeof *configuration, on_configuration_destroyed);
	if (configuration) {
		configuration->serial = seen;
		wl_list_init(&configuration->parts);
	}
}

static void stop(struct wl_client *client, struct wl_resource *resource)
{
	zwlr_output_manager_v1_send_finished(resource);
	wl_resource_destroy(resource);
}

static void on_manager_destroyed(struct wl_resource *resource)
{
	struct manager *manager = object_of(resource);
	wl_list_remove(&manager->link);
	free(manager);
}

static void on_bound(struct wl_resource *resource)
{
	struct manager *manager = object_attach(resource, sizeof *manager, on_manager_destroyed);
	if (!manager)
		return;
	refresh();
	manager->resource = resource;
	wl_list_insert(&managers, &manager->link);
	for (int index = 0; index < MAX_HEADS; index++) {
		introduce(manager, index);
		send_state(manager, index);
	}
	zwlr_output_manager_v1_send_done(resource, serial);
}

static bool start(struct wl_display *display)
{
	static const struct zwlr_output_manager_v1_interface implementation = {
		.create_configuration = create_configuration, .stop = stop
	};
	static const struct global global = { &zwlr_output_manager_v1_interface, 4, &implementation, true,
		on_bound };
	return global_create(display, &global);
}

const struct part output_management_part = { .start = start, .update = update };
