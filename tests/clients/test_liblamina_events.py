"""Input, displays, errors and the end of the server."""
import errno
import os
import signal
import threading
import time

import pytest
from puppet import Event, Failure, fourcc
from support.client import memory
from support.server import BLACK, BLUE, GREEN, RED, WHITE, argb, bounds, colors

TOUCHES = Event.TOUCH_DOWN, Event.TOUCH_MOVE, Event.TOUCH_UP
KEY_A, KEY_E, KEY_EQUAL, BTN_LEFT = 30, 18, 13, 0x110


def keyboard(server, layout):
    """A virtual keyboard, on which keys can be held."""
    text = f'xkb_keymap {{ xkb_keycodes {{ <A> = {KEY_A + 8}; <E> = {KEY_E + 8}; <D> = {KEY_EQUAL + 8}; }}; xkb_types {{ }}; xkb_compat {{ interpret Any {{ repeat = True; }}; }}; xkb_symbols {{ {layout} }}; }};'.encode() + b"\0"
    client = server.client(admin=True)
    keys = client.bind("zwp_virtual_keyboard_manager_v1").create_virtual_keyboard(client.seat)
    keys.keymap(1, fd := memory(text), len(text))
    os.close(fd)

    def key(code, pressed):
        keys.key(0, code, pressed)
        client.roundtrip()

    return key


def test_touch_comes_in_the_coordinates_of_the_buffer(server, app):
    app.listen()
    layer = app.layer(RED, position=(100, 50), size=(40, 20))
    app.set(layer, size=(80, 40))
    server.ctl("swipe", 110, 60, 150, 80, "--duration", "50ms")
    app.wait(Event.TOUCH_UP)
    down, *moves, up = app.got(*TOUCHES)
    assert (down["type"], down["layer"], up["layer"]) == (Event.TOUCH_DOWN, layer, layer) and moves
    assert (down["x"], down["y"], up["x"], up["y"]) == pytest.approx((5, 5, 25, 15), abs=0.5)
    assert 0 <= time.monotonic_ns() - down["time"] < 60e9


def test_pointer(server, app):
    app.listen()
    layer = app.layer(RED, position=(10, 10))
    for command in ("move", 15, 15), ("click", 20, 25), ("scroll", 1), ("move", 150, 100):
        server.ctl(*command)
    app.wait(Event.POINTER_LEAVE)
    events = app.got(Event.POINTER_ENTER, Event.BUTTON_DOWN, Event.BUTTON_UP, Event.SCROLL, Event.POINTER_LEAVE)
    enter, down, up, scroll, leave = events
    assert {event["layer"] for event in events} == {layer} and app.got(Event.POINTER_MOVE)
    assert (down["type"], down["code"], up["type"]) == (Event.BUTTON_DOWN, BTN_LEFT, Event.BUTTON_UP)
    assert (enter["x"], down["x"], down["y"]) == pytest.approx((5, 10, 15), abs=0.6) and scroll["scroll_y"] > 0


def test_keys_carry_text(start, puppet):
    app = puppet(server := start(config="[input]\nrepeat-rate = 0\n"))
    app.listen()
    layer = app.layer(RED)
    assert app.wait(Event.FOCUS_IN)[0]["layer"] == layer
    server.ctl("type", "Añ€語")
    server.ctl("key", "ctrl+c", "Return")
    app.layer(GREEN)
    app.wait(Event.FOCUS_OUT)
    downs = app.got(Event.KEY_DOWN)
    assert "".join(down["text"] for down in downs) == "Añ€語" and len(app.got(Event.KEY_UP)) == len(downs)
    assert [(down["keysym"], down["modifiers"]) for down in downs[-2:]] == [(ord("c"), 2), (0xFF0D, 0)]


def test_dead_keys_and_repeat(start, puppet):
    server = start(config="[input]\nrepeat-delay = 20ms\nrepeat-rate = 100\n")
    (server.folder / ".XCompose").write_text('<dead_acute> <e> : "é"\n')
    app = puppet(server)
    app.listen()
    app.layer(RED)
    app.wait(Event.FOCUS_IN)
    key = keyboard(server, "key <A> { [ a ] }; key <E> { [ e ] }; key <D> { [ dead_acute ] };")
    for code, pressed in (KEY_EQUAL, 1), (KEY_EQUAL, 0), (KEY_E, 1), (KEY_E, 0), (KEY_A, 1):
        key(code, pressed)
    while len(app.got(Event.KEY_REPEAT)) < 3:
        assert app.poll(30000) == 1
        app.dispatch(0)
    assert [event["text"] for event in app.got(Event.KEY_DOWN, Event.KEY_REPEAT)][:6] == ["", "é", "a", "a", "a", "a"]
    key(KEY_A, 0)
    app.wait(Event.KEY_UP, count=3)
    assert app.dispatch(100) == 0


