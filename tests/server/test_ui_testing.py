"""What laminactl offers to a UI test."""
import pathlib
import subprocess

import pytest
from PIL import Image
from support.png import make_png
from support.server import BLUE, GREEN, LAMINA, LAMINACTL, RED, argb, bounds, colors, eventually, scripted_app

BTN_LEFT, KEY_A, KEY_LEFTCTRL, KEY_LEFTSHIFT, KEY_RIGHT = 0x110, 30, 29, 42, 106
# As LVGL's driver: it reads all that has come, and then looks at where that has left the finger or the button.
POLLER = """
state, presses, last = {'down': False}, 0, False
c.touch.handlers.update(down=lambda *_: state.update(down=True), up=lambda *_: state.update(down=False))
c.pointer.handlers.update(button=lambda *event: state.update(down=event[-1] == 1))
w = c.window(0xffff0000)
while True:
    c.roundtrip()
    if state['down'] and not last: print(flush=True)
    last = state['down']
    if os.path.exists('work'):
        os.remove('work'); end = time.monotonic() + 0.5
        while time.monotonic() < end: pass
    else: time.sleep(0.01)
"""


@pytest.mark.parametrize("command", ["tap", "click"])
def test_an_app_that_polls_sees_a_press_even_while_it_is_busy(server, command):
    app = server.spawn(*scripted_app(POLLER), stdout=subprocess.PIPE)
    server.ctl("wait", "test")
    server.ctl(command, 5, 5)
    (server.folder / "work").touch()
    eventually(lambda: not (server.folder / "work").exists())
    server.ctl(command, 5, 5)
    app.terminate()
    assert app.stdout.read() == b"\n\n"


def test_presses_last_as_a_fingers_and_come_in_pairs(server):
    client = server.client()
    touch, pointer, _ = client.touch, client.pointer, client.window(argb(RED))
    server.ctl("tap", 5, 6, "--double")
    server.ctl("click", 7, 8, "--double")
    client.roundtrip()
    taps = [event[1] for pair in zip(touch.got("down"), touch.got("up")) for event in pair]
    for times in taps, [event[1] for event in pointer.got("button")]:
        assert len(times) == 4 and all(later - earlier >= 79 for earlier, later in zip(times, times[1:]))
    assert [event[2:] for event in pointer.got("button")] == [(BTN_LEFT, 1), (BTN_LEFT, 0)] * 2


def test_drag(server):
    client = server.client()
    pointer, _ = client.pointer, client.window(argb(RED))
    assert b"outside the picture" in server.ctl("drag", 10, 20, 200, 70, status=1).stderr
    server.ctl("drag", 10, 20, 110, 70, "--duration", "40ms", "--button", "middle")
    client.roundtrip()
    events = [(name, *values[-2:]) for name, values in pointer.events if name != "frame"]
    assert events == [("enter", 10, 20), ("button", BTN_LEFT + 2, 1), *[("motion", 10 + 20 * i, 20 + 10 * i) for i in range(1, 6)], ("button", BTN_LEFT + 2, 0)]


def test_keys_stay_down_between_commands_and_modify_what_comes_meanwhile(server):
    client = server.client()
    keyboard, _ = client.keyboard, client.window(argb(RED))

    def after(*command):
        keyboard.events.clear()
        server.ctl(*command)
        client.roundtrip()
        return [values[2:] if name == "key" else values[1] for name, values in keyboard.events if name in ("key", "modifiers")]

    assert after("keydown", "ctrl", "Right") == [0, (KEY_LEFTCTRL, 1), 4, (KEY_RIGHT, 1)]
    events = after("key", "a")
    assert events[events.index((KEY_A, 1)) - 1] == 4 and events[-1] == 4
    assert after("keyup", "Right", "ctrl") == [(KEY_RIGHT, 0), (KEY_LEFTCTRL, 0), 0]
    assert after("keydown", "A") == [(KEY_LEFTSHIFT, 1), 1, (KEY_A, 1)]
    assert after("keyup", "A") == [(KEY_A, 0), (KEY_LEFTSHIFT, 0), 0]
    assert b"cannot be held" in server.ctl("keydown", "a", "ü", status=2).stderr and after("keyup", "a") == []


