import os
import signal
import subprocess

import pytest
import uinput
from machine import plug, qemu
from PIL import ImageOps
from support.pattern import CORNERS, show, turned
from support.qemu import difference
from support.server import BLACK, LAMINACTL, PATIENCE, RED, WHITE, bounds, colors, eventually
from uinput import Keyboard, Mouse, Pen, ResistivePanel, SlotlessPanel, Touchscreen

pytestmark = pytest.mark.usefixtures("input_module")
KEY_A, KEY_Y, KEY_SHIFT, KEY_CAPS_LOCK, KEY_NUM_LOCK = 30, 21, 42, 58, 69
LED_NUM, LED_CAPS = 0, 1


def place(pointer):
    return [arguments[-2:] for event, arguments in pointer.events if event in ("enter", "motion")][-1]


def listening(window):
    client = window.client
    devices = client.pointer, client.touch, client.keyboard
    client.roundtrip()
    return devices


def tap(screen, touch, x, y):
    count = len(touch.got("up"))
    screen.tap(x, y)
    touch.wait("up", count + 1)
    return touch.got("down")[-1][-2:]


def close(a, b):
    return all(abs(x - y) <= 1 for x, y in zip(a, b))


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_taps_pointer_and_keys_follow_the_rotation(bochs, lamina, attach, degrees):
    server = lamina("--rotate", str(degrees), config="[input]\ncursor = no")
    window = show(server)
    pointer, touch, keyboard = listening(window)
    assert window.size == ((480, 800) if degrees % 180 else (800, 480))
    panel = bochs.shows(turned(window.image, degrees))
    screen = attach(server, Touchscreen)
    for corner in [(0.125, 0.125), (0.875, 0.125), (0.125, 0.875), (0.875, 0.875)]:
        seen = panel.getpixel((corner[0] * 800, corner[1] * 480))
        expected = [side * (0.875 if far else 0.125) for side, far in zip(window.size, CORNERS[seen])]
        assert close(tap(screen, touch, *corner), expected)
        qemu().point(*corner)
        window.client.until(lambda: pointer.got("enter") and close(place(pointer), expected))
    qemu().click()
    assert pointer.wait("button", 2)[2:] == (uinput.BTN_LEFT, 0)
    qemu().press("a")
    assert keyboard.wait("key", 2)[2:] == (KEY_A, 0)
    assert difference(bochs.picture(), panel) == 0, "the cursor is switched off"


@pytest.mark.parametrize("degrees", [0, 90])
@pytest.mark.parametrize("input_module", ["libinput"], indirect=True, scope="module")
def test_udev_calibration_comes_before_the_rotation(bochs, lamina, attach, degrees, input_module):
    server = lamina("--rotate", str(degrees))
    _, touch, _ = listening(show(server))
    screen = attach(server, Touchscreen, "Calibrated touchscreen")
    for x, y in (0.2, 0.3), (0.8, 0.3), (0.5, 0.5), (0.2, 0.7), (0.8, 0.7):
        across, down = (1.125 - 1.25 * x) * 800, (1.5 - 2 * y) * 480
        assert close(tap(screen, touch, x, y), (down, 800 - across) if degrees else (across, down))


def test_a_tap_on_a_flipped_picture_within_margins(bochs, lamina, attach):
    server = lamina(config="[display]\nflip = horizontal\nmargins = 20 10 60 90")
    window = show(server)
    _, touch, _ = listening(window)
    bochs.shows(ImageOps.mirror(ImageOps.expand(window.image, (90, 20, 10, 60))))
    assert close(tap(attach(server, Touchscreen), touch, 0.25, 0.25), (510, 100))


def whole_cross(picture):
    """The middle of the one cross, or None. A picture that was taken during a change may have parts of two."""
    box = len(colors(picture)) == 2 and bounds(picture, WHITE)
    return ((box[0] + box[2]) / 2, (box[1] + box[3]) / 2) if box and (box[2] - box[0], box[3] - box[1]) == (40, 40) else None


def calibrate(server, monitor, touch_at):
    """Touches each cross where the monitor shows it, and returns the status of laminactl."""
    monitor.wait(lambda picture: len(colors(picture)) > 2)  # the last cross of a run stays for a frame after its end
    run, cross = server.spawn(LAMINACTL, "calibrate", stderr=subprocess.DEVNULL), None
    for _ in range(5):
        cross = whole_cross(monitor.wait(lambda picture: whole_cross(picture) not in (None, cross)))
        touch_at(cross[0] / 800, cross[1] / 480)
    return run.wait(PATIENCE)


