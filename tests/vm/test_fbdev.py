import os
import subprocess

import pytest
from machine import Framebuffer, card_removed, modprobe, unload
from PIL import Image
from support.pattern import change, show
from support.qemu import difference
from support.server import BLUE, GREEN, LAMINA, RED, colors, eventually

VFB = "vfb", "vfb_enable=1", "videomemorysize=8388608"


def offsets_while_changing(window, monitor, tolerance=0):
    """Makes three small changes, and returns where in memory the screen began."""
    offsets = set()
    for step, color in enumerate((RED, GREEN, BLUE)):
        change(window, color, (230 + 30 * step, 200, 250 + 30 * step, 220))
        monitor.shows(window.image, tolerance)
        offsets.add(Framebuffer().yoffset)
    return offsets


@pytest.mark.parametrize("pages", [1, 2])
def test_drm_emulation_gets_one_page_though_it_offers_two(drivers, lamina, pages):
    monitor = drivers.load("bochs", pages=pages)
    server = lamina(backend="fbdev")
    window = show(server)
    assert offsets_while_changing(window, monitor) == {0} and Framebuffer().yres_virtual == 480 * pages
    assert difference(server.screenshot(), window.image) == 0
    assert "fb0 on /dev/fb0: 800x480 XRGB8888, stride 3200, " in server.log and "60.00 Hz, copy" in server.log


@pytest.mark.parametrize("pages, offsets", [(1, {0}), (2, {0, 480})])
def test_native_driver_with_one_page_and_with_two(drivers, lamina, pages, offsets):
    monitor = drivers.load("cirrusfb")
    assert offsets_while_changing(show(lamina(config=f"[display]\noption = pages={pages}")), monitor) == offsets


def test_refused_format_and_size_are_reported_and_the_picture_still_shows(bochs, lamina):
    server = lamina("--format", "RGB565", backend="fbdev", size="4000x3000")
    bochs.shows(show(server).image)
    assert "/dev/fb0 refuses the format RGB565" in server.log and "refuses the size 4000x3000" in server.log


def test_framebuffer_that_goes_and_comes_back_is_outlived(bochs, lamina, drivers):
    server = lamina(backend="fbdev")
    window = show(server)
    with card_removed():
        server.wait_log("/dev/fb0 is gone")
        change(window, RED, (300, 300, 320, 320))
    bochs.shows(window.image)
    server.stop()
    drivers.unload()


@pytest.mark.parametrize("name, depth, tolerance", [(None, 24, 0), ("RGB565", 16, 8), ("RGB888", 24, 0)])
def test_without_drm_cirrusfb_is_chosen_leaves_its_palette_and_gets_it_back(drivers, lamina, name, depth, tolerance):
    monitor = drivers.load("cirrusfb")
    before = Framebuffer()
    server = lamina(*(["--format", name] if name else []))
    assert offsets_while_changing(show(server), monitor, tolerance) == {0, 480}
    assert (before.depth, Framebuffer().depth) == (8, depth)
    (display,) = server.dump()["displays"]
    assert display["state"].endswith("timer") and abs(display["refresh_mhz"] - 60000) < 3000
    server.stop()
    assert Framebuffer().mode == before.mode


@pytest.mark.parametrize("name, raw_mode, tolerance", [
    ("XBGR8888", "RGBX", 0), ("BGR888", "RGB", 0), ("BGR565", "RGB;16", 8), ("XBGR1555", "RGB;15", 8)])
def test_vfb_holds_bgr_rows_of_an_odd_width(drivers, lamina, name, raw_mode, tolerance):
    drivers.load(*VFB)
    server = lamina("--format", name, size="481x271")
    window = show(server)
    for step, color in enumerate((RED, BLUE)):
        change(window, color, (470, 100 + 20 * step, 481, 110 + 20 * step))
        eventually(lambda: difference(Framebuffer().picture(raw_mode), window.image) <= tolerance, "the picture")
    assert window.size == (481, 271) and "refuses" not in server.log


def test_dithering_mixes_neighbouring_levels(drivers, lamina):
    drivers.load(*VFB)
    server = lamina("--format", "BGR565", "--dither", size="64x64")
    server.client().window(0xFF7F7F7F)
    reds = lambda: {color[0] for color in colors(Framebuffer().picture("RGB;16"))}
    eventually(lambda: reds() == {123, 131}, "two levels of red")


def test_android_path_is_found_first_and_a_second_server_is_refused(drivers, lamina):
    drivers.load(*VFB)
    os.mkdir("/dev/graphics")
    os.link("/dev/fb0", "/dev/graphics/fb0")
    try:
        server = lamina()
        assert "fb0 on /dev/graphics/fb0" in server.log
        done = subprocess.run([LAMINA, "--config", "/dev/null"], env=server.env, capture_output=True, text=True, timeout=60)
        assert done.returncode == 1 and "/dev/graphics/fb0: Device or resource busy" in done.stderr
    finally:
        os.unlink("/dev/graphics/fb0")
        os.rmdir("/dev/graphics")


def test_mono_framebuffer_shows_the_picture_dithered(drivers, lamina):
    drivers.load("vfb", "vfb_enable=1", "videomemorysize=40960", "mode_option=640x480-1")
    server = lamina()
    window = show(server)
    with open("/dev/fb0", "rb") as device:
        panel = Image.frombytes("1", (640, 480), device.read(38400), "raw", "1;IR").convert("L")
    panel.save("/run/share/mono.png")
    blocks = [image.resize((20, 15), Image.BOX).convert("RGB") for image in (panel, window.image.convert("L"))]
    assert difference(*blocks) < 12 and "2 levels of grey" in server.dump()["displays"][0]["state"]


def test_framebuffer_beside_a_card_is_driven_and_the_cards_own_is_not(bochs, lamina, drivers):
    server = lamina()
    window = show(server)
    modprobe(*VFB)
    try:
        displays = eventually(lambda: (now := server.status()["displays"])[1:] and now)
        assert [display["device"] for display in displays] == ["/dev/dri/card0", "/dev/fb1"]
        change(window, BLUE, (0, 0, 800, 480))
        bochs.shows(window.image)
        with open("/dev/fb1", "rb", buffering=0) as device:
            eventually(lambda: b"\0\0\xff\xff" * 640 * 384 in os.pread(device.fileno(), 8 * 640 * 480, 0), "the mirror, between bars")
    finally:
        server.stop()
        unload("vfb")
        drivers.unload()
