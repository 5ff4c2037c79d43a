"""The guest's kernel and QEMU, as the tests inside the machine see them."""
import contextlib
import fcntl
import functools
import json
import os
import pathlib
import struct
import subprocess

from PIL import Image, ImageChops
from support.server import eventually

SHARE = pathlib.Path("/run/share")
KDGETMODE, KDGKBMODE, VT_ACTIVATE = 0x4B3B, 0x4B44, 0x5606
KD_TEXT, KD_GRAPHICS, K_UNICODE, K_OFF = 0, 1, 3, 4
TEXT, SILENT = (KD_TEXT, K_UNICODE), (KD_GRAPHICS, K_OFF)
NOBODY = ("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups")
QEMU_DEVICES = {"bochs": "bochs", "virtio_gpu": "virtio", "cirrus": "cirrus", "cirrusfb": "cirrus"}


def run(*command):
    subprocess.run(command, check=True)


def write(path, data):
    with open(path, "wb", buffering=0) as file:
        file.write(data if isinstance(data, bytes) else data.encode())


def open_port(name):
    (port,) = (path for path in pathlib.Path("/sys/class/virtio-ports").iterdir() if (path / "name").read_text() == f"{name}\n")
    return open(f"/dev/{port.name}", "r+b", buffering=0)


class Qemu:
    def __init__(self):
        self.port, self.viewer = open_port("qmp"), None
        self.lines = open(self.port.fileno(), "rb", closefd=False)
        self.call("qmp_capabilities")

    def call(self, command, **arguments):
        self.port.write(json.dumps({"execute": command, "arguments": arguments}).encode() + b"\n")
        while "return" not in (answer := json.loads(self.lines.readline())):
            assert "error" not in answer, answer

    def resize_monitor(self, width, height):
        """As a VNC viewer whose window is resized: virtio-gpu gets a new preferred mode, and an interrupt."""
        if not self.viewer:
            self.viewer = open_port("viewer")
            address = {"type": "unix", "data": {"path": "vnc"}}
            self.call("chardev-change", id="viewer", backend={"type": "socket", "data": {"addr": address, "server": False}})
            self.viewer.write(b"RFB 003.008\n\1\1")
        self.viewer.write(struct.pack(">BxHHBxI4HI", 251, width, height, 1, 0, 0, 0, width, height, 0))

    def send(self, kind, **data):
        self.call("input-send-event", events=[{"type": kind, "data": data}])

    def press(self, *keys):
        """Holds the keys down in turn, and lets go."""
        for key, down in [(key, True) for key in keys] + [(key, False) for key in reversed(keys)]:
            self.send("key", down=down, key={"type": "qcode", "data": key})

    def point(self, x, y):
        """Moves the tablet to a fraction of the panel."""
        self.call("input-send-event", events=[{"type": "abs", "data": {"axis": axis, "value": round(value * 32768)}}
                                              for axis, value in (("x", x), ("y", y))])

    def click(self, button="left"):
        for down in True, False:
            self.send("btn", down=down, button=button)


qemu = functools.cache(Qemu)


def difference(a, b):
    """The most that any channel of any pixel differs."""
    return max(high for _, high in ImageChops.difference(a, b).getextrema()) if a.size == b.size else 256


class Monitor:
    def __init__(self, device, head=0):
        self.device, self.head = device, head

    def picture(self):
        qemu().call("screendump", filename="screen.png", format="png", device=self.device, head=self.head)
        return Image.open(SHARE / "screen.png").convert("RGB")

    def wait(self, condition):
        """The first picture that satisfies `condition`. The last of a failure is kept in build/vm/share."""
        try:
            return eventually(lambda: condition(picture := self.picture()) and picture, "the picture on the monitor")
        except AssertionError:
            self.picture().save(SHARE / f"{os.environ['PYTEST_CURRENT_TEST'].split('::')[-1].split()[0]}.png")
            raise

    def shows(self, expected, tolerance=0):
        return self.wait(lambda picture: difference(picture, expected) <= tolerance)


def unload(driver):
    for console in pathlib.Path("/sys/class/vtconsole").iterdir():
        if "frame buffer" in (console / "name").read_text():
            write(console / "bind", "0")
    eventually(lambda: subprocess.run(["rmmod", driver], capture_output=True).returncode == 0, "the unloading")


class Drivers:
    """One display driver is loaded at a time, so that it is card0 and fb0."""

    def __init__(self):
        self.loaded, self.pages = None, 1

    def unload(self):
        if self.loaded:
            unload(self.loaded[0])
        self.loaded = None

    def load(self, name, *parameters, pages=1):
        """Returns the first monitor of the driver."""
        if self.loaded != (name, parameters, pages):
            self.unload()
            if self.pages != pages:
                subprocess.run(["rmmod", "drm_vram_helper", "drm_kms_helper"], capture_output=True)
                modprobe("drm_kms_helper", f"drm_fbdev_overalloc={100 * pages}")
                self.pages = pages
            modprobe(name, *parameters)
            self.loaded = name, parameters, pages
        return Monitor(QEMU_DEVICES.get(name))


def modprobe(*arguments):
    run("modprobe", "-C", "/dev/null", "-d", "/run/kernel", *arguments)


def plug(connector, state, uevent=True):
    """`state` is on, off or detect. The kernel sends no event for it unless told to."""
    (folder,) = pathlib.Path("/sys/class/drm").glob(f"card*-{connector}")
    write(folder / "status", state)
    if uevent:
        write(folder.resolve().parent / "uevent", "change")


@contextlib.contextmanager
def card_removed():
    address = pathlib.Path("/sys/class/drm/card0/device").resolve()
    driver = (address / "driver").resolve()
    write(driver / "unbind", address.name)
    try:
        yield
    finally:
        write(driver / "bind", address.name)


@contextlib.contextmanager
def opened(path):
    fd = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    try:
        yield fd
    finally:
        os.close(fd)


def console_state():
    with opened("/dev/tty1") as fd:
        return tuple(struct.unpack("i", fcntl.ioctl(fd, request, bytes(4)))[0] for request in (KDGETMODE, KDGKBMODE))


def active_terminal():
    return int(pathlib.Path("/sys/class/tty/tty0/active").read_text()[3:])


def switch_terminal(number):
    with opened("/dev/tty1") as fd:
        fcntl.ioctl(fd, VT_ACTIVATE, number)
    eventually(lambda: active_terminal() == number, f"terminal {number}")


def paint_terminal(number, background):
    """Clears the terminal to an ANSI colour, and writes on it."""
    with opened(f"/dev/tty{number}") as fd:
        os.write(fd, f"\033[4{background}m\033[2J\033[Hlogin: ".encode())


class Framebuffer:
    FIELDS = "xres yres xres_virtual yres_virtual xoffset yoffset depth".split()

    def __init__(self):
        with opened("/dev/fb0") as fd:
            self.var = bytearray(fcntl.ioctl(fd, 0x4600, bytes(160)))
        self.__dict__.update(zip(self.FIELDS, struct.unpack_from("7I", self.var)))
        self.stride = int(pathlib.Path("/sys/class/graphics/fb0/stride").read_text())

    mode = property(lambda self: (self.xres, self.yres, self.yres_virtual, self.depth))

    def picture(self, raw_mode):
        with opened("/dev/fb0") as fd:
            data = os.pread(fd, self.stride * self.yres, self.stride * self.yoffset)
        return Image.frombytes("RGB", (self.xres, self.yres), data, "raw", raw_mode, self.stride)
