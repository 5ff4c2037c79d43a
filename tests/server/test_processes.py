"""An app is all that its command starts."""
import json
import os
import pathlib
import shutil
import signal
import subprocess

import pytest
from support.processes import HIDERS, is_alive, parent_of, started
from support.rig import TWO_DISPLAYS
from support.server import BLUE, BUILD, LAMINA, RED, argb, eventually

NOBODY = 65534


@pytest.fixture(params=["as it is", "as an ordinary user"])
def hiding(request, start):
    """A server, and the processes of the first run of its app."""
    server = start()
    if request.param == "as an ordinary user":
        if os.geteuid() != 0:
            pytest.skip("the other case is this one")
        server.stop()
        os.chown(server.folder, NOBODY, NOBODY)
        server.command[0], server.popen = shutil.copy(LAMINA, server.folder), {"user": NOBODY, "group": NOBODY, "extra_groups": []}
        server.start()
    (server.folder / "app").write_text(HIDERS)
    server.reload("[app a]\ncommand = sh app\n")
    pids = server.folder / "pids"
    eventually(lambda: pids.exists() and len(pids.read_text().split()) == 4)
    return server, pids.read_text().split()


@pytest.mark.parametrize("victim", ["the command", "its keeper"])
def test_none_is_left_when_it_starts_again(hiding, victim):
    server, pids = hiding
    command = eventually(lambda: started(server))[0]
    os.kill(command if victim == "the command" else parent_of(command), signal.SIGKILL)
    server.wait_log("is started", 2)
    assert [*filter(is_alive, pids)] == []


@pytest.mark.parametrize("ending", ["it is removed", "the server stops", "the server is killed"])
def test_none_is_left_when(hiding, ending):
    server, pids = hiding
    {"it is removed": lambda: server.reload(""), "the server stops": server.stop, "the server is killed": server.process.kill}[ending]()
    eventually(lambda: not any(map(is_alive, pids)))


def test_a_hung_program_behind_a_wrapper_is_killed(rig):
    server = rig("[display A]\n[app a]\ncommand = sh -c 'timeout 1h setsid {courier a}; true'\n")
    (app := server.connect("a")).window(argb(RED))
    for _ in range(4):
        server.skip(10)
    server.wait_log("starts again")
    assert not is_alive(app.pid) and "a has not answered" in server.log and server.colors() == {RED}


def test_reloads_do_not_put_off_the_test_for_a_hang(rig):
    server = rig(config := "[display A]\n[app a]\ncommand = {courier a}\n")
    server.connect("a").window(argb(RED))
    for z in range(9):
        server.skip(5)
        server.reload(f"{config}z = {z}\n")
    assert "a has not answered" in server.log


def test_an_app_that_is_removed_covers_no_other_while_it_exits(rig):
    server = rig(TWO_DISPLAYS + "[app a]\ndisplay = B\ncommand = sh -c 'trap \"\" TERM; exec {courier a}'\n")
    server.client().window(argb(BLUE), app_id="till")
    server.connect("a").window(argb(RED))
    server.reload(TWO_DISPLAYS)
    assert server.colors() == {BLUE} and server.focus() == "till"


def test_what_a_command_without_restart_leaves_behind_runs_on_and_is_the_apps(rig):
    server = rig("[display A]\n[app a]\nrestart = no\nsize = 9x9\ncommand = sh -c 'setsid {courier a} &'\n")
    app = server.connect("a")
    server.wait_log("a exited with status 0")
    assert app.window().size == (9, 9)
    server.reload("[display A]\n")
    eventually(lambda: not is_alive(app.pid))


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can choose a process's id")
def test_a_stranger_with_the_id_of_an_app_that_is_over_is_not_taken_for_it(start):
    """In a namespace of its own, where the next id can be chosen."""
    script = """echo '[app a]\ncommand = true\nrestart = no\nsize = 50x50' >own.ini
        "$0" --backend headless --size 200x120 --socket own --config own.ini 2>own.log &
        until grep -q 'a exited' own.log; do sleep 0.05; done
        echo $(($(sed -n 's/.*started as process //p' own.log) - 1)) >/proc/sys/kernel/ns_last_pid
        WAYLAND_DISPLAY=own setsid foot --log-level=none sleep 600 &
        grep -q "process $!$" own.log && "$1" --socket own wait foot && "$1" --socket own dump --json; kill %1 $!; exit 0"""
    server = start()
    output = server.spawn("unshare", "--pid", "--fork", "--mount-proc", "--kill-child", "bash", "-c", script, LAMINA, BUILD / "laminactl", stdout=subprocess.PIPE).communicate()[0]
    assert [layer["bounds"]["width"] for layer in json.loads(output)["layers"] if layer["name"] == "foot"] == [200]


def test_a_reload_that_brings_restart_back_starts_the_app(rig):
    config = "[display A]\n[app a]\ncommand = {courier a}\nrestart = %s\n"
    server = rig(config % "yes")
    server.crash(server.connect("a"))
    server.reload(config % "no")
    server.skip(60)
    assert len(started(server)) == 1
    server.reload(config % "yes")
    assert is_alive(server.connect("a").pid)


def test_a_keeper_holds_no_descriptor_and_no_memory_of_the_server(server):
    server.client().window(argb(RED))
    server.reload("[app a]\ncommand = sleep 600\n")
    keeper = pathlib.Path(f"/proc/{parent_of(eventually(lambda: started(server))[0])}")
    eventually(lambda: (keeper / "comm").read_text() == "app-keeper\n" and len(os.listdir(keeper / "fd")) == 4)
    assert "memfd" not in (keeper / "maps").read_text()
