"""What holds against an app, and after a visitor, with no confinement. tests/guests has the service's."""
import os
import re
import select
import signal
import socket
import stat
import struct
import subprocess
import sys

import pytest
from support.server import BLACK, BLUE, GREEN, LAMINA, LAMINACTL, RED, argb, eventually, scripted_app
from support.wire import PATIENCE, ROOT, ProtocolError

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="it is about a server that runs as root")
TRY = f"{LAMINACTL} screenshot out.png 2>said; echo $? >status.new; mv status.new status"


def outcome(server):
    eventually((server.folder / "status").exists)
    return int((server.folder / "status").read_text()), (server.folder / "out.png").exists()


def with_script(start, tmp_path, script, more=""):
    (tmp_path / "app").write_text(script + "\nexec sleep 600\n")
    return start(config=f"[app web]\ncommand = sh {tmp_path}/app\n{more}")


@pytest.mark.parametrize("script", [TRY, f"(setsid sh -c '{TRY}' &)", f"env -i XDG_RUNTIME_DIR=$XDG_RUNTIME_DIR sh -c '{TRY}'",
                                    TRY.replace("screenshot", "run grim"), TRY.replace("screenshot", "wait --gone")])
def test_the_admin_socket_refuses_a_section_that_is_not_trusted(start, tmp_path, script):
    server = with_script(start, tmp_path, script)
    assert outcome(server) == (1, False)
    assert "`trusted = yes` under [app web]" in (server.folder / "said").read_text() and "[app web]" in server.log


@pytest.mark.parametrize("line", ["trusted = yes", "keyboard = yes"])
def test_and_admits_one_that_is(start, tmp_path, line):
    assert outcome(with_script(start, tmp_path, TRY, line)) == (0, True)


@pytest.mark.parametrize("flags, expected", [([], (0, True)), (["--restart"], (0, True)), (["--kiosk"], (1, False))])
def test_the_command_keeps_the_admin_socket_unless_it_is_a_kiosk(start, flags, expected):
    assert outcome(start(*flags, "--", "sh", "-c", f"{TRY}; exec sleep 600")) == expected


@needs_root
def test_an_app_of_another_user_is_told_what_it_needs(start):
    server = start(config="[app web]\nuser = nobody\nrestart = no\ncommand = sh -c 'echo $XDG_RUNTIME_DIR/$WAYLAND_DISPLAY is it'\n")
    server.wait_log("is it")
    assert b"trusted = yes" in server.ctl("--socket", re.search(r"(\S+) is it", server.log)[1], "wait", "--gone", "a", status=1).stderr


# It connects while the server is stopped, so that the server finds the connection only after `{escape}`.
SLY = """
import os, signal, socket, sys, time
sys.dont_write_bytecode = True
sys.path[:0] = ['{root}/tests']
from support.client import Client
while not os.path.exists('go'): time.sleep(0.01)
own, path = socket.socket(socket.AF_UNIX), os.environ['XDG_RUNTIME_DIR'] + '/wayland-0{suffix}'
{escape}
open('connected', 'w')
try: Client(own); print('it is in', flush=True)
except Exception as error: print('it is out:', error, flush=True)
"""


def connect_slyly(start, tmp_path, suffix, escape):
    (tmp_path / "sly.py").write_text(SLY.format(root=ROOT, suffix=suffix, escape=escape))
    server = start(config=f"[app web]\nrestart = no\ncommand = {sys.executable} {tmp_path}/sly.py\n")
    server.wait_log("web is started")
    server.process.send_signal(signal.SIGSTOP)
    (server.folder / "go").touch()
    eventually((server.folder / "connected").exists)
    server.process.send_signal(signal.SIGCONT)
    return server


@pytest.mark.parametrize("suffix", ["", ".admin"])
def test_a_child_that_connects_and_ends_makes_no_stranger_of_an_app(start, tmp_path, suffix):
    server = connect_slyly(start, tmp_path, suffix, "if not os.fork(): own.connect(path); os._exit(0)\nos.wait()")
    server.wait_log("web: it is")
    assert re.search("it is out: .*cannot be told which app", server.log)


