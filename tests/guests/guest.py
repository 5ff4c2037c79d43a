"""A machine in QEMU with a shell on its serial port, and the initramfs that it boots."""
import json
import os
import pathlib
import re
import select
import shlex
import shutil
import socket
import subprocess

from support.qemu import Monitor, Qemu
from support.server import BUILD, eventually
from support.wire import PATIENCE

BOOT_SECONDS = 6 * PATIENCE
TOOLS = {**os.environ, "PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"}


def output(*command, **options):
    return subprocess.run(command, env=TOOLS, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def pack(root):
    archive = root.with_suffix(".cpio")
    output("sh", "-c", f"find . | cpio --quiet -o -H newc -R 0:0 >{archive}", cwd=root)
    return archive


def add_modules(root, kernel, *names):
    """Those that the kernel does not have built in, from its unpacked package."""
    (version,) = (path.name for path in (kernel / "lib/modules").iterdir())
    if not (kernel / "lib/modules" / version / "modules.dep").exists():
        output("depmod", "-b", kernel, version)
    (folder := root / "lib/modules" / version).mkdir(parents=True)
    for line in output("modprobe", "-C", "/dev/null", "-d", kernel, "-S", version, "--show-depends", "-a", *names).splitlines():
        if line.startswith("insmod"):
            shutil.copy(line.split()[1], folder)
    for path in folder.glob("*.xz"):
        output("unxz", path)
    for name in "modules.order", "modules.builtin", "modules.builtin.modinfo":
        shutil.copy(kernel / "lib/modules" / version / name, folder)
    output("depmod", "-b", root, version)
    return kernel / f"boot/vmlinuz-{version}"


class Guest:
    """The last picture of a failure, and all that the serial port said, stay in build/guests."""

    def __init__(self, name, *command):
        self.folder = BUILD / "guests" / name
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir(parents=True)
        self.port, theirs = socket.socketpair()
        with theirs:
            self.process = subprocess.Popen(
                [*map(str, command), "-nodefaults", "-nic", "none", "-display", "none", "-no-reboot", "-serial", "stdio",
                 "-chardev", f"socket,id=monitor,fd={theirs.fileno()}", "-mon", "chardev=monitor,mode=control"],
                cwd=self.folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, pass_fds=[theirs.fileno()])

    def read_until(self, pattern):
        text = ""
        with (self.folder / "serial.log").open("a") as log:
            while not (match := re.search(pattern, text, re.DOTALL)):
                assert select.select([self.process.stdout], [], [], BOOT_SECONDS)[0], text
                more = self.process.stdout.read(4096).decode(errors="replace")
                assert more, text
                text += more.replace("\r", "")
                log.write(more)
        return match

    def await_shell(self):
        self.qemu = Qemu(self.port.makefile("rwb", buffering=0), self.folder)
        self.monitor = Monitor(self.qemu, "display")
        self.read_until("SHELL IS READY")
        return self

    def send(self, script):
        self.process.stdin.write(f"echo BEGIN; eval {shlex.quote(script)}; echo END $?.\n".encode())

    def receive(self, status=0):
        text, code = self.read_until(r"BEGIN\n(.*)END (\d+)\.").groups()
        assert status in (None, int(code)), text
        return text

    def run(self, script, status=0):
        self.send(script)
        return self.receive(status)

    def status(self):
        text = self.run("laminactl status --json", None)
        return json.loads(text) if text.startswith("{") else {"health": None, "displays": [], "inputs": []}

    def wait_status(self, condition):
        return eventually(lambda: condition(status := self.status()) and status, "the status", BOOT_SECONDS)

    def close(self):
        self.process.kill()
        self.process.communicate()
        self.port.close()


def shell_on(port):
    """The last line of an init: a shell without echo or prompt."""
    return f'exec <>{port} >&0 2>&0; stty -echo; echo SHELL IS READY; while read -r line; do eval "$line" </dev/null; done'


def write_script(path: pathlib.Path, text):
    path.write_text(text)
    path.chmod(0o755)
