"""`reset-after`, `laminactl app`, and raising a window."""
import pytest
from support.client import OVERLAY
from support.processes import is_alive
from support.rig import POINTER_BY
from support.server import BLACK, BLUE, GREEN, RED, argb

KIOSK = "[display A]\n[input]\ncursor = no\n[app kiosk]\ncommand = {courier kiosk}\nping-timeout = never\nreset-after = 2m\n"
KEY_A, CAPS_LOCK = 30, 58


def states(server):
    return [(app["state"], app["restarts"]) for app in server.status()["apps"]]


@pytest.mark.parametrize("more", ["", "essential = yes\n"], ids=["restarting", "essential"])
def test_an_app_is_reset_once_it_has_been_used_and_left_alone(rig, more):
    server = rig(KIOSK + more + "[app keyboard]\ncommand = {courier keyboard}\nkeyboard = yes\n")
    on_screen, kiosk = server.connect("keyboard"), server.connect("kiosk")
    on_screen.bar(argb(GREEN), OVERLAY)
    kiosk.window(argb(RED), app_id="first"), kiosk.window(argb(RED), app_id="opened by the visitor")
    clipboard = server.admin.bind("zwlr_data_control_manager_v1")
    device, source = clipboard.get_data_device(server.admin.seat), clipboard.create_data_source()
    device.set_selection(source), device.set_primary_selection(selected := clipboard.create_data_source())
    server.order("i", POINTER_BY, 0, 0, 1, 1, "mouse")
    server.skip(3600)
    for use in lambda: server.tap(5, 5), lambda: server.key(CAPS_LOCK), lambda: server.order("i", POINTER_BY, 0, 0, 1, 1, "mouse"):
        use()
        server.skip(119)
    assert "is reset" not in server.log and not source.events
    server.skip(1)
    server.wait_log("starts again", 2)
    assert source.got("cancelled") and device.got("selection")[-1] == (None,) and server.colors() == {BLACK}
    assert selected.got("cancelled") and device.got("primary_selection")[-1] == (None,)
    server.skip(0.25)
    server.connect("keyboard").bar(argb(GREEN), OVERLAY)
    fresh = server.connect("kiosk")
    fresh.keyboard, fresh.window(argb(BLUE), app_id="first")
    assert fresh.keyboard.got("modifiers")[-1][3] == 0 and not server.layer("last picture")
    server.skip(3600)
    assert server.log.count("is reset") == 1 and states(server) == [("running", 1)] * 2 and server.status()["health"] == "ok"


def test_a_tap_on_the_keyboard_is_a_use_of_the_app_that_it_types_into(rig):
    server = rig(KIOSK + "[app keyboard]\ncommand = {courier keyboard}\nkeyboard = yes\n")
    server.connect("keyboard").bar(argb(GREEN), OVERLAY)
    (kiosk := server.connect("kiosk")).text_field()
    window = kiosk.window(argb(RED))
    kiosk.until(lambda: window.size == (64, 28))
    for y in 5, 40:
        server.tap(5, y)
        server.skip(100)
    assert "is reset" not in server.log
    server.skip(20)
    server.wait_log("kiosk is reset")


def test_the_use_of_another_app_does_not_put_a_reset_off(rig):
    server = rig(KIOSK)
    server.connect("kiosk").window(argb(RED))
    server.tap(5, 5)
    server.client().window(argb(BLUE))
    server.skip(100)
    server.key(KEY_A)
    server.skip(20)
    server.wait_log("kiosk is reset")


@pytest.mark.parametrize("more", ["", "restart = no\n", "essential = yes\n"], ids=["restarting", "not restarting", "essential"])
def test_laminactl_stops_starts_and_restarts_an_app(start, more):
    config = "[app term]\ncommand = foot sleep 600\n" + more
    server = start(config=config)
    pid = lambda: server.ctl("wait", "foot") and server.status()["apps"][0]["pid"]
    first = pid()
    server.ctl("app", "term", "start")
    assert pid() == first
    server.ctl("app", "TERM", "restart")
    second = pid()
    assert not is_alive(first) and second != first
    server.ctl("app", "term", "stop")
    assert not is_alive(second) and server.pixel(50, 50) == BLACK and server.status()["health"] == "ok"
    server.reload(config)
    assert states(server) == [("stopped", 1)]
    server.ctl("app", "term", "start")
    server.ctl("app", "term", "stop")
    server.reload(config + "z = 1\n")
    assert states(server) == [("running", 3)]


def test_laminactl_names_what_it_cannot_do(start):
    server = start(config="[app a]\ncommand = sleep 600\n[app b]\ncommand = sleep 600\nuser = nobody-of-this-name\n")
    assert b"no app named 'c'; Lamina has started a, b" in server.ctl("app", "c", "stop", status=1).stderr
    assert b"b did not start" in server.ctl("app", "b", "start", status=1).stderr
    assert b"start, stop, restart or reset" in server.ctl("app", "a", "pause", status=2).stderr
    assert b"no window has" in server.ctl("raise", "a", status=1).stderr


def test_laminactl_raises_a_window_by_app_id_or_title_with_its_dialog(server):
    client = server.client()
    red = client.window(argb(RED), app_id="org.example.Red")
    client.window(argb(GREEN), size=(20, 20), app_id="question", parent=red)
    blue = server.client().window(argb(BLUE), app_id="blue")
    blue.role.set_title("The sky [1]")
    blue.client.roundtrip()
    server.ctl("raise", "*.red")
    assert (server.pixel(0, 0), server.pixel(100, 60), server.focus()) == (RED, GREEN, "question")
    server.ctl("raise", "The sky [1]")
    assert (server.pixel(100, 60), server.focus()) == (BLUE, "blue")


def test_a_token_raises_a_window_once_and_only_from_the_app_in_use(rig):
    server = rig()
    behind, front = (server.client().window(argb(color)) for color in (RED, BLUE))

    def token_of(window):
        token = window.client.bind("xdg_activation_v1").get_activation_token()
        token.commit()
        return token.wait("done")[0]

    def activate(window, token):
        window.client.bind("xdg_activation_v1").activate(token, window.surface)
        window.client.roundtrip()
        return server.color_at(5, 5)

    assert activate(behind, token_of(behind)) == activate(behind, "made up") == BLUE
    stale = token_of(front)
    server.skip(31)
    assert activate(behind, stale) == BLUE
    token, spare = token_of(front), token_of(front)
    assert activate(behind, token) == activate(front, token) == RED
    assert activate(front, spare) == RED, "the user has been turned to another app since"
