"""Stock programs within the service's confinement, at full speed. It needs user namespaces; tests/guests has the service itself."""
import os
import pathlib
import re
import shlex
import shutil
import socket
import subprocess
import tempfile

import pytest
from stock import BROWSER
from support.server import BLUE, GREEN, LAMINA, RED, eventually
from support.wire import ROOT

USER = 1 if os.geteuid() == 0 else os.geteuid()


@pytest.fixture
def confining(start):
    """Starts a server that is not root, with its home in `.home`. The checkout may lie where no other user can reach."""
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        shutil.copy(LAMINA, folder)
        shutil.copytree(LAMINA.parent / "modules", folder / "modules")
        (home := folder / "home").mkdir()
        servers = []

        def begin(config, *arguments, **env):
            for path in folder, *folder.rglob("*"):
                os.chown(path, USER, -1, follow_symlinks=False)
            become = ["sh", "-c", f'chown {USER} . && exec setpriv --reuid {USER} --regid {USER} --clear-groups "$@"', "sh"]
            servers.append(start(*arguments, config=config, size="1000x300", program=folder / "lamina", prefix=become if os.geteuid() == 0 else (),
                                 env={"LAMINA_CONFINE": "yes", "HOME": str(home), "STATE_DIRECTORY": str(home), **env}))
            return servers[-1]

        begin.home = home
        yield begin
        for server in servers:
            server.stop()


def pids(server):
    return {app["name"]: app["pid"] for app in server.status()["apps"]}


def test_two_sections_get_a_chromium_each_with_its_own_sandbox(confining):
    command = shlex.join(word for word in BROWSER if word != "--no-sandbox")
    server = confining("".join(f"[app {name}]\ncommand = {command} 'data:text/html,<body bgcolor={name}>'\nposition = {left},0\nsize = 50%x100%\n"
                               for name, left in (("blue", 0), ("lime", "50%"))))
    server.wait_picture(lambda picture: (picture.getpixel((250, 200)), picture.getpixel((750, 200))) == (BLUE, GREEN))
    assert [app["restarts"] for app in server.status()["apps"]] == [0, 0]
    for name, browser in pids(server).items():
        assert (confining.home / "app-homes" / name / ".config/chromium/SingletonLock").is_symlink()
        tree = subprocess.check_output(["ps", "-ww", "-o", "netns=,args=", "--sid", str(browser)], text=True).splitlines()
        renderers = {line.split()[0] for line in tree if "--type=renderer" in line}
        assert renderers and str(os.stat("/proc/self/ns/net").st_ino) not in renderers
    os.kill(pids(server)["blue"], 9)
    server.wait_log("blue is started", 2)
    server.ctl("wait", "blue")
    server.wait_picture(lambda picture: picture.getpixel((250, 200)) == BLUE)


def test_a_terminal_runs_its_shell_and_the_sections_variables_reach_only_that(confining):
    """Its PATH has no bubblewrap."""
    server = confining("[app a]\ncommand = /usr/bin/foot -o colors.background=ff0000 /bin/sh -c 'echo $PATH $A >~/seen; read line'\n"
                       "environment = PATH=/nowhere\nenvironment = A=1\nenvironment = A=2\n")
    server.wait_picture(lambda picture: picture.getpixel((500, 200)) == RED)
    seen = confining.home / "app-homes/a/seen"
    assert eventually(lambda: seen.exists() and seen.read_text()) == "/nowhere 2\n"
    assert "LAMINA_" not in pathlib.Path(f"/proc/{pids(server)['a']}/environ").read_text()


def test_an_app_ends_as_it_would_outside(confining):
    server = confining("[app missing]\ncommand = /no/such/program\nrestart = no\n[app three]\ncommand = sh -c 'exit 139'\nrestart = no\n"
                       "[app tidy]\ncommand = sh -c 'trap \"touch ~/tidied; exit\" TERM; echo waiting; sleep 600 & wait'\n")
    for words in "cannot run /no/such/program", "missing exited with status 127", "three exited with status 139", "tidy: waiting":
        server.wait_log(words)
    server.ctl("app", "tidy", "stop")
    assert (confining.home / "app-homes/tidy/tidied").exists()


def test_no_app_starts_where_it_cannot_be_confined(confining):
    (tools := confining.home / "tools").mkdir()
    for name in "sh", "chown", "setpriv", "flock", "head", "mkdir", "chmod", "find", "tar", "sync", "mv", "realpath", "readlink":
        (tools / name).symlink_to(shutil.which(name))
    server = confining("[app a]\ncommand = /bin/echo free\n", PATH=str(tools))
    server.wait_log("a did not start")
    assert "bwrap: not found" in server.log and "free" not in server.log and server.status()["health"] == "degraded"