def test_events_that_another_call_read_still_wake_the_poll_loop(server, app):
    app.listen()
    app.layer(RED)
    app.wait(Event.FRAME)
    server.ctl("tap", 5, 5)
    app.sync()
    assert app.poll(0) == 1 and app.dispatch(0) >= 2 and app.poll(0) == 0


def test_a_destroyed_layer_gets_no_events(server, app):
    app.listen()
    layer = app.layer(RED)
    server.ctl("tap", 5, 5)
    app.destroy(layer)
    app.sync()
    assert app.dispatch(0) == 0


def test_the_display_and_its_changes(start, puppet):
    app = puppet(server := start(size="800x480", config="[display]\nscale = 2\n"))
    app.listen()
    app.display(0)
    assert [app.answer[key] for key in ("name", "size", "pixels", "dpi", "refresh")] == ["HEADLESS-1", [400, 240], [800, 480], 96, 60000]
    app.refusal(errno.ENODEV, "display", 1)
    app.refusal(errno.ENODEV, "select", "HDMI-A-9")
    app.select("HEADLESS-1")
    server.ctl("rotate", 90)
    app.wait(Event.DISPLAY)
    app.display(0)
    assert (app.answer["size"], app.answer["pixels"]) == ([240, 400], [480, 800])
    app.layer(RED)
    assert server.pixel(79, 39) == RED


def test_mistakes_get_a_message_and_spare_the_connection(server, app):
    layer, color = app.layer(RED), app.create_color("x" * 500)
    for call in [("create", "a", 0, 5, fourcc("XR24")), ("create", "a", 5, 99999, fourcc("XR24")), ("create", "a", 5, 5, 1),
                 ("resize", layer, -1, 1), ("interval", layer, 61), ("count", layer, 1), ("encoding", layer, 4),
                 ("dequeue", color), ("dequeue", 0), ("queue", layer, 0), ("queue", 0, 0), ("post", layer, 0, 0, 160),
                 ("apply", 0), ("set_z", 0, layer, 1), ("busy", 0, 0)]:
        app.refusal(errno.EINVAL, *call)
    for name, *values in [("set_z", 0, 1), ("set_size", layer, 0, 5), ("set_crop", layer, 0, 0, -1, 5), ("set_alpha", layer, 1.5),
                          ("set_transform", layer, 8), ("set_color", layer, 0), ("request_frame", color)]:
        change = app.begin()
        assert app.refusal(errno.EINVAL, name, change, *values) == app.refusal(errno.EINVAL, "apply", change)
    assert app.sync() == 0 and server.pixel(0, 0) == RED


def test_the_app_outlives_its_server(server, app):
    app.listen()
    layer = app.layer(RED)
    buffer, change = app.dequeue(layer), app.begin()
    server.process.kill()
    server.process.wait()
    assert app.poll(30000) == 1
    for call in ("dispatch", -1), ("dequeue", layer), ("queue", layer, buffer), ("apply", change), ("begin",), ("sync",):
        assert "lost" in app.refusal(errno.EPIPE, *call)
    app.fill(buffer, argb(GREEN))
    app.disconnect()
    with pytest.raises(Failure, match="cannot connect to the server wayland-0"):
        app.connect()
    app.refusal(errno.EINVAL, "create", "a", 5, 5, fourcc("XR24"))
    server.start()
    app.connect()
    app.layer(GREEN)
    assert server.pixel(0, 0) == GREEN


def test_a_dequeue_that_waits_ends_with_the_server(server, app):
    layer = app.layer(RED)
    app.count(layer, 2)
    buffer = app.dequeue(layer)
    server.process.send_signal(signal.SIGSTOP)
    app.queue(layer, buffer)
    threading.Timer(0.05, server.process.kill).start()
    app.refusal(errno.EPIPE, "dequeue", layer)
    server.process.wait()


