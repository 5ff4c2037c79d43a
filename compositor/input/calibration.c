#include "compositor/input/calibration.h"
#include "compositor/config/config.h"
#include "compositor/display/blanking.h"
#include "protocol/changes.h"
#include "protocol/lamina/control.h"

#include <stdio.h>
#include <string.h>

/* As fractions of the picture. Three would fix the matrix; the others show a slip. */
static const struct point targets[] = { { 0.1, 0.1 }, { 0.9, 0.1 }, { 0.9, 0.9 }, { 0.1, 0.9 },
	{ 0.5, 0.5 } };

#define MAX_MISS 0.04

enum { TARGET_COUNT = LENGTH(targets), ARM_LENGTH = 20 };

static struct {
	struct wl_resource *reply; /* NULL unless it runs */
	struct wl_listener abandoned;
	struct screen *screen;
	struct layer backdrop, bars[2];
	char device[256];
	bool pressed;
	struct point finger;
	struct point touched[TARGET_COUNT], wanted[TARGET_COUNT]; /* both as fractions of the panel */
	int count;
} calibration;

static void stop(struct wl_listener *listener, void *data)
{
	wl_list_remove(&calibration.abandoned.link);
	calibration.reply = NULL;
	layer_finish(&calibration.bars[0]);
	layer_finish(&calibration.bars[1]);
	layer_finish(&calibration.backdrop);
	picture_changed();
}

static void show_target(void)
{
	const struct screen *screen = calibration.screen;
	struct box extent = layer_extent(&screen->source->root);
	int32_t x = (int32_t)(targets[calibration.count].x * extent.x2),
		y = (int32_t)(targets[calibration.count].y * extent.y2);
	calibration.backdrop.content =
		(struct layer_content){ .width = extent.x2, .height = extent.y2, .color = 0xff202020 };
	for (int i = 0; i < 2; i++) {
		int32_t half_width = i ? 1 : ARM_LENGTH, half_height = i ? ARM_LENGTH : 1;
		calibration.bars[i].content = (struct layer_content){
			.width = 2 * half_width, .height = 2 * half_height, .color = 0xffffffff
		};
		calibration.bars[i].placement.x = x - half_width;
		calibration.bars[i].placement.y = y - half_height;
	}
	struct map to_panel = map_then(screen->to_display, map_invert(screen_panel_to_upright(screen)));
	calibration.wanted[calibration.count] = map_point(to_panel, (struct point){ x, y });
	picture_changed();
}

void calibration_start(struct screen *screen, struct wl_resource *reply)
{
	if (calibration.reply) {
		reply_fail(reply, "a calibration is already running");
		return;
	}
	calibration = (__typeof__(calibration)){ .reply = reply, .abandoned.notify = stop, .screen = screen };
	wl_resource_add_destroy_listener(reply, &calibration.abandoned);
	layer_init(&calibration.backdrop, "calibration");
	layer_set_parent(&calibration.backdrop, &screen->source->strata[STRATUM_CURSOR]);
	for (int i = 0; i < 2; i++) {
		layer_init(&calibration.bars[i], "target");
		layer_set_parent(&calibration.bars[i], &calibration.backdrop);
	}
	blanking_note_activity(screen);
	show_target();
}

/* Least squares, about the mean, for one row of the matrix. Returns the square of the worst miss. */
static double fit_row(double row[3], const double wanted[TARGET_COUNT])
{
	const struct point *touched = calibration.touched;
	double mean_x = 0, mean_y = 0, mean = 0, xx = 0, xy = 0, yy = 0, xw = 0, yw = 0, worst = 0;
	for (int i = 0; i < TARGET_COUNT; i++) {
		mean_x += touched[i].x / TARGET_COUNT;
		mean_y += touched[i].y / TARGET_COUNT;
		mean += wanted[i] / TARGET_COUNT;
	}
	for (int i = 0; i < TARGET_COUNT; i++) {
		double x = touched[i].x - mean_x, y = touched[i].y - mean_y;
		xx += x * x;
		xy += x * y;
		yy += y * y;
		xw += x * wanted[i];
		yw += y * wanted[i];
	}
	double determinant = xx * yy - xy * xy;
	if (!(determinant > 1e-6))
		return 1;
	row[0] = (xw * yy - yw * xy) / determinant;
	row[1] = (yw * xx - xw * xy) / determinant;
	row[2] = mean - row[0] * mean_x - row[1] * mean_y;
	for (int i = 0; i < TARGET_COUNT; i++) {
		double miss = row[0] * touched[i].x + row[1] * touched[i].y + row[2] - wanted[i];
		worst = MAX(worst, miss * miss);
	}
	return worst;
}

static void conclude(void)
{
	double matrix[6], across[TARGET_COUNT], down[TARGET_COUNT];
	for (int i = 0; i < TARGET_COUNT; i++) {
		across[i] = calibration.wanted[i].x;
		down[i] = calibration.wanted[i].y;
	}
	char error[CONFIG_ERROR_SIZE] = "the touches do not fit the targets, so nothing is stored; try again";
	if (fit_row(matrix, across) < MAX_MISS * MAX_MISS &&
		fit_row(matrix + 3, down) < MAX_MISS * MAX_MISS &&
		config_store_calibration(calibration.device, matrix, error))
		reply_done(calibration.reply);
	else
		reply_fail(calibration.reply, "%s", error);
	stop(NULL, NULL);
}

bool calibration_take(const struct lamina_hal_input_event *event)
{
	if (!calibration.reply)
		return false;
	const char *device = event->device && *event->device ? event->device : "unnamed";
	/* Resistive panels often pose as a mouse with absolute coordinates. A real mouse gives none. */
	bool is_button = event->type == LAMINA_HAL_BUTTON;
	bool presses = is_button ? event->pressed : event->type == LAMINA_HAL_TOUCH_DOWN;
	bool lifts = is_button ? !event->pressed : event->type == LAMINA_HAL_TOUCH_UP;
	if (!is_button && !lifts && !calibration.pressed && calibration.count == 0)
		snprintf(calibration.device, sizeof calibration.device, "%s", device);
	if (strcmp(device, calibration.device) != 0)
		return !lifts;
	if (!is_button && !lifts)
		calibration.finger = (struct point){ event->x, event->y };
	if (presses)
		calibration.pressed = blanking_note_activity(calibration.screen);
	if (lifts && calibration.pressed) {
		calibration.pressed = false;
		calibration.touched[calibration.count++] = calibration.finger;
		if (calibration.count < TARGET_COUNT)
			show_target();
		else
			conclude();
	}
	return !lifts;
}
