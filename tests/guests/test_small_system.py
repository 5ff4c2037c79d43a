"""Only busybox, Lamina and its libraries in an initramfs, with no udev, on three processors."""
import contextlib
import pathlib
import re
import shutil

import pytest
from guest import Guest, add_modules, output, pack, shell_on, write_script
from PIL import Image
from support.pattern import pattern
from support.server import BUILD, GREEN, RED, bounds, eventually

VIRTIO = "-device", "virtio-gpu-pci,id=display,xres=800,yres=480"
MACHINES = {
    "amd64": ("x86_64-linux-gnu", "ttyS0", "bochs", "qemu-system-x86_64", "-device", "VGA,id=display,xres=800,yres=600"),
    "arm64": ("aarch64-linux-gnu", "ttyAMA0", "virtio_gpu", "qemu-system-aarch64", "-M", "virt", "-cpu", "cortex-a53", *VIRTIO),
    "armhf": ("arm-linux-gnueabihf", "ttyAMA0", "virtio_gpu", "qemu-system-arm", "-M", "virt,highmem=off", "-cpu", "cortex-a15", *VIRTIO),
}
# What the default layout needs of xkb-data.
XKB = "rules/evdev keycodes/evdev keycodes/aliases types compat symbols/pc symbols/us symbols/inet symbols/srvr_ctrl symbols/keypad symbols/altwin"
BUTTON = (0, 0, 120, 60)


def add_program(root, source, target, triple, libraries):
    """Stripped, with all that it links."""
    if (root / target).exists():
        return
    (root / target).parent.mkdir(parents=True, exist_ok=True)
    output(f"{triple}-strip", "--strip-unneeded", "-o", root / target, source)
    (root / target).chmod(0o755)
    headers = output("readelf", "-dl", source)
    for name in re.findall(r"interpreter: /(\S+)\]", headers) + [f"lib/{name}" for name in re.findall(r"NEEDED.*\[(.*)\]", headers)]:
        found = next(path for folder in libraries if (path := folder / pathlib.Path(name).name).exists())
        if not (root / "lib" / found.name).exists():
            add_program(root, found, f"lib/{found.name}", triple, libraries)
        if not (root / name).exists():
            (root / name).parent.mkdir(exist_ok=True)
            (root / name).symlink_to(f"../lib/{found.name}")


def kibibytes(paths):
    return sum(path.stat().st_size for path in paths if path.is_file() and not path.is_symlink()) // 1024


def make_system(root, name):
    """Returns the kernel, and leaves the sizes in build/guests."""
    triple, port, driver, *_ = MACHINES[name]
    is_native = name == "amd64"
    build, sysroot, base = (BUILD, pathlib.Path("/"), BUILD / "vm/kernel-6.12") if is_native else (BUILD / name, BUILD / f"sysroot-{name}", BUILD / "vm" / name)
    libraries = [sysroot / "usr/lib" / triple, sysroot / "lib" / triple, pathlib.Path("/usr", triple, "lib")]
    own = {"lamina": "bin/lamina", "laminactl": "bin/laminactl", "guest/button": "bin/button",
           **{f"modules/{module}.so": f"usr/local/lib/lamina/{module}.so" for module in ("drm", "fbdev", "evdev")}}
    for source, target in own.items():
        add_program(root, build / source, target, triple, libraries)
    for part in XKB.split():
        (target := root / "usr/share/X11/xkb" / part).parent.mkdir(parents=True, exist_ok=True)
        (shutil.copy if "/" in part else shutil.copytree)(f"/usr/share/X11/xkb/{part}", target)
    shutil.copy(shutil.which("busybox") if is_native else base / "bin/busybox", root / "bin")
    sizes = {"Lamina": [root / target for target in own.values()], "libraries": (root / "lib").iterdir(),
             "xkb": (root / "usr/share").rglob("*"), "busybox": [root / "bin/busybox"], "all": root.rglob("*")}
    report = {part: kibibytes(paths) for part, paths in sizes.items()}
    report["xz"] = int(output("sh", "-c", f"xz -c {pack(root)} | wc -c")) // 1024
    (BUILD / "guests").mkdir(exist_ok=True)
    (BUILD / f"guests/{name}.txt").write_text("".join(f"{size:6} KiB  {part}\n" for part, size in report.items()))

    for program in "guest/tap", "lamina-splash":
        add_program(root, build / program, f"bin/{pathlib.Path(program).name}", triple, libraries)
    pattern((800, 600 if is_native else 480)).save(root / "pattern.png")
    write_script(root / "init", f"""#!/bin/busybox sh
        /bin/busybox --install -s /bin
        mkdir -p /proc /sys /run /tmp; mount -t proc proc /proc; mount -t sysfs sysfs /sys; mount -t devtmpfs devtmpfs /dev
        modprobe -a virtio_pci virtio_input evdev uinput
        export XDG_RUNTIME_DIR=/run
        {shell_on(f"/dev/{port}")}""")
    return add_modules(root, base, "virtio_pci", "virtio_input", "evdev", "uinput", driver)


