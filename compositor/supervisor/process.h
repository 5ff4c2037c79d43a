/* Starting an app's command. Each gets a session of its own, and no descriptor beyond the
 * three standard ones. */
#pragma once

#include "compositor/config/schema.h"
#include "compositor/supervisor/keeper.h"
#include "compositor/supervisor/x11.h"

struct launch {
	const char *name;
	const char *section;    /* as confinement_enter takes it */
	char *const *arguments; /* NULL for the command of the settings */
	const struct app_settings *settings;
	bool trusted;         /* it is started on the admin socket */
	bool may_administer;  /* it may open that */
	bool relays_output;   /* to the log */
	bool output_to_error; /* standard output is taken */
	struct x11 *x11;
	int x11_channel; /* or -1 */
};

/* Makes this process adopt what a keeper that is killed leaves, and raises its limit of descriptors. */
void process_init(void);
/* Call first in main: within an app's confinement the program is started anew, and then this does not return.
 */
void process_resume(int argc, char **argv);
bool process_runs_as_root(const struct app_settings *settings);
/* Returns false with the cause logged. One that cannot run its program exits with 126 or 127. */
bool process_start(const struct launch *launch, struct keeper *keeper);
