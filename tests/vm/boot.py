"""usage: boot.py BUILD [PYTEST ARGUMENT...]

Boots one machine with every device, and runs the tests inside it. QEMU's own monitor is wired to a
serial port of the guest, so the tests can look at the screens and press keys from outside.

With GPU=WIDTHxHEIGHT its one display is a GPU, virgl. That shows on an X server, whose picture is a file that the guest can read."""
import os
import pathlib
import shlex
import shutil
import subprocess
import sys

TESTS = pathlib.Path(__file__).resolve().parent
LIMIT_SECONDS = 1800
GPU = os.environ.get("GPU", "")
PROGRAMS = "lamina laminactl modules liblamina.so.1 reference refuser.so examples/viewfinder clients/puppet"
# The last three connectors of virtio-gpu are panels that are not mounted upright.
ORIENTATIONS = {"Virtual-3": "upside_down", "Virtual-4": "left_side_up", "Virtual-5": "right_side_up"}


def script(build: pathlib.Path, arguments: list[str]) -> str:
    # A copy of the build is within reach of an ordinary user, wherever the tree is.
    return f"""
        export PATH=/usr/sbin:/usr/bin:/sbin:/bin TMPDIR=/run/tmp LAMINA_BUILD=/run/build COLUMNS=150
        export PYTHONDONTWRITEBYTECODE=1 PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 LAMINA_IN_VM=1 GPU={shlex.quote(GPU)}
        export SCENES={int(os.environ['SCENES'])} FAULTS={int(os.environ['FAULTS'])} FAULT_SECONDS={int(os.environ['FAULT_SECONDS'])}
        mkdir -m 1777 /run/tmp && mkdir /run/build
        cd {shlex.quote(str(build))} && cp -r --parents {PROGRAMS} /run/build && chmod -R a+rX /run/build
        cd {shlex.quote(str(TESTS))}
        /usr/bin/python3 -m pytest --color=no {shlex.join(arguments)} </dev/null
        echo $? >/run/share/status
        dmesg >/run/share/kernel.log
    """


def displays() -> list[str]:
    if GPU:
        return ["-m", "2048", "-display", "sdl,gl=on", "-device", "virtio-gpu-gl-pci,xres={},yres={}".format(*GPU.split("x"))]
    return [
        "-m", "1024", "-display", "none", "-vnc", "unix:vnc,display=virtio", "-chardev", "null,id=viewer",
        "-device", "virtserialport,chardev=viewer,name=viewer",
        "-device", "cirrus-vga,id=cirrus", "-device", "bochs-display,id=bochs,xres=800,yres=480",
        "-device", "virtio-gpu-pci,id=virtio,max_outputs=5,xres=800,yres=480",
        "-device", "virtio-keyboard-pci", "-device", "virtio-tablet-pci",
    ]


def x_screen() -> str:
    """QEMU centres a window of 640x480, and lets that grow. The monitor then ends in the screen's last corner."""
    width, height = map(int, GPU.split("x"))
    return f"{2 * width - 640}x{2 * height - 480}"


def qemu(build: pathlib.Path) -> list[str]:
    video = " ".join(f"video={name}:panel_orientation={how}" for name, how in ORIENTATIONS.items())
    return [
        *(["xvfb-run", "--auto-servernum", f"--server-args=-screen 0 {x_screen()}x24 -fbdir . -nocursor"] if GPU else []),
        "timeout", "--foreground", str(LIMIT_SECONDS), "qemu-system-x86_64", "-nodefaults", "-nic", "none", "-no-reboot",
        *shlex.split(os.environ["QEMU_FLAGS"]),
        "-kernel", str(build / "vm/vmlinuz"), "-initrd", str(build / "vm/initramfs"), "-serial", "stdio",
        "-append", f"console=ttyS0 quiet loglevel=2 panic=-1 mitigations=off vt.global_cursor_default=0 {video}",
        "-virtfs", "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap",
        "-virtfs", "local,path=.,mount_tag=share,security_model=none",
        "-chardev", "socket,id=monitor,path=qmp,server=on,wait=off", "-mon", "chardev=monitor,mode=control",
        "-chardev", "socket,id=port,path=qmp", "-device", "virtio-serial-pci",
        "-device", "virtserialport,chardev=port,name=qmp", *displays(),
    ]


def main() -> int:
    build = pathlib.Path(sys.argv[1]).resolve()
    share = build / ("vm/gpu-share" if GPU else "vm/share")
    shutil.rmtree(share, ignore_errors=True)
    share.mkdir()
    (share / "script").write_text(script(build, sys.argv[2:]))
    with subprocess.Popen(qemu(build), cwd=share, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as machine:
        assert machine.stdout
        while output := machine.stdout.read1():
            sys.stdout.buffer.write(output.replace(b"\r", b""))
            sys.stdout.flush()
    if not (share / "status").exists():
        print("The machine stopped before the tests had ended.", file=sys.stderr)
        return 1
    return int((share / "status").read_text())


if __name__ == "__main__":
    sys.exit(main())
