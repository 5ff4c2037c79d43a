import pytest
from support.rig import TOUCH_DOWN, TOUCH_FRAME, TOUCH_UP, TWO_DISPLAYS
from support.server import GREEN, RED, argb, colors, eventually

is_on = lambda server: server.dump()["displays"][0]["on"]


def test_screen_off_and_on_keeps_the_picture_and_the_size(server):
    client = server.client()
    touch, window = client.touch, client.window(argb(RED))
    client.roundtrip()
    server.ctl("screen", "off")
    server.ctl("tap", 5, 5)
    assert not is_on(server)
    server.ctl("screen", "on")
    client.roundtrip()
    assert is_on(server) and colors(server.screenshot()) == {RED: 200 * 120}
    assert {each[:2] for each in window.role.got("configure")} == {(200, 120)} and not touch.events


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


def test_a_visible_inhibitor_keeps_the_screen_on(server):
    client = server.client()
    client.bind("zwp_idle_inhibit_manager_v1").create_inhibitor(client.window(argb(RED)).surface)
    client.roundtrip()
    server.reload("[lamina]\nblank-after = 100ms\n")
    server.ctl("wait", "--still", "500ms")
    assert is_on(server)
    server.client().window(argb(GREEN))
    eventually(lambda: not is_on(server))


BLANKS = TWO_DISPLAYS + "[lamina]\nblank-after = 60s\n"


def play_film(server):
    client = server.client()
    inhibitor = client.bind("zwp_idle_inhibit_manager_v1").create_inhibitor(client.window(argb(RED)).surface)
    client.roundtrip()
    return inhibitor


@pytest.mark.parametrize("darken", [lambda server: server.ctl("--display", "B", "screen", "off"), lambda server: server.plug("B", False)], ids=["off", "unplugged"])
def test_an_inhibitor_on_a_dark_display_does_not_count(rig, darken):
    server = rig(BLANKS + "[app test]\ndisplay = B\n")
    play_film(server)
    server.skip(100)
    assert is_on(server)
    darken(server)
    server.skip(60)
    assert not is_on(server)


@pytest.mark.parametrize("command", ["", "command = {courier test}\n"], ids=["by its name", "by its command"])
def test_a_section_can_forbid_its_app_to_keep_the_screen_on(rig, command):
    server = rig(BLANKS + f"[app test]\n{command}keep-awake = no\n")
    client = server.connect("test") if command else server.client()
    client.bind("zwp_idle_inhibit_manager_v1").create_inhibitor(client.window(argb(RED)).surface)
    client.roundtrip()
    server.skip(1), server.skip(60)
    assert not is_on(server)


@pytest.mark.parametrize("config", [BLANKS, TWO_DISPLAYS])
def test_a_screen_that_is_blanked_on_request_wakes_at_a_touch_and_not_for_a_film_that_plays(rig, config):
    server = rig(config)
    play_film(server)
    server.ctl("screen", "blank")
    server.skip(100)
    server.reload(config)
    assert not is_on(server)
    server.tap(5, 5)
    assert is_on(server)


def test_the_time_begins_when_the_film_ends(rig):
    server = rig(BLANKS)
    inhibitor = play_film(server)
    server.skip(59)
    inhibitor.destroy()
    inhibitor.connection.roundtrip()
    for seconds, on in (59, True), (2, False):
        server.skip(seconds)
        assert is_on(server) == on


@pytest.mark.parametrize("more", ["", "[app a]\nz = 1\n"], ids=["the same file", "another"])
def test_a_reload_neither_wakes_the_screen_nor_puts_its_blanking_off(rig, more):
    server = rig(BLANKS)
    server.skip(40)
    server.reload(BLANKS + more)
    server.skip(21)
    server.reload(BLANKS)
    assert not is_on(server)
    server.reload(TWO_DISPLAYS)
    assert is_on(server)


def test_neither_of_two_fingers_that_wake_the_screen_reaches_an_app(rig):
    server = rig(BLANKS)
    client = server.client()
    client.touch, client.window(argb(RED))
    server.skip(60)
    for kind, slot in (TOUCH_DOWN, 1), (TOUCH_DOWN, 2), (TOUCH_FRAME, 0):
        server.order("i", kind, slot, 0, 0.9, 0.9, "pad")
    server.skip(1)
    server.tap(7, 7)
    for slot in 1, 2:
        server.order("i", TOUCH_UP, slot, 0, 0.9, 0.9, "pad")
    server.skip(0.1)
    server.tap(5, 5)
    assert client.touch.wait("up") and [down[4:] for down in client.touch.got("down")] == [(5.5, 5.5)]


def test_idle_notifications_follow_input_and_inhibitors(rig):
    server = rig()
    client = server.client()
    notifier, window = client.bind("ext_idle_notifier_v1"), client.window(argb(RED))
    short, long = (notifier.get_idle_notification(seconds * 1000, client.seat) for seconds in (10, 20))

    def after(seconds):
        client.roundtrip()
        server.skip(seconds)
        client.roundtrip()
        return [[event for event, _ in each.events] for each in (short, long)]

    assert after(9) == [[], []] and after(1) == [["idled"], []]
    server.tap(5, 5)
    inhibitor = client.bind("zwp_idle_inhibit_manager_v1").create_inhibitor(window.surface)
    assert after(60) == [["idled", "resumed"], []]
    inhibitor.destroy()
    assert after(19) == [["idled", "resumed", "idled"], []] and after(1)[1] == ["idled"]


def test_output_power_switches_a_display_with_its_mirror_and_tells_of_blanking(rig):
    server = rig("[lamina]\nblank-after = 10s\n[display A]\n[display B]\n[display C]\nmirror = A\n")
    power = server.admin.bind("zwlr_output_power_manager_v1").get_output_power(server.admin.output)
    power.set_mode(0)
    assert power.wait("mode", 2) == (0,) and [display["on"] for display in server.dump()["displays"]] == [False, True, False]
    power.set_mode(1)
    assert power.wait("mode", 3) == (1,)
    server.skip(10)
    assert power.wait("mode", 4) == (0,)
