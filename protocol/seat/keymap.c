#include "protocol/seat/keymap.h"
#include "hal/base/log.h"
#include "hal/base/text.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MAX_KEYMAP_SIZE = 1 << 20 };

__attribute__((format(printf, 3, 0))) static void on_log(
	struct xkb_context *context, enum xkb_log_level level, const char *format, va_list arguments)
{
	log_write_list(
		level <= XKB_LOG_LEVEL_ERROR ? LAMINA_HAL_WARNING : LAMINA_HAL_DEBUG, format, arguments);
}

static struct xkb_context *create_context(void)
{
	struct xkb_context *context = xkb_context_new(XKB_CONTEXT_NO_FLAGS);
	if (context)
		xkb_context_set_log_fn(context, on_log);
	return context;
}

/* Every client gets the same file, so none may change it. */
static bool write_file(struct keymap *keymap, const char *text)
{
	const int seals = F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL;
	keymap->size = (uint32_t)strlen(text) + 1;
	keymap->fd = memfd_create("lamina-keymap", MFD_CLOEXEC | MFD_ALLOW_SEALING);
	/* F_SEAL_WRITE is for kernels before 5.1: until 6.7 it also forbids shared mappings that only read.
	 */
	return keymap->fd >= 0 && pwrite(keymap->fd, text, keymap->size, 0) == (ssize_t)keymap->size &&
		(fcntl(keymap->fd, F_ADD_SEALS, seals | F_SEAL_FUTURE_WRITE) == 0 ||
			fcntl(keymap->fd, F_ADD_SEALS, seals | F_SEAL_WRITE) == 0);
}

/* Takes over both arguments. */
static struct keymap *create(struct xkb_context *context, struct xkb_keymap *compiled)
{
	static uintptr_t last_id;
	struct keymap *keymap = compiled ? malloc(sizeof *keymap) : NULL;
	if (keymap) {
		*keymap = (struct keymap){ .id = ++last_id, .state = xkb_state_new(compiled), .fd = -1 };
		char *text = xkb_keymap_get_as_string(compiled, XKB_KEYMAP_FORMAT_TEXT_V1);
		if (!keymap->state || !text || !write_file(keymap, text)) {
			log_error("no memory or descriptor is left for a keymap");
			keymap_destroy(keymap);
			keymap = NULL;
		}
		free(text);
	}
	xkb_keymap_unref(compiled);
	xkb_context_unref(context);
	return keymap;
}

struct keymap *keymap_from_names(const struct xkb_rule_names *names)
{
	struct xkb_context *context = create_context();
	return create(context,
		context ? xkb_keymap_new_from_names(context, names, XKB_KEYMAP_COMPILE_NO_FLAGS) : NULL);
}

struct keymap *keymap_from_file(int fd, uint32_t size)
{
	/* Read and not mapped, so that a short file cannot fault. */
	char *text = size <= MAX_KEYMAP_SIZE ? calloc(1, size + 1) : NULL;
	struct xkb_context *context = text && pread(fd, text, size, 0) > 0 ? create_context() : NULL;
	struct keymap *keymap = create(context,
		context ? xkb_keymap_new_from_string(
				  context, text, XKB_KEYMAP_FORMAT_TEXT_V1, XKB_KEYMAP_COMPILE_NO_FLAGS)
			: NULL);
	free(text);
	return keymap;
}

void keymap_destroy(struct keymap *keymap)
{
	if (!keymap)
		return;
	xkb_state_unref(keymap->state);
	if (keymap->fd >= 0)
		close(keymap->fd);
	free(keymap);
}

struct modifiers keymap_modifiers(const struct keymap *keymap)
{
	return (struct modifiers){ xkb_state_serialize_mods(keymap->state, XKB_STATE_MODS_DEPRESSED),
		xkb_state_serialize_mods(keymap->state, XKB_STATE_MODS_LATCHED),
		xkb_state_serialize_mods(keymap->state, XKB_STATE_MODS_LOCKED),
		xkb_state_serialize_layout(keymap->state, XKB_STATE_LAYOUT_EFFECTIVE) };
}

bool keymap_names_equal(struct xkb_rule_names a, struct xkb_rule_names b)
{
	return texts_equal(a.model, b.model) && texts_equal(a.layout, b.layout) &&
		texts_equal(a.variant, b.variant) && texts_equal(a.options, b.options);
}
