"""Calls liblamina from Python, by way of puppet.c, and records the frames of a server."""
import contextlib
import enum
import json
import mmap
import os
import select
import subprocess
import time

from PIL import Image
from support.client import XRGB, memory
from support.dmabuf import fourcc
from support.server import BUILD, argb
from support.wire import PATIENCE

Event = enum.IntEnum("Event", """DISPLAY FRAME PRESENTED DISCARDED RELEASED TOUCH_DOWN TOUCH_MOVE TOUCH_UP TOUCH_CANCEL
    POINTER_ENTER POINTER_MOVE POINTER_LEAVE BUTTON_DOWN BUTTON_UP SCROLL FOCUS_IN FOCUS_OUT KEY_DOWN KEY_REPEAT KEY_UP
    OTHER_APP_DRAWN TEXT PREEDIT""")


class Failure(Exception):
    def __init__(self, code, message):
        super().__init__(code, message)
        self.errno, self.message = code, message


class Puppet:
    """Each command of puppet.c is a method, which raises Failure. `answer` holds the rest of its answer."""

    def __init__(self, server, fds=()):
        self.process = subprocess.Popen([BUILD / "clients/puppet"], env=server.env, pass_fds=fds, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.events, self.unread = [], b""
        self.connect()

    def __getattr__(self, name):
        return lambda *words: self.call(name, *words)

    def call(self, *words):
        self.process.stdin.write(" ".join(map(str, words)).encode() + b"\n")
        while "result" not in (line := self.read_line()):
            self.events.append(line)
        self.answer = line
        if line["result"] == -1:
            raise Failure(line["errno"], line["error"])
        return line["result"]

    def read_line(self):
        while b"\n" not in self.unread:
            assert select.select([self.process.stdout], [], [], PATIENCE)[0], "the call never returned"
            data = self.process.stdout.read(65536)
            assert data, "the puppet died"
            self.unread += data
        line, self.unread = self.unread.split(b"\n", 1)
        return json.loads(line)

    def refusal(self, code, *words):
        """The message of a call that must fail with that errno."""
        try:
            self.call(*words)
        except Failure as failure:
            assert (failure.errno, bool(failure.message)) == (code, True), failure
            return failure.message
        raise AssertionError(f"{words} did not fail")

    def got(self, *types):
        return [event for event in self.events if event["type"] in types]

    def wait(self, *types, count=1):
        deadline = time.monotonic() + PATIENCE
        while len(self.got(*types)) < count:
            assert time.monotonic() < deadline, f"no {types} among {self.events}"
            self.dispatch(1000)
        return self.got(*types)

    @contextlib.contextmanager
    def transaction(self):
        change = self.begin()
        yield change
        self.apply(change)
        self.sync()

    def set(self, layer, **properties):
        with self.transaction() as change:
            for name, value in properties.items():
                self.call(f"set_{name}", change, layer, *(value if isinstance(value, tuple) else [value]))

    def filled(self, layer, color):
        buffer = self.dequeue(layer)
        self.fill(buffer, argb(color))
        return buffer

    def draw(self, layer, color):
        return self.queue(layer, self.filled(layer, color))

    def layer(self, color=None, size=(40, 20), name="layer", **properties):
        layer = self.create(name, *size, fourcc("XR24"))
        if color:
            self.draw(layer, color)
        self.set(layer, **properties)
        return layer

    def close(self):
        try:
            self.process.stdin.close()
            assert self.process.wait(PATIENCE) == 0
        finally:
            self.process.kill()
            self.process.stdout.close()


class Recorder:
    """Captures frame after frame, faster than laminactl could."""

    def __init__(self, server, size=(200, 120)):
        self.client, self.size = server.client(admin=True), size
        self.manager = self.client.bind("zwlr_screencopy_manager_v1")
        length = size[0] * size[1] * 4
        fd = memory(size=length)
        self.pixels = mmap.mmap(fd, length)
        self.buffer = self.client.shm.create_pool(fd, length).create_buffer(0, *size, size[0] * 4, XRGB)
        os.close(fd)

    def next(self):
        """The picture, once it differs from the last one returned."""
        frame = self.manager.capture_output(0, self.client.output)
        frame.copy_with_damage(self.buffer)
        frame.wait("ready")
        frame.destroy()
        return Image.frombytes("RGB", self.size, self.pixels[:], "raw", "BGRX")