def test_a_calibration_holds_after_a_restart_and_a_turn(bochs, lamina, attach):
    name = "Odd; touch #1 = [panel]  "
    sensed = lambda x, y: (0.85 - 0.7 * y, 0.1 + 0.8 * x)  # swapped, flipped and shrunk
    server = lamina("--rotate", "90")
    _, touch, _ = listening(show(server))
    screen = attach(server, Touchscreen, name)
    assert calibrate(server, bochs, lambda x, y: screen.tap(0.5, 0.5)) == 1
    assert not list(server.folder.glob("calibration*"))
    assert calibrate(server, bochs, lambda x, y: screen.tap(*sensed(x, y))) == 0
    assert close(tap(screen, touch, *sensed(0.25, 0.25)), (120, 600))
    assert len(touch.got("down")) == 1, "the touches on the crosses reach no app"
    assert [path.name for path in server.folder.glob("calibration*")] == ["calibration.ini"]

    server.process.kill()
    server.process.wait()
    server.start()
    server.wait_log("Odd; touch")
    server.ctl("rotate", 0)
    _, touch, _ = listening(show(server))
    assert close(tap(screen, touch, *sensed(0.25, 0.25)), (200, 120))


def test_fingers_are_told_apart_and_unplugging_cancels_them(bochs, lamina, attach):
    server = lamina()
    _, touch, _ = listening(show(server))
    screen = attach(server, Touchscreen)
    screen.down(0.25, 0.5, slot=0)
    screen.down(0.75, 0.5, slot=12)
    screen.move(0.75, 0.25, slot=12)
    screen.up(slot=0)
    lifted = touch.wait("up")[-1]
    first, second = (down[-3:] for down in touch.got("down"))
    assert first == (lifted, 200, 240) and second[0] != lifted and second[1:] == (600, 240)
    assert touch.got("motion")[-1][1:] == (second[0], 600, 120) and touch.got("frame")
    screen.close()
    touch.wait("cancel")
    assert close(tap(attach(server, Touchscreen), touch, 0.5, 0.5), (400, 240))


@pytest.mark.parametrize("has_ids", [True, False])
def test_the_fingers_of_a_panel_without_slots_are_told_apart(bochs, lamina, attach, has_ids):
    server = lamina()
    _, touch, _ = listening(show(server))
    panel = attach(server, SlotlessPanel, "Test panel without slots", has_ids)
    panel.touch(a=(0.25, 0.5))
    panel.touch(a=(0.25, 0.5), b=(0.75, 0.5))
    panel.touch(b=(0.75, 0.475))
    panel.touch()
    touch.wait("up", 2)
    first, second = (down[-3:] for down in touch.got("down"))
    assert (first[1:], second[1:]) == ((200, 240), (600, 240)) and [up[-1] for up in touch.got("up")] == [first[0], second[0]]
    assert touch.got("motion")[-1][1] == second[0] and close(touch.got("motion")[-1][2:], (600, 228))


def test_cursor_shows_only_once_the_mouse_moves_and_can_be_the_clients(bochs, lamina, attach):
    server = lamina()
    window = server.client().window(0xFF0000FF)
    pointer, _, _ = listening(window)
    mouse = attach(server, Mouse)
    mouse.click()
    pointer.wait("button", 2)
    window.draw(0xFF00FF00)
    bochs.wait(lambda picture: colors(picture) == {(0, 255, 0): 800 * 480})
    mouse.move(40, -30)
    window.client.until(lambda: place(pointer) != (400, 240))
    x, y = map(int, place(pointer))
    assert x > 400 and y < 240
    arrow = bochs.wait(lambda picture: WHITE in colors(picture))
    assert close(bounds(arrow, BLACK), (x, y, x + 12, y + 19))
    image = window.client.compositor.create_surface()
    pointer.set_cursor(pointer.got("enter")[-1][0], image, 4, 4)
    window.client.present(image, window.client.buffer(8, 8, 0xFFFF0000))
    own = bochs.wait(lambda picture: WHITE not in colors(picture))
    assert close(bounds(own, RED), (x - 4, y - 4, x + 4, y + 4))


def test_wheels(bochs, lamina, attach):
    server = lamina()
    pointer, _, _ = listening(show(server))
    mouse = attach(server, Mouse)
    mouse.move(5, 5)
    mouse.send((uinput.REL, uinput.REL_WHEEL, -1))
    _, axis, distance = pointer.wait("axis")
    assert axis == 0 and distance > 0
    mouse.send((uinput.REL, uinput.REL_HWHEEL, -2))
    assert pointer.wait("axis", 2)[1:] == (1, -2 * distance)


def test_keyboard_has_the_configured_layout_and_repeat(bochs, lamina):
    server = lamina(config="[input]\nlayout = de\nrepeat-rate = 17\nrepeat-delay = 250ms")
    _, _, keyboard = listening(show(server))
    qemu().press("shift", "y")
    keyboard.wait("key", 4)
    assert [key[2:] for key in keyboard.got("key")] == [(KEY_SHIFT, 1), (KEY_Y, 1), (KEY_Y, 0), (KEY_SHIFT, 0)]
    assert 1 in [modifiers[1] for modifiers in keyboard.got("modifiers")]
    _, fd, size = keyboard.got("keymap")[-1]
    assert b'"German"' in os.pread(fd, size, 0) and keyboard.got("repeat_info")[-1] == (17, 250)


