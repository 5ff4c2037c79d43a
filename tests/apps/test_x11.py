"""X11 programs under --x11 and x11 = yes."""
import os
import pathlib
import re
import shutil
import signal
import subprocess
import sys
import tempfile

import pytest
from stock import CHROMIUM, toolkit, wait_color, wait_typed
from support.devices import DSI, HDMI
from support.processes import PINNED, busy_loop, is_alive
from support.server import BLACK, BLUE, GREEN, LAMINA, LAMINACTL, RED, WHITE, base_environment, bounds, colors, decode, eventually
from support.wire import PATIENCE

XTERM = "xterm -bg blue -T 'Tür' -e"


def shoot(folder, *arguments, status=0, **env):
    done = subprocess.run([LAMINA, "--size", "400x300", "--screenshot", "-", *arguments], env=base_environment(folder) | env, cwd=folder,
                          capture_output=True, timeout=2 * PATIENCE)
    assert done.returncode == status, done.stderr
    return done.stdout and decode(done.stdout), done.stderr.decode()


@pytest.fixture
def public_build():
    """The checkout may lie where no other user can reach."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        shutil.copy(LAMINA, folder)
        shutil.copytree(LAMINA.parent / "modules", f"{folder}/modules")
        yield pathlib.Path(folder)


def descendants(pid):
    children = [int(child) for path in pathlib.Path(f"/proc/{pid}/task").glob("*/children") for child in path.read_text().split()]
    return {pathlib.Path(f"/proc/{child}/comm").read_text().strip(): child for child in children} | {
        name: own for child in children for name, own in descendants(child).items()}


def x_environment(server, program):
    environ = pathlib.Path(f"/proc/{descendants(server.process.pid)[program]}/environ").read_text()
    return {name: value for name, _, value in (pair.partition("=") for pair in environ.split("\0")) if name in ("DISPLAY", "XAUTHORITY", "PATH")}


def test_the_picture_waits_for_the_app_and_nothing_is_left(tmp_path):
    picture, log = shoot(tmp_path, "--x11", "sh", "-c", "stat -c '%n %.9Z' /tmp/.X11-unix/X${DISPLAY#:} >display; sleep 1; exec xeyes")
    left, top, right, bottom = bounds(picture, BLACK)
    assert WHITE in colors(picture) and max(left, top, 400 - right, 300 - bottom) < 3 and log == ""
    assert [path.name for path in tmp_path.iterdir()] == ["display"]
    # Another X server may have the number by now.
    socket = (tmp_path / "display").read_text()
    assert subprocess.run(["stat", "-c", "%n %.9Z", socket.split()[0]], capture_output=True, text=True).stdout != socket


def test_the_picture_waits_for_a_window_that_is_slow_to_be_drawn_in(tmp_path):
    picture, _ = shoot(tmp_path, "--x11", "xterm", "-bg", "blue", "-fg", "blue", "-cr", "blue", "-bw", "0", "-e", r"sleep 1; printf '\033[41m  '; sleep 600")
    assert len(colors(picture)) == 2


def test_a_missing_display_or_program_is_named(tmp_path):
    assert "needs --x11" in shoot(tmp_path, "xeyes", status=1)[1]
    assert "cannot run no-such-program" in shoot(tmp_path, "--x11", "no-such-program", status=127)[1]
    assert "the program Xwayland; on Debian or Ubuntu, install the package xwayland" in shoot(tmp_path, "--x11", "xeyes", status=127, PATH=str(tmp_path))[1]
    (tmp_path / "Xwayland").symlink_to(shutil.which("Xwayland"))
    assert "the package matchbox-window-manager" in shoot(tmp_path, "--x11", "xeyes", status=127, PATH=str(tmp_path))[1]
    assert "exited with status 7" in shoot(tmp_path, "--x11", "sh", "-c", "exit 7", status=7)[1]
    assert "died of signal 9" in shoot(tmp_path, "--x11", "sh", "-c", "kill -9 $$", status=137)[1]


def test_chromium_fills_the_display_and_has_the_keys(start):
    server = start("--x11", "--", *CHROMIUM, size="800x480")
    # Its first frames may hold only a part of the page, laid out for the size that its window began with.
    server.wait_picture(lambda picture: [bounds(picture, color) for color in (RED, BLUE, WHITE)] == [(20, 20, 220, 80), (0, 0, 800, 480), (20, 100, 800, 479)])
    server.ctl("wait")
    server.ctl("key", "Tab", "space")
    wait_color(server, (100, 50), GREEN)


@pytest.mark.parametrize("name", ["gtk3", "qt5"])
def test_a_toolkit_uses_x11_and_follows_the_display(start, name):
    server = start("--x11", "--", *toolkit(name), size="400x300")
    wait_color(server, (200, 70), RED)
    assert [layer["pid"] for layer in server.dump()["layers"] if layer["pid"]] == [descendants(server.process.pid)["Xwayland"]]
    server.ctl("wait")
    server.ctl("tap", 200, 70)
    wait_color(server, (200, 70), GREEN)
    server.ctl("click", 200, 230)
    server.ctl("wait")
    server.ctl("type", "Hello, X!")
    wait_typed(server, "Hello, X!")
    server.ctl("resize", "600x500")
    wait_color(server, (550, 200), GREEN)
    for letter in "abc":  # each frame comes in another of Xwayland's buffers
        server.ctl("type", letter)
        server.ctl("wait", "--still", "50ms")
        assert server.pixel(550, 200) == GREEN


def test_an_x_window_has_its_name_and_title_and_can_be_closed(start):
    server = start("--x11", "--", "sh", "-c", f"{XTERM} 'head -n 1 >typed; sleep 600'; sleep 600", size="400x300")
    server.ctl("wait", "xterm", "--title", "Tür", "--still", "300ms")
    server.ctl("key", "alt+c", "ctrl+alt+x", "ctrl+u")
    server.ctl("type", "hello\n")
    wait_typed(server, "hello\n")
    server.ctl("close", "xterm")
    server.ctl("wait", "xterm", "--gone")


@pytest.mark.parametrize("name", ["xterm", "gtk3", "qt5"])
def test_letters_that_no_key_has_reach_an_app_that_lags(start, name):
    """It looks up the keymap only when it gets to a key."""
    app = ["xterm", "-u8", "-e", "sh", "-c", "stty raw; exec cat >typed"] if name == "xterm" else toolkit(name)
    server = start("--x11", "--", "env", "LC_ALL=C.UTF-8", *PINNED, *app, size="400x300")
    server.ctl("wait", "--title", "*", "--still", "300ms")
    server.ctl("click", 200, 230)
    texts = ["qw", "Grüße λ ñ €", "qw", "äö", "éq"]
    with busy_loop(), busy_loop():
        for text in texts:
            server.ctl("type", text)
    wait_typed(server, "".join(texts))


def test_each_x_window_can_be_awaited_raised_and_closed(start):
    lower = """xterm -name lower -bg red -e 'read line; printf "\\033]2;$line\\a"; sleep 600'"""
    server = start("--x11", "--", "sh", "-c", f"{lower} & {LAMINACTL} wait lower; {XTERM} sleep 600 & sleep 600")
    server.ctl("wait", "xterm", "--still", "100ms")
    assert "there is 'xterm' titled 'Tür', 'lower' titled" in server.ctl("wait", "lower", "--gone", "--timeout", "50ms", status=1).stderr.decode()
    server.ctl("raise", "lower")
    server.ctl("type", "Named\n")
    server.ctl("wait", "lower", "--title", "Named", "--still", "100ms")
    assert server.pixel(100, 60) == RED
    server.ctl("close", "Tür")
    server.ctl("wait", "xterm", "--gone")
    server.ctl("wait", "lower", "--still", "100ms")
    assert server.pixel(100, 60) == RED


def test_a_mouse_that_has_not_moved_hovers_over_nothing(start):
    server = start("--x11", "--", "xmessage", "text", size="203x100")
    script = "import ctypes as c; x = c.CDLL('libX11.so.6'); x.XOpenDisplay.restype = c.c_void_p; d = c.c_void_p(x.XOpenDisplay(None)); " \
             "v = [c.c_long() for _ in range(7)]; x.XQueryPointer(d, c.c_long(x.XDefaultRootWindow(d)), *map(c.byref, v)); print(v[2].value, v[3].value)"
    server.ctl("wait", "xmessage")
    place = lambda: subprocess.check_output([sys.executable, "-c", script], env=x_environment(server, "xmessage")).split()
    assert place() in ([b"199", b"99"], [b"202", b"99"]), "Xwayland 22 keeps it within a multiple of 8"
    server.ctl("resize", "320x200")
    eventually(lambda: place() == [b"319", b"199"])
    server.ctl("move", 10, 20)
    eventually(lambda: place() == [b"10", b"20"])


@pytest.mark.parametrize("rule, box", [("", (0, 0, 400, 300)), ("position = 50,20\nsize = 200x160", (50, 20, 250, 180))])
def test_the_x_screen_is_as_large_as_its_place(devices, rule, box):
    devices.add_card(400, 300, type=HDMI, type2=DSI, crtcs=3, crtcs2=3)
    config = "[display HDMI-A-1]\n[display DSI-1]\n[app a]\nx11 = yes\ncommand = xlogo -bg blue -bw 0\nenvironment = LD_PRELOAD=\n"
    server = devices.start(config=f"{config}display = DSI-1\n{rule}\n")
    server.ctl("--display", "DSI-1", "wait", "xlogo", "--still", "100ms")
    size = lambda: re.search(r"-geometry (\w+)", subprocess.check_output(["xwininfo", "-root"], env=x_environment(server, "xlogo"), text=True))[1]
    assert size() == f"{box[2] - box[0]}x{box[3] - box[1]}" and "cropped" not in server.log
    assert bounds(devices.picture(where="panel2"), BLUE) == box
    server.reload(f"{config}size = 96x64\n")
    eventually(lambda: size() == "96x64")


def test_the_last_window_cannot_minimise_itself(start):
    script = """from PyQt5.QtWidgets import *
