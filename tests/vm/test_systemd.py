"""The packaged service under a real systemd, which is the first process of a namespace."""
import os
import pathlib
import shutil
import subprocess

import pytest
from support.processes import HIDERS
from support.server import BUILD, eventually
from support.wire import ROOT

UNITS, FOLDER = pathlib.Path("/run/systemd/system"), pathlib.Path("/run/kiosk")
# All that has to do with processes stays as it is packaged. This root is a chroot, where no user may make a namespace.
HEADLESS = f"""[Unit]
DefaultDependencies=no
[Service]
User=nobody
WorkingDirectory={FOLDER}
Environment=XDG_CONFIG_HOME={FOLDER}
StateDirectory=
ExecStartPre=
Environment=LAMINA_CONFINE=no
PrivateTmp=no
PrivateMounts=no
ProtectSystem=no
ProtectHome=no
ProtectProc=default
ProtectControlGroups=no
ProtectKernelModules=no
TTYPath=
StandardInput=null
StandardOutput=append:{FOLDER}/log
StandardError=inherit
"""


@pytest.fixture
def inside():
    """Runs a command beside that systemd."""
    (FOLDER / "lamina").mkdir(parents=True)
    FOLDER.chmod(0o777)
    (FOLDER / "app").write_text(HIDERS)
    (FOLDER / "lamina/lamina.ini").write_text("[lamina]\nbackend = headless\n[app a]\ncommand = sh app\n")
    UNITS.mkdir(parents=True)
    packaged = (ROOT / "compositor/packaging/lamina.service").read_text().replace("@BINDIR@", str(BUILD)).replace("@MODULEDIR@", f"{BUILD}/modules").replace("Wants=", "#")
    (UNITS / "lamina.service").write_text(packaged + HEADLESS)
    command = ["unshare", "--pid", "--fork", "--mount-proc", "--propagation=unchanged", "--kill-child", "/lib/systemd/systemd", "--unit=lamina.service", "--log-target=null", "--show-status=no"]
    with subprocess.Popen(command, env={"container": "test", "PATH": os.environ["PATH"], "SYSTEMD_UNIT_PATH": str(UNITS), "SYSTEMD_GENERATOR_PATH": "/none"}) as outer:
        enter = ["nsenter", f"--target={outer.pid}", f"--pid=/proc/{outer.pid}/ns/pid_for_children", "--mount", "--root", "--wd"]
        try:
            yield lambda script: subprocess.run([*enter, "sh", "-c", script], capture_output=True, text=True, check=True).stdout.split()
        finally:
            outer.kill()
    shutil.rmtree(FOLDER)
    shutil.rmtree(UNITS.parent, ignore_errors=True)


def test_no_process_of_an_app_outlives_its_run_or_its_removal(inside):
    noted = lambda: (FOLDER / "pids").read_text().split() if (FOLDER / "pids").exists() else []
    alive = lambda pids: set(pids) & set(inside("ls /proc"))
    eventually(lambda: len(noted()) == 4, "the app's start", 120)
    first = noted()
    assert len(alive(first)) == 4 and "lamina.service" in inside(f"cat /proc/{first[0]}/cgroup")[-1]
    inside(f"kill -KILL $(sed -n 's/.*started as process //p' {FOLDER}/log)")
    eventually(lambda: len(noted()) == 8, "the restart")
    assert not alive(first)
    (FOLDER / "lamina/lamina.ini").write_text("[lamina]\nbackend = headless\n")
    inside("systemctl reload lamina")
    eventually(lambda: not alive(noted()), "the end of the second run")
    assert inside("systemctl is-active lamina") == ["active"]