def test_nor_does_killing_its_keeper(start, tmp_path):
    escape = """if os.fork(): time.sleep(600)
os.setsid(); own.connect(path); own.send(b'a')
keeper = int(open(f'/proc/{os.getppid()}/stat').read().rpartition(')')[2].split()[1])
os.kill(keeper, signal.SIGKILL)
while ') Z ' not in open(f'/proc/{keeper}/stat').read(): time.sleep(0.01)"""
    connect_slyly(start, tmp_path, ".admin", escape).wait_log("cannot be told which app")


def test_a_kiosk_is_restarted_and_hears_no_shortcut(start):
    script = "k = c.keyboard; c.window(0xffff0000, app_id='web'); print('key', k.wait('key')[2], flush=True)"
    server = start("--kiosk", "--", *scripted_app(script))
    server.ctl("wait", "web")
    server.ctl("key", "ctrl+n", "F11", "q")
    server.wait_log("starts again")
    # Keys from laminactl have a keymap of their own, so the code is compared with that of a plain q.
    server.wait_log("is started", 2)
    eventually(lambda: server.focus() == "web")
    server.ctl("key", "q")
    server.wait_log("starts again", 2)
    first, second = re.findall(r": key (\d+)", server.log)
    assert first == second


@pytest.mark.parametrize("arguments", [["--kiosk"], ["--kiosk", "--screenshot", "a.png", "--", "true"]])
def test_a_kiosk_needs_a_command_and_a_life(arguments):
    done = subprocess.run([LAMINA, *arguments], capture_output=True, text=True)
    assert done.returncode == 2 and "--kiosk" in done.stderr


def check(text):
    return subprocess.run([LAMINA, "--check-config", "--config", "/dev/stdin"], input=text, capture_output=True, text=True, check=True).stderr


def test_each_section_that_runs_as_root_is_named(start):
    is_root, others = os.geteuid() == 0, "[app rule]\nz = 1\n[app guest]\ncommand = sleep 600\nuser = nobody\n"
    many = "".join(f"[app a{number}]\ncommand = true\n" for number in range(30))
    named = re.findall(r"\[app (\w+)\] runs as root", check(f"[lamina]\nlog-level = error\n{many}{others}[app boss]\ncommand = true\nuser = root\n"))
    assert named == [*(f"a{number}" for number in range(30)), "boss"] * is_root
    server = start(config=f"{others}[app plain]\ncommand = sleep 600\n")
    assert {app["name"]: app["root"] for app in server.status()["apps"]} == {"guest": False, "plain": is_root}
    assert re.findall(r"(\w+): .*runs as root", server.ctl("status", status=3 * (not is_root)).stdout.decode()) == ["plain"] * is_root


def crowd(rig, count, more=""):
    """A server whose app `hog` has so many processes, each with one connection."""
    server = rig(f"[display A]\n[app hog]\ncommand = sh -c 'for i in $(seq {count}); do {{courier hog}} & done; wait'\n{more}")
    return server, lambda: server.connect("hog")


def test_one_app_has_128_connections_and_leaves_the_others_theirs(rig):
    server, connect = crowd(rig, 129)
    refusals = []
    for _ in range(129):
        try:
            connect()
        except ProtocolError as error:
            refusals.append(error.message)
    assert refusals == ["over the limit of 128 clients of one app"]
    for _ in range(255):
        server.client()
    server.reload(server.config.read_text() + "[app other]\ncommand = {courier other}\n")
    server.connect("other").window(argb(RED))
    assert server.colors() == {RED}


def test_a_process_that_takes_256_connections_leaves_one_for_the_next(server):
    for _ in range(256):
        server.client()
    assert b"wl_shm" in server.spawn("wayland-info", stdout=subprocess.PIPE).communicate()[0]


def repeat(client, count, action):
    for index in range(count):
        action(client)
        if index % 500 == 0:
            client.roundtrip()
    client.roundtrip()


