#include "compositor/supervisor/confinement.h"
#include "compositor/config/command_line.h"
#include "compositor/config/config.h"
#include "hal/base/file.h"
#include "hal/base/log.h"
#include "hal/base/text.h"
#include "hal/module.h"

#include <ctype.h>
#include <errno.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_wanted(void)
{
	return texts_equal(getenv("LAMINA_CONFINE"), "yes");
}

bool confinement_covers(const struct app_settings *settings)
{
	const struct passwd *user = is_wanted() && settings->user ? getpwnam(settings->user) : NULL;
	return is_wanted() && (!user || user->pw_uid == geteuid());
}

static void find_homes(char path[PATH_MAX], const char *name)
{
	const char *state = getenv("STATE_DIRECTORY");
	state = state ? state : "/var/lib/lamina";
	snprintf(path, PATH_MAX, "%.*s/app-homes/%s", (int)strcspn(state, ":"), state, name);
}

/* Letter case does not matter in a section's name. No name with a dot can be a section's. */
static void find_home(char path[PATH_MAX], const char *section, const char *suffix)
{
	char name[NAME_MAX],
		*end = stpcpy(name,
			!section           ? "command.line"
				: *section ? ""
					   : "scene.programs");
	for (const unsigned char *at = (const unsigned char *)section; at && *at; at++) {
		bool is_plain = *at >= 0x80 || isalnum(*at) || strchr("-_", *at);
		end += snprintf(end, sizeof "%ff", is_plain ? "%c" : "%%%02x", tolower(*at));
	}
	snprintf(end, (size_t)(name + sizeof name - end), "%s", suffix);
	find_homes(path, name);
}

static bool make_folder(const char *path)
{
	return mkdir(path, 0700) == 0 || errno == EEXIST;
}

static bool mark_heir(const char *section)
{
	char path[PATH_MAX];
	find_home(path, section, ".heir");
	return make_folder(path);
}

static bool write_notice(FILE *stream, const void *data)
{
	return fputs("Each folder here is the home of one of Lamina's apps. Keep this file: without it, an app that has no home "
		     "yet gets a copy of the files in Lamina's own.\n",
		       stream) >= 0;
}

void confinement_prepare(bool has_command)
{
	char homes[PATH_MAX], notice[PATH_MAX];
	find_homes(homes, "");
	find_homes(notice, "README.txt");
	if (!is_wanted() || access(notice, F_OK) == 0)
		return;
	bool is_marked = make_folder(homes) && (!has_command || mark_heir(NULL));
	for (const struct section *section = NULL;
		is_marked && (section = config_next(SECTION_APP, section));)
		if (section->values.app.command && confinement_covers(&section->values.app))
			is_marked = mark_heir(section->name);
	if (!is_marked || !file_write_whole(notice, write_notice, NULL))
		log_error("cannot make the apps' homes in %s: %s", homes, strerror(errno));
}

void confinement_enter(const char *section, bool is_trusted, char *const *arguments)
{
	char script[PATH_MAX], home[PATH_MAX], calibration[PATH_MAX];
	module_find_file("confine", script);
	find_home(home, section, "");
	config_calibration_path(calibration);
	char *own[] = { script, is_trusted ? "trusted" : "untrusted", home,
		config_path() ? (char *)config_path() : calibration, calibration, NULL };
	char **all = words_join(own, arguments);
	if (all)
		execv(script, all);
	log_error("cannot run %s: %s", script, strerror(errno));
	free(all);
}
