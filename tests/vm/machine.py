"""The guest's kernel and QEMU, as the tests inside the machine see them."""
import contextlib
import ctypes
import fcntl
import functools
import os
import pathlib
import signal
import struct
import subprocess

from PIL import Image
from support.qemu import Monitor, Qemu
from support.server import eventually

SHARE = pathlib.Path("/run/share")
KDSETMODE, KDGETMODE, KDGKBMODE, KDSKBMODE, VT_ACTIVATE, TIOCVHANGUP = 0x4B3A, 0x4B3B, 0x4B44, 0x4B45, 0x5606, 0x5437
DROP_MASTER = 0x641F
KD_TEXT, KD_GRAPHICS, K_UNICODE, K_OFF = 0, 1, 3, 4
TEXT, SILENT = (KD_TEXT, K_UNICODE), (KD_GRAPHICS, K_OFF)
NOBODY = ("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups")
# The folder of the test's server belongs to root, so it is handed over first.
AS_NOBODY = "sh", "-c", 'chown -R 65534 "$XDG_RUNTIME_DIR" && exec "$@"', "sh", *NOBODY
QEMU_DEVICES = {"bochs": "bochs", "virtio_gpu": "virtio", "cirrus": "cirrus", "cirrusfb": "cirrus"}


def run(*command):
    subprocess.run(command, check=True)


def write(path, data):
    with open(path, "wb", buffering=0) as file:
        file.write(data if isinstance(data, bytes) else data.encode())


def open_port(name):
    (port,) = (path for path in pathlib.Path("/sys/class/virtio-ports").iterdir() if (path / "name").read_text() == f"{name}\n")
    return open(f"/dev/{port.name}", "r+b", buffering=0)


class OwnQemu(Qemu):
    def __init__(self):
        super().__init__(open_port("qmp"), SHARE)
        self.viewer = None

    def resize_monitor(self, width, height):
        """As a VNC viewer whose window is resized: virtio-gpu gets a new preferred mode, and an interrupt."""
        if not self.viewer:
            self.viewer = open_port("viewer")
            address = {"type": "unix", "data": {"path": "vnc"}}
            self.call("chardev-change", id="viewer", backend={"type": "socket", "data": {"addr": address, "server": False}})
            self.viewer.write(b"RFB 003.008\n\1\1")
        self.viewer.write(struct.pack(">BxHHBxI4HI", 251, width, height, 1, 0, 0, 0, width, height, 0))


qemu = functools.cache(OwnQemu)


def monitor_of(device, head=0):
    return Monitor(qemu(), device, head)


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
                for helper in "vram", "ttm", "shmem", "kms":
                    subprocess.run(["rmmod", f"drm_{helper}_helper"], capture_output=True)
                modprobe("drm_kms_helper", f"drm_fbdev_overalloc={100 * pages}")
                self.pages = pages
            modprobe(name, *parameters)
            self.loaded = name, parameters, pages
        return monitor_of(QEMU_DEVICES.get(name))


def modprobe(*arguments):
    run("modprobe", "-C", "/dev/null", "-d", "/run/kernel", *arguments)


def plug(connector, state, uevent=True):
    """`state` is on, off or detect. The kernel sends no event for it unless told to."""
    (folder,) = pathlib.Path("/sys/class/drm").glob(f"card*-{connector}")
    write(folder / "status", state)
    if uevent:
        write(folder.resolve().parent / "uevent", "change")


def card():
    """The first, in sysfs. A card that returns may have another number."""
    return min(pathlib.Path("/sys/class/drm").glob("card?"))


def card_removed():
    return removed(card() / "device")


@contextlib.contextmanager
def removed(device):
    address = device.resolve()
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


@contextlib.contextmanager
def borrowed_card(server):
    """A copy of the server's own descriptor."""
    pidfd_getfd, fds = 438, pathlib.Path(f"/proc/{server.process.pid}/fd")
    number = next(int(fd.name) for fd in fds.iterdir() if fd.resolve().name.startswith("card"))
    with open(os.pidfd_open(server.process.pid)) as process, open(ctypes.CDLL(None).syscall(pidfd_getfd, process.fileno(), number, 0)) as copy:
        yield copy


def reset_terminal(hangs_up=True):
    """What systemd does before it starts a getty."""
    if hangs_up:
        with opened("/dev/tty1") as fd:
            fcntl.ioctl(fd, TIOCVHANGUP)
    with opened("/dev/tty1") as fd:
        fcntl.ioctl(fd, KDSETMODE, KD_TEXT)
        fcntl.ioctl(fd, KDSKBMODE, K_UNICODE)


class Seatd:
    def __init__(self):
        self.start()

    def start(self):
        pathlib.Path("/run/seatd.sock").unlink(missing_ok=True)
        self.process = subprocess.Popen(["seatd", "-u", "nobody", "-l", "silent"])
        eventually(lambda: os.path.exists("/run/seatd.sock"), "seatd")

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        self.process.wait()


@contextlib.contextmanager
def permitted(*paths):
    for path in paths:
        os.chmod(path, 0o666)
    try:
        yield
    finally:
        for path in paths:
            os.chmod(path, 0o600)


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
