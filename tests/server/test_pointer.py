import time

import pytest
from support.rig import BUTTON, POINTER_BY, TWO_DISPLAYS
from support.server import BLUE, RED, argb, bounds, colors, eventually
from support.wire import ProtocolError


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


def test_a_lock_holds_only_while_its_window_has_the_keys_and_ends_at_its_hint(rig):
    server = rig("[display A]\n[app other]\nposition = 0,40\nz = 1\n")
    server.client().window(argb(BLUE), app_id="other")
    client = server.client()
    pointer, window = client.pointer, client.window(argb(RED))
    relative = client.bind("zwp_relative_pointer_manager_v1").get_relative_pointer(pointer)
    lock = client.bind("zwp_pointer_constraints_v1").lock_pointer(window.surface, pointer, None, 2)
    push = lambda x, y: (server.order("i", POINTER_BY, 0, 0, x, y, "mouse"), client.roundtrip())
    push(1, 1)
    assert not lock.events, "the other has the keys"
    server.tap(5, 5)
    lock.wait("locked")
    push(300, 0)
    assert relative.got("relative_motion")[-1][2:4] == (300, 0) and not pointer.got("motion")
    server.tap(5, 45)
    lock.wait("unlocked")
    server.tap(5, 5)
    lock.wait("locked", 2)
    lock.set_cursor_position_hint(10, 12)
    window.surface.commit()
    lock.destroy()
    assert pointer.wait("motion")[1:] == (10, 12)


def test_a_confined_pointer_stays_in_its_region_beside_another_display(rig):
    server = rig(TWO_DISPLAYS)
    client = server.client()
    pointer, window = client.pointer, client.window(argb(RED))
    constraints = client.bind("zwp_pointer_constraints_v1")
    confinement = constraints.confine_pointer(window.surface, pointer, client.region((20, 20, 20, 10)), 1)
    client.roundtrip()
    for distance in (1, 1), (100, -100):
        server.order("i", POINTER_BY, 0, 0, *distance, "mouse")
    assert pointer.wait("motion")[1:] == (39, 20) and confinement.events == [("confined", ())]
    constraints.lock_pointer(window.surface, pointer, None, 1)
    with pytest.raises(ProtocolError, match="already has"):
        client.roundtrip()
