import contextlib
import os
import pathlib
import re
import shutil
import subprocess

import machine
import pytest
from support.server import eventually
from virgl import GpuMonitor
from writeback import Writeback

# These tests unload drivers and take over the console.
if not os.environ.get("LAMINA_IN_VM"):
    collect_ignore_glob = ["test_*.py"]
else:
    collect_ignore = [path.name for path in pathlib.Path(__file__).parent.glob("test_*.py") if (path.name == "test_gpu.py") != bool(os.environ["GPU"])]


@pytest.fixture(scope="session")
def drivers():
    return machine.Drivers()


@pytest.fixture
def lamina(start):
    """Starts servers as `start` does, on whatever display is there."""
    return lambda *arguments, **options: start(*arguments, **{"backend": "auto", "size": None, **options})


@pytest.fixture
def bochs(drivers):
    return drivers.load("bochs")


@pytest.fixture
def virtio(drivers):
    """The monitors of virtio-gpu, of which only the first is plugged in."""
    drivers.load("virtio_gpu")
    for number in range(1, 6):
        machine.plug(f"Virtual-{number}", "detect", uevent=False)
    return [machine.monitor_of("virtio", head) for head in range(5)]


@pytest.fixture
def virgl(drivers):
    drivers.load("virtio_gpu")
    return GpuMonitor()


@pytest.fixture
def vkms(drivers):
    """With overlays, a cursor and writeback. Gives the monitor for a server."""
    drivers.load("vkms", "enable_overlay=1", "enable_cursor=1", "enable_writeback=1")
    with contextlib.ExitStack() as stack:
        yield lambda server: stack.enter_context(contextlib.closing(Writeback(server)))


@pytest.fixture
def seatd():
    daemon = machine.Seatd()
    yield daemon
    daemon.stop()


@pytest.fixture(scope="module")
def udev():
    with udev_running():
        yield


@pytest.fixture(scope="module", params=["libinput", "evdev"])
def input_module(request):
    """The one that a server will choose."""
    with udev_running() if request.param == "libinput" else contextlib.nullcontext():
        yield request.param


@pytest.fixture
def start_udev():
    with contextlib.ExitStack() as stack:
        yield lambda: stack.enter_context(udev_running())


@contextlib.contextmanager
def udev_running():
    """Runs udevd with only the rules for input, so that it loads no display driver."""
    rules = pathlib.Path("/run/udev/rules.d")
    rules.mkdir(parents=True)
    for rule in pathlib.Path("/lib/udev/rules.d").iterdir():
        if rule.name != "60-input-id.rules":
            (rules / rule.name).symlink_to("/dev/null")
    (rules / "99-test.rules").write_text(
        'ATTRS{name}=="Calibrated touchscreen", ENV{LIBINPUT_CALIBRATION_MATRIX}="-1.25 0 1.125 0 -2 1.5"\n')
    env = {**os.environ, "SYSTEMD_IGNORE_CHROOT": "1", "SYSTEMD_LOG_LEVEL": "err"}
    with subprocess.Popen(["/lib/systemd/systemd-udevd", "--resolve-names=never"], env=env) as daemon:
        try:
            eventually(lambda: os.path.exists("/run/udev/control"), "udevd")
            subprocess.run(["udevadm", "trigger", "--settle", "--action=add", "--subsystem-match=input"], env=env, check=True)
            yield
        finally:
            daemon.terminate()
    shutil.rmtree("/run/udev")


@pytest.fixture
def attach():
    """Plugs a uinput device into a running server, and waits until that has it."""
    with contextlib.ExitStack() as stack:
        def attach(server, kind, *name):
            before = len(server.log)
            device = stack.enter_context(contextlib.closing(kind(*name)))
            # QEMU's own devices may be found in the same pass.
            eventually(lambda: re.search(f"input from .*{re.escape(device.name)}", server.log[before:]), "the device in the log")
            return device

        yield attach
