#include "hal/module.h"
#include "build_config.h"
#include "hal/base/file.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool is_path(const char *name)
{
	const char *suffix = strrchr(name, '.');
	return strchr(name, '/') || (suffix && strcmp(suffix, ".so") == 0);
}

bool module_find_file(const char *file, char path[PATH_MAX])
{
	char in_build[PATH_MAX];
	if (snprintf(in_build, sizeof in_build, "modules/%s", file) < PATH_MAX &&
		file_beside_program(in_build, path) && access(path, F_OK) == 0)
		return true;
	snprintf(path, PATH_MAX, "%s/%s", LAMINA_MODULE_DIR, file);
	return access(path, F_OK) == 0;
}

static bool find(const char *name, char path[PATH_MAX])
{
	if (is_path(name)) {
		/* Without a slash, dlopen would search the library path. */
		snprintf(path, PATH_MAX, "%s%s", strchr(name, '/') ? "" : "./", name);
		return true;
	}
	char file[NAME_MAX];
	return snprintf(file, sizeof file, "%s.so", name) < NAME_MAX && module_find_file(file, path);
}

bool module_exists(const char *name)
{
	char path[PATH_MAX];
	return find(name, path);
}

static bool check(
	const struct lamina_hal_module *module, uint32_t kind, const char *path, char *error, size_t size)
{
	if (!module)
		snprintf(error, size, "%s is not a Lamina module: it exports no lamina_hal_module", path);
	else if (module->tag != LAMINA_HAL_TAG)
		snprintf(error, size, "%s is not a Lamina module: its tag is wrong", path);
	else if (module->abi_version < 1 || module->abi_version > LAMINA_HAL_ABI_VERSION)
		snprintf(error, size, "%s has HAL ABI version %u and this Lamina has %d; rebuild the module",
			path, module->abi_version, LAMINA_HAL_ABI_VERSION);
	else if (!HAL_HAS(module, open) || !module->open || !module->id)
		snprintf(error, size, "%s lacks its size, id or open", path);
	else if (module->kind != kind)
		snprintf(error, size, "%s is another kind of module than is needed here", path);
	else
		return true;
	return false;
}

const struct lamina_hal_module *module_load(const char *name, uint32_t kind, char *error, size_t error_size)
{
	if (kind == headless_module.kind && strcmp(name, headless_module.id) == 0)
		return &headless_module;
	char path[PATH_MAX];
	if (!find(name, path)) {
		snprintf(error, error_size,
			"there is no module '%s' in %s; it may have been left out of the build", name,
			LAMINA_MODULE_DIR);
		return NULL;
	}
	void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
	if (!library) {
		snprintf(error, error_size, "cannot load a module: %s", dlerror());
		return NULL;
	}
	const struct lamina_hal_module *module = dlsym(library, "lamina_hal_module");
	if (check(module, kind, path, error, error_size))
		return module;
	dlclose(library);
	return NULL;
}
