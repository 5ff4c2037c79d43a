#include "compositor/part.h"
#include "build_config.h"
#include "compositor/shell/shell.h"
#include "hal/base/log.h"

#define DECLARE(name) extern const struct part name##_part;
#define LIST(name) &name##_part,

LAMINA_PARTS(DECLARE)
static const struct part *const parts[] = { LAMINA_PARTS(LIST) NULL };

#define call_each(hook) \
	for (const struct part *const *part = parts; *part; part++) \
		if ((*part)->hook) \
	(*part)->hook()

static void on_placed(struct wl_listener *listener, void *data)
{
	call_each(placed);
}

static void on_settled(struct wl_listener *listener, void *data)
{
	call_each(settled);
}

static struct wl_listener placed_listener = { .notify = on_placed },
			  settled_listener = { .notify = on_settled };

bool parts_check(const char *path, const struct section *file)
{
	bool is_read = false;
	for (const struct part *const *part = parts; *part; part++) {
		if ((*part)->check && !(*part)->check(path, file))
			return false;
		is_read |= (*part)->check != NULL;
	}
	while (file && (is_read || file->kind != SECTION_ON))
		file = file->next;
	if (file)
		log_error("%s:%d: this build has left out the part that reads [on %s]", path, file->line,
			file->name);
	return !file;
}

void parts_prepare(void)
{
	wl_signal_add(&shell_placed, &placed_listener);
	wl_signal_add(&shell_settled, &settled_listener);
	call_each(prepare);
}

bool parts_start(struct wl_display *display)
{
	for (const struct part *const *part = parts; *part; part++)
		if ((*part)->start && !(*part)->start(display))
			return false;
	return true;
}

void parts_configure(void)
{
	call_each(configure);
}

void parts_advance(void)
{
	call_each(advance);
}

void parts_update(void)
{
	call_each(update);
}

void parts_finish(void)
{
	call_each(finish);
	wl_list_remove(&placed_listener.link);
	wl_list_remove(&settled_listener.link);
}
