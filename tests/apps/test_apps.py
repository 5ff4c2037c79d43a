"""Stock software, started as a new user would start it, on local files and loopback only."""
import os
import pathlib
import socket
import struct
import subprocess
import sys

import pytest
from support.server import BLUE, GREEN, LAMINACTL, RED, WHITE, argb, bounds, colors, eventually, near
from support.wire import PATIENCE

PROGRAMS = pathlib.Path(__file__).parent / "programs"
TEXT = "Grüße, λ!"
CYAN, MAGENTA, YELLOW = (0, 255, 255), (255, 0, 255), (255, 255, 0)
# All but --kiosk only keep the browser off the network, and let it run as root.
CHROMIUM = ["chromium", "--kiosk", "--no-first-run", "--disable-gpu", "--disable-quic", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
            *(["--no-sandbox"] if os.geteuid() == 0 else []), (PROGRAMS / "page.html").as_uri()]
TOOLKITS = {"gtk3": ["gtk.py", "3.0"], "gtk4": ["gtk.py", "4.0"], "qt": ["qt.py"], "sdl2": ["sdl.py"]}


def toolkit(name):
    script, *arguments = TOOLKITS[name]
    return [sys.executable, str(PROGRAMS / script), *arguments]


def wait_color(server, point, color):
    return server.wait_picture(lambda picture: picture.getpixel(point) == color)


def wait_typed(server, text):
    typed = server.folder / "typed"
    eventually(lambda: typed.exists() and typed.read_text() == text, "the typed text")


def middle(box):
    return (box[0] + box[2]) // 2, (box[1] + box[3]) // 2


@pytest.mark.parametrize("size, rotation", [("800x480", "0"), ("640x480", "90")], ids=["wide", "narrow and rotated"])
def test_chromium(start, size, rotation):
    server = start("--rotate", rotation, "--restart", "--", *CHROMIUM, size=size)
    picture = wait_color(server, (100, 50), RED)
    assert bounds(picture, RED) == (20, 20, 220, 80) and picture.getpixel((picture.width - 1, picture.height - 1)) == BLUE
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
    assert (bounds(picture, GREEN)[3] <= 180) == (name == "gtk3"), "Qt 5 lets no menu be moved, so its lies over the bar"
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
    (other := server.client()).bar(argb(WHITE), height=380)
    server.wait_picture(lambda picture: 0 < height(picture) < before)
    server.ctl("wait")
    other.close()
    server.ctl("wait")
    server.ctl("tap", 5, 5)
    server.ctl("wait")
    assert height(server.screenshot()) == before


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    """Red for a second, then green."""
    path = tmp_path_factory.mktemp("video") / "clip.y4m"
    frame = lambda y, u, v: b"FRAME\n" + bytes([y]) * (64 * 48) + bytes([u]) * (32 * 24) + bytes([v]) * (32 * 24)
    path.write_bytes(b"YUV4MPEG2 W64 H48 F10:1 C420\n" + frame(81, 90, 240) * 10 + frame(145, 54, 34) * 10)
    return path


def test_mpv(start, video):
    server = start("mpv", "--vo=wlshm", "--pause", "--keep-open", "--osc=no", "--ao=null", "--really-quiet", video, size="400x240")
    server.wait_picture(lambda picture: near(picture.getpixel((200, 120)), RED, 4) and picture.getbbox() == (40, 0, 360, 240))
    server.ctl("key", "space")
    server.wait_picture(lambda picture: near(picture.getpixel((200, 120)), GREEN, 4))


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


KEYBOARD = "[app keyboard]\ncommand = wvkbd-mobintl -L 120 -H 120\nkeyboard = yes\n"


def test_the_keyboard_comes_for_a_text_field_and_the_app_makes_room(start):
    server = start(*toolkit("gtk3"), size="600x400", config=KEYBOARD)
    wait_color(server, (300, 180), RED)
    assert eventually(lambda: server.layer("wlroots") or server.layer("wvkbd"))["hidden"]
    server.ctl("tap", 300, 300)
    picture = server.wait_picture(lambda picture: bounds(picture, RED)[3] <= 140)
    assert picture.getpixel((300, 270)) == WHITE != picture.getpixel((300, 290))
    server.ctl("tap", 68, 295)
    wait_typed(server, "q")
    server.ctl("tap", 300, 60)
    wait_color(server, (300, 180), GREEN)


