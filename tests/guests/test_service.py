"""The package, installed on a copy of this system that boots with systemd, udev, logind and seatd."""
import contextlib
import re
import shutil

import pytest
from guest import BOOT_SECONDS, Guest, pack, shell_on, write_script
from support.server import BUILD, GREEN, RED, bounds, eventually
from support.wire import ROOT

BUTTON = (0, 0, 120, 60)
# The host's root is read-only, and all changes go into the guest's memory.
INIT = """#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t proc proc /proc
modprobe -a virtio_pci 9pnet_virtio 9p overlay virtio_input evdev bochs
mkdir /changes /new && mount -t tmpfs tmpfs /changes && mkdir /changes/upper /changes/work
mount -t 9p -o trans=virtio,version=9p2000.L,msize=512000,cache=loose,ro host /host
mount -t overlay -o lowerdir=/host,upperdir=/changes/upper,workdir=/changes/work overlay /new
mount -t devtmpfs devtmpfs /new/dev
mount -t tmpfs -o mode=755 tmpfs /new/run
cp -r /given /new/run/
PATH=/usr/sbin:/usr/bin:/sbin:/bin chroot /new /bin/sh -e /run/given/prepare && exec switch_root /new /lib/systemd/systemd
"""
PREPARE = """
rm -rf /.dockerenv /etc/fstab /etc/systemd/system /etc/systemd/system.conf.d /usr/local/lib/systemd
echo 0123456789abcdef0123456789abcdef >/etc/machine-id
dpkg --no-triggers --install /run/given/lamina.deb
install /run/given/button /run/given/shell /usr/local/bin
printf '[app button]\\ncommand = sh -c "exec button 2>>/run/lamina/keys"\\n' >/etc/lamina/lamina.ini
mkdir -p /etc/systemd/system/lamina.service.d
printf '[Service]\\nWatchdogSec=15\\n' >/etc/systemd/system/lamina.service.d/quick.conf
printf '[Service]\\nExecStart=/usr/local/bin/shell\\n[Install]\\nWantedBy=multi-user.target\\n' >/etc/systemd/system/shell.service
systemctl enable lamina shell getty@tty1
systemctl mask serial-getty@ttyS0 ldconfig systemd-tmpfiles-setup systemd-hwdb-update systemd-journal-catalog-update \\
    systemd-journal-flush systemd-binfmt systemd-random-seed
"""


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    root = tmp_path_factory.mktemp("service") / "root"
    shutil.copytree(BUILD / "vm/root", root)
    (given := root / "given").mkdir()
    shutil.copy(next(BUILD.glob("lamina_*.deb")), given / "lamina.deb")
    shutil.copy(BUILD / "guest/button", given)
    (given / "logind.conf").write_text(re.search(r"```systemd\n(.*?)```", (ROOT / "docs/kiosk.md").read_text(), re.DOTALL)[1])
    write_script(given / "shell", f"#!/bin/sh\nexport SYSTEMD_PAGER= SYSTEMD_COLORS=0\n{shell_on('/dev/ttyS0')}\n")
    write_script(given / "prepare", PREPARE)
    write_script(root / "init", INIT)
    with contextlib.closing(Guest(
            "service", "qemu-system-x86_64", "-m", 1024, "-kernel", BUILD / "vm/vmlinuz", "-initrd", pack(root),
            "-append", "console=ttyS0 quiet loglevel=1 panic=-1 mitigations=off systemd.unit=multi-user.target",
            "-virtfs", "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap",
            "-device", "bochs-display,id=display,xres=800,yres=480", "-device", "virtio-keyboard-pci")) as machine:
        machine.await_shell()
        yield machine
        (machine.folder / "journal.log").write_text(machine.run("journalctl -b"))


def of_service(guest, name):
    return guest.run(f"systemctl show --value -p {name} lamina").strip()


def log(guest):
    return guest.run(f"journalctl -o cat _PID={of_service(guest, 'MainPID')} -t lamina")


def works(guest, is_well=lambda status: status["health"] == "ok"):
    """The app shows, and gets a touch and a key."""
    guest.wait_status(lambda status: is_well(status) and any(each["module"] == "libinput" for each in status["inputs"]))
    guest.monitor.wait(lambda picture: BUTTON in (bounds(picture, RED), bounds(picture, GREEN)) and len(picture.getcolors()) == 2, BOOT_SECONDS)
    guest.run("laminactl tap 10 10; : >/run/lamina/keys")
    guest.monitor.wait(lambda picture: bounds(picture, GREEN) == BUTTON)
    eventually(lambda: guest.qemu.press("q") or "q" in guest.run("cat /run/lamina/keys"), "a key")


@pytest.fixture(scope="module", params=["seatd", "logind", "neither"])
def kiosk(guest, request):
    """The first is as it has booted. The others have no seatd, and logind has the manual's addition to the unit."""
    own = "/etc/systemd/system/lamina.service.d/logind.conf"
    if request.param != "seatd":
        guest.run(f"systemctl stop lamina; systemctl mask --now seatd; rm -f {own}")
        guest.run(f"cp /run/given/logind.conf {own}" if request.param == "logind" else ":")
        guest.run("systemctl daemon-reload; systemctl start lamina")
    works(guest)
    assert ("devices are opened through seat0" in log(guest)) == (request.param != "neither")
    assert ("lamina" in guest.run("loginctl --no-legend list-sessions")) == (request.param == "logind")
    guest.has_seat = request.param != "neither"
    guest.daemon = {"seatd": "seatd", "logind": "systemd-logind", "neither": "systemd-logind"}[request.param]
    return guest


def test_apps_may_use_sound_and_render_nodes(kiosk):
    groups = kiosk.run(f"ps -o supgrp:99= {kiosk.status()['apps'][0]['pid']}")
    assert set(groups.strip().split(",")) >= {"audio", "input", "render", "video"}


@pytest.mark.parametrize("command", ["systemctl restart {daemon}", "systemctl restart getty@tty1", "systemctl reload lamina"])
def test_server_and_app_run_on(kiosk, command):
    before, resets = (of_service(kiosk, "MainPID"), kiosk.status()["apps"][0]["pid"]), log(kiosk).count("reset the terminal")
    kiosk.run(command.format(daemon=kiosk.daemon))
    works(kiosk)
    assert (of_service(kiosk, "MainPID"), kiosk.status()["apps"][0]["pid"]) == before
    assert "daemon" in command or log(kiosk).count("reset the terminal") == resets


@pytest.mark.parametrize("name", ["KILL", "STOP"])
def test_systemd_starts_a_new_server(kiosk, name):
    before = of_service(kiosk, "MainPID")
    kiosk.run(f"kill -{name} {before}")
    eventually(lambda: of_service(kiosk, "MainPID") not in ("0", before), "the restart", BOOT_SECONDS)
    works(kiosk)


def test_getty_on_its_own_terminal_does_not_keep_the_screen(kiosk):
    kiosk.run("systemctl start getty@tty7")
    eventually(lambda: "agetty" in kiosk.run("ps -o comm= -t tty7", None), "the getty")
    eventually(lambda: "reset the terminal" in log(kiosk), "the review that notices it")
    if kiosk.has_seat:
        works(kiosk)
    else:
        # Only root could take the terminal from a getty that has it, so that may stand as the one trouble.
        works(kiosk, lambda status: status["health"] in ("ok", "degraded") and {each["subject"] for each in status["troubles"]} <= {"console"})
    kiosk.run("systemctl stop getty@tty7; systemctl restart lamina")
    works(kiosk)
