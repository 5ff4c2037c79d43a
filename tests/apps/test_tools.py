"""The protocols beyond a plain window, each with a stock program that speaks it."""
import struct
import subprocess
import sys

import pytest
from stock import A_LETTER, BROWSER, CHROMIUM, CYAN, KEYBOARD, PROGRAMS, TEXT, YELLOW, Viewer, toolkit, wait_color, wait_letter, wait_typed
from support.server import BLUE, GREEN, LAMINACTL, RED, WHITE, argb, bounds, colors, eventually

PAGE = (PROGRAMS / "page.html").as_uri()
NO_CURSOR = "[input]\ncursor = no\n"
WALL = "[display HEADLESS-1]\n[display right]\n"


@pytest.mark.parametrize("by", ["mouse", "finger"])
def test_drag_and_drop_in_chromium(start, by):
    server = start(*BROWSER, (PROGRAMS / "drag.html").as_uri(), size="600x400", config=NO_CURSOR)
    wait_color(server, (100, 100), RED)
    server.ctl("wait")
    control = server.client(admin=True).bind("lamina_control_v1")
    move = lambda x, y: (control.move_pointer(None, x, y) if by == "mouse" else control.touch(None, 0, 1, x, y)).wait("done")
    press = lambda down: (control.button(0x110, down) if by == "mouse" else control.touch(None, 0, 2 * (not down), 100, 100)).wait("done")
    move(100, 100)
    press(True)
    steps = iter(range(10**6))
    eventually(lambda: (by == "mouse" and move(100 + next(steps) % 40, 100)) or server.layer("drag icon"), "the drag")
    server.wait_picture(lambda picture: move(400 + next(steps) % 9, 160) or picture.getpixel((325, 25)) == CYAN)
    assert server.screenshot().getpixel((400, 200)) != BLUE, "the icon follows"
    server.ctl("wait")
    press(False)
    wait_color(server, (325, 25), GREEN)
    wait_color(server, (400, 200), BLUE)


@pytest.mark.parametrize("size", [(800, 480), (1024, 600), (1366, 768)], ids=str)
def test_chromium_draws_at_a_fractional_scale_and_is_copied(start, size):
    server = start(*BROWSER, (PROGRAMS / "stripes.html").as_uri(), size="%dx%d" % size, config="[display]\nscale = 1.5\n")
    server.wait_picture(lambda picture: colors(picture) == {RED: 48 * 96, BLUE: 48 * 96, WHITE: size[0] * size[1] - 96 * 96})


def test_chromium_over_two_displays(start):
    server = start(*CHROMIUM, size="200x400", config=WALL + "[app chromium]\nposition = -10,0\nsize = 500x400\nfullscreen = yes\n")
    server.wait_picture(lambda picture: bounds(picture, RED) == (0, 20, 10, 80), "--display", "right")
    server.ctl("wait")
    server.ctl("--display", "right", "tap", 5, 50)
    wait_color(server, (100, 50), GREEN)


def test_gtk_raises_its_older_window_and_laminactl_either(start):
    server = start(sys.executable, PROGRAMS / "windows.py")
    wait_color(server, (100, 60), GREEN)
    server.ctl("wait")
    server.ctl("tap", 100, 60)
    wait_color(server, (100, 60), RED)
    server.ctl("raise", "*newer")
    wait_color(server, (100, 60), GREEN)


def test_an_sdl_game_locks_the_pointer(start):
    server = start(sys.executable, PROGRAMS / "game.py")
    wait_color(server, (100, 60), RED)
    client = server.client(admin=True)
    mouse = client.bind("zwlr_virtual_pointer_manager_v1").create_virtual_pointer(None)
    server.wait_picture(lambda picture: (mouse.motion(0, 50, 0), mouse.frame(), client.roundtrip()) and picture.getpixel((100, 60)) == GREEN)
    assert server.layer("cursor")["bounds"]["x"] < 180


def test_swayidle_switches_the_screen(server):
    server.spawn("swayidle", "timeout", "1", f"{LAMINACTL} screen off", "resume", "touch resumed")
    eventually(lambda: server.status()["displays"][0]["state"] == "off")
    assert not (server.folder / "resumed").exists()
    server.ctl("tap", 5, 5)
    eventually((server.folder / "resumed").exists)


