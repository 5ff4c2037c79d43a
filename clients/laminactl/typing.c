/* keydown and keyup; and key and type, through a virtual keyboard. All have the US layout. A symbol that it
 * lacks is given one of its letter keys for a while, since apps such as Chromium ignore key codes that no
 * keyboard has. */
#include "clients/laminactl/commands.h"
#include "hal/base/text.h"

#include <linux/input-event-codes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>
#include <xkbcommon/xkbcommon.h>

/* Apps see keys one by one, as from a keyboard. */
#define STROKE_PAUSE (2 * MILLISECOND)

enum { EVDEV_TO_XKB = 8, SHIFT = 1 << 0, NUM_LOCK = 1 << 4 };

static const struct {
	const char *name;
	uint32_t code, mask;
} modifiers[] = {
	{ "shift", KEY_LEFTSHIFT, SHIFT },
	{ "ctrl", KEY_LEFTCTRL, 1 << 2 },
	{ "alt", KEY_LEFTALT, 1 << 3 },
	{ "super", KEY_LEFTMETA, 1 << 6 },
};

static const uint32_t lent_keys[] = { KEY_Q, KEY_W, KEY_E, KEY_R, KEY_T, KEY_Y, KEY_U, KEY_I, KEY_O, KEY_P,
	KEY_A, KEY_S, KEY_D, KEY_F, KEY_G, KEY_H, KEY_J, KEY_K, KEY_L, KEY_Z, KEY_X, KEY_C, KEY_V, KEY_B,
	KEY_N, KEY_M };

/* Keys of remotes to which XKB's layouts give no symbol. F13 and those after it get others. */
static const struct {
	const char *name;
	uint32_t code;
} unmapped_keys[] = { { "OK", KEY_OK }, { "Select", KEY_SELECT }, { "Exit", KEY_EXIT }, { "Red", KEY_RED },
	{ "Green", KEY_GREEN }, { "Yellow", KEY_YELLOW }, { "Blue", KEY_BLUE }, { "Subtitle", KEY_SUBTITLE },
	{ "EPG", KEY_EPG } };

struct stroke {
	xkb_keysym_t symbol;
	uint32_t modifiers;
	uint32_t own_key; /* from unmapped_keys, or 0 */
};

struct typist {
	struct zwp_virtual_keyboard_v1 *keyboard;
	struct xkb_keymap *us;
	bool us_is_sent;
	xkb_keysym_t
		lent[LENGTH(lent_keys)]; /* what the keymap last sent has on those keys, unless it is `us` */
	size_t lent_count;
};

static bool key_gives(
	const struct typist *typist, uint32_t code, xkb_level_index_t level, xkb_keysym_t symbol)
{
	const xkb_keysym_t *symbols;
	return xkb_keymap_key_get_syms_by_level(typist->us, code + EVDEV_TO_XKB, 0, level, &symbols) == 1 &&
		symbols[0] == symbol;
}

/* A character is never taken from these, such as the euro's key, which few apps expect. */
static uint32_t find_special_key(const struct typist *typist, struct stroke *stroke)
{
	bool is_keypad = stroke->symbol >= XKB_KEY_KP_Space && stroke->symbol <= XKB_KEY_KP_Equal;
	for (xkb_level_index_t level = 0; level < 2 && (is_keypad || !xkb_keysym_to_utf32(stroke->symbol));
		level++) {
		for (uint32_t code = 1; code <= KEY_MAX; code++) {
			if (key_gives(typist, code, level, stroke->symbol) && (level == 0 || is_keypad)) {
				stroke->modifiers |= level ? NUM_LOCK : 0;
				return code;
			}
		}
	}
	return 0;
}

/* Returns the key, or 0 if the US layout lacks the symbol. */
static uint32_t find_us_key(const struct typist *typist, struct stroke *stroke)
{
	for (xkb_level_index_t level = 0; level < 2; level++) {
		/* Beyond these come the keypad's doubles, and keys that most keyboards lack. */
		for (uint32_t code = 1; code <= KEY_COMPOSE; code++) {
			if (code != KEY_102ND && key_gives(typist, code, level, stroke->symbol) &&
				(level == 0 || code < KEY_KPASTERISK)) {
				stroke->modifiers |= level ? SHIFT : 0;
				return code;
			}
		}
	}
	return find_special_key(typist, stroke);
}

