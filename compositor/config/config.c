#include "compositor/config/config.h"
#include "build_config.h"
#include "hal/base/file.h"
#include "hal/base/log.h"
#include "hal/base/text.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NAME_SIZE = 256 };

static struct {
	const char *given_path;
	char path[PATH_MAX];
	struct section *file, *stored, *flags;
} config;

void config_init(const char *path, struct section *flags)
{
	config.given_path = path;
	config.flags = flags;
}

void config_finish(void)
{
	sections_free(config.file);
	sections_free(config.stored);
	sections_free(config.flags);
	memset(&config, 0, sizeof config);
}

const char *config_path(void)
{
	return config.path[0] ? config.path : NULL;
}

/* Devices have names with spaces at the end, and others that a line of the file cannot hold as they are. */
static const char *plain_name(char buffer[NAME_SIZE], const char *name)
{
	static const char trimmed[] = " \"'";
	text_copy_printable(buffer, NAME_SIZE, name + strspn(name, trimmed));
	for (size_t end = strlen(buffer); end > 0 && strchr(trimmed, buffer[end - 1]); end--)
		buffer[end - 1] = '\0';
	return buffer;
}

static bool is_for(const struct section *section, const char *name)
{
	bool by_device = section->kind == SECTION_INPUT && section->values.input.device;
	const char *own = by_device ? section->values.input.device : section->name;
	char first[NAME_SIZE], second[NAME_SIZE];
	return name && strcasecmp(plain_name(first, own), plain_name(second, name)) == 0;
}

static bool is_for_all(const struct section *section)
{
	return !section->name[0] && !(section->kind == SECTION_INPUT && section->values.input.device);
}

static union settings resolve(enum section_kind kind, const char *name)
{
	union settings settings = settings_default(kind);
	const struct section *sources[] = { config.file, config.stored, config.flags };
	for (size_t pass = 0; pass < 2 * LENGTH(sources); pass++)
		for (const struct section *section = sources[pass / 2]; section; section = section->next)
			if (section->kind == kind && (pass % 2 ? is_for(section, name) : is_for_all(section)))
				settings_overlay(&settings, section);
	return settings;
}

struct general_settings config_general(void)
{
	return resolve(SECTION_GENERAL, NULL).general;
}

struct display_settings config_display(const char *name)
{
	return resolve(SECTION_DISPLAY, name).display;
}

struct input_settings config_input(const char *device)
{
	return resolve(SECTION_INPUT, device).input;
}

struct app_settings config_app(const char *name)
{
	return resolve(SECTION_APP, name).app;
}

const struct section *config_next(enum section_kind kind, const struct section *after)
{
	const struct section *section = after ? after->next : config.file;
	while (section && (section->kind != kind || !section->name[0]))
		section = section->next;
	return section;
}

bool config_display_enabled(const char *name)
{
	int32_t enabled = config_display(name).enabled;
	bool others_chosen = false;
	for (const struct section *section = NULL;
		enabled == UNSET && (section = config_next(SECTION_DISPLAY, section));) {
		if (is_for(section, name))
			return true;
		others_chosen |= section->values.display.enabled != NO;
	}
	return enabled == UNSET ? !others_chosen : enabled == YES;
}

/* $VARIABLE/lamina/FILE, or else $HOME/FALLBACK/lamina/FILE. */
static bool user_path(char path[PATH_MAX], const char *variable, const char *fallback, const char *file)
{
	const char *folder = getenv(variable), *home = getenv("HOME");
	if (folder && *folder)
		return snprintf(path, PATH_MAX, "%s/lamina/%s", folder, file) < PATH_MAX;
	return home && *home && snprintf(path, PATH_MAX, "%s/%s/lamina/%s", home, fallback, file) < PATH_MAX;
}

static void find_file(char path[PATH_MAX])
{
	if (config.given_path) {
		snprintf(path, PATH_MAX, "%s", config.given_path);
		return;
	}
	if (user_path(path, "XDG_CONFIG_HOME", ".config", "lamina.ini") && access(path, F_OK) == 0)
		return;
	snprintf(path, PATH_MAX, "%s/lamina/lamina.ini", LAMINA_SYSCONF_DIR);
	if (access(path, F_OK) != 0)
		path[0] = '\0';
}

