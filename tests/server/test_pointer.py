import time

from support.rig import BUTTON
from support.server import BLUE, RED, argb, bounds, colors, eventually


def test_the_pointer_is_always_on_the_picture(server):
    client = server.client()
    pointer, _ = client.pointer, client.window(argb(RED))
    server.ctl("scroll", 3)
    pointer.wait("axis")
    server.ctl("move", 190, 50)
    server.ctl("rotate", 90)
    server.ctl("click")
    assert pointer.wait("button", 2) and pointer.got("motion")[-1][1] < 120


def test_the_cursor_shows_after_a_move_and_hides_after_a_tap_or_its_timeout(server):
    server.client().window(argb(RED))
    shows = lambda: len(colors(server.screenshot())) > 1
    assert not shows()
    server.ctl("move", 50, 50)
    assert shows()
    server.ctl("tap", 5, 5)
    assert not shows()
    server.reload("[input]\ncursor-timeout = 1s\n")
    moved = time.monotonic()
    server.ctl("move", 60, 50)
    eventually(lambda: not shows())
    assert time.monotonic() - moved >= 1


def test_a_cursor_that_is_off_still_clicks(start):
    server = start(config="[input]\ncursor = off\n")
    client = server.client()
    pointer, _ = client.pointer, client.window(argb(RED))
    server.ctl("click", 50, 50)
    assert pointer.wait("button", 2) and colors(server.screenshot()) == {RED: 200 * 120}


def test_a_client_sets_its_own_cursor_or_none(server):
    client = server.client()
    pointer, _ = client.pointer, client.window(argb(RED))
    server.ctl("move", 50, 50)
    image = client.compositor.create_surface()
    pointer.set_cursor(pointer.wait("enter")[0], image, 3, 4)
    client.present(image, client.buffer(8, 8, argb(BLUE)))
    assert bounds(server.screenshot(), BLUE) == (47, 46, 55, 54)
    pointer.set_cursor(pointer.wait("enter")[0], None, 0, 0)
    client.roundtrip()
    assert colors(server.screenshot()) == {RED: 200 * 120}


def test_a_mouse_click_does_not_take_a_calibration_from_the_touchscreen(rig):
    server = rig()
    reply = server.control.calibrate(None)
    server.admin.roundtrip()
    for pressed in 1, 0:
        server.order("i", BUTTON, 0x110, pressed, 0, 0, "mouse")
    for point in (6, 4), (57, 4), (57, 43), (6, 43), (32, 24):
        server.tap(*point)
    reply.wait("done")
    assert "device = touchscreen" in (server.folder / "calibration.ini").read_text()
