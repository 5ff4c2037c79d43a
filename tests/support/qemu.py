"""QEMU's own monitor: it looks at the screens and presses keys from outside the guest."""
import json
import os

from PIL import Image, ImageChops

from .server import eventually
from .wire import PATIENCE


class Qemu:
    """`port` speaks QMP, and `folder` is QEMU's working folder as it is seen from here."""

    def __init__(self, port, folder):
        self.port, self.folder = port, folder
        self.lines = open(self.port.fileno(), "rb", closefd=False)
        self.call("qmp_capabilities")

    def call(self, command, **arguments):
        self.port.write(json.dumps({"execute": command, "arguments": arguments}).encode() + b"\n")
        while "return" not in (answer := json.loads(self.lines.readline())):
            assert "error" not in answer, answer
        return answer["return"]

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


def difference(a, b):
    """The most that any channel of any pixel differs."""
    return max(high for _, high in ImageChops.difference(a, b).getextrema()) if a.size == b.size else 256


class Monitor:
    def __init__(self, qemu, device, head=0):
        self.qemu, self.device, self.head, self.folder = qemu, device, head, qemu.folder

    def picture(self):
        self.qemu.call("screendump", filename="screen.png", format="png", device=self.device, head=self.head)
        return Image.open(self.folder / "screen.png").convert("RGB")

    def wait(self, condition, patience=PATIENCE):
        """The first picture that satisfies `condition`. The last of a failure is kept in QEMU's folder."""
        try:
            return eventually(lambda: condition(picture := self.picture()) and picture, "the picture on the monitor", patience)
        except AssertionError:
            self.picture().save(self.folder / f"{os.environ['PYTEST_CURRENT_TEST'].split('::')[-1].split()[0]}.png")
            raise

    def shows(self, expected, tolerance=0):
        return self.wait(lambda picture: difference(picture, expected) <= tolerance)
