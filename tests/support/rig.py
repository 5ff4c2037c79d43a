"""A server on tests/rig: displays A, B and C of 64x48, devices, and a clock that stands still until it is skipped."""
import os
import re
import signal
import socket
import struct
import tempfile

from PIL import Image

from .client import Client
from .server import BUILD, Server, colors
from .wire import PATIENCE

WIDTH, HEIGHT = 64, 48
TWO_DISPLAYS = "[display A]\n[display B]\n"
KEY, BUTTON, POINTER_BY, POINTER_TO, TOUCH_DOWN, TOUCH_MOVE, TOUCH_UP, TOUCH_CANCEL, TOUCH_FRAME = 0, 1, 2, 3, 6, 7, 8, 9, 10


class Rig(Server):
    """In its configuration, `{courier NAME}` is the command of an app whose connection `connect(NAME)` gives."""

    def __init__(self, config="[display A]\n", program=None, env=None):
        self.channel, other = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self.channel.settimeout(PATIENCE)
        self.post, self.listeners = tempfile.TemporaryDirectory(prefix="lamina-rig-"), {}
        env = {"RIG_FD": str(other.fileno()), "LD_PRELOAD": str(BUILD / "rig/clock.so"), "LIBSEAT_BACKEND": "none",
               "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0", **(env or {})}
        with other:  # At the level of debugging, the log leaves no line out.
            super().__init__("--log-level", "debug", backend=BUILD / "rig/rig.so", size=None, config=self.with_couriers(config),
                             env=env, program=program, pass_fds=[other.fileno()])
        self.admin = self.client(admin=True)
        self.control = self.admin.bind("lamina_control_v1")

    def with_couriers(self, config):
        def command(match):
            if match[1] not in self.listeners:
                self.listeners[match[1]] = socket.create_server(f"{self.post.name}/{match[1]}", family=socket.AF_UNIX)
                self.listeners[match[1]].settimeout(PATIENCE)
            return f"{BUILD}/rig/courier {self.post.name}/{match[1]}"

        return re.sub(r"\{courier (\w+)\}", command, config)

    def reload(self, config):
        super().reload(self.with_couriers(config))

    def connect(self, name, kind=Client, process=None):
        """Waits until that app has been started, as `process` if that is given. The client has its `pid`."""
        while True:
            with self.listeners[name].accept()[0] as courier:
                pid, _, _ = struct.unpack("3i", courier.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
                if process in (None, pid):
                    self.clients.append(kind(socket.socket(fileno=socket.recv_fds(courier, 1, 1)[1][0])))
                    self.clients[-1].pid = pid
                    return self.clients[-1]

    def crash(self, client):
        """Returns once the server knows."""
        before = self.log.count("died of signal")
        client.close()
        os.kill(client.pid, signal.SIGKILL)
        self.wait_log("died of signal", before + 1)

    def order(self, *words):
        self.channel.send(" ".join(map(str, words)).encode())
        assert self.channel.recv(1), self.log

    def skip(self, seconds):
        self.order("s", round(seconds * 1000))
        self.admin.roundtrip()

    def set_date(self, seconds):
        self.order("d", seconds)
        self.admin.roundtrip()

    def plug(self, display, plugged):
        self.order("p", "ABC".index(display), int(plugged))

    def key(self, code, *states):
        for pressed in states or (1, 0):
            self.order("i", KEY, code, pressed, 0, 0, "keyboard")

    def touch(self, kinds, x, y, display="A", device="touchscreen"):
        for kind in kinds:
            self.order("i", kind, 0, 0, (x + 0.5) / WIDTH, (y + 0.5) / HEIGHT, device, display or "")

    def tap(self, *place, **more):
        self.touch((TOUCH_DOWN, TOUCH_FRAME, TOUCH_UP), *place, **more)

    def pictures(self, displays):
        """As `screenshot`, but quick."""
        replies, pictures = [self.control.capture(display, 0) for display in displays], []
        for reply in replies:
            fd, width, height, stride = reply.wait("picture")
            pictures.append(Image.frombytes("RGB", (width, height), os.pread(fd, stride * height, 0), "raw", "BGRX", stride))
            os.close(fd)
            reply.destroy()
        return pictures

    def colors(self, display="A"):
        return set(colors(self.pictures(display)[0]))

    def color_at(self, x, y, display="A"):
        return self.pictures(display)[0].getpixel((x, y))

    def close(self):
        try:
            super().close()
        finally:
            for each in self.channel, *self.listeners.values():
                each.close()
            self.post.cleanup()