@pytest.fixture
def boot(tmp_path):
    with contextlib.ExitStack() as stack:
        def boot(name, parameters=""):
            kernel = make_system(tmp_path / "root", name)
            _, port, _, *command = MACHINES[name]
            guest = Guest(name, *command, "-m", 256, "-device", "virtio-keyboard-pci", "-kernel", kernel, "-initrd", pack(tmp_path / "root"),
                          "-append", f"console={port} quiet loglevel=1 panic=-1 mitigations=off {parameters}")
            return stack.enter_context(contextlib.closing(guest)).await_shell()

        yield boot


@pytest.mark.parametrize("name", MACHINES)
def test_app_shows_and_takes_a_touch_and_a_key(boot, name):
    guest, size = boot(name), (800, 600 if name == "amd64" else 480)
    guest.run(f"modprobe {MACHINES[name][2]}; mkfifo /taps")
    for backend, device in ("drm", "/dev/dri/card0"), ("fbdev", "/dev/fb0"):
        guest.run(f"lamina --backend {backend} -- button 2>/log & server=$!")
        guest.monitor.wait(lambda picture: bounds(picture, RED) == BUTTON)
        guest.run("tap <>/taps & panel=$!")
        status = guest.wait_status(lambda status: any(each["touch"] for each in status["inputs"]))
        assert (status["health"], status["displays"][0]["device"]) == ("ok", device)
        assert {each["module"] for each in status["inputs"]} == {"evdev"}
        guest.run("echo 50 50 >/taps")
        guest.monitor.wait(lambda picture: bounds(picture, GREEN) == BUTTON and not bounds(picture, RED))
        for key in "q", "w", "q":
            guest.qemu.press(key)
        eventually(lambda: "qwq" in guest.run("cat /log"), "the keys")
        guest.run("kill $server $panel; wait $server")
        guest.run(f"lamina --backend {backend} -- lamina-splash /pattern.png 2>/log & server=$!")
        guest.monitor.shows(pattern(size))
        guest.run("kill $server; wait $server")


def test_firmwares_framebuffer_gives_way_to_the_native_driver_and_sleep_is_outlived(boot):
    guest = boot("amd64", "vga=0x343")
    guest.run("lamina -- button 2>/log &")
    wanted = Image.new("RGB", (800, 600))
    wanted.paste(RED, BUTTON)
    guest.monitor.shows(wanted)
    before = guest.status()
    assert before["displays"][0]["device"] == "/dev/fb0" and "VESA" in guest.run("cat /proc/fb")

    guest.run("modprobe bochs")
    after = guest.wait_status(lambda status: status["health"] == "ok" and status["displays"][0]["device"] == "/dev/dri/card0")
    guest.monitor.shows(wanted)
    assert len(after["displays"]) == 1 and after["apps"][0]["pid"] == before["apps"][0]["pid"]

    guest.send("echo mem >/sys/power/state")
    eventually(lambda: guest.qemu.call("query-status")["status"] == "suspended", "the sleep")
    guest.qemu.call("system_wakeup")
    guest.receive()
    guest.monitor.shows(wanted)
    guest.run("laminactl tap 10 10")
    wanted.paste(GREEN, BUTTON)
    guest.monitor.shows(wanted)
    eventually(lambda: guest.qemu.press("q") or "qq" in guest.run("cat /log"), "a key")


def test_splash_shows_on_a_card_and_hands_it_over(boot):
    guest = boot("amd64")
    guest.run("modprobe bochs; lamina-splash --direct --backend drm /pattern.png &")
    guest.monitor.shows(pattern((800, 600)))
    guest.run("lamina 2>/log &")
    guest.wait_status(lambda status: status["health"] == "ok" and status["displays"][0]["device"] == "/dev/dri/card0")
    guest.run("laminactl wait splash")
    guest.monitor.shows(pattern((800, 600)))