def test_the_first_cause_of_a_failure_stays(app):
    assert app.refusal(errno.EINVAL, "encoding", 0, 0) == "the layer is NULL"
    cause = app.refusal(errno.EINVAL, "create", "camera", 8, 8, 77)
    app.refusal(errno.ENODEV, "display", 9)
    layer, change = app.layer(), app.begin()
    calls = [("encoding", 0, 0), ("dequeue", 0), ("queue", 0, 0), ("queue", layer, 0), ("set_z", change, 0, 1), ("apply", change)]
    assert "no format" in cause and [app.refusal(errno.EINVAL, *call) for call in calls] == [cause] * len(calls)
    cause = app.refusal(errno.EBADF, "register", "/no/such/file", 9)
    assert app.refusal(errno.EINVAL, "post", layer, 0, 0, 4) == app.refusal(errno.EINVAL, "busy", 0, 0) == cause
    app.disconnect()
    cause = app.refusal(errno.ENOENT, "connect", "nobody")
    assert [app.refusal(errno.EINVAL, *call) for call in [("begin",), ("apply", 0), ("create_color", "a"), ("dequeue", 0)]] == [cause] * 4


def test_asking_for_the_keyboard_and_receiving_its_text(server, app):
    other = server.client(admin=True)
    method = other.bind("zwp_input_method_manager_v2").get_input_method(other.seat)
    app.listen()
    layer = app.layer(RED)
    app.keyboard(layer, 7)
    app.sync()
    method.wait("done")
    assert method.got("activate") and method.got("content_type")[-1] == (0xC0, 9)
    for preedit, commit, erased in ("ni", "", 0), ("", "\u4f60\x1b\n!", 0), ("", "", 3), ("hao", "", 0):
        method.set_preedit_string(preedit, 0, 0)
        method.commit_string(commit)
        method.delete_surrounding_text(erased, 0)
        method.commit(len(method.got("done")))
    other.roundtrip()
    app.wait(Event.PREEDIT, count=3)
    app.keyboard(layer, 0)
    method.wait("deactivate")
    events = [(event["type"], event["code"], event["text"]) for event in app.wait(Event.TEXT, Event.PREEDIT, count=6) if event["layer"] == layer]
    assert events == [(Event.PREEDIT, 0, "ni"), (Event.TEXT, 0, "\u4f60!"), (Event.PREEDIT, 0, ""), (Event.TEXT, 3, ""), (Event.PREEDIT, 0, "hao"), (Event.PREEDIT, 0, "")]
    app.refusal(errno.EINVAL, "keyboard", layer, 8)


def test_the_on_screen_keyboard_follows_the_layer_that_asked_for_it(rig, puppet):
    server = rig("[display A]\n[app keyboard]\ncommand = {courier keyboard}\nkeyboard = yes\n")
    server.connect("keyboard").bar(argb(BLUE))
    app = puppet(server)
    field, _ = app.layer(GREEN, position=(50, 0)), app.layer(RED)
    app.keyboard(field, 1)
    for x, shows in (60, True), (10, False), (60, True):
        server.ctl("tap", x, 5)
        app.sync()
        server.wait_picture(lambda picture: (BLUE in colors(picture)) == shows)
    app.destroy(field)
    server.wait_picture(lambda picture: BLUE not in colors(picture))


def test_the_cursor_is_set_hidden_and_given_back(server, app):
    app.layer(RED, size=(100, 120))
    app.cursor(argb(GREEN), 6, 4, 2, 3)
    server.client().layer(argb(BLUE), size=(200, 120), z=-1)

    def after(*call):
        app.call(*call)
        app.sync()
        return server.screenshot()

    for _ in range(2):
        server.ctl("move", 150, 50)
        assert WHITE in colors(server.screenshot())
        server.ctl("move", 50, 50)
        assert bounds(after("sync"), GREEN) == (48, 47, 54, 51)
    assert bounds(after("cursor", argb(WHITE), 3, 3, 0, 0), WHITE) == (50, 50, 53, 53)
    assert colors(after("hide_cursor")).keys() == {RED, BLUE}
    assert bounds(after("cursor", 0, 0, 0, 0, 0), BLACK) == (50, 50, 62, 69)
    app.refusal(errno.EINVAL, "cursor", 1, 513, 1, 0, 0)
