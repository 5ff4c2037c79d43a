"""The loader, a vendor's module, and the real fbdev and DRM modules on devices that QEMU does not have."""
import itertools
import os
import platform
import select
import shutil
import subprocess
import threading
import time

import pytest
from PIL import Image
from support.devices import DIRECT_COLOR, GUARD, RGB565, XRGB8888, Devices, same
from support.pattern import change, pattern, show, turned
from support.server import BLACK, BLUE, BUILD, GREEN, RED, argb, base_environment, colors, eventually
from support.wire import PATIENCE, ROOT


def changes_show(devices, window, raw_mode="BGRX"):
    for step, color in enumerate((RED, GREEN, BLUE)):
        change(window, color, (30 + 12 * step, 20, 40 + 12 * step, 30))
        devices.shows(window.image, raw_mode)


# The loader

@pytest.mark.parametrize("fields, complaint", [
    (None, "exports no lamina_hal_module"),
    ("0x12345678, 1, sizeof lamina_hal_module, 1", "its tag is wrong"),
    ("LAMINA_HAL_TAG, 99, sizeof lamina_hal_module, 1", "has HAL ABI version 99 and this Lamina has 1; rebuild"),
    ("LAMINA_HAL_TAG, 1, 16, 1", "lacks its size, id or open"),
    ("LAMINA_HAL_TAG, 1, sizeof lamina_hal_module, LAMINA_HAL_KIND_INPUT", "another kind of module"),
])
def test_loader_refuses_a_wrong_module(devices, tmp_path, fields, complaint):
    source = f"""#include "hal/hal.h"
        static struct lamina_hal_device *open(const struct lamina_hal_host *h, char *e, size_t s) {{ __builtin_trap(); }}
        const struct lamina_hal_module lamina_hal_module = {{ {fields}, "wrong", open }};""" if fields else "int nothing;"
    subprocess.run(["cc", "-shared", "-fPIC", "-I", ROOT, "-xc", "-", "-o", tmp_path / "wrong.so"], input=source.encode(), check=True)
    log = devices.fail("--backend", tmp_path / "wrong.so")
    assert complaint in log and "wrong.so" in log


def test_loader_names_a_module_that_is_missing_or_no_library(devices, tmp_path):
    assert "there is no module 'absent'" in devices.fail("--backend", "absent")
    (tmp_path / "text.so").write_text("no library")
    assert f"cannot load a module: {tmp_path}/text.so" in devices.fail("--backend", tmp_path / "text.so")


# A vendor's module

@pytest.fixture(scope="module")
def frame_pipe(tmp_path_factory):
    """Built outside the tree, against nothing but the header in its installed place."""
    folder = tmp_path_factory.mktemp("vendor")
    (folder / "include/lamina").mkdir(parents=True)
    shutil.copy(ROOT / "hal/hal.h", folder / "include/lamina")
    shutil.copytree(ROOT / "docs/examples/frame-pipe", folder / "source")
    subprocess.run(["make", "-s", f"CPPFLAGS=-I{folder}/include", "CFLAGS=-O2 -Wall -Werror"], cwd=folder / "source",
                   env=base_environment(folder), check=True)
    return str(folder / "source/frame-pipe.so")


def as_ppm(image):
    return b"P6\n%d %d\n255\n" % image.size + image.tobytes()


def test_vendor_module_writes_frames_to_a_file(devices, frame_pipe, tmp_path):
    server = devices.start("--device", tmp_path / "frames", backend=frame_pipe, size="101x60")
    window = show(server)
    first = as_ppm(window.image)
    change(window, RED, (40, 20, 50, 30))
    eventually(lambda: (tmp_path / "frames").read_bytes().endswith(first + as_ppm(window.image)), "both frames")
    assert "--device" in devices.fail("--backend", frame_pipe)


def test_vendor_module_that_forgot_close_is_named_and_ends_cleanly(devices, tmp_path):
    source = (ROOT / "docs/examples/frame-pipe/frame-pipe.c").read_text().replace(", .close = close_pipe", "")
    (tmp_path / "lamina").symlink_to(ROOT / "hal")
    subprocess.run(["cc", "-shared", "-fPIC", "-I", tmp_path, "-xc", "-", "-o", tmp_path / "open.so"], input=source.encode(), check=True)
    server = devices.start("--device", tmp_path / "frames", backend=str(tmp_path / "open.so"), size="101x60")
    show(server)
    assert "open.so has no close" in server.log and server.stop() == 0


