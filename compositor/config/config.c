#include "compositor/config/config.h"
#include "build_config.h"
#include "compositor/config/command_line.h"
#include "compositor/config/resolve.h"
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

/* One reading of the files. */
struct reading {
	char path[PATH_MAX];
	struct section *file, *stored, *resolved;
};

static struct {
	const char *given_path;
	struct section *flags, *first_file;
	bool (*check)(const char *path, const struct section *file);
	struct reading now;
	struct section *retired; /* by a calibration; settings within may still be in use */
	/* Events come in long runs from one device. */
	char last_device[PLAIN_NAME_SIZE];
	const struct input_settings *last_input;
} config;

void config_init(const char *path, struct section *flags)
{
	config.given_path = path;
	config.flags = flags;
}

void config_set_check(bool (*check)(const char *path, const struct section *file))
{
	config.check = check;
}

static void discard(const struct reading *reading)
{
	if (reading->file != config.first_file)
		sections_free(reading->file);
	sections_free(reading->stored);
	sections_free(reading->resolved);
}

void config_finish(void)
{
	discard(&config.now);
	sections_free(config.retired);
	sections_free(config.first_file);
	sections_free(config.flags);
	memset(&config, 0, sizeof config);
}

const char *config_path(void)
{
	return config.now.path[0] ? config.now.path : NULL;
}

const struct general_settings *config_general(void)
{
	return &resolved_find(config.now.resolved, SECTION_GENERAL, NULL)->values.general;
}

const struct display_settings *config_display(const char *name)
{
	return &resolved_find(config.now.resolved, SECTION_DISPLAY, name)->values.display;
}

const struct input_settings *config_input(const char *device)
{
	if (!device)
		return &resolved_find(config.now.resolved, SECTION_INPUT, NULL)->values.input;
	if (!config.last_input || strcmp(device, config.last_device) != 0) {
		snprintf(config.last_device, sizeof config.last_device, "%s", device);
		config.last_input = &resolved_find(config.now.resolved, SECTION_INPUT, device)->values.input;
	}
	return config.last_input;
}

const struct app_settings *config_app(const char *name)
{
	return &resolved_find(config.now.resolved, SECTION_APP, name)->values.app;
}

const struct section *config_app_section(const char *name)
{
	const struct section *section = resolved_find(config.now.resolved, SECTION_APP, name);
	return section->name[0] ? section : NULL;
}

const struct section *config_next(enum section_kind kind, const struct section *after)
{
	const struct section *section = after ? after->next : config.now.resolved;
	while (section && (section->kind != kind || !section->name[0]))
		section = section->next;
	return section;
}

bool config_may_launch(const struct app_settings *app, const char *name)
{
	char **names = app->may_launch ? command_line_names(app->may_launch) : NULL;
	bool may = false;
	for (char **each = names; each && *each; each++)
		may |= strcasecmp(*each, name) == 0;
	free(names);
	return may;
}

struct xkb_rule_names keymap_names_of(const struct input_settings *input)
{
	return (struct xkb_rule_names){ NULL, input->model, input->layout, input->variant, input->options };
}

static const struct section *first_with_keymap(const struct section *section, struct xkb_rule_names names)
{
	while (section &&
		(section->kind != SECTION_INPUT ||
			!keymap_names_equal(keymap_names_of(&section->values.input), names)))
		section = section->next;
	return section;
}

const struct input_settings *config_input_with_keymap(struct xkb_rule_names names)
{
	const struct section *section = first_with_keymap(config.now.resolved, names);
	return section ? &section->values.input : NULL;
}

void config_list_environment(void (*visit)(const char *name, const char *value, void *data), void *data)
{
	const struct input_settings *input = config_input(NULL);
	char size[16];
	snprintf(size, sizeof size, "%d", input->cursor_size);
	const char *const variables[][2] = { { "XKB_DEFAULT_MODEL", input->model },
		{ "XKB_DEFAULT_LAYOUT", input->layout },
		{ "XKB_DEFAULT_VARIANT", input->variant || !input->layout ? input->variant : "" },
		{ "XKB_DEFAULT_OPTIONS", input->options }, { "XCURSOR_THEME", input->cursor_theme },
		{ "XCURSOR_SIZE", input->cursor_size ? size : NULL } };
	for (size_t i = 0; i < LENGTH(variables); i++)
		if (variables[i][1])
			visit(variables[i][0], variables[i][1], data);
}

static bool keymap_compiles(const struct reading *reading, const struct section *section)
{
	struct xkb_rule_names names = keymap_names_of(&section->values.input);
	struct keymap *keymap = keymap_from_names(&names);
	if (!keymap) {
		int line = section_line_of(section, "layout");
		log_error(
			"%s:%d: the keyboard layout in [input%s%s] does not compile: '%s'%s%s; a layout is such as us, gb or de, and xkeyboard-config(7) lists them",
			reading->path[0] ? reading->path : "defaults", line ? line : section->line,
			section->name[0] ? " " : "", section->name, names.layout ? names.layout : "us",
			names.variant ? " with the variant " : "", names.variant ? names.variant : "");
		return false;
	}
	keymap_destroy(keymap);
	return true;
}

/* Each once, but for those that `known` has. */
static bool keymaps_compile(const struct reading *reading, const struct section *known)
{
	for (const struct section *section = reading->resolved; section; section = section->next) {
		if (section->kind != SECTION_INPUT)
			continue;
		struct xkb_rule_names names = keymap_names_of(&section->values.input);
		if (first_with_keymap(reading->resolved, names) == section &&
			!first_with_keymap(known, names) && !keymap_compiles(reading, section))
			return false;
	}
	return true;
}

