"""Events that come from the kernel."""
import time

from support.scenes import CTRL, F12, Watcher, utc
from uinput import KEY, Keyboard, Touchscreen


def test_a_keyboard_comes_gives_the_staff_key_and_goes(bochs, lamina, attach, input_module):
    server = lamina(config="[on key ctrl+F12]\n[on key F12]\n[on hold 200ms bottom-right]\n[on input Test* disconnected]\ndo = rotate 90\n")
    watcher = Watcher(server)
    keyboard = attach(server, Keyboard)
    assert watcher.wait("input Test keyboard connected").startswith("event")
    keyboard.send((KEY, CTRL, 1)), keyboard.press(F12), watcher.wait("key ctrl+F12")
    attach(server, Touchscreen).down(0.98, 0.98), watcher.wait("hold 200ms bottom-right")
    keyboard.close(), watcher.wait("input Test keyboard disconnected")
    assert server.dump()["displays"][0]["rotation"] == 90
    attach(server, Keyboard).press(F12), watcher.wait("key F12")


def test_the_schedule_follows_a_clock_that_is_set(bochs, lamina):
    ahead = time.time() - time.monotonic()
    try:
        time.clock_settime(time.CLOCK_REALTIME, utc("2031-03-04 12:00"))
        server = lamina(config="[on time 22:00]\ndo = screen off\n[on time 07:00]\ndo = screen on\n", env={"TZ": "UTC0"})
        watcher = Watcher(server)
        for date, line, state in ("2031-03-09 02:00", "time 22:00", False), ("2030-01-01 09:00", "time 07:00", True):
            time.clock_settime(time.CLOCK_REALTIME, utc(date))
            assert watcher.wait(line) == "missed" and server.dump()["displays"][0]["on"] == state
            watcher.news()
    finally:
        time.clock_settime(time.CLOCK_REALTIME, ahead + time.monotonic())
