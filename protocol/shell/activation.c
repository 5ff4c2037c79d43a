#include "protocol/shell/activation.h"
#include "xdg-activation-v1-server.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>

#define LIFETIME (30 * SECOND)

static const struct activation_handler *handler;
/* The latest that work, as a ring. They outlive their objects, and their clients. */
static struct token {
	char text[17];
	int64_t given; /* 0 once it is spent */
} tokens[16];
static unsigned token_count;

/* The data of a token's object is NULL until it is committed. */
static bool is_fresh(struct wl_resource *resource)
{
	return !object_of(resource) ||
		resource_error(
			resource, XDG_ACTIVATION_TOKEN_V1_ERROR_ALREADY_USED, "the token is committed");
}

/* Toolkits leave out the serial and the surface as they please, so only the client counts. */

static void set_serial(
	struct wl_client *client, struct wl_resource *resource, uint32_t serial, struct wl_resource *seat)
{
	is_fresh(resource);
}

static void set_app_id(struct wl_client *client, struct wl_resource *resource, const char *app_id)
{
	is_fresh(resource);
}

static void set_surface(struct wl_client *client, struct wl_resource *resource, struct wl_resource *surface)
{
	is_fresh(resource);
}

static void commit(struct wl_client *connection, struct wl_resource *resource)
{
	if (!is_fresh(resource))
		return;
	wl_resource_set_user_data(resource, resource);
	/* Early in a boot there may be no randomness, and the loop must not wait for it. */
	uint64_t secret = (uint64_t)time_now();
	if (getrandom(&secret, sizeof secret, GRND_NONBLOCK) < 0)
		secret ^= (uintptr_t)resource;
	struct token token = { .given = time_now() };
	snprintf(token.text, sizeof token.text, "%016" PRIx64, secret);
	if (handler->is_in_use(client_from(connection)))
		tokens[token_count++ % LENGTH(tokens)] = token;
	xdg_activation_token_v1_send_done(resource, token.text);
}

static void get_token(struct wl_client *client, struct wl_resource *manager, uint32_t id)
{
	static const struct xdg_activation_token_v1_interface implementation = {
		.set_serial = set_serial,
		.set_app_id = set_app_id,
		.set_surface = set_surface,
		.commit = commit,
		.destroy = request_destroy,
	};
	resource_create(manager, &xdg_activation_token_v1_interface, id, &implementation, NULL, NULL);
}

static void activate(struct wl_client *connection, struct wl_resource *manager, const char *text,
	struct wl_resource *surface)
{
	for (struct token *token = tokens; token < tokens + LENGTH(tokens); token++) {
		if (token->given && time_now() < token->given + LIFETIME && strcmp(token->text, text) == 0) {
			handler->activate(object_of(surface), token->given);
			token->given = 0;
		}
	}
}

bool activation_create(struct wl_display *display, const struct activation_handler *given)
{
	static const struct xdg_activation_v1_interface implementation = {
		.destroy = request_destroy, .get_activation_token = get_token, .activate = activate
	};
	static const struct global global = { &xdg_activation_v1_interface, 1,
		.implementation = &implementation };
	handler = given;
	return global_create(display, &global);
}