def test_vendor_module_does_not_block_on_a_pipe_that_nobody_reads(devices, frame_pipe, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    window = show(devices.start("--device", tmp_path / "pipe", backend=frame_pipe, size="320x240"))
    change(window, RED, (140, 120, 150, 130))
    wanted, stream = as_ppm(window.image), b""
    with open(tmp_path / "pipe", "rb", buffering=0) as pipe:
        while not stream.endswith(wanted):
            assert select.select([pipe], [], [], PATIENCE)[0]
            stream += pipe.read(1 << 20)
    assert len(stream) % len(wanted) == 0


# fbdev

@pytest.mark.parametrize("pages", [1, 2])
@pytest.mark.parametrize("depth, bgr, raw_mode", [
    (16, 0, "BGR;16"), (16, 1, "RGB;16"), (24, 0, "BGR"), (24, 1, "RGB"), (32, 0, "BGRX"), (32, 1, "RGBX")])
def test_rgb_and_bgr_at_every_depth_with_unaligned_rows_stay_within_memory(devices, depth, bgr, raw_mode, pages):
    devices.add_framebuffer(depth=depth, bgr=bgr, pages=pages, lead=64)
    server = devices.start()
    changes_show(devices, show(server), raw_mode)
    assert server.dump()["displays"][0]["post"] == ("copy", "flip")[pages - 1]
    memory = (devices.folder / "fb0").read_bytes()
    assert memory.startswith(GUARD[:64]) and memory.endswith(GUARD)


def test_depth_that_disagrees_with_the_pitch_is_logged_and_can_be_overridden(devices):
    devices.add_framebuffer(depth=16, stride=404)
    server = devices.start()
    assert "claims 16 bits a pixel, but its rows hold 32" in server.log and "memory-format=XRGB8888" in server.log
    server.stop()
    changes_show(devices, show(devices.start(config="[display]\noption = memory-format=XRGB8888")))


def test_padded_rows_are_not_mistaken_for_another_depth(devices):
    devices.add_framebuffer(depth=16, stride=256)
    server = devices.start()
    changes_show(devices, show(server), "BGR;16")
    assert "claims" not in server.log


def test_rows_too_short_for_the_depth_are_refused(devices):
    devices.add_framebuffer(depth=32, stride=202)
    assert "/dev/fb0: its memory is too small for its mode" in devices.fail("--backend", "fbdev")


@pytest.mark.parametrize("pixclock, millimetres, refresh, dpi", [(39722, 160, 59940, 102), (0, 0, 60000, 96), (1, -1, 60000, 96)])
def test_refresh_and_dpi_are_worked_out_or_assumed(devices, pixclock, millimetres, refresh, dpi):
    devices.add_framebuffer(640, 480, pixclock=pixclock, millimetres=millimetres)
    (display,) = devices.start().dump()["displays"]
    assert abs(display["refresh_mhz"] - refresh) <= 1 and display["dpi"] == dpi


def test_direct_colour_gets_a_neutral_ramp(devices):
    devices.add_framebuffer(depth=16, visual=DIRECT_COLOR)
    devices.start()
    assert devices.events("ramp") == [(64, 0xFFFF, 0xFFFF // 3, 0)]


def cycle_colours(server, frames=30):
    window = server.client().window()
    buffers = [window.client.buffer(*window.size, argb(color)) for color in (RED, GREEN, BLUE)]
    # Three colours on two pages: each frame changes the page that it is painted on.
    for frame in range(frames):
        window.client.present(window.surface, buffers[frame % 3])
    return Image.new("RGB", window.size, BLUE)


@pytest.mark.parametrize("waits", ["vsync", "pan_waits", "pan_queues", "pan_queues vsync"])
def test_no_scanned_frame_tears(devices, waits):
    # The timings claim twice the true rate, so that it is not the timer that keeps frames apart.
    devices.add_framebuffer(pages=2, pixclock=300000, **dict.fromkeys(waits.split(), 1))
    server = devices.start()
    devices.shows(cycle_colours(server))
    scans = devices.events("scan")
    assert {top for top, _ in scans} >= {0xFF0000, 0x0000FF} and all(top == bottom for top, bottom in scans)
    assert server.dump()["displays"][0]["state"] == "mock, paced by vsync"


def test_swap_interval_of_zero_does_not_wait_for_vsync(devices):
    devices.add_framebuffer(pages=2, vsync=1)
    server = devices.start(config="[display]\nswap-interval = 0")
    changes_show(devices, show(server))
    assert server.dump()["displays"][0]["state"] == "mock, paced by timer"


def test_without_vsync_and_panning_the_picture_still_updates(devices):
    devices.add_framebuffer(pages=2, pan_fails=1)
    server = devices.start()
    devices.shows(cycle_colours(server, 6))
    assert "has two pages but does not pan" in server.log and "Hz, copy" in server.log


def test_pans_that_begin_to_fail_give_way_to_copying(devices):
    devices.add_framebuffer(pages=2)
    server = devices.start()
    window = show(server)
    devices.shows(window.image)
    devices.set(pan_fails=1)
    changes_show(devices, window)
    assert "no longer pans" in server.log


def test_framebuffer_that_cannot_blank_shows_black(devices):
    devices.add_framebuffer(pages=2)
    server = devices.start()
    window = show(server)
    server.ctl("screen", "off")
    devices.shows(Image.new("RGB", window.size, BLACK))
    server.ctl("screen", "on")
    devices.shows(window.image)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the mock traps reads by single-stepping x86-64")
@pytest.mark.parametrize("pages", [1, 2])
def test_blending_never_reads_display_memory_and_idling_paints_nothing(devices, pages):
    devices.add_framebuffer(48, 32, pages=pages, trap_reads=1)
    server = devices.start()
    at_start = len(devices.events("read"))
    window = show(server)
    glass = window.client.subsurface(window.surface, 8, 8, 0x80000080)
    painted = []
    for x in range(8):
        glass.role.set_position(x, 10)
        window.client.present(window.surface)
        painted.append(server.dump()["displays"][0]["painted_pixels"])
    assert painted[-1] - painted[-2] <= 10 * 8
    assert len(devices.events("read")) == at_start
    server.ctl("wait")
    assert server.dump()["displays"][0]["painted_pixels"] == painted[-1]
    if pages == 2:
        server.screenshot()
        assert len(devices.events("read")) > at_start, "a screenshot reads the page, so the trap works"


@pytest.mark.parametrize("kind", ["one page", "two pages", "card"])
def test_boot_logo_stays_until_the_app_has_drawn(devices, kind):
    logo = turned(pattern((101, 60)), 180)
    if kind == "card":
        devices.add_card(101, 60)
        (devices.folder / "panel").write_bytes(logo.tobytes("raw", "BGRX"))
    else:
        devices.add_framebuffer(pages=1 if kind == "one page" else 2, content=logo.tobytes("raw", "BGRX"))
    server = devices.start("--", "sleep", "600")
    window = server.client().window()
    server.ctl("wait", "--still", "1s")
    assert same(devices.picture(), logo) and not devices.events("modeset") and not devices.events("off")
    window.draw(argb(RED))
    devices.shows(Image.new("RGB", logo.size, RED))
    assert len(devices.events("transfer")) == (kind == "card"), "the app's frame is the first"


# Starting

@pytest.mark.parametrize("add", [Devices.add_card, Devices.add_framebuffer], ids=["drm", "fbdev"])
def test_device_that_appears_after_three_seconds_is_used(devices, add):
    late = threading.Timer(3, add, [devices])
    late.start()
    server = devices.start()
    late.join()
    changes_show(devices, show(server))


def test_device_that_never_appears_is_named(devices):
    log = devices.fail()
    assert all(f"cannot open {path}: No such file or directory; load its driver" in log for path in ("/dev/dri/card0", "/dev/fb0"))
    assert "--backend headless" in log


def test_framebuffer_that_the_configuration_leaves_off_is_named(devices, tmp_path):
    devices.add_framebuffer()
    (tmp_path / "ini").write_text("[display HDMI-A-1]\nrotate = 90\n")
    assert "leaves /dev/fb0 off; add [display fb0]" in devices.fail("--config", tmp_path / "ini")


def test_card_that_only_renders_gives_way_to_fbdev(devices):
    devices.add_card(renders_only=1)
    devices.add_framebuffer()
    log = devices.start().log
    assert "/dev/dri/card0 cannot drive a display" in log and "fb0 on /dev/fb0" in log


# DRM

@pytest.mark.parametrize("format, raw_mode", [(XRGB8888, "BGRX"), (RGB565, "BGR;16")], ids=["XRGB8888", "RGB565"])
def test_odd_mode_on_a_plane_with_one_format(devices, format, raw_mode):
    devices.add_card(1001, 703, format)
    changes_show(devices, show(devices.start()), raw_mode)


def test_upside_down_panel_gets_only_the_changed_area(devices):
    devices.add_card(orientation=1)
    window = show(devices.start())
    change(window, BLUE, (60, 40, 80, 60))
    devices.shows(turned(window.image, 180))
    before = len(devices.events("transfer"))
    change(window, RED, (60, 40, 80, 60))
    devices.shows(turned(window.image, 180))
    assert devices.events("transfer")[before:] == [(400,)]


def test_panel_that_takes_only_damage_has_no_trails(devices):
    devices.add_card(640, 480)
    server = devices.start()
    window = show(server)
    layer = window.client.subsurface(window.surface, 10, 10, 0x80800000)
    window.client.present(window.surface)
    before = len(devices.events("transfer"))
    for step in range(1, 9):
        server.ctl("move", 20 * step, 50)
        layer.role.set_position(7 * step, 90)
        window.client.present(window.surface)
    server.ctl("wait")
    transfers = devices.events("transfer")
    assert same(devices.picture(), server.screenshot()) and BLACK in colors(devices.picture())
    assert 0 < max(transfers[before:])[0] <= 640 * 480 // 50
    server.ctl("wait")
    assert devices.events("transfer") == transfers


@pytest.mark.parametrize("faults, calls", [
    (["legacy"], "legacy"), (["atomic_fails"], "legacy"), (["flips_fail"], "atomic"), (["legacy", "flips_fail"], "legacy"),
    (["loses_events"], "atomic")], ids=lambda value: "+".join(value) if isinstance(value, list) else value)
def test_picture_updates_on_a_driver_with_faults(devices, faults, calls):
    devices.add_card(**dict.fromkeys(faults, 1))
    server = devices.start()
    changes_show(devices, show(server))
    assert server.dump()["displays"][0]["state"].startswith(calls)


def test_frame_that_the_driver_refused_is_shown_once_it_recovers(devices):
    devices.add_card()
    window = show(devices.start())
    devices.set(busy=1)
    change(window, RED, (60, 40, 80, 60))
    eventually(lambda: len(devices.events("refused")) >= 3, "a second attempt")
    devices.set(busy=0)
    devices.shows(window.image)


def test_card_whose_calls_feign_success_is_seen_to_go_and_return(devices):
    devices.add_card()
    server = devices.start()
    window = show(server)
    (devices.folder / "card0").unlink()
    server.wait_log("/dev/dri/card0 is gone")
    change(window, RED, (60, 40, 80, 60))
    devices.add_card()
    devices.shows(window.image)


def test_frame_callbacks_go_on_when_the_mirror_that_paced_them_is_unplugged(devices):
    devices.add_card()
    server = devices.start(config="[display HDMI-A-1]\nmode = 200x120\n[display DSI-1]\nmirror = HDMI-A-1\n")
    window, shades = server.client().window(argb(RED)), itertools.cycle(range(256))
    server.ctl("--display", "HDMI-A-1", "screen", "off")
    (devices.folder / "card0").unlink()
    deadline = time.monotonic() + PATIENCE
    while "is gone" not in server.log:
        assert time.monotonic() < deadline
        window.draw(argb((next(shades), 0, 0)))
    window.draw(argb(GREEN))


def test_the_splash_draws_on_a_card(devices):
    devices.add_card()
    Image.new("RGB", (200, 120), RED).save(devices.folder / "logo.png")
    with subprocess.Popen([BUILD / "lamina-splash", "--direct", "--backend", "drm", devices.folder / "logo.png"], env={**base_environment(devices.folder), **devices.env}) as splash:
        try:
            devices.shows(Image.new("RGB", (200, 120), RED))
        finally:
            splash.kill()