/* `own` is NULL, or a stroke whose symbol goes on its own key. */
static void send_keymap(struct typist *typist, const struct stroke *own)
{
	int fd = memfd_create("keymap", MFD_CLOEXEC);
	FILE *file = fd >= 0 ? fdopen(fd, "w") : NULL;
	if (!file)
		die(1, "cannot make a keymap");
	fputs("xkb_keymap { xkb_keycodes { include \"evdev\" }; xkb_types { include \"complete\" };\n"
	      "xkb_compat { include \"complete\" }; xkb_symbols { include \"pc+us+inet(evdev)\"\n",
		file);
	for (size_t i = 0; i < typist->lent_count; i++)
		fprintf(file, "replace key <%s> { [ 0x%x ] };\n",
			xkb_keymap_key_get_name(typist->us, lent_keys[i] + EVDEV_TO_XKB), typist->lent[i]);
	const char *name = own ? xkb_keymap_key_get_name(typist->us, own->own_key + EVDEV_TO_XKB) : NULL;
	if (name && own->symbol)
		fprintf(file, "replace key <%s> { [ 0x%x ] };\n", name, own->symbol);
	fputs("}; };\n", file);
	fflush(file);
	zwp_virtual_keyboard_v1_keymap(
		typist->keyboard, WL_KEYBOARD_KEYMAP_FORMAT_XKB_V1, fd, (uint32_t)ftell(file));
	fclose(file);
	typist->us_is_sent = typist->lent_count == 0 && !own;
}

static size_t lent_index(const struct typist *typist, xkb_keysym_t symbol)
{
	size_t index = 0;
	while (index < typist->lent_count && typist->lent[index] != symbol)
		index++;
	return index;
}

/* An X11 app reads a key by the keymap that holds when it gets to it, so a loan must not change sooner. */
static void end_loans(struct typist *typist)
{
	if (typist->lent_count)
		await_x11();
	typist->lent_count = 0;
}

/* Makes sure that the server's keymap has the first stroke, looking ahead to change it seldom. */
static uint32_t prepare_key(struct typist *typist, struct stroke *strokes, size_t count)
{
	if (strokes->own_key) {
		end_loans(typist);
		send_keymap(typist, strokes);
		return strokes->own_key;
	}
	uint32_t code = find_us_key(typist, strokes);
	bool is_lent = false;
	for (size_t i = 0; i < typist->lent_count; i++)
		is_lent |= lent_keys[i] == code;
	if (code && (is_lent || (!typist->us_is_sent && !typist->lent_count))) {
		end_loans(typist);
		send_keymap(typist, NULL);
	}
	if (code)
		return code;
	if (lent_index(typist, strokes->symbol) == typist->lent_count) {
		await_x11();
		typist->lent_count = 0;
		for (size_t i = 0; i < count && typist->lent_count < LENGTH(lent_keys); i++)
			if (!strokes[i].own_key && !find_us_key(typist, &strokes[i]) &&
				lent_index(typist, strokes[i].symbol) == typist->lent_count)
				typist->lent[typist->lent_count++] = strokes[i].symbol;
		send_keymap(typist, NULL);
	}
	return lent_keys[lent_index(typist, strokes->symbol)];
}

static void hold_modifiers(const struct typist *typist, uint32_t mask, bool held)
{
	for (size_t i = 0; i < LENGTH(modifiers); i++)
		if (mask & modifiers[i].mask)
			zwp_virtual_keyboard_v1_key(typist->keyboard, 0, modifiers[i].code, held);
	if (mask)
		zwp_virtual_keyboard_v1_modifiers(typist->keyboard, held ? mask & ~(uint32_t)NUM_LOCK : 0, 0,
			held ? mask & NUM_LOCK : 0, 0);
}

static struct xkb_keymap *compile_us(void)
{
	struct xkb_context *context = xkb_context_new(XKB_CONTEXT_NO_ENVIRONMENT_NAMES);
	struct xkb_keymap *us = context
		? xkb_keymap_new_from_names(context, &(struct xkb_rule_names){ .layout = "us" }, 0)
		: NULL;
	if (!us)
		die(1, "the US keymap does not compile; is xkb-data installed?");
	xkb_context_unref(context);
	return us;
}

static int play(struct stroke *strokes, size_t count)
{
	struct typist typist = { zwp_virtual_keyboard_manager_v1_create_virtual_keyboard(
					 admin()->keyboards, admin()->seat),
		compile_us() };
	for (size_t i = 0; i < count; i++) {
		uint32_t code = prepare_key(&typist, strokes + i, count - i);
		hold_modifiers(&typist, strokes[i].modifiers, true);
		zwp_virtual_keyboard_v1_key(typist.keyboard, 0, code, WL_KEYBOARD_KEY_STATE_PRESSED);
		zwp_virtual_keyboard_v1_key(typist.keyboard, 0, code, WL_KEYBOARD_KEY_STATE_RELEASED);
		hold_modifiers(&typist, strokes[i].modifiers, false);
		admin_await(lamina_control_v1_wait_reader(admin()->control));
		if (strokes[i].own_key)
			await_x11();
		sleep_for(STROKE_PAUSE);
	}
	end_loans(&typist);
	zwp_virtual_keyboard_v1_destroy(typist.keyboard);
	xkb_keymap_unref(typist.us);
	free(strokes);
	return 0;
}

