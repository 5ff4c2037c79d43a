import os
import pathlib
import re
import signal
import socket
import stat
import sys

import pytest
from support.processes import is_alive, started
from support.server import BLACK, GREEN, RED, argb, colors, eventually
from support.wire import PATIENCE, ROOT

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can become another user")


def app(script):
    start = f"import sys, os, time; sys.dont_write_bytecode = True; sys.path[:0] = ['{ROOT}/tests']; from support.client import *"
    return [sys.executable, "-c", f"{start}; home = os.environ['HOME']; c = Client(home + '/wayland-0')\n{script}"]


def read_when_there(path):
    return eventually(lambda: path.exists() and path.read_text().endswith("\n") and path.read_text())


@pytest.mark.parametrize("script, status, words", [("exit 0", 0, "status 0"), ("exit 9", 9, "status 9"), ("kill -SEGV $$", 139, "Segmentation fault")])
def test_without_restart_it_passes_on_the_status(start, script, status, words):
    server = start("sh", "-c", script)
    assert server.process.wait(PATIENCE) == status and words in server.log and not server.socket.exists()


def test_restarts_come_with_a_growing_delay(start):
    server = start("--restart", "false")
    server.wait_log("starts again", 3)
    assert re.findall(r"again in (\S+) s", server.log)[:3] == ["0.25", "0.5", "1"]


@pytest.mark.parametrize("ending", ["os.abort()", "w.role.destroy(); c.roundtrip()", "w.surface.attach(None, 0, 0); w.surface.commit(); c.roundtrip()"])
def test_the_last_picture_stays_until_the_app_has_drawn_again(start, ending):
    server = start("--restart", *app(f"""
if not os.path.exists(home + '/ran'):
    w = c.window(0xffff0000); open(home + '/ran', 'w'); {ending}; sys.exit()
while not os.path.exists(home + '/go'): time.sleep(0.01)
c.window(0xff00ff00); time.sleep(600)"""))
    server.wait_log("is started", 2)
    server.ctl("wait", "--still", "1200ms", status=int("abort" in ending))
    assert colors(server.screenshot()) == {RED: 200 * 120}
    (server.folder / "go").touch()
    server.wait_picture(lambda picture: colors(picture) == {GREEN: 200 * 120})
    assert not server.layer("last picture")


def test_the_last_picture_of_foot_stays(start):
    server = start("--restart", "sh", "-c", "test -e ran && exec sleep 600; touch ran; exec foot -o colors.background=ff0000 head -n 1")
    server.ctl("wait", "foot", "--still", "100ms")
    server.ctl("key", "Return")
    server.wait_log("is started", 2)
    assert server.pixel(100, 100) == RED


@pytest.mark.parametrize("main", ["c.window(0xff00ff00)", "pass"], ids=["over the app", "alone"])
def test_a_helper_that_leaves_uncovers_what_is_beneath(start, main):
    server = start("--restart", *app(f"""
{main}
if not os.fork():
    Client(home + '/wayland-0').window(0xffff0000); os._exit(0)
os.wait(); c.roundtrip(); print('the helper has left', flush=True); time.sleep(600)"""))
    server.wait_log("the helper has left")
    if main == "pass":
        server.wait_picture(lambda picture: colors(picture) == {BLACK: 200 * 120})
    else:
        assert colors(server.screenshot()) == {GREEN: 200 * 120}


def test_an_app_that_has_ended_for_good_leaves_no_picture(start):
    server = start(config="[app a]\ncommand = sh -c 'foot sleep 600 & until test -e go; do sleep 0.05; done'\nrestart = on-failure\n")
    server.ctl("wait", "foot")
    (server.folder / "go").touch()
    server.wait_log("a exited with status 0")
    eventually(lambda: not server.dump()["layers"])


def test_the_snapshot_has_the_program_that_a_wrapper_waited_for(start):
    server = start("--restart", *app("""
if os.path.exists(home + '/ran'): time.sleep(600)
open(home + '/ran', 'w')
if not os.fork():
    Client(home + '/wayland-0').window(0xffff0000); os.abort()
os.wait(); c.roundtrip()"""))
    server.wait_log("is started", 2)
    assert colors(server.screenshot()) == {RED: 200 * 120}


def test_an_app_that_stops_answering_is_restarted(start):
    server = start(config="[app term]\ncommand = foot --log-level=none sleep 600\nping-timeout = 900ms\n")
    server.ctl("wait", "foot", "--still", "1500ms")
    assert len(started(server)) == 1
    os.kill(started(server)[0], signal.SIGSTOP)
    server.wait_log("term has not answered")
    server.wait_log("is started", 2)


