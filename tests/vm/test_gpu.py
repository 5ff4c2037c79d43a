"""Stock apps on a real driver, virgl, with no word of the GPU in the configuration. tests/server has other layouts, and failures."""
import contextlib
import os
import pathlib
import re
import shutil
import signal
import sys

import pytest
from PIL import Image
from support.dmabuf import painted_pixels, planes
from support.pattern import turned
from support.qemu import difference
from support.server import BLUE, BUILD, GREEN, RED, WHITE, eventually
from virgl import SIZE

PROGRAMS = pathlib.Path(__file__).parent / "programs"
START_SECONDS = 240
APPS = {
    "simple-egl": "weston-simple-egl -f",
    "sdl": f"{sys.executable} {PROGRAMS}/gles.py",
    "qt-quick": f"env QSG_INFO=1 /usr/lib/qt6/bin/qml {PROGRAMS}/quarters.qml",
    # The recipe of the kiosk, kept off the network and made patient. Its blocklist has the llvmpipe that lies behind virgl.
    "chromium": "env TMPDIR=/run/tmp chromium --kiosk --no-first-run --incognito --disable-features=SpareRendererForSitePerProcess --no-sandbox"
                f" --disable-background-networking --disable-component-update --ignore-gpu-blocklist --disable-gpu-watchdog --ipc-connection-timeout=900 file://{PROGRAMS}/quarters.html",
}


def quarters(size):
    image = Image.new("RGB", (2, 2))
    image.putdata([RED, GREEN, BLUE, WHITE])
    return image.resize(size, Image.NEAREST)


def is_drawn(name, picture, degrees=0):
    if name == "simple-egl":
        return all(high > 200 for _, high in picture.getextrema()) and picture.getpixel((0, 0)) == (0, 0, 0)
    upright = turned(picture, -degrees)
    return difference(upright, quarters(upright.size)) == 0


def pid_of(server):
    return server.status()["apps"][0]["pid"]


@contextlib.contextmanager
def paused(server):
    pid = pid_of(server)
    os.killpg(os.getpgid(pid), signal.SIGSTOP)
    yield
    os.killpg(os.getpgid(pid), signal.SIGCONT)


def agreed(server, monitor, condition=lambda picture: True, degrees=0):
    """The picture, once the monitor and a screenshot have the same."""
    return monitor.wait(lambda picture: condition(picture) and difference(picture, turned(server.screenshot(), degrees)) == 0)


def readers(server):
    children = pathlib.Path(f"/proc/{server.process.pid}/task/{server.process.pid}/children").read_text().split()
    return [pid for pid in children if pathlib.Path(f"/proc/{pid}/comm").read_text() == "gbm-reader\n"]


def gpu_buffers(server):
    return [buffer for buffer in server.dump()["buffers"] if buffer["memory"] == "dmabuf" and buffer["pid"]]


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name == "chromium")) for name in APPS])
def test_an_app_draws_on_the_gpu_and_is_seen(virgl, lamina, name):
    server = lamina(config=f"[app app]\ncommand = {APPS[name]}\nping-timeout = never")

    def is_alone():
        """Chromium draws in ABGR8888, which this card has no plane for."""
        return not server.layer("last picture") and gpu_buffers(server) and bool(planes(server)) == (name != "chromium")

    virgl.wait(lambda picture: is_drawn(name, picture) and is_alone(), START_SECONDS)
    # simple-egl prints no renderer, but Mesa's software drivers would have sent no dmabufs.
    if name != "simple-egl":
        eventually(lambda: re.search("(RENDERER:|ANGLE) .*virgl", server.log + server.ctl("dump").stdout.decode()), "the renderer's name")

    before = server.dump()
    if name in ("simple-egl", "sdl"):
        eventually(lambda: server.dump()["displays"][0]["frames"] > before["displays"][0]["frames"] + 10, "more frames")
        assert (painted_pixels(server), server.dump()["read_pixels"]) == (before["displays"][0]["painted_pixels"], before["read_pixels"])
    assert not re.search("gbm|_dri|gallium", pathlib.Path(f"/proc/{server.process.pid}/maps").read_text())

    with paused(server):
        alone = agreed(server, virgl, lambda picture: is_drawn(name, picture))
        assert difference(server.grim(), alone) == 0
        client = server.client()
        veil = client.layer(0x80008000, "veil", (500, 300), z=1)
        expected = alone.copy()
        expected.paste(Image.blend(alone, Image.new("RGB", SIZE, GREEN), 128 / 255).crop((0, 0, 500, 300)))
        agreed(server, virgl, lambda picture: difference(picture, expected) <= 2)
        assert not planes(server)
    veil.role.destroy()
    client.roundtrip()
    virgl.wait(lambda picture: is_drawn(name, picture) and is_alone())

    server.ctl("rotate", 90)
    virgl.wait(lambda picture: is_drawn(name, picture, 90) and any(buffer["height"] > buffer["width"] for buffer in gpu_buffers(server)), START_SECONDS)
    with paused(server):
        agreed(server, virgl, lambda picture: is_drawn(name, picture, 90), 90)
    server.ctl("rotate", 0)
    virgl.wait(lambda picture: is_drawn(name, picture) and is_alone(), START_SECONDS)

    old = pid_of(server)
    os.killpg(os.getpgid(old), signal.SIGKILL)
    eventually(lambda: pid_of(server) != old, "the app's end")
    assert is_drawn(name, virgl.picture()) and is_drawn(name, server.screenshot())
    virgl.wait(lambda picture: is_drawn(name, picture) and is_alone(), START_SECONDS)
    with paused(server):
        agreed(server, virgl, lambda picture: is_drawn(name, picture))
    assert server.status()["apps"][0]["restarts"] == 1 and "cannot be read" not in server.log


def test_the_reader_is_started_only_for_what_no_plane_shows(virgl, lamina):
    server = lamina()
    server.screenshot()
    server.spawn(*APPS["simple-egl"].split())
    virgl.wait(lambda picture: is_drawn("simple-egl", picture), START_SECONDS)
    assert planes(server) and readers(server) == [] and server.dump()["read_pixels"] == 0
    assert is_drawn("simple-egl", server.screenshot()) and len(readers(server)) == 1


@pytest.mark.parametrize("how", [pytest.param("gpu = no", marks=pytest.mark.slow), "without the module"])
def test_an_app_that_is_kept_from_the_gpu_draws_with_the_processor(virgl, lamina, tmp_path, how):
    shutil.copy(BUILD / "lamina", tmp_path)
    shutil.copytree(BUILD / "modules", tmp_path / "modules", ignore=shutil.ignore_patterns("gbm-reader"))
    options = {"config": f"[lamina]\n{how}"} if "=" in how else {"program": tmp_path / "lamina"}
    server = lamina("--", *APPS["simple-egl"].split(), **options)
    virgl.wait(lambda picture: is_drawn("simple-egl", picture), START_SECONDS)
    (gpu,) = server.wait_health("ok")["gpus"]
    assert not gpu_buffers(server) and not gpu["offered"] and ("configuration" if "=" in how else "gbm-reader is missing") in gpu["text"]
