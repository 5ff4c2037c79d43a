"""The package, installed on a copy of a Debian that boots with systemd, udev, logind and seatd: this one, or LAMINA_GUEST_ROOT."""
import os
import pathlib
import re
import shutil

from guest import Guest, pack, shell_on, write_script
from support.server import BUILD
from support.wire import ROOT

SYSTEM = os.environ.get("LAMINA_GUEST_ROOT", "")
BUILT = pathlib.Path(SYSTEM, "src/build") if SYSTEM else BUILD
BUTTON = (0, 0, 120, 60)
HOMES = "/var/lib/lamina/app-homes"
KEYS = f"{HOMES}/button/keys"
CONFIGURATION = '[app button]\ncommand = sh -c "exec button 2>>$HOME/keys"\n'
# The host's root is read-only, and all changes go into the guest's memory.
INIT = f"""#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t proc proc /proc
modprobe -a virtio_pci 9pnet_virtio 9p overlay virtio_input evdev uinput bochs
mkdir /changes /new && mount -t tmpfs tmpfs /changes && mkdir /changes/upper /changes/work
mount -t 9p -o trans=virtio,version=9p2000.L,msize=512000,cache=loose,ro host /host
mount -t overlay -o lowerdir=/host{SYSTEM},upperdir=/changes/upper,workdir=/changes/work overlay /new
mkdir /new/kernel && mount -o bind /host{BUILD}/vm/kernel-* /new/kernel
mount -t devtmpfs devtmpfs /new/dev
mount -t tmpfs -o mode=755 tmpfs /new/run
cp -r /given /new/run/
PATH=/usr/sbin:/usr/bin:/sbin:/bin chroot /new /bin/sh -e /run/given/prepare && exec switch_root /new /lib/systemd/systemd
"""
PREPARE = """
rm -rf /.dockerenv /usr/sbin/policy-rc.d /etc/fstab /etc/systemd/system /etc/systemd/system.conf.d /usr/local/lib/systemd
ln -sf /run/network-daemon/resolv.conf /etc/resolv.conf
echo 0123456789abcdef0123456789abcdef >/etc/machine-id
dpkg --no-triggers --install /run/given/lamina.deb
install /run/given/button /run/given/tap /run/given/shell /run/given/agent /usr/local/bin
cp /run/given/lamina.ini /etc/lamina
mkdir -p /etc/systemd/system/lamina.service.d
printf '[Service]\\nWatchdogSec=15\\n' >/etc/systemd/system/lamina.service.d/quick.conf
printf '[Service]\\nExecStart=/usr/local/bin/shell\\n[Install]\\nWantedBy=multi-user.target\\n' >/etc/systemd/system/shell.service
systemctl enable lamina shell getty@tty1 seatd
systemctl mask serial-getty@ttyS0 ldconfig systemd-tmpfiles-setup systemd-hwdb-update systemd-journal-catalog-update \\
    systemd-journal-flush systemd-binfmt systemd-random-seed
"""
# An app that runs what the test writes into its home, in an orphan with a session of its own.
AGENT = """#!/bin/sh
cd && rm -f job result && mkfifo result job
(setsid sh -c 'while job=$(cat job); do timeout 60 bash -c "$job" >out 2>&1 </dev/null; echo $? >result; done' &)
exec sleep infinity
"""


def from_manual(language, containing=""):
    blocks = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs/kiosk.md").read_text(), re.DOTALL)
    return next(block for block in blocks if containing in block)


def boot(root):
    shutil.copytree(BUILD / "vm/root", root)
    (given := root / "given").mkdir()
    shutil.copy(next(BUILT.glob("lamina_*.deb")), given / "lamina.deb")
    for name in "button", "tap", "last-release.deb":
        shutil.copy(BUILT / "guest" / name, given)
    (given / "lamina.ini").write_text(CONFIGURATION)
    (given / "logind.conf").write_text(from_manual("systemd"))
    write_script(given / "shell", f"#!/bin/sh\nexport SYSTEMD_PAGER= SYSTEMD_COLORS=0\n{shell_on('/dev/ttyS0')}\n")
    write_script(given / "agent", AGENT)
    write_script(given / "prepare", PREPARE)
    write_script(root / "init", INIT)
    return Guest(
        f"service-{pathlib.Path(SYSTEM).name or 'host'}", "qemu-system-x86_64", "-m", 3072, "-cpu", "Nehalem", "-kernel", BUILD / "vm/vmlinuz", "-initrd", pack(root),
        "-append", "console=ttyS0 quiet loglevel=1 panic=-1 mitigations=off systemd.unit=multi-user.target",
        "-virtfs", "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap",
        "-device", "bochs-display,id=display,xres=800,yres=480", "-device", "virtio-keyboard-pci")


def of_service(guest, name):
    return guest.run(f"systemctl show --value -p {name} lamina").strip()
