#include "clients/laminactl/commands.h"
#include "hal/base/text.h"

#include <string.h>

static void on_not_found(void *name, struct lamina_layer_v1 *layer)
{
	die(1, "there is no layer named '%s'; see laminactl dump", (const char *)name);
}

static void on_applied(void *data, struct lamina_transaction_v1 *transaction) {}

static void on_rejected(void *data, struct lamina_transaction_v1 *transaction, const char *reason)
{
	die(1, "%s", reason);
}

static struct lamina_layer_v1 *find(const char *name)
{
	static const struct lamina_layer_v1_listener listener = { on_not_found };
	struct lamina_layer_v1 *layer = lamina_control_v1_get_layer(admin()->control, name);
	lamina_layer_v1_add_listener(layer, &listener, (void *)name);
	admin_sync();
	return layer;
}

/* `names` ends with NULL. */
static bool line_choice(
	const struct line *line, const char *option, const char *const *names, uint32_t *index)
{
	const char *text = line_option(line, option);
	for (*index = 0; text && strcmp(text, names[*index]) != 0;)
		if (!names[++*index])
			die(EXIT_USAGE, "--%s cannot be '%s'; see laminactl --help", option, text);
	return text;
}

static bool line_size(const struct line *line, const char *option, int count, int32_t *values)
{
	bool given = line_ints(line, option, count, 0, INT32_MAX, values);
	if (given && !values[count - 1] != !values[count - 2])
		die(EXIT_USAGE, "--%s needs a width and a height above 0, or both 0 to undo it", option);
	return given;
}

static void fill(struct lamina_transaction_v1 *change, struct lamina_layer_v1 *layer, const struct line *line)
{
	static const char *const transforms[] = { "0", "90", "180", "270", "flipped", "flipped-90",
		"flipped-180", "flipped-270", NULL };
	int32_t n[4];
	uint32_t index;
	double alpha = 1;
	const char *alpha_text = line_option(line, "alpha");
	if (alpha_text && !text_to_factor(alpha_text, 0, 1, &alpha))
		die(EXIT_USAGE, "--alpha cannot be '%s'; it takes a number from 0 to 1", alpha_text);
	if (alpha_text)
		lamina_transaction_v1_set_alpha(change, layer, wl_fixed_from_double(alpha));
	if (line_ints(line, "z", 1, INT32_MIN, INT32_MAX, n))
		lamina_transaction_v1_set_z(change, layer, n[0]);
	if (line_ints(line, "position", 2, INT32_MIN, INT32_MAX, n))
		lamina_transaction_v1_set_position(change, layer, n[0], n[1]);
	if (line_size(line, "size", 2, n))
		lamina_transaction_v1_set_size(change, layer, n[0], n[1]);
	if (line_size(line, "crop", 4, n))
		lamina_transaction_v1_set_crop(change, layer, n[0], n[1], n[2], n[3]);
	if (line_choice(line, "transform", transforms, &index))
		lamina_transaction_v1_set_transform(change, layer, index);
	if (line_choice(line, "input", (const char *[]){ "no", "yes", NULL }, &index))
		lamina_transaction_v1_set_takes_input(change, layer, index);
	if (line_option(line, "hide") || line_option(line, "show"))
		lamina_transaction_v1_set_visible(change, layer, !line_option(line, "hide"));
}

int command_layer(const struct line *line)
{
	static const struct lamina_transaction_v1_listener listener = { on_applied, on_rejected };
	if (line->option_count == 0)
		die(EXIT_USAGE, "layer needs something to change, such as --z 2; see laminactl --help");
	const char *parent_name = line_option(line, "parent");
	struct lamina_layer_v1 *layer = find(line->words[0]),
			       *parent = parent_name && *parent_name ? find(parent_name) : NULL;
	struct lamina_transaction_v1 *change = lamina_layers_v1_create_transaction(admin()->layers);
	lamina_transaction_v1_add_listener(change, &listener, NULL);
	fill(change, layer, line);
	if (parent_name)
		lamina_transaction_v1_set_parent(change, layer, parent);
	lamina_transaction_v1_apply(change);
	admin_sync();
	lamina_transaction_v1_destroy(change);
	lamina_layer_v1_destroy(layer);
	if (parent)
		lamina_layer_v1_destroy(parent);
	return 0;
}