app = QApplication(["app"]); button = QPushButton(); button.setStyleSheet("background: #ff0000; border: 0")
button.clicked.connect(lambda: (button.showMinimized(), open("typed", "a").write("x"))); button.show(); app.exec()"""
    server = start("--x11", "--", sys.executable, "-c", script)
    for clicks in "x", "xx":
        server.ctl("wait", "app", "--still", "300ms")
        server.ctl("click", 50, 50)
        wait_typed(server, clicks)


def test_an_app_that_takes_no_ping_is_awaited_while_it_works(tmp_path):
    work = f"{sys.executable} -Sc 'import time\nwhile time.process_time() < 1: pass'"
    picture, log = shoot(tmp_path, "--x11", "sh", "-c", f"xlogo -bg blue & {work}; exec xlogo -bg red")
    assert RED in colors(picture) and "lamina" not in log
    assert "'xlogo' is still at work, so it may have more to draw" in shoot(tmp_path, "--x11", "sh", "-c", "xlogo & while :; do :; done")[1]


@pytest.mark.parametrize("title", ["Tür", "Привет €", "日本語"])
def test_a_title_in_the_old_encodings(start, title):
    server = start("--x11", "--", "env", "LC_ALL=C.UTF-8", "xmessage", "-title", title, "text")
    server.ctl("wait", "xmessage")
    assert server.layer("xmessage")["title"] == title


@pytest.mark.parametrize("victim", ["xterm", "Xwayland", "matchbox-window"])
def test_a_kiosk_starts_afresh_behind_its_last_picture_when_any_part_dies(start, victim):
    server = start(config=f"[app a]\nx11 = yes\ncommand = {XTERM} sleep 600\n")
    server.ctl("wait", "xterm", "--still", "100ms")
    old = descendants(server.process.pid)
    os.kill(old[victim], signal.SIGKILL)
    server.wait_log("it starts again")
    assert server.pixel(100, 60) == BLUE and not [name for name, pid in old.items() if is_alive(pid)]
    server.ctl("wait", "--title", "Tür", "--still", "100ms")
    new = descendants(server.process.pid)
    assert server.pixel(100, 60) == BLUE and server.stop() == 0 and not [name for name, pid in new.items() if is_alive(pid)]


def test_an_x_app_that_hangs_is_not_still_and_is_killed(start):
    server = start(config=f"[app a]\nx11 = yes\nping-timeout = 2s\ncommand = {' '.join(toolkit('gtk3'))}\n")
    server.ctl("wait", "app", "--still", "100ms")
    os.kill(descendants(server.process.pid)["python3"], signal.SIGSTOP)
    assert b"'app' does not answer a ping" in server.ctl("wait", "--still", "50ms", "--timeout", "500ms", status=1).stderr
    server.wait_log("has not answered for 2 s")


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can be two users")
def test_only_the_apps_user_can_connect(start, public_build):
    server = start(config="[app a]\nx11 = yes\nuser = daemon\ncommand = xeyes\n", program=public_build / "lamina")
    server.ctl("wait", "xeyes")
    env = x_environment(server, "xeyes")
    connect = lambda user, env: subprocess.run(["xprop", "-root"], env=env, user=user, capture_output=True).returncode == 0
    assert connect("daemon", env) and not connect("nobody", env) and not connect("nobody", {**env, "XAUTHORITY": ""})


def test_an_x_app_has_one_slot_that_outlasts_it(start):
    server = start(config=f"[app a]\nx11 = yes\nsize = 50%x100%\ncommand = {XTERM} sleep 600\n")
    server.ctl("wait", "a", "--still", "100ms")
    server.ctl("layer", "a", "--position", "100,0")
    front = server.client().window(0xffff0000, app_id="front")
    os.kill(descendants(server.process.pid)["xterm"], signal.SIGKILL)
    server.wait_log("it starts again")
    eventually(lambda: server.layer("xterm"))
    assert set(colors(server.screenshot())) == {RED} and len(server.dump()["slots"]) == 2
    front.client.close()
    server.wait_picture(lambda picture: (picture.getpixel((50, 60)), picture.getpixel((150, 60))) == (BLACK, BLUE))


@pytest.mark.parametrize("user", ["", pytest.param("user = daemon", marks=pytest.mark.skipif(os.geteuid() != 0, reason="only root can be two users"))])
def test_a_session_that_is_killed_leaves_no_cookie_file(start, public_build, user):
    server = start(config=f"[app a]\nx11 = yes\nrestart = no\ncommand = xeyes\n{user}\n", program=public_build / "lamina")
    server.ctl("wait", "xeyes")
    cookie = pathlib.Path(x_environment(server, "xeyes")["XAUTHORITY"])
    assert cookie.stat().st_mode & 0o777 == 0o600
    os.kill(server.status()["apps"][0]["pid"], signal.SIGKILL)
    server.ctl("app", "a", "stop")
    assert cookie.parent.exists() and not cookie.exists()


@pytest.mark.parametrize("how, status", [("kill -KILL $!", 1), (f"{LAMINACTL} close xterm", 0)], ids=["killed", "asked to close"])
def test_a_test_fails_on_the_last_picture_of_an_x_program_that_has_crashed(start, how, status):
    script = f"xterm -e sleep 600 & {LAMINACTL} wait xterm --still 50ms && {how} && {LAMINACTL} wait xterm --gone || exit 9; {LAMINACTL} wait"
    server = start("--x11", "--", "sh", "-c", script)
    assert server.process.wait(PATIENCE) == status and ("'xterm' has crashed" in server.log) == status, server.log


def test_a_window_that_has_gone_does_not_count_while_the_window_manager_lags(start):
    """Its frame, and its entry in the manager's lists, are still there."""
    server = start("--x11", "--", "sh", "-c", f"xlogo -bg blue -bw 0 & {LAMINACTL} wait xlogo; xeyes & {LAMINACTL} wait xeyes; xterm -e sleep 600; sleep 600")
    server.ctl("wait", "xterm", "--still", "100ms")
    processes = descendants(server.process.pid)
    os.kill(processes["matchbox-window"], signal.SIGSTOP)
    for name in "xterm", "xeyes", "xlogo":
        os.kill(processes[name], signal.SIGKILL)
        server.ctl("wait", name, "--gone")
        server.ctl("wait", "x11", "--gone")
    assert b"'xlogo' has crashed" in server.ctl("wait", status=1).stderr


