import struct
import subprocess

import pytest
from PIL import Image
from support.server import BLACK, GREEN, LAMINACTL, RED, WHITE, argb, bounds, colors

gradient = lambda x, y: 0xFF000000 | x << 16 | y << 8


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_the_panel_holds_the_picture_turned_clockwise(start, rotation):
    server = start("--rotate", str(rotation), size="131x77")
    client = server.client()
    touch, window = client.touch, client.window(gradient)
    assert window.size == ((77, 131) if rotation % 180 else (131, 77))
    upright = server.screenshot()
    assert list(upright.getdata()) == [(x, y, 0) for y in range(upright.height) for x in range(upright.width)]
    assert server.screenshot("--panel") == upright.rotate(-rotation, expand=True)
    server.ctl("tap", 5, 70)
    assert touch.wait("down")[4:] == (5, 70)


@pytest.mark.parametrize("name, color", [("XBGR8888", (201, 102, 53)), ("RGB888", (201, 102, 53)), ("BGR888", (201, 102, 53)),
                                         ("RGB565", (206, 101, 49)), ("bgr565", (206, 101, 49)), ("XRGB1555", (206, 99, 49))])
def test_a_small_panel_is_previewed_in_its_own_format(start, name, color):
    server = start("--format", name, size="33x17")
    server.client().window(argb((201, 102, 53)))
    assert colors(server.screenshot()) == {color: 33 * 17}
    assert server.dump()["displays"][0]["format"] == name.upper()


def test_dithering_keeps_the_mean(start):
    server = start("--format", "RGB565", "--dither", size="32x16")
    server.client().window(argb((12, 0, 0)))
    assert colors(server.screenshot()) == {(8, 0, 0): 256, (16, 0, 0): 256}


def test_region_and_raw(server):
    server.client().window(gradient)
    assert server.ctl("screenshot", "-", "--raw", "--region", "7,9,2,1").stdout == struct.pack("III", 2, 1, 1) + bytes([7, 9, 0, 255, 8, 9, 0, 255])
    assert b"outside the picture of 200x120" in server.ctl("screenshot", "a.png", "--region", "199,0,2,1", status=1).stderr


def test_compare(server):
    window = server.client().window(argb((100, 100, 100)))
    server.ctl("screenshot", "golden.png")
    server.ctl("screenshot", "--compare", "golden.png")
    window.draw(lambda x, y: argb((100, 104 if 5 <= x < 8 and y == 9 else 100, 100)))
    server.ctl("screenshot", "--compare", "golden.png", "--tolerance", 4)
    done = server.ctl("screenshot", "--compare", "golden.png", "--tolerance", 3, "--diff", "diff.png", status=1)
    assert b"3 pixels differ from golden.png, by up to 4, within 5,9,3,1" in done.stderr
    assert bounds(Image.open(server.folder / "diff.png"), RED) == (5, 9, 8, 10)
    server.ctl("screenshot", "part.png", "--compare", "golden.png", "--region", "8,0,5,12")
    server.ctl("screenshot", "--compare", "golden.png", "--region", "7,9,1,1", status=1)
    server.ctl("screenshot", "--compare", "part.png", "--region", "8,0,5,12")
    assert b"part.png is 5x12" in server.ctl("screenshot", "--compare", "part.png", status=1).stderr
    assert b"PNG" in server.ctl("screenshot", "--compare", "log", status=1).stderr


def test_type_waits_for_an_app_that_is_slow_to_read(server):
    client = server.client()
    keyboard, _ = client.keyboard, client.window(argb(RED))
    assert b"gave up" in server.ctl("type", "a" * 400, "--timeout", "200ms", status=1).stderr
    client.roundtrip()
    keyboard.events.clear()
    typing = server.spawn(LAMINACTL, "type", "b" * 400)
    server.ctl("wait", "--still", "1200ms")
    keyboard.wait("key", 800)
    assert typing.wait() == 0


def test_a_swipe_that_would_leave_the_picture_does_not_begin(server):
    client = server.client()
    touch, _ = client.touch, client.window(argb(RED))
    assert b"outside the picture" in server.ctl("swipe", 100, 50, 200, 50, status=1).stderr
    client.roundtrip()
    assert not touch.got("down")


def test_wait(server):
    assert b"gave up after 0.1 s" in server.ctl("wait", "late", "--timeout", "100ms", status=1).stderr
    waiting = server.spawn(LAMINACTL, "wait", "late")
    server.client().window(argb(RED), app_id="late")
    assert waiting.wait() == 0
    server.ctl("wait")
    server.spawn("weston-simple-shm")
    server.ctl("wait", "org.freedesktop.weston.simple-shm")
    server.ctl("wait", "--still", "900ms", "--timeout", "1s", status=1)


def test_swipe_click_and_scroll(server):
    client = server.client()
    touch, pointer, _ = client.touch, client.pointer, client.window(argb(RED))
    server.ctl("swipe", 10, 20, 110, 70, "--duration", "40ms")
    touch.wait("up")
    assert touch.got("down")[0][4:] == (10, 20) and [m[2:] for m in touch.got("motion")] == [(10 + 20 * i, 20 + 10 * i) for i in range(1, 6)]
    assert colors(server.screenshot()) == {RED: 200 * 120}
    server.ctl("click", 30, 40, "--button", "right")
    server.ctl("scroll", -2)
    assert pointer.wait("axis")[1:] == (0, -30) and pointer.got("axis_value120") == [(0, -240)]
    assert pointer.got("enter")[0][2:] == (30, 40) and [b[2:] for b in pointer.got("button")] == [(0x111, 1), (0x111, 0)]
    assert bounds(server.screenshot(), BLACK) == (30, 40, 42, 59) and WHITE in colors(server.screenshot())
    assert b"outside the picture" in server.ctl("tap", 200, 5, status=1).stderr


def test_dump_lists_visible_regions_and_keeps_text_as_text(start):
    server = start(config="[app top]\nsize = 50x120\n")
    client = server.client()
    client.window(argb(RED), app_id=b'a"\\\x1b[2J\n\t\xff')
    top = client.window(app_id="top")
    top.surface.set_opaque_region(client.region((0, 0, 50, 120)))
    top.draw(argb(GREEN))
    dump = server.dump()
    assert [layer["name"] for layer in dump["layers"]] == ["window", "top", "window", 'a"\\?[2J???']
    assert [layer["visible"] for layer in dump["layers"][::2]] == [[dict(x=0, y=0, width=50, height=120)], [dict(x=50, y=0, width=150, height=120)]]
    assert [(buffer["memory"], buffer["width"]) for buffer in dump["buffers"]] == [("display", 200)] * 2 + [("client", 200), ("client", 50)]
    assert b"\x1b" not in server.ctl("dump").stdout


def test_finding_the_server(start):
    first = start()
    second = start("--socket", str(first.folder / "other"), size="64x48", wait=False)
    second.wait_log("listening")
    assert b"several servers" in first.ctl("dump", status=1).stderr
    assert first.screenshot("--socket", "other").size == (64, 48)
    assert b"200x120" in first.spawn(LAMINACTL, "dump", stdout=subprocess.PIPE).communicate()[0]
    assert b"is Lamina running" in first.ctl("--socket", "nobody", "dump", status=1).stderr


@pytest.mark.parametrize("line", ["", "dance", "tap 1", "tap a b", "key nosuchkey", "dump --raw", "rotate 45", "screenshot", "screen dim"])
def test_wrong_usage(server, line):
    assert server.ctl(*line.split(), status=2).stderr