@pytest.mark.parametrize("limit, count, action", [
    ("16384 surfaces", 9000, lambda c: c.compositor.create_surface()),
    ("2147483648 bytes", 1, lambda c: c.pool(size=3 << 29)),
    ("262144 objects", 150000, lambda c: c.shell.create_positioner()),
], ids=["surfaces", "bytes", "objects"])
def test_more_connections_get_an_app_no_more(rig, limit, count, action):
    server, connect = crowd(rig, 3)
    first, second, third = connect(), connect(), connect()
    repeat(first, count, action)
    with pytest.raises(ProtocolError, match=f"over the limit of {limit}"):
        repeat(second, count, action)
    first.close()
    server.admin.roundtrip()
    repeat(third, count, action)


def test_nor_more_overdraw(rig):
    """64 screens are about 1,500 of these turned layers."""
    server, connect = crowd(rig, 2, "z = 1\n")
    for is_second in False, True:
        client = connect()
        window, veil = client.window(argb(RED), app_id=str(is_second)), client.buffer(48, 64, 0x01000000)
        for _ in range(900):
            child = client.compositor.create_surface()
            client.subcompositor.get_subsurface(child, window.surface)
            child.set_buffer_transform(1)
            client.attach(child, veil)
            child.commit()
        window.post(0)
        client.roundtrip()
        server.skip(0.1)
        server.colors()
        assert ("screens" in server.log) == is_second


def test_what_an_app_prints_is_logged_as_text_under_its_name(start, tmp_path):
    server = with_script(start, tmp_path, r"printf 'one\r\n\033[2Jlamina: two\n' >&2; printf 'a\0b\n'; head -c 1500 /dev/zero | tr '\0' x; printf '\nlast'")
    server.wait_log("last")
    assert re.findall("^web: (.*)", server.log, re.MULTILINE) == ["one", "?[2Jlamina: two", "a b", "x" * 1023, "x" * 477, "last"]


def test_its_last_words_come_before_its_end(start):
    server = start(config="[app web]\nrestart = no\ncommand = sh -c 'printf farewell; exit 3'\n")
    server.wait_log("exited with status 3")
    assert server.log.index("web: farewell") < server.log.index("exited with status 3")


def test_an_app_that_floods_loses_its_own_lines_and_is_not_held_up(start, tmp_path):
    quiet = "[app quiet]\ncommand = sh -c 'until [ -e done ]; do sleep 0.05; done; echo heard; exec sleep 600'\n"
    server = with_script(start, tmp_path, "seq 2000000; seq 2000000 >&2; touch done", quiet)
    server.wait_log("quiet: heard")
    assert server.log.count("\nweb: ") == 500 and server.log.count("web prints more than 500 lines a minute") == 1


