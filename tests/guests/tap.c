/* A resistive touchscreen, which QEMU lacks. It is tapped at each line of input: X and Y in thousandths. */
#include <libevdev/libevdev-uinput.h>
#include <stdio.h>
#include <stdlib.h>

int main(void)
{
	const struct input_absinfo range = { .maximum = 999 };
	struct libevdev *model = libevdev_new();
	struct libevdev_uinput *panel;
	libevdev_set_name(model, "Test panel");
	libevdev_enable_event_code(model, EV_KEY, BTN_TOUCH, NULL);
	libevdev_enable_event_code(model, EV_ABS, ABS_X, &range);
	libevdev_enable_event_code(model, EV_ABS, ABS_Y, &range);
	if (libevdev_uinput_create_from_device(model, LIBEVDEV_UINPUT_OPEN_MANAGED, &panel) != 0)
		return 1;
	for (char line[64], *rest; fgets(line, sizeof line, stdin);) {
		libevdev_uinput_write_event(panel, EV_ABS, ABS_X, (int)strtol(line, &rest, 10));
		libevdev_uinput_write_event(panel, EV_ABS, ABS_Y, (int)strtol(rest, NULL, 10));
		for (int is_down = 1; is_down >= 0; is_down--) {
			libevdev_uinput_write_event(panel, EV_KEY, BTN_TOUCH, is_down);
			libevdev_uinput_write_event(panel, EV_SYN, SYN_REPORT, 0);
		}
	}
	return 0;
}
