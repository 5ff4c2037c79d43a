import io
import os
import pathlib
import shutil
import subprocess
import tempfile

import pytest
from PIL import Image
from support.client import ACTIVATED, MAXIMIZED
from support.processes import is_alive
from support.server import BLUE, GREEN, LAMINA, RED, base_environment, colors, scripted_app
from support.wire import PATIENCE

FOOT = ["foot", "--log-level=none", "-o", "colors.background=0000ff", "sh", "-c", "echo hello; sleep 600"]
SERVE = "def serve(seconds):\n    end = time.monotonic() + seconds\n    while time.monotonic() < end: c.roundtrip(); time.sleep(0.005)\n"


@pytest.fixture
def lamina(tmp_path):
    env = base_environment(tmp_path)
    del env["XDG_RUNTIME_DIR"]
    return lambda *arguments: subprocess.run([LAMINA, *arguments], env=env, cwd=tmp_path, capture_output=True, timeout=2 * PATIENCE)


def test_the_same_scene_gives_the_same_bytes_for_any_user_at_once():
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        program = shutil.copy(LAMINA, folder)
        users = [None, None, None, 65534 if os.geteuid() == 0 else None]
        runs = [subprocess.Popen([program, "--size", "800x480", "--settle", "1s", "--screenshot", "-", "--", *FOOT], env={}, user=user, cwd="/",
                                 stdout=subprocess.PIPE) for user in users]
        pictures = {run.communicate(timeout=2 * PATIENCE)[0] for run in runs}
    assert [run.returncode for run in runs] == [0] * 4 and len(pictures) == 1
    picture = Image.open(io.BytesIO(pictures.pop()))
    assert picture.size == (800, 480)
    assert picture.getpixel((400, 240)) == BLUE and len(colors(picture.crop((0, 0, 60, 20)))) > 5


def test_all_that_it_started_ends_and_its_folder_goes(lamina, tmp_path):
    script = """echo noise; echo $XDG_RUNTIME_DIR >folder; mkdir -p $XDG_RUNTIME_DIR/dconf/a; touch $XDG_RUNTIME_DIR/dconf/a/litter
        mkdir kept; touch kept/file; ln -s $PWD/kept $XDG_RUNTIME_DIR/dconf/link; chmod 500 $XDG_RUNTIME_DIR/dconf/a
        (trap '' TERM; exec sleep 600) & echo $! >pids; setsid sleep 600 & echo $! >>pids; exec "$@" """
    done = lamina("--screenshot", "-", "--", "sh", "-c", script, "sh", *FOOT)
    assert done.returncode == 0 and done.stdout.startswith(b"\x89PNG") and b"noise" in done.stderr
    assert not [pid for pid in (tmp_path / "pids").read_text().split() if is_alive(pid)]
    assert not pathlib.Path((tmp_path / "folder").read_text().strip()).exists() and (tmp_path / "kept/file").exists()


def test_an_animation_is_taken_with_a_remark(lamina, tmp_path):
    done = lamina("--size", "300x300", "--screenshot", "a.png", "weston-simple-shm")
    assert done.returncode == 0 and b"never came to rest" in done.stderr
    assert len(colors(Image.open(tmp_path / "a.png"))) > 100


@pytest.mark.parametrize("flags, color", [([], RED), (["--delay", "2s"], GREEN), (["--settle", "2s"], GREEN)])
def test_delay_and_settle_wait_longer(lamina, flags, color):
    done = lamina("--size", "8x8", *flags, "--screenshot", "-", *scripted_app(SERVE + "w = c.window(0xffff0000); serve(1.2); w.draw(0xff00ff00); serve(600)"))
    assert colors(Image.open(io.BytesIO(done.stdout))) == {color: 64}


@pytest.mark.parametrize("arguments, status, words", [
    (["--timeout", "200ms", "sleep", "600"], 1, "nothing was drawn within 0.2 s"),
    (["sh", "-c", "exit 7"], 7, "exited with status 7 before the screenshot"),
    (["true"], 1, "exited with status 0 before the screenshot"),
    (["no-such-program"], 127, "cannot run no-such-program"),
    (["--settle", "20s", *scripted_app("c.window(0xffff0000); os.abort()")], 134, "died of signal 6"),
])
def test_a_failure_says_why_and_leaves_no_file(lamina, tmp_path, arguments, status, words):
    done = lamina("--size", "8x8", "--screenshot", "out.png", *arguments)
    assert (done.returncode, list(tmp_path.iterdir())) == (status, []) and words in done.stderr.decode()


@pytest.mark.parametrize("path, words", [("/dev/full", "No space left"), ("missing/out.png", "No such file")])
def test_a_file_that_cannot_be_written(lamina, path, words):
    done = lamina("--size", "8x8", "--settle", "0", "--screenshot", path, *scripted_app(SERVE + "c.window(0xffff0000); serve(600)"))
    assert done.returncode == 1 and f"cannot write {path}: {words}" in done.stderr.decode()


@pytest.mark.parametrize("arguments, words", [
    ("--size 0x5", "--size cannot be '0x5'"), ("--size 20000x5", "16384"), ("--rotate 45", "0, 90, 180 or 270"),
    ("--format NV12", "RGB565"), ("--nonsense", "--help"), ("--screenshot a.png", "needs a command"),
    ("--backend drm --screenshot a.png true", "runs headless"), ("--settle 1s true", "go with --screenshot"),
    ("--restart", "needs a command"), ("--screenshot a.png --delay soon true", "such as 500ms"),
    ("--x11", "needs a command"), ("--mask 0,0,1,1 true", "go with --screenshot"), ("--screenshot a.png --mask 1,2 true", "X,Y,W,H"),
    ("--scale 9", "from 0.25 to 8"),
])
def test_wrong_usage(lamina, arguments, words):
    done = lamina(*arguments.split())
    assert done.returncode == 2 and words in done.stderr.decode()


def test_scale_and_no_fullscreen(start):
    window = start("--scale", "200%", "--no-fullscreen").client().window()
    assert window.size == (100, 60)
    assert window.states == {MAXIMIZED, ACTIVATED}


def test_help_and_version(lamina):
    assert lamina("--help").stdout.startswith(b"usage: lamina") and lamina("--version").stdout.startswith(b"lamina 0.")
