"""Runs the real server, and looks at its screen through the real laminactl."""
import functools
import io
import json
import os
import pathlib
import shutil
import signal
import subprocess
import sys
import tempfile
import time

from PIL import Image, ImageChops

from .client import Client
from .wire import PATIENCE, ROOT

BUILD = pathlib.Path(os.environ.get("LAMINA_BUILD", ROOT / "build")).resolve()
LAMINA, LAMINACTL = BUILD / "lamina", BUILD / "laminactl"
BLACK, WHITE, RED, GREEN, BLUE = (0, 0, 0), (255, 255, 255), (255, 0, 0), (0, 255, 0), (0, 0, 255)


def argb(color):
    return 0xFF000000 | color[0] << 16 | color[1] << 8 | color[2]


def near(a, b, tolerance=1):
    return all(abs(x - y) <= tolerance for x, y in zip(a, b))


def decode(png):
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.info.clear()  # or it would count when two are compared
    return image


def colors(image):
    """How many pixels each colour has."""
    return {color: count for count, color in image.getcolors(image.width * image.height)}


def bounds(image, color):
    """The left, top, right and bottom of all pixels of that colour, or None."""
    masks = [band.point(lambda value: 255 * (value == wanted)) for band, wanted in zip(image.split(), color)]
    return functools.reduce(ImageChops.darker, masks).getbbox()


def eventually(probe, what="the condition", patience=PATIENCE):
    """Returns the first true result of `probe`: for what sends no event that could be waited for."""
    deadline, pause = time.monotonic() + patience, 0.0005
    while not (result := probe()):
        assert time.monotonic() < deadline, f"{what} never came about"
        time.sleep(pause := min(2 * pause, 0.02))
    return result


def wait_asleep(server, patience=PATIENCE):
    """Until the server has slept for over a second, which no event can tell."""
    def switches():
        return [line for line in pathlib.Path(f"/proc/{server.process.pid}/status").read_text().splitlines() if "ctxt_switches" in line]

    def sleeps():
        before = switches()
        time.sleep(1.2)
        return switches() == before

    eventually(sleeps, "the server's sleep", patience)


def base_environment(folder):
    kept = {k: v for k, v in os.environ.items() if k == "PATH" or k.endswith("SAN_OPTIONS")}
    return {**kept, "HOME": str(folder), "XDG_RUNTIME_DIR": str(folder), "LANG": "C.UTF-8"}


def scripted_app(script):
    """The command of an app that runs `script`, in which `c` is its Client."""
    start = f"import os, sys, time; sys.dont_write_bytecode = True; sys.path[:0] = ['{ROOT}/tests']; from support.client import *"
    return [sys.executable, "-c", f"{start}; c = Client(os.environ['XDG_RUNTIME_DIR'] + '/' + os.environ['WAYLAND_DISPLAY'])\n{script}"]


