"""What the tests of stock software share."""
import os
import pathlib
import re
import socket
import struct
import sys
import time

from support.server import GREEN, LAMINACTL, eventually, near
from support.wire import PATIENCE

PROGRAMS = pathlib.Path(__file__).parent / "programs"
TEXT = "Grüße, λ!"
CYAN, MAGENTA, YELLOW = (0, 255, 255), (255, 0, 255), (255, 255, 0)
# All but --kiosk only keep the browser off the network, and let it run as root.
BROWSER = ["chromium", "--kiosk", "--no-first-run", "--disable-quic", "--disable-background-networking",
           "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
           *(["--no-sandbox"] if os.geteuid() == 0 else [])]
CHROMIUM = [*BROWSER, (PROGRAMS / "page.html").as_uri()]
KEYBOARD = "[app keyboard]\ncommand = wvkbd-mobintl -L 120 -H 120\nkeyboard = yes\n"
# On a display of 600x400. Which letter it is depends on the version.
A_LETTER = 230, 295
TOOLKITS = {"gtk3": ["gtk.py", "3.0"], "gtk4": ["gtk.py", "4.0"], "qt5": ["qt.py", "5"], "qt6": ["qt.py", "6"], "sdl2": ["sdl.py"]}


def toolkit(name):
    script, *arguments = TOOLKITS[name]
    return [sys.executable, str(PROGRAMS / script), *arguments]


def traced(server, *command):
    """Starts the program, and returns a function that counts a request or an event on its connection."""
    with (server.folder / "trace").open("w") as trace:
        server.spawn(*command, env={"WAYLAND_DEBUG": "client"}, stderr=trace)
    return lambda interface, request: len(re.findall(rf"{interface}[@#]\d+\.{request}\(", (server.folder / "trace").read_text(errors="replace")))


def wait_color(server, point, color):
    return server.wait_picture(lambda picture: picture.getpixel(point) == color)


def wait_typed(server, text):
    typed = server.folder / "typed"
    eventually(lambda: typed.exists() and typed.read_text() == text, "the typed text")


def wait_letter(server):
    typed = server.folder / "typed"
    eventually(lambda: typed.exists() and re.fullmatch("[a-z]", typed.read_text()), "the letter")


def wait_film(server, point):
    server.wait_picture(lambda picture: near(picture.getpixel(point), GREEN, 48))


def is_on(server):
    return server.dump()["displays"][0]["on"]


def wait_kept_awake(server, config):
    """Gives the server a short blank-after, and returns once the screen has stayed on for far longer."""
    server.reload(f"[lamina]\nblank-after = 200ms\n{config}")

    def stays_on():
        server.ctl("screen", "on")
        time.sleep(1)
        return is_on(server)

    eventually(stays_on, "a screen that stays on")


def middle(box):
    return (box[0] + box[2]) // 2, (box[1] + box[3]) // 2


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Viewer:
    """The least of VNC: raw pixels, a pointer, keys and the clipboard."""

    def __init__(self, server, port=None):
        """Without the port of one, it starts wayvnc."""
        if not port:
            server.spawn(LAMINACTL, "run", "wayvnc", "127.0.0.1", port := free_port())

        def connect():
            self.socket = socket.socket()
            return self.socket.connect_ex(("127.0.0.1", port)) == 0 or self.socket.close()

        eventually(connect, "wayvnc's start")
        self.socket.settimeout(PATIENCE)
        self.file = self.socket.makefile("rb")
        self.socket.sendall(self.file.read(12))
        self.file.read(self.file.read(1)[0])
        self.socket.sendall(b"\1")
        assert self.file.read(4) == bytes(4)
        self.socket.sendall(b"\1")
        self.width, self.height, name_length = struct.unpack(">HH16xI", self.file.read(24))
        self.file.read(name_length)
        self.socket.sendall(struct.pack(">B3xBBBBHHHBBB3x", 0, 32, 24, 0, 1, 255, 255, 255, 0, 8, 16) + struct.pack(">BxHi", 2, 1, 0))

    def colors(self):
        self.socket.sendall(struct.pack(">BBHHHH", 3, 0, 0, 0, self.width, self.height))
        seen = set()
        for _ in range(struct.unpack(">2xH", self.file.read(4))[0]):
            _, _, width, height, _ = struct.unpack(">HHHHi", self.file.read(12))
            seen |= set(struct.iter_unpack("BBBx", self.file.read(width * height * 4)))
        return seen

    def type(self, *symbols):
        self.socket.sendall(b"".join(struct.pack(">BB2xI", 4, down, symbol) for symbol in symbols for down in (1, 0)))

    def read_clipboard(self):
        kind, length = struct.unpack(">B3xI", self.file.read(8))
        assert kind == 3
        return self.file.read(length)
