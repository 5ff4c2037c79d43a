#include "protocol/lamina/action.h"
#include "hal/base/text.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#define EDGES "bottom|top|right|left"

static bool read_time(struct transition *transition, const char *text)
{
	return text_to_duration(text, MILLISECOND, &transition->time) &&
		transition->time <= LONGEST_TRANSITION;
}

bool transition_read(struct transition *transition, const char *text)
{
	char time[48];
	size_t length = strcspn(text, " \t");
	int32_t kind = text_index_in("fade|slide", text, length);
	text += length + strspn(text + length, " \t");
	const char *last = strrchr(text, ' ');
	int32_t edge = last && kind == TRANSITION_SLIDE ? text_choose(EDGES, last + 1) : -1;
	snprintf(time, sizeof time, "%.*s", (int)(edge < 0 ? strlen(text) : (size_t)(last - text)), text);
	*transition = (struct transition){ .kind = (enum transition_kind)MAX(kind, 0),
		.edge = edge < 0 ? SLIDE_NEAREST : (enum slide_edge)edge };
	return kind >= 0 && read_time(transition, time);
}

static bool refuse(const struct line *line, const char *option, const char *allowed, char *fault)
{
	return command_fail(
		fault, "--%s cannot be '%s'; it takes %s", option, line_option(line, option), allowed);
}

static bool read_transition(struct transition *transition, const struct line *line, char *fault)
{
	const char *fade = line_option(line, "fade"), *slide = line_option(line, "slide"),
		   *edge = line_option(line, "edge");
	int32_t index = edge ? text_choose(EDGES, edge) : SLIDE_NEAREST;
	if (fade && slide)
		return command_fail(fault, "--fade and --slide exclude each other");
	if (edge && (index < 0 || !slide))
		return refuse(line, "edge", "left, right, top or bottom, beside --slide", fault);
	*transition =
		(struct transition){ 0, slide ? TRANSITION_SLIDE : TRANSITION_FADE, (enum slide_edge)index };
	return (!fade && !slide) || read_time(transition, slide ? slide : fade) ||
		refuse(line, slide ? "slide" : "fade", "a time such as 300ms, up to 10s", fault);
}

/* An option that is not given leaves its numbers at 0. */
static bool read_numbers(struct action *action, const struct line *line, const char *option,
	enum layer_field field, int32_t *numbers, char *fault)
{
	int count = field == LAYER_Z ? 1 : field == LAYER_CROP ? 4 : 2;
	int32_t low = field & (LAYER_SIZE | LAYER_CROP) ? 0 : INT32_MIN;
	if (!line_option(line, option))
		return true;
	action->change.fields |= field;
	if (!line_read_ints(line, option, count, low, INT32_MAX, numbers, fault))
		return false;
	return low < 0 || !numbers[count - 1] == !numbers[count - 2] ||
		command_fail(fault, "--%s needs a width and a height above 0, or both 0 to undo it", option);
}

static bool read_geometry(struct action *action, const struct line *line, char *fault)
{
	int32_t position[2] = { 0 }, size[2] = { 0 }, crop[4] = { 0 };
	const char *transform = line_option(line, "transform"), *place = line_option(line, "place");
	int32_t index = transform
		? text_choose("0|90|180|270|flipped|flipped-90|flipped-180|flipped-270", transform)
		: 0;
	if (!read_numbers(action, line, "z", LAYER_Z, &action->change.z, fault) ||
		!read_numbers(action, line, "position", LAYER_POSITION, position, fault) ||
		!read_numbers(action, line, "size", LAYER_SIZE, size, fault) ||
		!read_numbers(action, line, "crop", LAYER_CROP, crop, fault))
		return false;
	if (index < 0)
		return refuse(
			line, "transform", "0, 90, 180, 270, flipped, or flipped-90 and the like", fault);
	action->change.fields |= transform ? LAYER_TRANSFORM : 0;
	action->change.placement = (struct layer_placement){ box_at(crop[0], crop[1], crop[2], crop[3]),
		(enum transform)index, coordinate_clamp(size[0]), coordinate_clamp(size[1]),
		coordinate_clamp(position[0]), coordinate_clamp(position[1]) };
	action->sets_place = place;
	return !place || strcasecmp(place, "rule") == 0 || rectangle_read(&action->place, place) ||
		refuse(line, "place", "X,Y,W,H such as 0,0,70%,100%, or rule", fault);
}

static bool read_layer(struct action *action, const struct line *line, char *fault)
{
	const char *alpha_text = line_option(line, "alpha"), *input = line_option(line, "input");
	bool hides = line_option(line, "hide");
	int32_t takes_input = input ? text_choose("no|yes", input) : 1;
	double alpha = 1;
	if (!read_geometry(action, line, fault))
		return false;
	if (alpha_text && !text_to_factor(alpha_text, 0, 1, &alpha))
		return refuse(line, "alpha", "a number from 0 to 1", fault);
	if (takes_input < 0)
		return refuse(line, "input", "yes or no", fault);
	struct layer_change *change = &action->change;
	change->placement.alpha = (float)alpha;
	change->placement.hidden = hides;
	change->placement.ignores_input = !takes_input;
	action->parent = line_option(line, "parent");
	change->fields |= (alpha_text ? LAYER_ALPHA : 0U) | (input ? LAYER_IGNORES_INPUT : 0U) |
		(hides || line_option(line, "show") ? LAYER_HIDDEN : 0U) |
		(action->parent ? LAYER_PARENT : 0U);
	return change->fields || action->sets_place ||
		command_fail(fault, "layer needs something to change, such as --z 2; see laminactl --help");
}

bool action_read(struct action *action, const struct line *line, char fault[COMMAND_FAULT_SIZE])
{
	const char *word = line->words[0];
	*action = (struct action){ line->verb, word, line_option(line, "display") };
	int32_t *numbers = action->numbers;
	if (!read_transition(&action->transition, line, fault))
		return false;
	switch (line->verb) {
	case VERB_LAYER:
		return read_layer(action, line, fault);
	case VERB_APP:
		return (*numbers = text_choose("start|stop|restart|reset", line->words[1])) >= 0 ||
			command_fail(fault, "app takes a name, and then start, stop, restart or reset");
	case VERB_SCREEN:
		if ((*numbers = text_choose("off|on|blank", word)) == SCREEN_BLANK && action->display)
			return command_fail(
				fault, "screen blank is for all displays, so it takes no --display");
		return *numbers >= 0 || command_fail(fault, "screen takes on, off or blank");
	case VERB_BRIGHTNESS:
		return text_to_int(word, 0, 100, numbers) ||
			command_fail(fault, "brightness takes a whole number from 0 to 100");
	case VERB_ROTATE:
		return text_to_rotation(word, numbers) ||
			command_fail(fault, "rotate takes 0, 90, 180 or 270");
	case VERB_RESIZE:
		return text_to_ints(word, 2, 1, GRALLOC_MAX_SIDE, numbers) ||
			command_fail(fault, "resize takes a size such as 800x480, up to %d a side",
				GRALLOC_MAX_SIDE);
	default:
		return true;
	}
}
