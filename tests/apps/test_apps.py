"""Stock software, started as a new user would start it, on local files and loopback only."""
import os
import struct
import subprocess
import sys

import pytest
from stock import A_LETTER, BROWSER, CHROMIUM, CYAN, KEYBOARD, MAGENTA, PROGRAMS, TEXT, TOOLKITS, YELLOW, Viewer, middle, toolkit, wait_color, wait_letter, wait_typed
from support.server import BLUE, GREEN, LAMINACTL, RED, WHITE, argb, bounds, colors, eventually, near


@pytest.mark.parametrize("size, rotation", [("800x480", "0"), ("640x480", "90")], ids=["wide", "narrow and rotated"])
def test_chromium(start, size, rotation):
    server = start("--rotate", rotation, "--restart", "--", *CHROMIUM, size=size)
    server.wait_picture(lambda picture: bounds(picture, RED) == (20, 20, 220, 80) and picture.getpixel((picture.width - 1, picture.height - 1)) == BLUE)
    server.ctl("wait")
    server.ctl("tap", 100, 50)
    wait_color(server, (100, 50), GREEN)
    server.ctl("tap", 100, 130)
    server.wait_picture(lambda picture: MAGENTA in colors(picture))
    server.ctl("wait")
    server.ctl("tap", *middle(bounds(server.screenshot(), MAGENTA)))
    wait_color(server, (300, 300), CYAN)
    server.ctl("tap", 100, 210)
    server.ctl("wait")
    server.ctl("type", TEXT)
    wait_color(server, (300, 300), YELLOW)
    assert server.log.count("is started") == 1 and "is dropped" not in server.log


def test_chromium_shows_all_of_a_page_on_a_narrow_panel_with_a_scale(start):
    server = start("--rotate", "90", "--", *CHROMIUM, size="800x480", config="[display]\nscale = 0.96\n")
    wait_color(server, (477, 797), WHITE)
    assert "cropped" not in server.log


@pytest.mark.parametrize("press", ["tap", "click"])
@pytest.mark.parametrize("name", TOOLKITS)
def test_toolkit(start, name, press):
    server = start(*toolkit(name), size="400x300", config="[input]\ncursor = no\n")
    picture = wait_color(server, (200, 60), RED)
    assert bounds(picture, RED)[2] > 380
    server.ctl("wait")
    server.ctl(press, 200, 60)
    wait_color(server, (200, 60), GREEN)
    server.ctl(press, 200, 230)
    server.ctl("wait")
    server.ctl("type", TEXT)
    wait_typed(server, TEXT)
    assert "CRITICAL" not in server.log and "is dropped" not in server.log


@pytest.mark.parametrize("press", ["tap", "click"])
@pytest.mark.parametrize("name", ["gtk3", "qt"])
def test_a_menu_is_not_under_a_bar_and_closes_by_a_press_beside_it(start, name, press):
    server = start(sys.executable, PROGRAMS / "menus.py", name, size="400x300", config="[input]\ncursor = no\n")
    server.client().bar(argb(WHITE), height=120)
    server.wait_picture(lambda picture: bounds(picture, RED) and bounds(picture, RED)[3] <= 180)
    server.ctl("wait")
    server.ctl(press, *middle(bounds(server.screenshot(), RED)))
    picture = server.wait_picture(lambda picture: colors(picture).get(GREEN, 0) > 2000)
    assert bounds(picture, GREEN)[3] <= 180 or name == "qt", "Qt 5 may let no menu be moved, which then lies over the bar"
    server.ctl("wait", "--still", "600ms")
    server.ctl(press, 390, 5)
    server.wait_picture(lambda picture: GREEN not in colors(picture))


def test_a_dialog_that_gtk_shows_with_its_window_is_centred_over_it(start):
    server = start(sys.executable, PROGRAMS / "menus.py", "dialog", size="640x480")
    picture = server.wait_picture(lambda picture: {YELLOW, BLUE} <= colors(picture).keys())
    assert near(middle(bounds(picture, YELLOW)), (320, 240), 25)


def test_a_gtk_dialog_shrinks_for_a_bar_and_grows_back(start):
    server = start(sys.executable, PROGRAMS / "menus.py", "dialog", size="640x480")
    height = lambda picture: YELLOW in colors(picture) and bounds(picture, YELLOW)[3] - bounds(picture, YELLOW)[1]
    server.wait_picture(height)
    server.ctl("wait")
    before = height(server.screenshot())
    (other := server.client()).bar(argb(WHITE), height=420)
    server.wait_picture(lambda picture: 0 < height(picture) < before)
    server.ctl("wait")
    other.close()
    server.ctl("wait")
    server.ctl("tap", 5, 5)
    server.ctl("wait")
    assert height(server.screenshot()) == before