static struct stroke *allocate_strokes(size_t count)
{
	struct stroke *strokes = calloc(count + 1, sizeof *strokes);
	if (!strokes)
		die(1, "out of memory");
	return strokes;
}

static xkb_keysym_t symbol_of_character(int32_t character)
{
	return character == '\n' ? XKB_KEY_Return
		: character > 0  ? xkb_utf32_to_keysym((uint32_t)character)
				 : XKB_KEY_NoSymbol;
}

int command_type(const struct line *line)
{
	const char *text = line->words[0];
	struct stroke *strokes = allocate_strokes(strlen(text));
	size_t count = 0;
	while (*text)
		if (!(strokes[count++].symbol = symbol_of_character(text_next_character(&text))))
			die(EXIT_USAGE, "character %zu of the text is not valid UTF-8", count);
	return play(strokes, count);
}

static xkb_keysym_t symbol_of_name(const char *name)
{
	static const char *const aliases[][2] = { { "enter", "Return" }, { "esc", "Escape" },
		{ "del", "Delete" }, { "pageup", "Prior" }, { "pagedown", "Next" }, { "shift", "Shift_L" },
		{ "ctrl", "Control_L" }, { "alt", "Alt_L" }, { "super", "Super_L" } };
	for (size_t i = 0; i < LENGTH(aliases); i++)
		if (strcasecmp(name, aliases[i][0]) == 0)
			name = aliases[i][1];
	const char *rest = name;
	int32_t character = *name ? text_next_character(&rest) : 0;
	xkb_keysym_t symbol =
		*rest ? xkb_keysym_from_name(name, XKB_KEYSYM_NO_FLAGS) : symbol_of_character(character);
	return symbol ? symbol : xkb_keysym_from_name(name, XKB_KEYSYM_CASE_INSENSITIVE);
}

static struct stroke read_stroke(const char *word)
{
	struct stroke stroke = { 0 };
	const char *name = word;
	for (size_t i = 0; i < LENGTH(modifiers);) {
		size_t length = strlen(modifiers[i].name);
		bool matches = strncasecmp(name, modifiers[i].name, length) == 0 && name[length] == '+';
		if (matches) {
			stroke.modifiers |= modifiers[i].mask;
			name += length + 1;
		}
		i = matches ? 0 : i + 1;
	}
	stroke.symbol = symbol_of_name(name);
	if (stroke.symbol >= XKB_KEY_F13 && stroke.symbol <= XKB_KEY_F24)
		stroke.own_key = KEY_F13 + stroke.symbol - XKB_KEY_F13;
	for (size_t i = 0; i < LENGTH(unmapped_keys); i++)
		if (strcasecmp(name + (strncasecmp(name, "XF86", 4) == 0 ? 4 : 0), unmapped_keys[i].name) ==
			0)
			stroke.own_key = unmapped_keys[i].code;
	if (!stroke.symbol && !stroke.own_key)
		die(EXIT_USAGE,
			"there is no key '%s'; use an XKB name such as Return, F5 or a, after any of ctrl+, shift+, alt+ and super+",
			word);
	return stroke;
}

int command_key(const struct line *line)
{
	struct stroke *strokes = allocate_strokes((size_t)line->word_count);
	for (int i = 0; i < line->word_count; i++)
		strokes[i] = read_stroke(line->words[i]);
	return play(strokes, (size_t)line->word_count);
}

static void hold_key(uint32_t code, bool held)
{
	admin_await(
		lamina_control_v1_key(admin_control_since(LAMINA_CONTROL_V1_KEY_SINCE_VERSION), code, held));
}

static int hold_keys(const struct line *line, bool held)
{
	struct typist typist = { .us = compile_us() };
	/* All are checked before any is pressed. */
	for (int i = 0; i < 2 * line->word_count; i++) {
		const char *word = line->words[i % line->word_count];
		struct stroke stroke = read_stroke(word);
		uint32_t code = stroke.own_key ? stroke.own_key : find_us_key(&typist, &stroke);
		if (!code)
			die(EXIT_USAGE,
				"a US keyboard has no key for '%s', so it cannot be held; use key or type",
				word);
		if (i < line->word_count)
			continue;
		if (!held)
			hold_key(code, false);
		for (size_t j = 0; j < LENGTH(modifiers); j++)
			if (stroke.modifiers & modifiers[j].mask)
				hold_key(modifiers[j].code, held);
		if (held)
			hold_key(code, true);
	}
	xkb_keymap_unref(typist.us);
	return 0;
}

int command_keydown(const struct line *line)
{
	return hold_keys(line, true);
}

int command_keyup(const struct line *line)
{
	return hold_keys(line, false);
}
