"""Stock programs in the ways that kiosks use them."""
import re
import shlex
import signal
import sys

import pytest
from stock import BROWSER, CHROMIUM, PROGRAMS, Viewer, is_on, toolkit, traced, wait_color, wait_film, wait_kept_awake, wait_typed
from support.client import XRGB
from support.server import BLUE, GREEN, RED, argb, bounds, colors, eventually
from support.wire import ROOT


@pytest.mark.parametrize("rule", ["", "input = no"], ids=["another app has the keys", "only for show"])
def test_a_film_in_a_chromium_without_the_keys_keeps_the_screen_on(start, film, rule):
    config = f"[app menu]\nposition = 500,0\nz = 1\n[app chromium]\napp-id = *\nsize = 500x400\n{rule}\n"
    server = start(size="600x400", config="[lamina]\nblank-after = 5m\n" + config)
    server.client().window(argb(RED), app_id="menu")
    server.spawn(*BROWSER, film.with_suffix(".html").as_uri(), env={"XDG_SESSION_TYPE": "wayland"})
    wait_film(server, (250, 200))
    assert server.focus() == "menu"
    wait_kept_awake(server, config)
    server.ctl("layer", "chromium", "--hide")
    eventually(lambda: not is_on(server))


def test_a_page_that_asks_before_its_window_shows_keeps_the_screen_on(start, tmp_path):
    (tmp_path / "page.html").write_text('<script>navigator.wakeLock.request("screen")</script>')
    server = start(size="600x400", config="[lamina]\nblank-after = 5m\n")
    count = traced(server, "env", "XDG_SESSION_TYPE=wayland", *BROWSER, (tmp_path / "page.html").as_uri())
    eventually(lambda: count("xdg_surface", "configure"))
    server.process.send_signal(signal.SIGSTOP)
    try:
        eventually(lambda: count("zwp_idle_inhibit_manager_v1", "create_inhibitor"), "Chromium's request")
    finally:
        server.process.send_signal(signal.SIGCONT)
    wait_kept_awake(server, "")


def test_chromium_comes_back_from_a_suspension_with_what_has_changed(start, tmp_path):
    (tmp_path / "page.html").write_text('<body style="background: #0000ff"><script>onblur = () => '
                                        '{ document.title = "left"; document.body.style.background = "#00ff00" }</script>')
    server = start(*BROWSER, (tmp_path / "page.html").as_uri(), size="600x400")
    wait_color(server, (300, 200), BLUE)
    server.ctl("wait")
    cover = server.client().window()
    cover.client.present(cover.surface, cover.client.buffer(600, 400, argb(RED), XRGB))
    eventually(lambda: server.layer("chromium")["title"].startswith("left"))
    cover.client.close()
    wait_color(server, (300, 200), GREEN)


@pytest.mark.parametrize("layout, symbols, text", [("de", [0xFC, 0x7A], "üz"), ("ru", [0x6D6], "ж")])
def test_the_letters_of_the_layout_arrive_through_wayvnc(start, layout, symbols, text):
    server = start(*toolkit("gtk3"), size="400x300", config=f"[input]\nlayout = {layout}\n")
    wait_color(server, (200, 60), RED)
    server.ctl("tap", 200, 230)
    server.ctl("wait")
    Viewer(server).type(*symbols)
    wait_typed(server, text)


def test_the_middle_button_pastes_what_is_selected(start):
    server = start(*toolkit("gtk3"), size="400x300")
    wait_color(server, (200, 60), RED)
    server.ctl("click", 380, 230)
    server.ctl("wait")
    server.ctl("type", "ab")
    server.ctl("key", "ctrl+a")
    eventually(lambda: server.spawn("sh", "-c", 'test "$(wl-paste --primary 2>&1)" = ab', admin=True).wait() == 0)
    server.spawn("wl-copy", "--foreground", "--primary", "cd", admin=True)
    eventually(lambda: server.spawn("sh", "-c", 'test "$(wl-paste --primary 2>&1)" = cd', admin=True).wait() == 0)
    server.ctl("click", 380, 230, "--button", "middle")
    wait_typed(server, "abcd")


@pytest.mark.parametrize("command", [toolkit("gtk3"), toolkit("gtk4"), toolkit("qt6"), CHROMIUM, ["xlogo", "-bg", "red", "-fg", "red"]],
                         ids=["gtk3", "gtk4", "qt6", "chromium", "x11"])
def test_the_cursor_is_large_over_any_app(start, command):
    server = start(*["--x11"] * (command[0] == "xlogo"), "--", *command, size="600x400", config="[input]\ncursor-size = 96\ncursor-theme = DMZ-White\n")
    wait_color(server, (100, 50), RED)
    server.ctl("wait")
    for x in 400, 401:
        server.ctl("move", x, 50)
        server.ctl("wait")
    assert 56 < max(layer["bounds"]["height"] for layer in server.dump()["layers"] if layer["name"] in ("cursor", "arrow")) <= 128


def test_zenity_can_be_answered(start):
    server = start("zenity", "--file-selection", size="1000x700")
    server.ctl("wait", "zenity")
    server.wait_picture(lambda picture: len(colors(picture)) > 100)
    server.ctl("click", 40, 24, "--hold", "1ms")
    assert server.process.wait(30) == 1, "Cancel is in its top left corner"


def test_the_manuals_line_takes_libadwaitas_close_button_away(start):
    command = [sys.executable, PROGRAMS / "adwaita.py"]
    server = start(*command, size="600x400")
    assert bounds(server.wait_picture(lambda picture: RED in colors(picture)), RED)[0] > 500
    line = re.search(r"^\| libadwaita .*?`(gsettings [^`]*)`", (ROOT / "docs/kiosk.md").read_text(), re.MULTILINE)[1]
    server = start("sh", "-c", f"{line} && exec {shlex.join(map(str, command))}", size="600x400", env={"GSETTINGS_BACKEND": "keyfile"})
    wait_color(server, (300, 300), BLUE)
    server.ctl("wait")
    assert RED not in colors(server.screenshot())