def test_a_held_modifier_does_not_get_a_blocked_key_through(start):
    server = start(config="[app test]\nblock-keys = ctrl+a\n")
    client = server.client()
    keyboard, _ = client.keyboard, client.window(argb(RED))
    server.ctl("keydown", "ctrl")
    server.ctl("key", "a")
    client.roundtrip()
    assert [event[2] for event in keyboard.got("key")] == [KEY_LEFTCTRL]


def test_close(server):
    assert b"no window has the keys; there is no window" in server.ctl("close", status=1).stderr
    client = server.client()
    lower, upper = client.window(argb(RED), app_id="lower"), client.window(argb(GREEN), app_id="upper")
    server.ctl("close", "low*")
    client.roundtrip()
    assert lower.role.got("close") and not upper.role.got("close")
    server.ctl("close")
    upper.role.wait("close")
    assert b"there is 'upper', 'lower'" in server.ctl("close", "other", status=1).stderr


def test_resize_lasts_until_a_reload(start):
    server = start("--rotate", "90")
    window = server.client().window(argb(RED))
    server.ctl("resize", "64×48")
    window.client.until(lambda: window.size == (48, 64))
    window.draw(argb(GREEN))
    assert colors(server.screenshot()) == {GREEN: 64 * 48}
    server.reload("")
    assert server.screenshot().size == (120, 200)


def test_waiting_for_a_title_and_for_a_window_to_go(start):
    script = "w = c.window(0xffff0000); w.role.set_title('Loading')\nfor step in (lambda: w.role.set_title('Inbox [2]'), w.role.destroy, c.roundtrip):\n"
    script += "    while not os.path.exists('go'): c.roundtrip(); time.sleep(0.005)\n    os.remove('go'); step()"
    server = start("--", *scripted_app(script))
    server.ctl("wait", "--title", "load*")
    for arguments, words in [(["--title", "Inbox*"], "a window titled 'Inbox*' to show"), (["WrongId"], "'WrongId' to show"),
                             (["other", "--title", "Loading"], "'other' titled 'Loading' to show"), (["test", "--gone"], "'test' to go")]:
        error = server.ctl("wait", *arguments, "--timeout", "50ms", status=1).stderr.decode()
        assert f"it waited for {words}; there is 'test' titled 'Loading'" in error
    for waits in [["--title", "Inbox [2]"], ["--title", "Loading", "--gone"]], [["test", "--gone"]]:
        waiting = [server.spawn(LAMINACTL, "wait", *arguments) for arguments in waits]
        (server.folder / "go").touch()
        assert not any(process.wait() for process in waiting)
    assert server.pixel(0, 0) == RED, "its last picture is no window"


def test_a_window_has_gone_with_its_server(start):
    server = start("--", *scripted_app("c.window(0xffff0000).role.wait('close')"))
    server.ctl("wait", "test")
    server.ctl("close")
    server.ctl("wait", "test", "--gone")
    # Without a name, laminactl would go on to find the server of another test.
    assert server.process.wait() == 0 and server.ctl("--socket", "wayland-0", "wait", "test", "--gone").stderr
    server.ctl("--socket", "wayland-0", "wait", "test", "--gone", "--still", "1s", status=1)


def test_wait_waits_for_a_server_that_is_named(server):
    assert b"is Lamina running" in server.ctl("--socket", "later", "wait", "--timeout", "30ms", status=1).stderr
    waiting = server.spawn(LAMINACTL, "--socket", "later", "wait", "--still", "10ms")
    eventually(lambda: waiting.poll() is not None or "(laminactl) S" in pathlib.Path(f"/proc/{waiting.pid}/stat").read_text())
    server.spawn(LAMINA, "--config", "/dev/null", "--backend", "headless", "--socket", "later")
    assert waiting.wait() == 0


