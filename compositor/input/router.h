/* Routes input to the surface that it is meant for. Points are pixels of a screen's upright picture. */
#pragma once

#include "compositor/display/screen.h"
#include "protocol/lamina/control.h"
#include "protocol/seat/keymap.h"
#include "protocol/seat/virtual_pointer.h"

/* The last touch ids are laminactl's. */
enum { FIRST_INJECTED_TOUCH = MAX_TOUCHES - CONTROL_FINGERS };

extern const struct pointer_driver input_pointer_driver;

void input_init(void);
void input_finish(void);

/* Applies calibration and rotation. The HAL host's. */
void input_from_device(const struct lamina_hal_input_event *event);

void input_move_pointer(struct screen *screen, struct point point, int64_t time);
void input_touch_down(int id, struct screen *screen, struct point point, int64_t time);
void input_touch_move(int id, struct point point, int64_t time);
void input_touch_end(int id, bool is_cancelled, int64_t time);

/* Call for each key; `tool` is the client of a virtual keyboard, or NULL. Returns false if the focused app
 * may not get it: its screen was dark, or it is intercepted. */
bool input_note_key(const struct client *tool, const struct keymap *keymap, uint32_t code, bool pressed);
/* Tells the app that has got the press of that finger, or of POINTER_ID, that it has lost it. */
void input_withdraw_press(int id);