def test_lines_that_a_stalled_log_has_lost_are_counted(start):
    server = start(config="[app web]\ncommand = sh -c 'seq -f %0900g 400; touch done; exec sleep 600'\n", stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    eventually((server.folder / "done").exists)
    lines = []
    while sum(int(line.split()[2]) if b"dropped" in line else line.startswith(b"web: ") for line in lines) < 400:
        assert select.select([server.process.stdout], [], [], PATIENCE)[0]
        lines.append(server.process.stdout.raw.readline())
    assert any(b"dropped" in line for line in lines)
    server.process.stdout.close()


def test_output_that_is_not_the_log_stays_as_it_is(start):
    server = start("--", "sh", "-c", r"printf 'raw\033\n' >&2; exec sleep 600", stdout=subprocess.PIPE,
                   config="[app web]\nrestart = no\ncommand = seq 1000\n")
    assert [server.process.stdout.readline() for _ in range(1000)][-1] == b"1000\n"
    server.wait_log("\nraw\033\n")
    server.process.stdout.close()


def test_offences_do_not_drown_the_log(server):
    for _ in range(300):
        with socket.socket(socket.AF_UNIX) as own:
            own.connect(str(server.socket))
            own.sendall(struct.pack("<IHH", 77, 0, 8))
            while own.recv(4096):
                pass
    server.reload("[display]\nrotate = 90\n")
    assert 0 < server.log.count("error in client") <= 60


FILM = "[display A]\n[app web]\ncommand = {courier web}\nreset-after = 2m\n"


def watch_film(server):
    client = server.connect("web")
    inhibitor = client.bind("zwp_idle_inhibit_manager_v1").create_inhibitor(client.window(argb(RED)).surface)
    client.roundtrip()
    server.skip(1)
    server.tap(5, 5)
    server.skip(0.1)
    return inhibitor


def is_reset_after(server, seconds):
    server.skip(seconds)
    return server.colors() == {BLACK} and "is reset" in server.log


def test_a_reset_waits_for_a_film_and_then_its_whole_time(rig):
    server = rig(FILM)
    inhibitor = watch_film(server)
    assert not is_reset_after(server, 600)
    inhibitor.destroy()
    inhibitor.connection.roundtrip()
    server.skip(0.1)
    assert not is_reset_after(server, 119) and is_reset_after(server, 2)


@pytest.mark.parametrize("line, seconds", [("", 1920), ("reset-waits = 5m", 420), ("reset-waits = never", 120)])
def test_but_not_for_ever(rig, line, seconds):
    server = rig(FILM + line)
    watch_film(server)
    assert not is_reset_after(server, seconds - 1) and is_reset_after(server, 2)


def test_nor_for_a_film_that_is_covered_or_another_apps(rig):
    server = rig(FILM)
    watch_film(server)
    other = server.client()
    other.bind("zwp_idle_inhibit_manager_v1").create_inhibitor(other.window(argb(BLUE)).surface)
    other.roundtrip()
    server.skip(0.1)
    server.skip(121)
    server.wait_log("is reset")


def test_a_reset_hides_all_that_an_app_shows_though_it_will_not_end(rig):
    server = rig(FILM.replace("{courier web}", "sh -c 'trap \"\" TERM; exec {courier web}'"))
    client = server.connect("web")
    client.window(argb(RED)), client.bar(argb(GREEN)), client.layer(argb(BLUE), size=(9, 9), z=5)
    server.tap(30, 5)
    assert server.colors() == {RED, GREEN, BLUE} and is_reset_after(server, 120)
    client.layer(argb(BLUE), name="late", z=9)
    server.skip(0.1)
    assert server.colors() == {BLACK}


def test_reset_after_without_a_command_gets_a_warning():
    assert "/dev/stdin:3: reset-after does nothing in [app web]" in check("[app web]\nz = 1\nreset-after = 2m\n")
    assert "reset-after" not in check("[app web]\nreset-after = 2m\n[app web]\ncommand = true\n")


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666])
def test_a_screenshot_keeps_the_rights_of_the_file_that_it_replaces(server, tmp_path, mode):
    owner = (1, 2) if os.geteuid() == 0 else (os.geteuid(), os.getegid())
    for take in (lambda path: server.ctl("screenshot", path),
                 lambda path: subprocess.run([LAMINA, "--screenshot", path, "--", *scripted_app("c.window(0xffff0000)\nwhile True: c.read()")], check=True)):
        (path := tmp_path / "private.png").write_bytes(b"")
        path.chmod(mode)
        os.chown(path, *owner)
        take(path)
        after = path.stat()
        assert after.st_size and (stat.S_IMODE(after.st_mode), after.st_uid, after.st_gid) == (mode, *owner)


def test_and_its_access_list(server, tmp_path):
    """The mode's bits for the group are then a mask, and the group itself may do nothing."""
    anyone, name = 0xFFFFFFFF, "system.posix_acl_access"
    entries = struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *entry) for entry in
                                             [(1, 6, anyone), (2, 4, 1), (4, 0, anyone), (16, 4, anyone), (32, 0, anyone)])
    (listed := tmp_path / "listed.png").touch()
    (plain := tmp_path / "plain.png").touch(0o640)
    os.setxattr(listed, name, entries)
    os.setxattr(tmp_path, "system.posix_acl_default", entries)
    server.ctl("screenshot", listed), server.ctl("screenshot", plain)
    assert os.getxattr(listed, name) == entries and name not in os.listxattr(plain)