def test_a_title_is_text_and_nothing_more(server):
    window = server.client().window(argb(RED))
    window.role.set_title(b'"\\\x1b]0;x\x07\n\tid:n=7\xff\xc2\x9b\xc3\xa9')
    window.client.roundtrip()
    assert server.layer("test")["title"] == '"\\?]0;x???id:n=7??é'
    for output in server.ctl("dump").stdout, server.ctl("wait", "x", "--timeout", "10ms", status=1).stderr:
        assert "?]0;x???id:n=7??é'" in output.decode() and b"\x1b" not in output


def test_masks_and_a_count_of_pixels(server):
    window = server.client().window(argb(GREEN))
    server.ctl("screenshot", "golden.png")
    window.draw(lambda x, y: argb(BLUE if y == 9 and x in (5, 6, 50) else GREEN))
    compare = lambda *more, status=0: server.ctl("screenshot", "--compare", "golden.png", *more, status=status).stderr
    compare("--mask", "5,9,2,1", "--mask", "50,0,1,999")
    compare("--mask", "50,9,1,1", "--region", "40,5,20,20")
    compare("--max-pixels", 3)
    assert b"3 pixels" in compare("--max-pixels", 2, status=1)
    assert b"2 pixels differ from golden.png, by up to 255, within 6,9,45,1" in compare("--mask", "5,9,1,1", "--diff", "diff.png", status=1)
    diff = Image.open(server.folder / "diff.png")
    assert bounds(diff, RED) == (6, 9, 51, 10) and diff.getpixel((5, 9)) == (0, 0, 192)


def test_a_golden_picture_that_is_interlaced_in_16_bits_or_no_png(start):
    server, (data, meant) = start(size="13x11"), make_png((13, 11), 2, 16, True, False)
    server.client().window(lambda x, y: argb(meant.getpixel((x, y))))
    (server.folder / "golden.png").write_bytes(data)
    server.ctl("screenshot", "--compare", "golden.png")
    meant.convert("RGB").save(server.folder / "golden.png", "JPEG")
    assert b"it is not PNG, but JPEG" in server.ctl("screenshot", "--compare", "golden.png", status=1).stderr


def test_a_compare_that_retries(server):
    window = server.client().window(argb(RED))
    Image.new("RGB", (50, 40), GREEN).save(server.folder / "golden.png")
    assert b"golden.png is 50x40" in server.ctl("screenshot", "--compare", "golden.png", "--retry", "--timeout", "200ms", status=1).stderr
    waiting = server.spawn(LAMINACTL, "screenshot", "last.png", "--compare", "golden.png", "--retry")
    server.ctl("resize", "50x40")
    assert b"2000 pixels differ" in server.ctl("screenshot", "--compare", "golden.png", "--retry", "--timeout", "200ms", status=1).stderr
    assert waiting.poll() is None
    window.draw(argb(GREEN), (50, 40))
    assert waiting.wait() == 0 and colors(Image.open(server.folder / "last.png")) == {GREEN: 2000}


def test_writing_and_updating_a_golden_picture(server):
    window, golden = server.client().window(argb((9, 9, 9))), server.folder / "golden.png"
    update = lambda *more: server.ctl("screenshot", "--compare", golden, "--update", *more).stderr
    assert b"No such file or directory; --update writes it" in server.ctl("screenshot", "--compare", golden, status=1).stderr
    assert b"wrote" in update() and colors(Image.open(golden)) == {(9, 9, 9): 24000}
    window.draw(argb((9, 9, 11)))
    assert b"wrote" not in update("--tolerance", 2) and colors(Image.open(golden)) == {(9, 9, 9): 24000}
    update("--region", "5,5,10,10")
    assert colors(Image.open(golden)) == {(9, 9, 9): 23900, (9, 9, 11): 100}


@pytest.mark.parametrize("line", ["wait --gone", "wait --mask 1,2,3", "wait --mask 1,2,0,4", "screenshot a.png --mask 0,0,1,1", "screenshot a.png --update",
                                  "resize 0x5", "drag 1 2 3", "drag 1 2 3 4 --button fourth", "keydown", "wait " + "--mask 0,0,1,1 " * 65],
                         ids=lambda line: line[:30])
def test_wrong_usage(server, line):
    assert server.ctl(*line.split(), status=2).stderr