def test_a_scanner_has_its_own_layout_and_its_own_shift(bochs, lamina, attach):
    server = lamina(config="[input]\nlayout = fr\n[input Scanner]\nlayout = us")
    _, _, keyboard = listening(show(server))
    keys, scanner = attach(server, Keyboard), attach(server, Keyboard, "Scanner")
    for device, down, layout in (keys, 1, b"French"), (scanner, 1, b"English"), (keys, 0, b"French"), (scanner, 0, b"English"):
        device.send((uinput.KEY, KEY_SHIFT, down))
        keyboard.connection.until(lambda: layout in os.pread(*keyboard.got("keymap")[-1][1:], 0) and keyboard.got("modifiers")[-1][1] == down)


def test_start_with_no_input_device_then_add_a_touchscreen(bochs, lamina, attach):
    os.rename("/dev/input", "/dev/input-hidden")
    try:
        server = lamina()
    finally:
        os.rename("/dev/input-hidden", "/dev/input")
    window = show(server)
    _, touch, _ = listening(window)
    bochs.shows(window.image)
    assert "input from" not in server.log
    assert close(tap(attach(server, Touchscreen), touch, 0.25, 0.25), (200, 120))


def test_touch_follows_the_panel_orientation(virtio, lamina, attach):
    plug("Virtual-3", "on")
    server = lamina(config="[display Virtual-3]\nmode = 640x480")
    _, touch, _ = listening(show(server))
    assert close(tap(attach(server, Touchscreen), touch, 0.25, 0.125), (480, 420))


def test_resistive_panel_is_calibrated_and_turned(bochs, lamina, attach):
    server = lamina("--rotate", "90", config="[input Test resistive panel]\ncalibration = -1 0 1 0 1 0")
    _, touch, _ = listening(show(server))
    panel = attach(server, ResistivePanel)
    assert close(tap(panel, touch, 0.75, 0.25), (120, 600)) and close(tap(panel, touch, 0.5, 0.5), (240, 400))


def test_after_dropped_events_nothing_stays_down(bochs, lamina, attach):
    server = lamina()
    window = show(server)
    _, touch, keys = listening(window)
    screen, keyboard = attach(server, Touchscreen), attach(server, Keyboard)
    screen.down(0.25, 0.25)
    keyboard.send((uinput.KEY, KEY_A, 1))
    touch.wait("down"), keys.wait("key")
    server.process.send_signal(signal.SIGSTOP)
    screen.up()
    keyboard.send((uinput.KEY, KEY_A, 0))
    for step in range(600):
        screen.move(step / 1000, 0.5, slot=12)
        keyboard.press(KEY_Y)
    server.process.send_signal(signal.SIGCONT)
    touch.wait("up")
    window.client.until(lambda: (KEY_A, 0) in [key[2:] for key in keys.got("key")])
    window.client.until(lambda: any(close(event[-2:], (479, 240)) for event in touch.got("down") + touch.got("motion")))
    assert len(touch.got("motion")) < 500, "the kernel has dropped events"


def test_leds_follow_the_locks_and_numlock_can_start_on(bochs, lamina, attach):
    server = lamina(config="[input]\nnumlock = yes")
    _, _, keys = listening(show(server))
    first, second = attach(server, Keyboard), attach(server, Keyboard)
    assert keys.got("modifiers")[-1][3] == 0x10
    for key, lit in (None, {LED_NUM}), (KEY_CAPS_LOCK, {LED_NUM, LED_CAPS}), (KEY_NUM_LOCK, {LED_CAPS}):
        if key:
            first.press(key)
        eventually(lambda: first.leds() == second.leds() == lit, "the LEDs")


def test_pen_is_a_pointer(bochs, lamina, attach):
    server = lamina()
    window = show(server)
    pointer, _, _ = listening(window)
    pen = attach(server, Pen)
    pen.hover(0.25, 0.75, (uinput.KEY, uinput.BTN_TOUCH, 1))
    assert pointer.wait("button")[2:] == (uinput.BTN_LEFT, 1) and close(place(pointer), (200, 360))
    pen.hover(0.251, 0.75, (uinput.KEY, uinput.BTN_TOUCH, 0))
    pen.hover(0.252, 0.75, (uinput.KEY, uinput.BTN_STYLUS, 1))
    window.client.until(lambda: {(uinput.BTN_LEFT, 0), (uinput.BTN_RIGHT, 1)} <= {button[2:] for button in pointer.got("button")})


def test_status_lists_the_inputs(bochs, lamina, attach, input_module):
    server = lamina()
    screen = attach(server, Touchscreen)
    attach(server, Pen)
    kinds = lambda: {each["name"]: [kind for kind in ("keys", "pointer", "touch", "pen") if each[kind]]
                     for each in server.status()["inputs"] if each["module"] == input_module}
    assert kinds().items() >= {"QEMU Virtio Keyboard": ["keys"], "QEMU Virtio Tablet": ["pointer"], "Test touchscreen": ["touch"],
                               "Test pen": ["pen"]}.items()
    screen.close()
    eventually(lambda: "Test touchscreen" not in kinds(), "its going")
