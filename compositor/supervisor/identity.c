#include "compositor/supervisor/identity.h"
#include "compositor/supervisor/apps.h"
#include "compositor/supervisor/process_tree.h"

#include <stdio.h>
#include <unistd.h>

struct wl_signal x11_connected = EMPTY_SIGNAL(x11_connected);

/* This much is known without /proc. */
static struct app *app_leading(pid_t session)
{
	struct app *app = NULL;
	while ((app = apps_next(app)) && (session <= 0 || app->pid != session))
		continue;
	return app;
}

/* Returns false if it may be an app's, but it cannot be told whose. */
static bool find_app(struct client *client)
{
	if (client->pid <= 0 || !apps_next(NULL) || (client->app = app_leading(getsid(client->pid))))
		return true;
	pid_t branch = process_branch(client->pid);
	return (client->app = app_kept_by(branch)) || !branch || (branch > 0 && !keepers_may_have_strays());
}

static void refuse_admin(struct client *client)
{
	char reason[200];
	snprintf(reason, sizeof reason, "the admin socket needs `trusted = yes` under [app %s]",
		client->app->name);
	client_refuse(client,
		app_section(client->app)
			? reason
			: "the command of --kiosk may not use the admin socket; that of --restart may");
}

static void on_client_opened(struct wl_listener *listener, void *data)
{
	struct client *client = data;
	/* Or an app would shed its rule and its limits by connecting through a child that ends at once. */
	if (!find_app(client)) {
		client_refuse(client,
			"it cannot be told which app this is: the process that connected, or its keeper, has ended");
	} else if (client->app && client->admin && !app_may_administer(client->app)) {
		refuse_admin(client);
	} else if (client->app) {
		client->app->has_connected = true;
		client->app_name = client->app->name;
		if (x11_of(client))
			wl_signal_emit(&x11_connected, client);
	}
}

void identity_init(void)
{
	static struct wl_listener listener = { .notify = on_client_opened };
	wl_signal_add(&client_opened, &listener);
}