def test_a_window_that_bypasses_the_window_manager_shows(tmp_path):
    picture, _ = shoot(tmp_path, "--x11", "xlogo", "-bg", "blue", "-bw", "0", "-geometry", "100x80+20+10", "-xrm", "*overrideRedirect: true")
    assert bounds(picture, BLUE) == (20, 10, 120, 90)


def test_a_framed_window_beyond_the_edge_does_not_show(start):
    script = """import gi; gi.require_version("Gtk", "3.0"); from gi.repository import Gtk, Gdk
helper = Gtk.Window(title="helper", type_hint=Gdk.WindowTypeHint.NOTIFICATION); helper.move(-5000, -5000); helper.show(); Gtk.main()"""
    server = start("--x11", "--", "sh", "-c", 'xlogo & exec "$0" -c "$1"', sys.executable, script)
    server.ctl("wait", "xlogo")
    server.ctl("wait", "--title", "helper")
    server.ctl("close", "xlogo")
    server.ctl("wait", "--title", "*", "--gone")


def test_start_fails_for_an_x_program_that_is_missing(start):
    server = start(config="[app gone]\nx11 = yes\ncommand = no-such-program\n[app eyes]\nx11 = yes\ncommand = xeyes\n")
    assert b"gone exited with status 127" in server.ctl("app", "gone", "restart", status=1).stderr
    server.ctl("app", "eyes", "restart")