def test_the_keyboard_comes_for_a_field_in_chromium(start):
    server = start(*CHROMIUM, size="600x400", config=KEYBOARD)
    wait_color(server, (300, 390), BLUE)
    server.ctl("wait")
    server.ctl("tap", 100, 210)
    server.wait_picture(lambda picture: picture.getpixel((300, 390)) != BLUE)
    server.ctl("tap", 68, 295)
    wait_color(server, (300, 100), YELLOW)


def test_wtype(start):
    server = start("foot", "sh", "-c", "head -n 1 >typed; sleep 600")
    server.ctl("wait", "foot", "--still", "300ms")
    server.ctl("run", "wtype", TEXT, "-k", "Return")
    wait_typed(server, TEXT + "\n")


def test_wf_recorder(start):
    server = start(size="320x240")
    window = server.client().window(argb(RED))
    recorder = server.spawn(LAMINACTL, "run", "wf-recorder", "-c", "ffv1", "-x", "bgr0", "-f", "film.mkv", stdout=subprocess.DEVNULL)
    eventually(lambda: window.draw(argb(RED)) or (server.folder / "film.mkv").exists())
    for _ in range(60):
        window.draw(argb(GREEN))
    recorder.send_signal(2)
    eventually(lambda: window.draw(argb(GREEN)) or recorder.poll() is not None)
    film = subprocess.check_output("ffmpeg -v error -i film.mkv -s 1x1 -f rawvideo -pix_fmt rgb24 -".split(), cwd=server.folder)
    assert near(film[:3], RED, 4) and near(film[-3:], GREEN, 4)


class Viewer:
    """The least of VNC: raw pixels, a pointer and keys."""

    def __init__(self, port):
        def connect():
            self.socket = socket.socket()
            return self.socket.connect_ex(("127.0.0.1", port)) == 0 or self.socket.close()

        eventually(connect, "wayvnc's start")
        self.socket.settimeout(PATIENCE)
        self.file = self.socket.makefile("rb")
        self.socket.sendall(self.file.read(12))
        self.file.read(self.file.read(1)[0])
        self.socket.sendall(b"\1")
        assert self.file.read(4) == bytes(4)
        self.socket.sendall(b"\1")
        self.width, self.height, name_length = struct.unpack(">HH16xI", self.file.read(24))
        self.file.read(name_length)
        self.socket.sendall(struct.pack(">B3xBBBBHHHBBB3x", 0, 32, 24, 0, 1, 255, 255, 255, 0, 8, 16) + struct.pack(">BxHi", 2, 1, 0))

    def colors(self):
        self.socket.sendall(struct.pack(">BBHHHH", 3, 0, 0, 0, self.width, self.height))
        seen = set()
        for _ in range(struct.unpack(">2xH", self.file.read(4))[0]):
            _, _, width, height, _ = struct.unpack(">HHHHi", self.file.read(12))
            seen |= set(struct.iter_unpack("BBBx", self.file.read(width * height * 4)))
        return seen


@pytest.mark.parametrize("rotation", ["0", "90"])
def test_remote_view_and_control_through_wayvnc(start, rotation):
    server = start("--rotate", rotation, config="[input]\ncursor = no\n")
    client = server.client()
    pointer, keyboard, window = client.pointer, client.keyboard, client.window(argb(RED))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    server.spawn(LAMINACTL, "run", "wayvnc", "127.0.0.1", port)
    viewer = Viewer(port)
    assert (viewer.width, viewer.height) == window.size
    eventually(lambda: viewer.colors() == {RED})
    window.draw(argb(GREEN))
    eventually(lambda: viewer.colors() == {GREEN})
    viewer.socket.sendall(struct.pack(">BBHH", 5, 1, 30, 40) + struct.pack(">BBHH", 5, 0, 30, 40) + struct.pack(">BBxxI", 4, 1, ord("a")))
    assert keyboard.wait("key")[2:] == (30, 1) and pointer.got("button")[0][2:] == (0x110, 1) and near(pointer.got("enter")[0][2:], (30, 40))