# The way of the first release, which its users' files still take.
def test_an_x11_program_under_rootful_xwayland(start):
    server = start(size="400x300")
    reading, writing = os.pipe()
    server.spawn("Xwayland", "-displayfd", writing, "-nolisten", "tcp", "-shm", pass_fds=[writing])
    os.close(writing)
    with os.fdopen(reading) as file:
        display = ":" + file.readline().strip()
    server.spawn("xterm", "-bg", "blue", "-geometry", "80x30+0+0", "-e", "head -n 1 >typed", env={"DISPLAY": display})
    wait_color(server, (200, 150), BLUE)
    server.ctl("click", 100, 100)
    server.ctl("wait")
    server.ctl("type", "Hello, X!\n")
    wait_typed(server, "Hello, X!\n")


def test_swaybg_lies_beneath_the_apps(start):
    server = start(config="[app test]\nsize = 50x50\n")
    server.client().window(argb(RED))
    server.spawn("swaybg", "--color", "#0000ff")
    server.wait_picture(lambda picture: colors(picture) == {RED: 2500, BLUE: 200 * 120 - 2500})


@pytest.mark.parametrize("name", ["gtk3", "qt5", "qt6"])
def test_the_keyboard_comes_for_a_text_field_and_the_app_makes_room(start, name):
    server = start(*toolkit(name), size="600x400", config=KEYBOARD)
    wait_color(server, (300, 180), RED)
    assert eventually(lambda: server.layer("wlroots") or server.layer("wvkbd"))["hidden"]
    server.ctl("tap", 300, 300)
    picture = server.wait_picture(lambda picture: bounds(picture, RED)[3] <= 140)
    assert picture.getpixel((300, 260)) == WHITE != picture.getpixel((300, 290))
    server.ctl("tap", *A_LETTER)
    wait_letter(server)
    server.ctl("tap", 300, 60)
    wait_color(server, (300, 180), GREEN)


def test_the_keyboard_comes_for_a_field_in_chromium_and_stays_for_a_list(start):
    server = start(*CHROMIUM, size="600x400", config=KEYBOARD)
    wait_color(server, (300, 390), BLUE)
    server.ctl("wait")
    server.ctl("tap", 100, 210)
    server.wait_picture(lambda picture: picture.getpixel((300, 390)) != BLUE)
    server.ctl("tap", *A_LETTER)
    wait_color(server, (300, 100), YELLOW)
    server.ctl("tap", 100, 130)
    server.wait_picture(lambda picture: MAGENTA in colors(picture))
    server.ctl("wait", "--still", "1s")
    server.ctl("tap", *middle(bounds(server.screenshot(), MAGENTA)))
    wait_color(server, (300, 390), CYAN)


def test_wtype(start):
    server = start("foot", "sh", "-c", "head -n 1 >typed; sleep 600")
    server.ctl("wait", "foot", "--still", "300ms")
    server.ctl("run", "wtype", TEXT, "-k", "Return")
    wait_typed(server, TEXT + "\n")


def test_wf_recorder(start):
    server = start(size="320x240")
    window = server.client().window(argb(RED))
    recorder = server.spawn(LAMINACTL, "run", "wf-recorder", "-c", "ffv1", "-x", "bgr0", "-f", "film.mkv", stdout=subprocess.DEVNULL)

    def flicker(color):
        """It is given only frames that differ, and notices a signal only with one."""
        window.draw(argb(color) ^ 1)
        window.draw(argb(color))

    eventually(lambda: flicker(RED) or (server.folder / "film.mkv").exists())
    for _ in range(30):
        flicker(GREEN)
    recorder.send_signal(2)
    eventually(lambda: flicker(GREEN) or recorder.poll() is not None)
    film = subprocess.check_output("ffmpeg -v error -i film.mkv -s 1x1 -f rawvideo -pix_fmt rgb24 -".split(), cwd=server.folder)
    assert near(film[:3], RED, 4) and near(film[-3:], GREEN, 4)


@pytest.mark.parametrize("rotation", ["0", "90"])
def test_remote_view_and_control_through_wayvnc(start, rotation):
    server = start("--rotate", rotation, config="[input]\ncursor = no\n")
    client = server.client()
    pointer, keyboard, window = client.pointer, client.keyboard, client.window(argb(RED))
    viewer = Viewer(server)
    assert (viewer.width, viewer.height) == window.size
    eventually(lambda: viewer.colors() == {RED})
    window.draw(argb(GREEN))
    eventually(lambda: viewer.colors() == {GREEN})
    viewer.socket.sendall(struct.pack(">BBHH", 5, 1, 30, 40) + struct.pack(">BBHH", 5, 0, 30, 40) + struct.pack(">BBxxI", 4, 1, ord("a")))
    assert keyboard.wait("key")[2:] == (30, 1) and pointer.got("button")[0][2:] == (0x110, 1) and near(pointer.got("enter")[0][2:], (30, 40))


def test_a_browser_with_a_place_shows_only_its_page(start, tmp_path):
    (tmp_path / "page.html").write_text('<body style="background: #0000ff">')
    server = start(*BROWSER, (tmp_path / "page.html").as_uri(), size="800x480", config="[app chromium]\napp-id = *\nposition = 100,60\nsize = 75%x400\n")
    server.wait_picture(lambda picture: bounds(picture, BLUE) == (100, 60, 700, 460) and colors(picture)[BLUE] == 600 * 400)
