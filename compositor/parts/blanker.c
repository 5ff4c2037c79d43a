/* lamina_blanker_v1, for `laminactl screen blank`: the one command that an app can be allowed without being
 * trusted. */
#include "compositor/display/blanking.h"
#include "compositor/part.h"
#include "compositor/supervisor/apps.h"
#include "lamina-control-v1-server.h"

static bool is_for(const struct client *client)
{
	return client->admin || client->app;
}

/* Checked here, since a reload may change the answer. */
static void blank(struct wl_client *connection, struct wl_resource *resource)
{
	const struct client *client = client_from(connection);
	const struct app *app = client->app;
	if (client->admin || app->settings.may_blank == YES || app_may_administer(app))
		blanking_blank("on request");
	else
		resource_error(resource, LAMINA_BLANKER_V1_ERROR_NOT_ALLOWED,
			"to blank the screen, an app needs `may-blank = yes` in its section");
}

static bool start(struct wl_display *display)
{
	static const struct lamina_blanker_v1_interface implementation = { .destroy = request_destroy,
		.blank = blank };
	static const struct global global = { &lamina_blanker_v1_interface, 1, &implementation,
		.is_for = is_for };
	return global_create(display, &global);
}

const struct part blanker_part = { .start = start };
