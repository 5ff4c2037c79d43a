"""The benchmark of a GPU's app, which `make bench-vm` runs in the machine: CPU time for each of its frames, beside Weston's GL renderer."""
import contextlib
import os
import pathlib
import statistics
import subprocess
import time

from support.client import Client
from support.server import colors, eventually

FRAMES, ROUNDS, GOAL, OVERLAY = 60, 5, 0.5, (1500, 900)
OVERLAY_ON_BLACK = 64, 64, 64


def cpu_seconds(pid):
    """With that of its readers."""
    tasks = list(pathlib.Path(f"/proc/{pid}/task").iterdir())
    children = [child for task in tasks for child in (task / "children").read_text().split()]
    return (sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9
            + sum(cpu_seconds(child) for child in children if pathlib.Path(f"/proc/{child}/comm").read_text() == "gbm-reader\n"))


class App:
    """weston-simple-egl, whose frames are counted in its log of requests."""

    def __init__(self, env):
        self.log = pathlib.Path(env["XDG_RUNTIME_DIR"]) / "requests"
        with self.log.open("w") as log:
            self.process = subprocess.Popen(["weston-simple-egl", "-f"], env={**env, "WAYLAND_DEBUG": "client"}, stdout=log, stderr=log)

    def play(self, frames):
        """Waits for at least so many, and returns how many it was."""
        start = now = self.log.read_bytes().count(b".attach(")
        while now < start + frames:
            assert self.process.poll() is None, "the app has ended"
            time.sleep(0.25)
            now = self.log.read_bytes().count(b".attach(")
        return now - start

    def measure(self, pid):
        """The median of the rounds, in milliseconds for a frame."""
        times = []
        for _ in range(ROUNDS):
            start, frames = cpu_seconds(pid), self.play(FRAMES)
            times.append((cpu_seconds(pid) - start) * 1000 / frames)
        return statistics.median(times)

    def close(self):
        self.process.kill()
        self.process.wait()


def scenes(monitor, pid, env, probe=tuple):
    """The time, and what `probe` has counted for a frame: alone, and then under a translucent overlay."""
    with contextlib.closing(App(env)) as app, contextlib.closing(Client(f"{env['XDG_RUNTIME_DIR']}/{env['WAYLAND_DISPLAY']}")) as client:
        for is_covered in False, True:
            app.play(FRAMES)
            seen = colors(monitor.picture())
            assert len(seen) > 1000 and (seen.get(OVERLAY_ON_BLACK, 0) > 100000) == is_covered
            spent, before = app.measure(pid), probe()
            app.play(FRAMES)
            yield spent, [(after - first) for after, first in zip(probe(), before)]
            # Lamina puts black behind a window, and Weston has no layers.
            if not is_covered:
                (client.layer if "lamina_layers_v1" in client.globals() else client.window)(0x80404040, size=OVERLAY)


def test_cpu_for_a_frame(virgl, lamina, udev):
    """Weston raises a window over a full-screen one only if it has a seat, which needs udev."""
    server = lamina()
    server.screenshot()

    def probe():
        state = server.dump()
        return state["displays"][0]["frames"], state["read_pixels"], state["displays"][0]["painted_pixels"]

    ours = list(scenes(virgl, server.process.pid, {**server.env, "WAYLAND_DISPLAY": "wayland-0"}, probe))
    server.stop()
    env = {**server.env, "WAYLAND_DISPLAY": "weston"}
    with subprocess.Popen(["weston", "--backend=drm-backend.so", "--tty=2", "--socket=weston", "--no-config", "--idle-time=0",
                           f"--log={server.folder}/weston.log"], env=server.env) as weston:
        try:
            eventually(lambda: os.path.exists(f"{server.folder}/weston"), "Weston's start")
            theirs = list(scenes(virgl, weston.pid, env))
        finally:
            weston.terminate()
    assert "GL renderer: virgl" in (server.folder / "weston.log").read_text()
    print("\n| Scene | Pixels read | Pixels painted | Lamina, ms | Weston, ms | Share | Goal |")
    for name, (spent, (frames, read, painted)), (their_time, _) in zip(("GPU app", "GPU app under an overlay"), ours, theirs):
        print(f"| {name} | {read // frames} | {painted // frames} | {spent:.2f} | {their_time:.2f} | {spent / their_time:.2f} | {'met' if spent <= GOAL * their_time else 'MISSED'} |")
    assert ours[0][1][1:] == [0, 0] and ours[1][1][1] > 0