def test_wlr_randr(start):
    server = start(config=WALL)
    randr = lambda *words, status=0: server.ctl("run", "wlr-randr", *words, status=status).stdout.decode()
    window = server.client().window(argb(RED))
    assert "200x120 px, 60.000000 Hz (preferred, current)" in randr() and "Position: 200,0" in randr()
    for words, size, shown in [(["--custom-mode", "320x240"], (320, 240), "320x240 px"), (["--transform", "90"], (240, 320), "Transform: 90"),
                               (["--scale", "1.25"], (192, 256), "Scale: 1.25"), (["--pos", "0,50"], (192, 256), "Position: 192,50")]:
        randr("--output", "HEADLESS-1", *words)
        window.client.until(lambda: window.size == size)
        assert shown in randr()
    assert server.dump()["displays"][0]["rotation"] == 270
    before = randr()
    randr("--output", "HEADLESS-1", "--off")
    assert [display["on"] for display in server.dump()["displays"]] == [False, True] and "Enabled: no" in randr()
    randr("--output", "HEADLESS-1", "--on")
    randr("--output", "right", "--scale", "9", status=1)
    assert randr() == before and "from 0.25 to 8" in server.log
    randr("--output", "right", "--transform", "flipped-90")
    assert [server.dump()["displays"][1][key] for key in ("rotation", "flip")] == [270, "horizontal"] and "Transform: flipped-90" in randr()
    server.reload(WALL)
    window.client.until(lambda: window.size == (200, 120))


def test_the_clipboard_through_wayvnc(start):
    server = start(*toolkit("gtk3"), size="400x300")
    wait_color(server, (200, 60), RED)
    viewer = Viewer(server)
    viewer.socket.sendall(struct.pack(">B3xI", 6, 6) + b"pasted")
    eventually(lambda: server.spawn("wl-paste", "-n", admin=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).communicate()[0] == b"pasted")
    server.ctl("tap", 200, 230)
    server.ctl("wait")
    server.ctl("key", "ctrl+v")
    wait_typed(server, "pasted")
    server.ctl("key", "s", "ctrl+a", "ctrl+c")
    eventually(lambda: viewer.read_clipboard() == b"pasteds")


def test_cog_makes_room_for_the_keyboard_with_no_warning(start):
    server = start("cog", "--platform=wl", PAGE, size="600x400", config=KEYBOARD, env={"WEBKIT_DISABLE_SANDBOX_THIS_IS_DANGEROUS": "1"})
    wait_color(server, (300, 390), BLUE)
    server.ctl("wait")
    server.ctl("tap", 100, 210)
    wait_color(server, (595, 275), WHITE)
    server.ctl("tap", *A_LETTER)
    wait_color(server, (300, 100), YELLOW)
    assert "cropped" not in server.log


def test_firefox(start, tmp_path):
    """With no network at all, for it has no flag that keeps it off."""
    server = start("unshare", "-rn", "firefox-esr", "--kiosk", "--profile", tmp_path, PAGE, size="600x400")
    wait_color(server, (100, 50), RED)
    server.ctl("wait")
    server.ctl("tap", 100, 50)
    wait_color(server, (100, 50), GREEN)
    server.ctl("tap", 100, 210)
    server.ctl("wait")
    server.ctl("type", TEXT)
    wait_color(server, (300, 300), YELLOW)


@pytest.mark.parametrize("name", ["gtk3", "qt6"])
def test_squeekboard(start, tmp_path, name):
    (settings := tmp_path / "glib-2.0/settings/keyfile").parent.mkdir(parents=True)
    settings.write_text("[org/gnome/desktop/a11y/applications]\nscreen-keyboard-enabled=true\n")
    config = f"[app keyboard]\ncommand = dbus-run-session squeekboard\nkeyboard = yes\nenvironment = GSETTINGS_BACKEND=keyfile\nenvironment = XDG_CONFIG_HOME={tmp_path}\n"
    server = start(*toolkit(name), size="480x800", config=config)
    wait_color(server, (240, 380), RED)
    server.ctl("tap", 240, 600)
    server.wait_picture(lambda picture: bounds(picture, RED) and bounds(picture, RED)[3] < 350)
    server.ctl("wait")
    server.ctl("tap", 228, 674)
    wait_letter(server)
    server.ctl("tap", 240, 60)
    wait_color(server, (240, 380), GREEN)