def test_restart_on_failure_and_an_essential_app(start):
    server = start(config="[app a]\ncommand = sh -c 'test -e $HOME/ran || ! touch $HOME/ran'\nrestart = on-failure\nessential = yes\n")
    assert server.process.wait(PATIENCE) == 0 and len(started(server)) == 2


def test_an_essential_app_is_not_restarted_unless_that_is_asked_for(start):
    assert start(config="[app a]\ncommand = sh -c 'exit 3'\nessential = yes\n").process.wait(PATIENCE) == 3


def test_a_reload_calls_off_a_restart(start):
    server = start(config="[app a]\ncommand = false\n")
    server.wait_log("starts again in 1 s")
    server.reload("[app a]\ncommand = false\nrestart = no\n")
    before = started(server)
    server.ctl("wait", "--still", "1200ms")
    assert started(server) == before


def test_a_reload_starts_stops_and_restarts_only_what_changed(start):
    section = lambda name, seconds: f"[app {name}]\ncommand = sleep {seconds}\n"
    server = start(config=section("kept", 600) + section("changed", 600) + section("dropped", 600))
    server.wait_log("is started", 3)
    server.reload(section("kept", 600) + "z = 3\n" + section("changed", 601) + section("added", 600))
    server.wait_log("is started", 5)
    # Apps start side by side, so the log has them in any order.
    expected = {"kept": [True], "changed": [False, True], "dropped": [False], "added": [True]}
    assert len(started(server)) == 5
    eventually(lambda: {app: [*map(is_alive, started(server, app))] for app in expected} == expected)


def test_stopping_ends_even_what_hides_and_ignores_the_signal(start):
    server = start("sh", "-c", "trap '' TERM; (setsid sh -c 'echo $$ >$HOME/pid; while :; do sleep 1; done' &); sleep 600")
    pid = int(read_when_there(server.folder / "pid"))
    assert server.stop() == 0 and not is_alive(pid) and not is_alive(started(server)[0])


def test_children_inherit_no_descriptor_and_no_blocked_signal(start):
    leaked = os.open("/dev/zero", os.O_RDONLY)
    server = start("sleep", "600", pass_fds=[leaked])
    os.close(leaked)
    server.wait_log("is started")
    child = pathlib.Path(f"/proc/{started(server)[0]}")
    eventually(lambda: (child / "comm").read_text() == "sleep\n" and sorted(os.listdir(child / "fd")) == ["0", "1", "2"])
    assert "SigBlk:\t0000000000000000" in (child / "status").read_text()


@needs_root
@pytest.mark.parametrize("trusted", ["no", "yes"])
def test_an_app_of_another_user_gets_a_socket_of_its_own(start, trusted):
    server = start(config=f"[app a]\ncommand = sh -c 'id -un; wayland-info; echo $XDG_RUNTIME_DIR is all'\nuser = nobody\nrestart = no\ntrusted = {trusted}\n")
    server.wait_log("is all")
    assert "\na: nobody\n" in server.log and "xdg_wm_base" in server.log and ("lamina_control_v1" in server.log) == (trusted == "yes")
    folder = pathlib.Path(re.search(r"(\S+) is all", server.log)[1])
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700 and server.stop() == 0 and not folder.exists()


def test_systemd_hears_of_readiness_and_gets_its_watchdog(start, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(PATIENCE)
        server = start(env={"NOTIFY_SOCKET": str(tmp_path / "notify"), "WATCHDOG_USEC": "300000"})
        assert [systemd.recv(99) for _ in range(4)] == [b"READY=1", b"WATCHDOG=1", b"STATUS=ok", b"WATCHDOG=1"]
        assert server.stop() == 0


def test_after_sigkill_a_new_server_takes_over_the_socket(server):
    server.process.kill()
    server.process.wait()
    assert server.socket.exists()
    server.start()
    assert colors(server.screenshot()) == {BLACK: 200 * 120}
    server.client().window(argb(GREEN))
    assert server.pixel(0, 0) == GREEN


def test_the_first_free_socket_is_taken_and_a_named_one_is_not_stolen(start, server):
    start(env={"XDG_RUNTIME_DIR": str(server.folder)}, wait=False).wait_log(f"listening at {server.folder}/wayland-1")
    thief = start("--socket", "wayland-0", env={"XDG_RUNTIME_DIR": str(server.folder)})
    assert thief.process.wait() == 1 and "another server has it" in thief.log and server.answers()