class Server:
    def __init__(self, *arguments, size="200x120", config="", backend="headless", env=None, prefix=(), wait=True, program=None, **popen):
        self.folder = pathlib.Path(tempfile.mkdtemp(prefix="lamina-test-"))
        self.config, self.log_path = self.folder / "lamina.ini", self.folder / "log"
        self.config.write_text(config.replace("{folder}", str(self.folder)))
        self.socket = self.folder / "wayland-0"
        self.env = {**base_environment(self.folder), "STATE_DIRECTORY": str(self.folder), **(env or {})}
        self.command = [*prefix, program or LAMINA, "--backend", backend, "--config", self.config, *(["--size", size] if size else []), *arguments]
        self.children, self.clients, self.popen = [], [], popen
        self.start(wait)

    def start(self, wait=True):
        with self.log_path.open("w") as log:
            self.process = subprocess.Popen(self.command, env=self.env, stdin=subprocess.DEVNULL, **{"stdout": log, "stderr": log, "cwd": self.folder, **self.popen})
        eventually(lambda: not wait or self.process.poll() is not None or self.answers(), "the server's start")

    def answers(self):
        try:
            Client(self.socket).close()
        except OSError:
            return False
        return True

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def wait_log(self, text, count=1):
        eventually(lambda: self.log.count(text) >= count, f"'{text}' in the log")

    def client(self, admin=False):
        self.clients.append(Client(f"{self.socket}.admin" if admin else self.socket))
        return self.clients[-1]

    def spawn(self, *command, admin=False, env=None, **popen):
        """Starts a program on this server. It is ended with it."""
        env = {**self.env, "WAYLAND_DISPLAY": "wayland-0.admin" if admin else "wayland-0", **(env or {})}
        self.children.append(subprocess.Popen([str(word) for word in command], env=env, start_new_session=True, **{"cwd": self.folder, **popen}))
        return self.children[-1]

    def ctl(self, *arguments, status=0):
        done = subprocess.run([LAMINACTL, *map(str, arguments)], env=self.env, capture_output=True, timeout=2 * PATIENCE, cwd=self.folder)
        assert done.returncode == status, done.stderr.decode() + self.log
        return done

    def screenshot(self, *arguments):
        return decode(self.ctl("screenshot", "-", *arguments).stdout)

    def grim(self):
        """A picture through screencopy."""
        assert self.spawn("grim", "grim.png", admin=True).wait() == 0
        return decode((self.folder / "grim.png").read_bytes())

    def pixel(self, x, y):
        return self.screenshot("--region", f"{x},{y},1,1").getpixel((0, 0))

    def wait_picture(self, condition, *arguments):
        """Returns the first screenshot that satisfies `condition`. If none does, the last is kept."""
        pictures = [None]

        def probe():
            pictures[0] = self.screenshot(*arguments)
            return condition(pictures[0])

        try:
            eventually(probe, f"the picture (see {BUILD}/failed.png)")
        except AssertionError:
            if pictures[0]:
                pictures[0].save(BUILD / "failed.png")
            raise
        return pictures[0]

    def dump(self):
        return json.loads(self.ctl("dump", "--json").stdout)

    def status(self):
        done = subprocess.run([LAMINACTL, "status", "--json"], env=self.env, capture_output=True, timeout=2 * PATIENCE)
        status = json.loads(done.stdout)
        assert done.returncode == {"ok": 0, "degraded": 3, "dark": 4}[status["health"]]
        return status

    def wait_health(self, health):
        return eventually(lambda: (status := self.status())["health"] == health and status, f"the health '{health}'")

    def layer(self, name):
        return next((layer for layer in self.dump()["layers"] if layer["name"] == name), None)

    def focus(self):
        """The name of the view that has the keys, or None."""
        layers = {layer["id"]: layer for layer in self.dump()["layers"]}
        layer = next((layer for layer in layers.values() if layer["focus"]), None)
        while layer and layer["parent"]:
            layer = layers[layer["parent"]]
        return layer and layer["name"]

    def reload(self, config):
        done = lambda: self.log.count("the configuration is reloaded") + self.log.count("stays as it was")
        before = done()
        self.config.write_text(config.replace("{folder}", str(self.folder)))
        self.process.send_signal(signal.SIGHUP)
        eventually(lambda: done() > before, "the reload")

    def stop(self):
        self.process.terminate()
        return self.process.wait(PATIENCE)

    def close(self):
        """Fails if the server crashed, hangs, or met a sanitizer."""
        for child in self.children:
            if child.poll() is None:
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()
        was_running = self.process.poll() is None
        try:
            status, log = self.stop(), self.log
        finally:
            self.process.kill()
            for client in self.clients:
                client.close()
            shutil.rmtree(self.folder, ignore_errors=True)
        assert "Sanitizer" not in log and "runtime error" not in log, log
        assert status == 0 if was_running else status >= 0 or status == -signal.SIGKILL, log
