"""The mock devices of tests/mocks."""
import os
import struct
import subprocess

from PIL import Image, ImageChops

from .server import BUILD, LAMINA, base_environment, eventually
from .wire import PATIENCE

GUARD = b"\xa5" * 4096
XRGB8888, RGB565 = (struct.unpack("I", code)[0] for code in (b"XR24", b"RG16"))
COMPOSITE, HDMI, DSI = 5, 11, 16
MONO01, MONO10, TRUE_COLOR, PALETTE, DIRECT_COLOR, FIXED_PALETTE = range(6)


def same(a, b, tolerance=0):
    return a.size == b.size and max(high for _, high in ImageChops.difference(a, b).getextrema()) <= tolerance


class Devices:
    """The folder that tests/mocks puts in place of /dev."""

    def __init__(self, folder, start):
        self.folder, self.starter, self.settings = folder, start, {}
        (folder / "events").touch()
        self.env = {"MOCK_DEVICES": str(folder), "LD_PRELOAD": str(BUILD / "mock_devices.so"), "LIBSEAT_BACKEND": "none",
                    "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"}

    def set(self, **settings):
        self.settings.update(settings)
        for name, value in settings.items():
            (self.folder / "new").write_text(str(int(value)))
            (self.folder / "new").rename(self.folder / name)

    def add_framebuffer(self, width=101, height=60, depth=32, stride=None, pages=1, lead=0, content=b"", visual=TRUE_COLOR, **settings):
        stride = stride or (width * depth + 7) // 8
        self.set(width=width, height=height, depth=depth, stride=stride, pages=pages, lead=lead, visual=visual, **settings)
        (self.folder / "new").write_bytes(GUARD[:lead] + content.ljust(stride * height * pages, b"\0") + GUARD)
        (self.folder / "new").rename(self.folder / "fb0")

    def add_card(self, width=200, height=120, format=XRGB8888, modes=(), **settings):
        """Each of `modes` is a width, a height and hertz, then perhaps whether it is interlaced and preferred."""
        self.set(**{"width": width, "height": height, "format": format, "type": DSI, "crtcs": 1, "lit_by": 1, **settings})
        if modes:
            (self.folder / "modes").write_bytes(b"".join(struct.pack("5i", *(*mode, 0, 0)[:5]) for mode in modes))
        for panel in "panel", "panel2":
            (self.folder / panel).write_bytes(bytes(width * height * 4))
        os.mkfifo(self.folder / "card0")

    def add_backlight(self, name="backlight", most=255, within=None):
        """Returns its folder. `within` is the connector that the kernel lists it under."""
        folder = self.folder / "sys/class/backlight" / name
        folder.mkdir(parents=True)
        for file, value in ("bl_power", 0), ("brightness", most), ("max_brightness", most):
            (folder / file).write_text(f"{value}\n")
        if within:
            (connector := self.folder / f"sys/class/drm/card0-{within}").mkdir(parents=True)
            (connector / name).symlink_to(folder)
        return folder

    def start(self, *arguments, backend="auto", size=None, env=None, **options):
        return self.starter(*arguments, backend=backend, size=size, env={**self.env, **(env or {})}, **options)

    def fail(self, *arguments):
        """Runs a server that must refuse to start, and returns its log."""
        done = subprocess.run([LAMINA, "--config", "/dev/null", *arguments], env={**base_environment(self.folder), **self.env},
                              capture_output=True, text=True, timeout=PATIENCE)
        assert done.returncode == 1, done.stderr
        return done.stderr

    def events(self, kind):
        lines = (self.folder / "events").read_text().split("\n")[:-1]
        return [tuple(map(int, line.split()[1:])) for line in lines if line.split()[0] == kind]

    def picture(self, raw_mode="BGRX", size=None, where=None):
        """`where` is panel or panel2 of the card, or fb0."""
        size = size or (self.settings["width"], self.settings["height"])
        where = where or ("panel" if "format" in self.settings else "fb0")
        if where != "fb0":
            return Image.frombytes("RGB", size, (self.folder / where).read_bytes().ljust(4 * size[0] * size[1], b"\0"), "raw", raw_mode)
        stride, (row,) = self.settings["stride"], [(0,), *self.events("pan")][-1]
        data = (self.folder / "fb0").read_bytes()[self.settings["lead"] + row * stride:]
        return Image.frombytes("RGB", size, data, "raw", raw_mode, stride)

    def shows(self, image, raw_mode="BGRX", where=None):
        eventually(lambda: same(self.picture(raw_mode, image.size, where), image, 8 if ";" in raw_mode else 0), "the picture")
