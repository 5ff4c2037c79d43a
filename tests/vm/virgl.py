"""The machine whose display is a GPU."""
import os

from machine import SHARE
from PIL import Image
from support.qemu import Monitor

SIZE = tuple(map(int, (os.environ.get("GPU") or "0x0").split("x")))


class GpuMonitor(Monitor):
    """QEMU cannot dump what it draws with GL, so this reads the X server's picture, which is the end of an XWD file."""

    def __init__(self):
        self.folder = SHARE

    def picture(self):
        stride = 4 * (2 * SIZE[0] - 640)
        with open(SHARE / "Xvfb_screen0", "rb") as file:
            file.seek(-stride * SIZE[1], os.SEEK_END)
            return Image.frombytes("RGB", SIZE, file.read()[stride - 4 * SIZE[0]:] + bytes(stride), "raw", "BGRX", stride)
