"""Programs that know nothing of Lamina."""
import signal
import re
import subprocess

import pytest
from PIL import ImageChops
from support.server import BLACK, BLUE, GREEN, RED, WHITE, bounds, colors, decode, eventually

TRANSFORMS = ["normal", "90", "180", "270", "flipped", "flipped-90", "flipped-180", "flipped-270"]
FOOT = ["foot", "--log-level=error", "-o", "colors.background=0000ff", "-o", "colors.regular1=ff0000"]


def test_foot_is_typed_into(start):
    server = start(size="400x200")
    server.spawn(*FOOT, "sh")
    server.ctl("wait", "foot")
    assert colors(server.screenshot())[BLUE] > 0.9 * 400 * 200
    text = "Grüße <λ> € 日本 😀 ~|{A}? абвгдежзийклмнопрстуфхцчшщъыьэюя"
    server.ctl("type", f"echo '{text}' >typed; printf '\\033[41m\\033[2J'X")
    server.ctl("key", "BackSpace", "Return")
    server.wait_picture(lambda picture: colors(picture).get(RED, 0) > 0.8 * 400 * 200)
    assert (server.folder / "typed").read_text() == text + "\n"
    server.ctl("key", "ctrl+d")
    server.wait_picture(lambda picture: colors(picture) == {BLACK: 400 * 200})


def test_simple_shm_lies_in_the_middle_and_moves_within_its_frame(start):
    """Weston 10's keeps a size of its own, and later ones take that which they are given."""
    server = start(size="400x300")
    server.spawn("weston-simple-shm")
    first = server.wait_picture(lambda picture: bounds(picture, WHITE))
    left, top, right, bottom = first.getbbox()
    assert bounds(first, WHITE) == (left, top, 400 - left, 300 - top) == (left, top, right, bottom) and bottom - top >= 250
    later = server.wait_picture(lambda picture: picture != first)
    assert ImageChops.difference(first, later).getbbox() == (left + 20, top + 20, right - 20, bottom - 20)


def test_foot_has_nothing_to_warn_of(start):
    server = start("--screenshot", "a.png", "foot", "sleep", "600")
    assert server.process.wait(30) == 0
    # Version 1.21.0 looks for the icons' global under a wrong name, and so misses it on any compositor.
    assert [line for line in re.findall(r"warn: (?:wayland\.c|.*compositor).*", server.log) if "toplevel icon" not in line] == []


@pytest.mark.parametrize("more", [[], ["--scale=2", "--use-damage-buffer"], ["--use-viewport"]], ids=["plain", "scaled", "viewport"])
@pytest.mark.parametrize("transform", TRANSFORMS)
def test_simple_damage_leaves_no_trail(start, transform, more):
    server = start(size="320x220")
    app = server.spawn("weston-simple-damage", f"--transform={transform}", *more)
    eventually(lambda: server.dump()["displays"][0]["frames"] > 8)
    app.send_signal(signal.SIGSTOP)
    server.ctl("wait", "--still", "50ms")
    picture = server.screenshot()
    assert picture.getbbox() == (10, 10, 310, 210)
    assert picture.getpixel((11, 11)) == picture.getpixel((308, 208)) == WHITE
    left, top, right, bottom = bounds(picture, GREEN)
    assert right - left <= 22 and bottom - top <= 22
    server.ctl("screen", "off")  # the next picture is then painted afresh
    assert server.screenshot() == picture


def test_subsurfaces(start):
    server = start(size="600x400")
    server.spawn("weston-subsurfaces", "--no-triangle")
    picture = server.wait_picture(lambda picture: picture.getpixel((590, 10))[0] > 150)
    child = server.layer("subsurface")["bounds"]
    red, green, blue = picture.getpixel((child["x"] + 2, child["y"] + 2))
    assert red > 150 > green and blue == 0 and child["x"] + child["width"] == 600
    red, green, blue = picture.getpixel((child["x"] - 2, child["y"] + 2))
    assert green > 150 and red == blue == 0


@pytest.mark.parametrize("rotation", [0, 90])
def test_grim_sees_the_same(start, rotation):
    server = start("--rotate", str(rotation), size="201x121")
    server.client().window(lambda x, y: 0xFF000000 | x << 16 | y)
    grim = lambda *more: decode(server.ctl("run", "grim", *more, "-").stdout)
    assert grim() == server.screenshot()
    assert grim("-g", "10,20 30x40") == server.screenshot().crop((10, 20, 40, 60))


def test_grim_is_refused_on_the_app_socket(server):
    grim = server.spawn("grim", "x.png", stderr=subprocess.PIPE)
    assert b"screencopy" in grim.communicate()[1] and grim.returncode != 0


def test_clipboard(server):
    # Each tool takes the focus for a moment, so the second must wait until that has come back with the offer.
    client = server.client()
    device, _ = client.bind("wl_data_device_manager").get_data_device(client.seat), client.window(0)
    server.spawn("wl-copy", "--foreground", "piece of text")
    device.wait("data_offer")
    assert server.spawn("wl-paste", "-n", stdout=subprocess.PIPE).communicate()[0] == b"piece of text"


def test_wayland_info_reads_the_output_and_the_seat(start):
    info = start("--rotate", "90", size="800x480").spawn("wayland-info", stdout=subprocess.PIPE, text=True).communicate()[0]
    assert "width: 480 px, height: 800 px, refresh: 60.000 Hz" in info
    assert "capabilities: pointer keyboard touch" in info and "keyboard repeat rate: 25" in info
