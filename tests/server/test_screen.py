"""Blanking, rotation, the cursor and text input."""
import time

import pytest
from support.server import BLUE, GREEN, RED, argb, bounds, colors, eventually

is_on = lambda server: server.dump()["displays"][0]["on"]


def test_screen_off_and_on_keeps_the_picture_and_the_size(server):
    client = server.client()
    touch, window = client.touch, client.window(argb(RED))
    client.roundtrip()
    configures = window.role.got("configure")
    server.ctl("screen", "off")
    server.ctl("tap", 5, 5)
    assert not is_on(server)
    server.ctl("screen", "on")
    client.roundtrip()
    assert is_on(server) and colors(server.screenshot()) == {RED: 200 * 120}
    assert window.role.got("configure") == configures and not touch.events


def test_the_tap_that_wakes_the_screen_reaches_no_app(start):
    server = start(config="[lamina]\nblank-after = 1s\n")
    client = server.client()
    touch, _ = client.touch, client.window(argb(RED))
    eventually(lambda: not is_on(server))
    server.ctl("tap", 5, 5)
    server.ctl("tap", 7, 7)
    touch.wait("up")
    assert [down[4:] for down in touch.got("down")] == [(7, 7)] and len(touch.got("up")) == 1


def test_the_click_that_wakes_the_screen_reaches_no_app(start):
    server = start(config="[lamina]\nblank-after = 1s\n")
    client = server.client()
    pointer, _ = client.pointer, client.window(argb(RED))
    server.ctl("move", 10, 10)
    eventually(lambda: not is_on(server))
    server.ctl("click", 150, 100)
    server.ctl("click", 7, 7)
    client.roundtrip()
    assert len(pointer.got("button")) == 2 and pointer.got("motion")[-1][1:] == (7, 7)


@pytest.mark.parametrize("off, keys", [("A", 2), ("B", 0)])
def test_the_keys_depend_on_the_display_of_the_focus(start, off, keys):
    server = start(config="[display A]\n[display B]\n[app test]\ndisplay = B\n")
    client = server.client()
    keyboard, _ = client.keyboard, client.window(argb(RED))
    server.ctl("--display", off, "screen", "off")
    server.ctl("key", "a")
    client.roundtrip()
    assert len(keyboard.got("key")) == keys


def test_a_mirror_goes_on_when_its_source_is_off(start):
    server = start(config="[display A]\n[display M]\nmirror = A\n")
    client = server.client()
    pointer, window = client.pointer, client.window(argb(RED))
    server.ctl("--display", "A", "screen", "off")
    feedback = client.bind("wp_presentation").feedback(window.surface)
    window.draw(argb(GREEN))
    assert feedback.got("presented") and colors(server.screenshot("--display", "M")) == {GREEN: 200 * 120}
    server.ctl("--display", "M", "click", 5, 5)
    pointer.wait("button", 2)


def test_the_pointer_is_always_on_the_picture(server):
    client = server.client()
    pointer, _ = client.pointer, client.window(argb(RED))
    server.ctl("scroll", 3)
    pointer.wait("axis")
    server.ctl("move", 190, 50)
    server.ctl("rotate", 90)
    server.ctl("click")
    assert pointer.wait("button", 2) and pointer.got("motion")[-1][1] < 120


def test_a_visible_inhibitor_keeps_the_screen_on(server):
    client = server.client()
    client.bind("zwp_idle_inhibit_manager_v1").create_inhibitor(client.window(argb(RED)).surface)
    client.roundtrip()
    server.reload("[lamina]\nblank-after = 100ms\n")
    server.ctl("wait", "--still", "500ms")
    assert is_on(server)
    server.client().window(argb(GREEN))
    eventually(lambda: not is_on(server))


def test_rotate_at_run_time(server):
    client = server.client()
    output, window = client.output, client.window(argb(RED))
    server.ctl("rotate", 270)
    client.until(lambda: window.size == (120, 200))
    window.draw(argb(GREEN))
    assert output.got("mode")[-1][1:3] == (120, 200) and colors(server.screenshot("--panel")) == {GREEN: 200 * 120}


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


def test_an_input_method_serves_the_focused_field(server):
    app, other = server.client(), server.client(admin=True)
    manager = other.bind("zwp_input_method_manager_v2")
    method, second = manager.get_input_method(other.seat), manager.get_input_method(other.seat)
    second.wait("unavailable")
    field = app.bind("zwp_text_input_manager_v3").get_text_input(app.seat)
    keyboard, _ = app.keyboard, app.window(argb(RED))
    field.wait("enter")
    field.enable()
    field.set_surrounding_text("abc", 1, 1)
    field.set_cursor_rectangle(20, 30, 2, 10)
    field.commit()
    app.flush()
    method.wait("done")
    assert method.got("activate") and method.got("surrounding_text") == [("abc", 1, 1)]
    candidates = other.compositor.create_surface()
    method.get_input_popup_surface(candidates)
    grab = method.grab_keyboard()
    method.commit_string("é")
    method.commit(1)
    other.present(candidates, other.buffer(30, 10, argb(BLUE)))
    assert field.wait("done") == (1,) and field.got("commit_string") == [("é",)]
    assert bounds(server.screenshot(), BLUE) == (20, 40, 50, 50)
    server.ctl("key", "a")
    grab.wait("key", 2)
    field.disable()
    field.commit()
    app.roundtrip()
    method.wait("deactivate")
    assert not keyboard.got("key") and BLUE not in colors(server.screenshot())


def test_a_capture_with_damage_waits_for_a_change(server):
    window, viewer = server.client().window(argb(RED)), server.client(admin=True)
    manager, buffer = viewer.bind("zwlr_screencopy_manager_v1"), viewer.buffer(200, 120, 0, 1)
    frames = []
    for _ in range(2):
        frames.append(manager.capture_output(0, viewer.output))
        frames[-1].copy_with_damage(buffer)
        frames[0].wait("ready")
    server.ctl("wait", "--still", "50ms")
    viewer.roundtrip()
    assert frames[0].got("damage") == [(0, 0, 200, 120)] and not frames[1].got("ready")
    window.surface.damage(3, 4, 5, 6)
    window.client.present(window.surface)
    assert frames[1].wait("damage") == (3, 4, 5, 6)
