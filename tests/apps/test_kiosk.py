"""The recipe of docs/kiosk.md, in the hands of a bored visitor."""
import os
import re
import shlex
import signal
import textwrap

import pytest
from stock import BROWSER, PROGRAMS, YELLOW, wait_color, wait_typed
from support.server import BLACK, BLUE, GREEN, RED, WHITE, argb, colors, eventually
from support.wire import ROOT

SHIFT, CTRL, ALT, SUPER, ALT_GR = (42, 1), (29, 4), (56, 8), (125, 64), (84, 128)
MARK, FIELD = (50, 50), (50, 130)


def recipe(language):
    return textwrap.dedent(re.search(rf"```{language}\n(.*?) *```", (ROOT / "docs/kiosk.md").read_text(), re.DOTALL)[1])


@pytest.fixture
def kiosk(start, tmp_path):
    """The browser has a /etc/chromium of its own. A tap turns the site's mark green, so that a reload would show."""
    (tmp_path / "policies/managed").mkdir(parents=True)
    (tmp_path / "policies/managed/kiosk.json").write_text(recipe("json").replace("file:///srv/kiosk", PROGRAMS.as_uri()))
    confined = shlex.join(["unshare", "-rm", "sh", "-c", f'mount --bind {tmp_path} /etc/chromium && exec "$@"', "sh", *BROWSER, "--no-sandbox"])

    def begin(page="site.html", **changes):
        config = recipe("ini").replace("chromium", confined).replace("file:///srv/kiosk/index.html", f"{PROGRAMS.as_uri()}/{page}")
        for key, value in changes.items():
            config = re.sub(rf"{key.replace('_', '-')} = .*", f"{key} = {value}", config)
        server = start(size="800x480", config=config + "[input]\ncursor = no\n")
        wait_color(server, MARK, RED)
        server.ctl("wait")
        server.ctl("tap", *MARK)
        wait_color(server, MARK, GREEN)
        return server

    return begin


def is_on_the_site(server):
    server.ctl("wait", "--still", "400ms")
    picture, names = server.screenshot(), [layer["name"] for layer in server.dump()["layers"]]
    return picture.getpixel(MARK) == GREEN and picture.getpixel((790, 5)) == BLUE and names.count("chromium") == 1


def open_keyboard(server):
    server.ctl("tap", *FIELD)
    server.wait_picture(lambda picture: picture.getpixel((400, 470)) != BLUE)
    server.ctl("wait")


def test_no_key_of_a_keyboard_leads_away(kiosk):
    server = kiosk("site.html#without-links")
    client = server.client(admin=True)
    keyboard = client.bind("zwp_virtual_keyboard_manager_v1").create_virtual_keyboard(client.seat)
    keyboard.keymap(*client.keyboard.wait("keymap"))
    for held in [], [SHIFT], [ALT_GR], [CTRL], [ALT], [SUPER], [CTRL, SHIFT], [ALT, SHIFT], [CTRL, ALT]:
        for code, _ in held:
            keyboard.key(0, code, 1)
        keyboard.modifiers(sum(mask for _, mask in held), 0, 0, 0)
        for code in set(range(1, 0x300)) - {code for code, _ in held}:
            keyboard.key(0, code, 1)
            keyboard.key(0, code, 0)
        for code, _ in held:
            keyboard.key(0, code, 0)
        client.roundtrip()
        assert is_on_the_site(server), held
    server.ctl("tap", 700, 240)
    open_keyboard(server)
    server.ctl("key", "End", *["BackSpace"] * 300)
    server.ctl("type", "Nn@")
    wait_color(server, (790, 5), YELLOW)
    assert server.log.count("browser is started") == 1


@pytest.fixture
def on_keyboard(start):
    """Where this version of the recipe's keyboard has two keys."""
    server = start(size="800x480", config=recipe("ini")[recipe("ini").index("[app keyboard]"):])
    client = server.client()
    keyboard, _, _ = client.keyboard, client.text_field(), client.window(argb(BLUE))
    server.wait_picture(lambda picture: picture.getpixel((400, 470)) != BLUE)

    def find(points, is_meant):
        for point in points:
            before = len(keyboard.events)
            server.ctl("tap", *point, "--hold", "1ms")
            server.ctl("wait", "--still", "30ms")
            client.roundtrip()
            if any(is_meant(*event) for event in keyboard.events[before:]):
                return point
        pytest.fail("the key is not in its row")

    letter = find([(x, 405) for x in range(400, 600, 25)], lambda name, arguments: name == "key" and arguments[2] == 49)
    return {"Ctr": find([(x, 455) for x in range(246, 40, -25)], lambda name, arguments: name == "modifiers" and arguments[1] & CTRL[1]), "n": letter}


@pytest.mark.parametrize("shortcuts", ["no", "yes"])
def test_ctrl_and_n_on_the_screen_open_a_window_only_with_shortcuts(kiosk, on_keyboard, shortcuts):
    server = kiosk(shortcuts=shortcuts)
    open_keyboard(server)
    for point in on_keyboard.values():
        server.ctl("tap", *point)
    if shortcuts == "yes":
        eventually(lambda: not is_on_the_site(server))
        return
    server.ctl("tap", *on_keyboard["Ctr"])
    server.ctl("type", "N")
    server.ctl("tap", *on_keyboard["n"])
    assert is_on_the_site(server)
    server.ctl("type", "@")
    wait_color(server, (790, 5), YELLOW)


def test_long_presses_and_other_buttons_open_nothing(kiosk):
    server = kiosk()
    for action in [("tap", 300, 50, "--hold", "900ms"), ("click", 400, 300, "--button", "right"), ("click", 300, 50, "--button", "middle"),
                   ("swipe", 400, 1, 400, 300), ("swipe", 1, 300, 700, 300), ("tap", 500, 210), ("tap", 50, 195, "--hold", "900ms"), ("tap", 106, 155)]:
        server.ctl(*action)
        assert is_on_the_site(server), action
    assert ("popup", server.layer("window")["pid"]) not in [(layer["name"], layer["pid"]) for layer in server.dump()["layers"]]


@pytest.mark.parametrize("link", [(300, 130), (300, 210), (500, 50)], ids=["new tab", "new window", "local files"])
def test_a_link_leads_only_to_a_notice_and_the_next_visitor_finds_the_site_afresh(kiosk, link):
    server = kiosk(reset_after="3s")
    server.ctl("tap", *link)
    server.wait_picture(lambda picture: BLUE not in colors(picture) and picture.getpixel((400, 400)) == WHITE)
    seen = set()
    server.wait_picture(lambda picture: seen.add(picture.getpixel((400, 400))) or picture.getpixel(MARK) == RED)
    assert BLACK in seen and "browser is reset" in server.log and not server.layer("last picture")
    assert server.status()["health"] == "ok"


def test_a_burst_from_wtype_reaches_a_terminal_that_is_far_behind(start):
    server = start(config="[app foot]\ncommand = foot sh -c 'stty -icanon -echo; head -c 600 >typed; sleep 600'\nshortcuts = no\n")
    eventually((server.folder / "typed").exists)
    server.ctl("wait", "foot", "--still", "300ms")
    text, pid = "".join(f"{number:05}," for number in range(100)), server.status()["apps"][0]["pid"]
    os.kill(pid, signal.SIGSTOP)
    server.ctl("run", "wtype", text)
    os.kill(pid, signal.SIGCONT)
    wait_typed(server, text)