def test_a_copy_of_the_old_home_that_was_cut_short_is_made_again(confining):
    (confining.home / "profile").write_text("whole\n")
    (draft := confining.home / "app-homes/a.heir/cut").mkdir(parents=True)
    (draft.parent / "profile").write_text("wh")
    confining("[app a]\ncommand = sh -c 'cd; echo $(ls) $(cat profile)'\nrestart = no\n").wait_log("a: profile whole\n")
    assert (confining.home / "profile").exists() and not draft.parent.exists()


def test_a_disk_that_is_too_full_for_the_copy_costs_no_file_and_no_flood(confining):
    """A limit on the size of files stands in for it."""
    (confining.home / ".cache").mkdir()
    for number in range(50):
        (confining.home / f".cache/{number}").write_bytes(b"x" * 100000)
    (confining.home / "profile").write_bytes(b"x" * 100000)
    server = confining("")
    (confining.home / "app-homes/a.heir").mkdir()
    os.chown(confining.home / "app-homes/a.heir", USER, -1)
    group = pathlib.Path(f"/proc/{server.process.pid}").stat().st_gid
    subprocess.run(["prlimit", "--pid", str(server.process.pid), "--fsize=50000"], check=True, user=USER, group=group)
    server.reload("[app a]\ncommand = sh -c 'echo $(ls -A ~)'\nrestart = no\n")
    server.wait_log("a did not start")
    assert "make room there" in server.log and server.log.count("\n") < 20 and not any((confining.home / "app-homes/a.heir").iterdir())
    (confining.home / "profile").write_text("small")
    server.ctl("app", "a", "start")
    server.wait_log("a: profile\n")


def test_a_home_may_be_a_symbolic_link(confining):
    (link := confining.home.with_name("link")).symlink_to("home")
    server = confining("[app a]\ncommand = sh -c 'cd && touch own && echo $(ls)'\nrestart = no\n", HOME=str(link), STATE_DIRECTORY=str(link))
    server.wait_log(" exited with status 0")
    assert (confining.home / "app-homes/a/own").exists() and "a: own\n" in server.log


def test_a_trusted_app_has_a_home_of_its_own_and_sees_all(confining):
    server = confining(f"[app a]\ncommand = sh -c 'echo $HOME $(ls {confining.home})'\nrestart = no\ntrusted = yes\n")
    server.wait_log(f"a: {confining.home}/app-homes/a app-homes\n")


@pytest.mark.skipif(os.geteuid() != 0, reason="it needs a folder that apps share")
def test_a_configuration_in_a_folder_that_apps_may_write_cannot_be_replaced(confining):
    with tempfile.TemporaryDirectory(dir="/srv") as name:
        (path := pathlib.Path(name, "etc/lamina/k.ini")).parent.mkdir(parents=True)
        attempts = "touch free; rm etc/lamina/k.ini; mv etc/lamina etc/old; mv etc old; true"
        path.write_text(f"[app a]\ncommand = sh -c 'cd {name}; {attempts}'\nrestart = no\n")
        subprocess.run(["chown", "-R", str(USER), name], check=True)
        confining("", "--config", path).wait_log("a exited with status 0")
        assert path.exists() and pathlib.Path(name, "free").exists()


def test_the_manuals_vnc_opens_no_port_and_comes_back_after_a_crash(confining):
    section = re.search(r"```ini\n(\[app vnc\].*?)```", (ROOT / "docs/kiosk.md").read_text(), re.DOTALL)[1]
    server = confining(section.replace("/run/lamina", "{folder}"))

    def greets():
        with socket.socket(socket.AF_UNIX) as viewer:
            return viewer.connect_ex(str(server.folder / "vnc")) == 0 and viewer.recv(12).startswith(b"RFB ")

    eventually(greets, "wayvnc's start")
    pid = pids(server)["vnc"]
    ports = {f"socket:[{line.split()[9]}]" for table in pathlib.Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()[1:]}
    assert not ports & {os.readlink(path) for path in pathlib.Path(f"/proc/{pid}/fd").iterdir()}
    os.kill(pid, 9)
    server.wait_log("vnc is started", 2)
    eventually(greets, "its next run")


def test_the_recipes_check_runs_within_the_confinement_of_a_sandboxed_chromium(confining):
    """The second app must not pass by the first's renderer. The third's check finds what that app has put in its own /tmp."""
    check = re.search("check = .*", (ROOT / "docs/kiosk.md").read_text())[0]
    command = shlex.join(word for word in BROWSER if word != "--no-sandbox")
    server = confining(f"[app web]\ncommand = {command} 'data:text/html,<body bgcolor=blue>'\nstart-timeout = 2m\n{check[:-1]} && touch ~/passed'\n"
                       f"[app none]\ncommand = sleep 600\n{check}\n"
                       "[app own]\ncommand = sh -c 'echo mine >/tmp/note; exec sleep 600'\ncheck = sh -c 'echo $(cat /tmp/note /proc/1/comm) >&2; false'\n")
    eventually((confining.home / "app-homes/web/passed").exists)
    server.wait_log("none fails its check")
    server.wait_log("own fails its check, which exits with status 1: mine app-keeper")
