"""Takes screenshots of stock apps on an idle machine, and four at once on one core beside a busy loop.

usage: python3 tests/apps/busy.py [RUNS [APP...]], after make"""
import concurrent.futures
import pathlib
import statistics
import subprocess
import sys
import tempfile
import time

sys.path[:0] = [str(pathlib.Path(__file__).parent.parent)]
from stock import CHROMIUM, toolkit
from support.processes import PINNED, busy_loop
from support.server import LAMINA, LAMINACTL, base_environment, decode

APPS = {
    "gtk3": ["gtk3-widget-factory"],
    "gtk4": toolkit("gtk4"),
    "qt": toolkit("qt6"),
    "foot": ["foot", "sh", "-c", "ls -d /e* | sort | tr a-z A-Z; sleep 600"],
    "chromium": CHROMIUM,
    "x11": toolkit("gtk3"),
}
# Its spinners and its pulsing bar.
MASKS = {"gtk3": ["272,362,28,28", "272,446,28,28", "565,88,392,10"]}
# Where it does not fit, it takes the width of a list on a hidden page, of which GTK measures as much as its clock allows.
SIZES = {"gtk3": "1600x900"}


def shoot(name, prefix=(), by_laminactl=False):
    """The picture, and the seconds that it took."""
    with tempfile.TemporaryDirectory() as folder:
        masks = [f"--mask={mask}" for mask in MASKS.get(name, [])]
        script = f'"$@" & {LAMINACTL} --timeout 60 wait --title "*" --still 300ms {" ".join(masks)} && {LAMINACTL} screenshot out.png'
        how = ["--config", "/dev/null", "--backend", "headless", "--", "sh", "-c", script, "sh"] if by_laminactl else ["--timeout", "60", *masks, "--screenshot", "out.png", "--"]
        start = time.monotonic()
        done = subprocess.run([*prefix, LAMINA, "--size", SIZES.get(name, "800x480"), *(["--x11"] if name == "x11" else []), *how, *APPS[name]], cwd=folder,
                              env=base_environment(folder), capture_output=True, text=True, timeout=300)
        seconds = time.monotonic() - start
        assert done.returncode == 0, done.stderr
        picture = decode(pathlib.Path(folder, "out.png").read_bytes())
    for x, y, width, height in (map(int, mask.split(",")) for mask in MASKS.get(name, [])):
        picture.paste(0, (x, y, x + width, y + height))
    return picture, seconds


def shoot_crowded(name, runs):
    """Every other run is a script with laminactl wait."""
    with busy_loop(), concurrent.futures.ThreadPoolExecutor(4) as pool:
        return list(pool.map(lambda run: shoot(name, PINNED, run % 2), range(runs)))


if __name__ == "__main__":
    wrong = 0
    for name in sys.argv[2:] or APPS:
        idle = [shoot(name) for _ in range(7)]
        crowded = shoot_crowded(name, int(sys.argv[1]) if sys.argv[1:] else 50)
        same = [sum(picture == idle[0][0] for picture, _ in runs) for runs in (idle, crowded)]
        times = [statistics.median(seconds for _, seconds in runs) for runs in (idle, crowded)]
        wrong += len(idle) + len(crowded) - sum(same)
        print(f"{name}: idle {same[0]} of {len(idle)} alike in {times[0]:.2f} s; busy {same[1]} of {len(crowded)} in {times[1]:.2f} s", flush=True)
        for number, (picture, _) in enumerate(idle + crowded):
            if number == 0 or picture != idle[0][0]:
                picture.save(LAMINA.parent / f"busy-{name}-{number}.png")
    sys.exit(wrong > 0)
