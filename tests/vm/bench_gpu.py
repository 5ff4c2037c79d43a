"""The benchmark of a GPU's app, which `make bench-vm` runs in the machine: CPU time for each of its frames, beside Weston's GL renderer."""
import contextlib
import os
import pathlib
import statistics
import subprocess

from support.client import Client
from support.server import colors, eventually

FRAMES, ROUNDS, GOAL, OVERLAY = 40, 5, 0.5, (1500, 900)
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
        self.process = subprocess.Popen(["weston-simple-egl", "-f"], env={**env, "WAYLAND_DEBUG": "client"}, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)

    def play(self, frames):
        while frames:
            line = self.process.stderr.readline()
            assert line, "the app has ended"
            frames -= b".attach(" in line

    def measure(self, pid):
        """The median of the rounds, in milliseconds for a frame."""
        times = []
        for _ in range(ROUNDS + 1):
            start = cpu_seconds(pid)
            self.play(FRAMES)
            times.append((cpu_seconds(pid) - start) * 1000 / FRAMES)
        return statistics.median(times[1:])

    def close(self):
        self.process.kill()
        self.process.communicate()


def scenes(monitor, pid, env, probe=tuple):
    """The time, and what `probe` has counted for a frame: alone, and then under a translucent window."""
    with contextlib.closing(App(env)) as app, contextlib.closing(Client(f"{env['XDG_RUNTIME_DIR']}/{env['WAYLAND_DISPLAY']}")) as client:
        for is_covered in False, True:
            app.play(FRAMES)
            assert (OVERLAY_ON_BLACK in colors(monitor.picture())) == is_covered
            time, before = app.measure(pid), probe()
            app.play(FRAMES)
            yield time, [(after - first) for after, first in zip(probe(), before)]
            if not is_covered:
                client.window(0x80404040, size=OVERLAY)


def test_cpu_for_a_frame(virgl, lamina):
    server = lamina()
    server.screenshot()

    def probe():
        state = server.dump()
        return state["displays"][0]["frames"], state["read_pixels"], state["displays"][0]["painted_pixels"]

    ours = list(scenes(virgl, server.process.pid, {**server.env, "WAYLAND_DISPLAY": "wayland-0"}, probe))
    server.stop()
    env = {**server.env, "WAYLAND_DISPLAY": "weston"}
    with subprocess.Popen(["weston", "--backend=drm-backend.so", "--tty=2", "--socket=weston", "--no-config", "--idle-time=0", "--continue-without-input",
                           f"--log={server.folder}/weston.log"], env=server.env) as weston:
        try:
            eventually(lambda: os.path.exists(f"{server.folder}/weston"), "Weston's start")
            theirs = list(scenes(virgl, weston.pid, env))
        finally:
            weston.terminate()
    assert "GL renderer: virgl" in (server.folder / "weston.log").read_text()
    print("\n| Scene | Pixels read | Pixels painted | Lamina, ms | Weston, ms | Share | Goal |")
    for name, (time, (frames, read, painted)), (their_time, _) in zip(("GPU app", "GPU app under an overlay"), ours, theirs):
        print(f"| {name} | {read // frames} | {painted // frames} | {time:.2f} | {their_time:.2f} | {time / their_time:.2f} | {'met' if time <= GOAL * their_time else 'MISSED'} |")
    assert ours[0][1][1:] == [0, 0] and ours[1][1][1] > 0
