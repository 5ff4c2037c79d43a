"""Flips and overscan margins: the panel, screenshots, touch, calibration and planes agree."""
import pytest
from PIL import Image, ImageOps
from support.devices import same
from support.dmabuf import add_layer, fourcc, planes, share
from support.pattern import pattern, pixels, show, turned
from support.server import BLUE, WHITE, argb, bounds

FLIPS = {"no": lambda image: image, "horizontal": ImageOps.mirror, "vertical": ImageOps.flip}
MARGINS = "margins = 2 4 6 8"
every_way = pytest.mark.parametrize("flip, degrees", [(flip, degrees) for flip in FLIPS for degrees in (0, 90, 180, 270)])


def on_panel(upright, flip, degrees, margins=(8, 2, 4, 6)):
    return turned(FLIPS[flip](ImageOps.expand(upright, margins)), degrees)


@every_way
def test_the_panel_has_them_and_screenshots_do_not(start, flip, degrees):
    server = start(config=f"[display]\nflip = {flip}\nrotate = {degrees}\n{MARGINS}\nbackground = #0000ff\n")
    window = show(server)
    assert window.size == ((108, 192) if degrees % 180 else (188, 112))
    assert server.screenshot("--panel") == on_panel(window.image, flip, degrees)
    assert server.screenshot() == server.grim() == window.image
    touch, _ = window.client.touch, window.client.roundtrip()
    server.ctl("tap", 5, 9)
    assert touch.wait("down")[4:] == (5, 9)


def place_on_panel(size, point, flip, degrees):
    (mark := Image.new("RGB", size)).putpixel(point, WHITE)
    return bounds(on_panel(mark, flip, degrees), WHITE)[:2]


@every_way
def test_a_touch_reaches_what_is_seen_under_the_finger(rig, flip, degrees):
    server = rig(f"[display A]\nflip = {flip}\nrotate = {degrees}\n{MARGINS}\n")
    client = server.client()
    touch, window = client.touch, client.window(argb(BLUE))
    server.tap(*place_on_panel(window.size, (5, 9), flip, degrees))
    assert touch.wait("down")[4:] == (5.5, 9.5)


def test_a_touch_in_a_margin_lands_on_the_edge(rig):
    server = rig(f"[display A]\n{MARGINS}\n")
    client = server.client()
    touch, _ = client.touch, client.window(argb(BLUE))
    server.tap(0, 47)
    assert touch.wait("down")[4:] == pytest.approx((0, 40), abs=0.01)


def test_a_calibration_holds_when_they_change(rig):
    server = rig(f"[display A]\nflip = horizontal\n{MARGINS}\n")
    reply, sensed = server.control.calibrate(None), lambda x, y: (60 - 0.8 * x, 4 + 0.8 * y)
    server.admin.roundtrip()
    for cross in (5, 4), (46, 4), (46, 36), (5, 36), (26, 20):
        place = place_on_panel((52, 40), cross, "horizontal", 0)
        assert server.screenshot("--panel").getpixel(place) == WHITE
        server.tap(*sensed(*place))
    reply.wait("done")
    server.reload("[display A]\n")
    client = server.client()
    touch, _ = client.touch, client.window(argb(BLUE))
    server.tap(*sensed(20, 30))
    assert touch.wait("down")[4:] == pytest.approx((20.5, 30.5), abs=1)


@pytest.mark.parametrize("flip, degrees", [("no", 0), ("horizontal", 0), ("vertical", 90)])
@pytest.mark.parametrize("rotations", [0, 63])
def test_planes_and_the_cursor(devices, flip, degrees, rotations):
    devices.add_card(320, 160, format2=fourcc("AR24"), overlays=3, has_zpos=1, scales=1, rotations=rotations)
    server = devices.start(config=f"[display]\nflip = {flip}\nrotate = {degrees}\n{MARGINS}\n")
    window, film = show(server), pattern((340, 100))
    add_layer(window.client, "video", share(window.client, film.size, pixels(film)))
    window.image.paste(film)
    assert same(devices.picture(), on_panel(window.image, flip, degrees))
    assert ("video" in planes(server)) == bool(rotations or flip == "no")
    for x, y in (30, 31), (window.size[0] - 3, window.size[1] - 3):
        server.ctl("move", x, y)
        assert ("arrow" in planes(server)) == (x == 30), "a cursor's plane would reach into the margin"
        assert same(devices.picture(), on_panel(server.screenshot(), flip, degrees), 1)


@pytest.mark.parametrize("pages", [1, 2])
def test_a_reload_leaves_nothing_in_the_margins(devices, pages):
    devices.add_framebuffer(pages=pages, content=b"\xff" * 20000)
    server = devices.start()
    for config, flip, margins in ("", "no", 0), (MARGINS, "no", (8, 2, 4, 6)), ("margins = 9\nflip = vertical", "vertical", 9):
        server.reload(f"[display]\n{config}\n")
        for _ in range(2):
            devices.shows(on_panel(show(server).image, flip, 0, margins))


@pytest.mark.parametrize("margins, size", [("10", (180, 100)), ("5%", (180, 108)), ("2,5 %", (190, 114)), ("10, 5%", (180, 100)),
                                           ("1,2,3,4", (194, 116)), ("0", (200, 120)), ("500", (40, 24))])
def test_margins_as_they_are_typed(start, margins, size):
    assert start(config=f"[display]\nmargins = {margins}\n").screenshot().size == size