static void find_calibration(char path[PATH_MAX])
{
	const char *given = config_input(NULL).calibration_file, *service = getenv("STATE_DIRECTORY");
	if (given)
		snprintf(path, PATH_MAX, "%s", given);
	else if (service)
		snprintf(path, PATH_MAX, "%s/calibration.ini", service);
	else if (geteuid() == 0 || !user_path(path, "XDG_STATE_HOME", ".local/state", "calibration.ini"))
		snprintf(path, PATH_MAX, "/var/lib/lamina/calibration.ini");
}

/* A damaged calibration must not keep the screen dark, so it is only a warning. */
static void load_calibration(void)
{
	char path[PATH_MAX], error[CONFIG_ERROR_SIZE];
	find_calibration(path);
	sections_free(config.stored);
	config.stored = NULL;
	if (access(path, F_OK) == 0 && !parser_read(path, &config.stored, error))
		log_warning("%s; the stored calibration is not used", error);
}

static bool names_a_source(const struct section *sections, const char *name)
{
	for (; sections; sections = sections->next)
		if (sections->kind == SECTION_DISPLAY && is_for(sections, name))
			return !sections->values.display.mirror && sections->values.display.enabled != NO;
	return false;
}

static bool is_consistent(const char *path, const struct section *sections)
{
	for (const struct section *section = sections; section; section = section->next) {
		const char *mirror = section->kind == SECTION_DISPLAY ? section->values.display.mirror : NULL;
		if (mirror && (!section->name[0] || !names_a_source(sections, mirror))) {
			log_error(
				"%s:%d: mirror needs a [display NAME], and must name another that is on and no mirror itself; '%s' is none",
				path, section->line, mirror);
			return false;
		}
	}
	return true;
}

bool config_load(void (*apply)(void))
{
	char path[PATH_MAX], error[CONFIG_ERROR_SIZE];
	struct section *sections = NULL, *old = config.file;
	find_file(path);
	if (path[0] && !parser_read(path, &sections, error)) {
		log_error("%s", error);
		return false;
	}
	if (!is_consistent(path, sections)) {
		sections_free(sections);
		return false;
	}
	memcpy(config.path, path, sizeof path);
	config.file = sections;
	load_calibration();
	log_set_level((enum lamina_hal_log_level)config_general().log_level);
	if (apply)
		apply();
	sections_free(old);
	return true;
}

struct calibration {
	const char *device;
	const double *matrix;
};

static void write_section(FILE *stream, int number, struct calibration calibration)
{
	char name[NAME_SIZE];
	fprintf(stream, "\n[input %d]\ndevice = %s\ncalibration =", number,
		plain_name(name, calibration.device));
	for (int i = 0; i < 6; i++)
		fprintf(stream, " %.7f", calibration.matrix[i]);
	fputc('\n', stream);
}

static bool write_calibrations(FILE *stream, const void *data)
{
	const struct calibration *latest = data;
	int number = 1;
	fprintf(stream, "# Written by laminactl calibrate.\n[lamina]\nversion = %d\n", CONFIG_VERSION);
	write_section(stream, number, *latest);
	for (const struct section *section = config.stored; section; section = section->next) {
		const struct input_settings *input = &section->values.input;
		if (section->kind == SECTION_INPUT && input->device && !is_for(section, latest->device))
			write_section(stream, ++number,
				(struct calibration){
					input->device, config_input(input->device).calibration });
	}
	return !ferror(stream);
}

bool config_store_calibration(const char *device, const double matrix[6], char error[CONFIG_ERROR_SIZE])
{
	char path[PATH_MAX];
	find_calibration(path);
	for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
		*slash = '\0';
		mkdir(path, 0755);
	}
	if (!file_write_whole(path, write_calibrations, &(struct calibration){ device, matrix })) {
		snprintf(error, CONFIG_ERROR_SIZE, "cannot write %.300s: %s; set calibration-file in [input]",
			path, strerror(errno));
		return false;
	}
	log_info("stored the calibration of '%s' in %s", device, path);
	load_calibration();
	return true;
}