bool config_keymaps_compile(void)
{
	return keymaps_compile(&config.now, NULL);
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

static void find_calibration(char path[PATH_MAX], const struct section *file)
{
	const char *given = NULL, *service = getenv("STATE_DIRECTORY");
	for (; file; file = file->next)
		if (file->kind == SECTION_INPUT && section_is_for(file, NULL))
			given = file->values.input.calibration_file;
	if (given)
		snprintf(path, PATH_MAX, "%s", given);
	else if (service)
		snprintf(path, PATH_MAX, "%s/calibration.ini", service);
	else if (geteuid() == 0 || !user_path(path, "XDG_STATE_HOME", ".local/state", "calibration.ini"))
		snprintf(path, PATH_MAX, "/var/lib/lamina/calibration.ini");
}

void config_calibration_path(char path[PATH_MAX])
{
	find_calibration(path, config.now.file);
}

static struct section *resolve(const struct reading *reading, const struct section *first_file)
{
	return sections_resolve((struct sources){ first_file, reading->file, reading->stored, config.flags });
}

/* Adds the rest to a reading that has its file. */
static bool complete(struct reading *reading)
{
	char path[PATH_MAX], error[CONFIG_ERROR_SIZE];
	find_calibration(path, reading->file);
	/* A damaged calibration must not keep the screen dark. */
	if (!texts_equal(config.given_path, "") && access(path, F_OK) == 0 &&
		!parser_read(path, &reading->stored, error))
		log_warning("%s; the stored calibration is not used", error);
	if (!(reading->resolved = resolve(reading, config.now.resolved ? config.first_file : reading->file)))
		log_error("out of memory for the configuration");
	return reading->resolved;
}

static bool names_a_source(const struct section *sections, const char *name)
{
	for (; sections; sections = sections->next)
		if (sections->kind == SECTION_DISPLAY && section_is_for(sections, name))
			return !sections->values.display.mirror && sections->values.display.enabled != NO;
	return false;
}

static bool launches_apps(const char *path, const struct section *section, const struct section *sections)
{
	const char *list = section->kind == SECTION_APP ? section->values.app.may_launch : NULL;
	char **names = list ? command_line_names(list) : NULL, **name = names;
	for (const struct section *app; name && *name &&
		(app = sections_find(sections, SECTION_APP, *name)) && app->values.app.command;)
		name++;
	bool are_known = !name || !*name;
	if (!are_known)
		log_error("%s:%d: there is no [app %s] with a command to launch", path,
			section_line_of(section, "may-launch"), *name);
	free(names);
	return are_known;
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
		if (!launches_apps(path, section, sections))
			return false;
	}
	return !config.check || config.check(path, sections);
}

/* A board may have no keymaps at all, so only one that is new must compile. */
static bool has_usable_keymap(const struct reading *reading)
{
	return !config.now.resolved || keymaps_compile(reading, config.now.resolved);
}

static void note_what_needs_a_restart(const struct reading *reading)
{
	struct section *fresh = resolve(reading, reading->file);
	bool waits = false;
	for (const struct section *section = reading->resolved; fresh && section; section = section->next) {
		if (section->kind != SECTION_GENERAL && section->kind != SECTION_DISPLAY)
			continue;
		struct section now = *section,
			       then = *resolved_find(
				       fresh, section->kind, section->name[0] ? section->name : NULL);
		now.next = then.next = NULL;
		waits |= !sections_equal(&now, &then) ||
			(section->kind == SECTION_DISPLAY &&
				now.values.display.enabled != then.values.display.enabled);
	}
	if (waits)
		log_warning("some of the changes need a restart; lamina.ini(5) says which");
	sections_free(fresh);
}

bool config_load(void (*apply)(void))
{
	char error[CONFIG_ERROR_SIZE];
	struct reading reading = { 0 }, old = config.now;
	find_file(reading.path);
	if (reading.path[0] && !parser_read(reading.path, &reading.file, error)) {
		log_error("%s", error);
		return false;
	}
	bool valid = is_consistent(reading.path, reading.file) && complete(&reading) &&
		has_usable_keymap(&reading);
	if (valid && old.resolved)
		note_what_needs_a_restart(&reading);
	if (!valid || sections_equal(reading.resolved, old.resolved)) {
		discard(&reading);
		return valid;
	}
	if (!old.resolved)
		config.first_file = reading.file;
	config.now = reading;
	config.last_input = NULL;
	log_set_level((enum lamina_hal_log_level)config_general()->log_level);
	if (apply)
		apply();
	discard(&old);
	sections_free(config.retired);
	config.retired = NULL;
	return true;
}

struct calibration {
	const char *device;
	const double *matrix;
};

static void write_section(FILE *stream, int number, struct calibration calibration)
{
	char name[PLAIN_NAME_SIZE];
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
	for (const struct section *section = config.now.stored; section; section = section->next) {
		const struct input_settings *input = &section->values.input;
		if (section->kind == SECTION_INPUT && input->device &&
			!section_is_for(section, latest->device))
			write_section(stream, ++number,
				(struct calibration){
					input->device, config_input(input->device)->calibration });
	}
	return !ferror(stream);
}

static void retire(struct section **sections, struct section *successor)
{
	struct section **end = &config.retired;
	while (*end)
		end = &(*end)->next;
	*end = *sections;
	*sections = successor;
}

bool config_store_calibration(const char *device, const double matrix[6], char error[CONFIG_ERROR_SIZE])
{
	char path[PATH_MAX];
	config_calibration_path(path);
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
	struct reading reading = { .file = config.now.file };
	if (!complete(&reading)) {
		sections_free(reading.stored);
		snprintf(error, CONFIG_ERROR_SIZE,
			"it is stored, but the server has no memory left to apply it");
		return false;
	}
	retire(&config.now.stored, reading.stored);
	retire(&config.now.resolved, reading.resolved);
	config.last_input = NULL;
	return true;
}
