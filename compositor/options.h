/* The command line. */
#pragma once

#include "compositor/config/schema.h"
#include "hal/base/picture.h"

struct options {
	const char *config_path; /* as config_init takes it */
	struct section *flags;   /* those that are also settings; for config_init to take over */
	bool check_config, restart, kiosk, x11;
	char **command; /* or NULL */
	const char *screenshot;
	int64_t settle, delay, timeout;
	struct masks masks;
};

/* Exits for --help, --version and wrong usage. */
struct options options_parse(int argc, char **argv);
