#include "clients/laminactl/commands.h"

struct wl_array masks_pack(const struct masks *masks, int32_t numbers[MAX_MASKS][4])
{
	for (int i = 0; i < masks->count; i++) {
		numbers[i][0] = masks->boxes[i].x1;
		numbers[i][1] = masks->boxes[i].y1;
		numbers[i][2] = box_width(masks->boxes[i]);
		numbers[i][3] = box_height(masks->boxes[i]);
	}
	return (struct wl_array){ .size = (size_t)masks->count * sizeof numbers[0], .data = numbers };
}

void await_stillness(int64_t time, const struct masks *masks)
{
	uint32_t milliseconds = (uint32_t)(time / MILLISECOND);
	int32_t numbers[MAX_MASKS][4];
	struct wl_array packed = masks_pack(masks, numbers);
	if (masks->count)
		admin_await(lamina_control_v1_wait_still_outside(
			admin_control_since(LAMINA_CONTROL_V1_WAIT_STILL_OUTSIDE_SINCE_VERSION),
			choices.display, milliseconds, &packed));
	else
		admin_await(lamina_control_v1_wait_still(admin()->control, choices.display, milliseconds));
}

void await_x11(void)
{
	if (admin_has(LAMINA_CONTROL_V1_WAIT_X11_SINCE_VERSION))
		admin_await(lamina_control_v1_wait_x11(admin()->control));
}

int command_wait(const struct line *line)
{
	const char *name = line->words[0], *title = line_option(line, "title");
	bool until_gone = line_option(line, "gone");
	struct masks masks = line_masks(line);
	int64_t still = USUAL_STILLNESS;
	bool wants_still = line_time(line, "still", MILLISECOND, &still) || masks.count || (!name && !title);
	if (until_gone && !name && !title)
		die(EXIT_USAGE, "--gone needs a layer's name or a --title");
	/* The server ends with its command, and so mostly with that window. */
	choices.may_find_none = until_gone && !wants_still;
	choices.began = time_now();
	if (choices.socket && !until_gone)
		admin_await_server();
	if (title || until_gone)
		admin_await(lamina_control_v1_wait_window(
			admin_control_since(LAMINA_CONTROL_V1_WAIT_WINDOW_SINCE_VERSION), name, title,
			until_gone));
	else if (name)
		admin_await(lamina_control_v1_wait_layer(admin()->control, name));
	if (wants_still)
		await_stillness(still, &masks);
	return 0;
}
