"""Random faults of the devices, one after the other, under a client that animates."""
import fcntl
import os
import pathlib
import random
import signal
import struct
import threading
import time

import machine
from machine import DROP_MASTER, borrowed_card, opened, plug, qemu
from support.client import AT_TOP, OVERLAY
from support.pattern import change, show
from support.qemu import difference
from support.server import eventually

COUNT, SECONDS = int(os.environ["FAULTS"]), int(os.environ["FAULT_SECONDS"])
SPINNER = (0, 0, 640, 4)


class Spinner(threading.Thread):
    """A client whose strip of the screen has another shade in each frame."""

    def __init__(self, server):
        super().__init__(daemon=True)
        self.client, self.is_wanted = server.client(), True
        self.bar = self.client.bar(0xFF000000, OVERLAY, AT_TOP, SPINNER[3], zone=0)
        self.start()

    def run(self):
        shade = 0
        while self.is_wanted:
            shade = (shade + 1) % 256
            self.client.present(self.bar, buffer := self.client.buffer(*SPINNER[2:], 0xFF000000 | shade))
            buffer.destroy()
            time.sleep(0.03)

    def stop(self):
        self.is_wanted = False
        self.join()


class Kiosk:
    def __init__(self, server, seatd, monitor):
        self.server, self.seatd, self.monitor = server, seatd, monitor
        self.connect()

    def connect(self):
        self.window, self.spinner = show(self.server), Spinner(self.server)
        self.keyboard = self.window.client.keyboard

    def is_right(self, picture):
        picture.paste(self.window.image.crop(SPINNER), SPINNER)
        return difference(picture, self.window.image) == 0

    def check(self):
        """The right picture, which moves, and a key."""
        self.monitor.wait(self.is_right)
        shade = self.monitor.picture().getpixel((0, 0))
        self.monitor.wait(lambda picture: picture.getpixel((0, 0)) != shade and self.is_right(picture))
        self.window.client.roundtrip()
        keys = len(self.keyboard.got("key"))
        eventually(lambda: qemu().press("a") or self.window.client.roundtrip() or len(self.keyboard.got("key")) > keys, "a key")
        assert self.spinner.is_alive()


def unplug_monitor(kiosk, pause):
    name = next(machine.card().glob("card?-*")).name.partition("-")[2]
    plug(name, "off")
    pause()
    plug(name, "detect")


def remove_card(kiosk, pause):
    with machine.card_removed():
        pause()


def remove_keyboard(kiosk, pause):
    names = pathlib.Path("/sys/class/input").glob("input*/name")
    with machine.removed(next(name for name in names if "Virtio Keyboard" in name.read_text()).parent / "device"):
        pause()


def drop_master(kiosk, pause):
    with borrowed_card(kiosk.server) as card:
        fcntl.ioctl(card, DROP_MASTER)


def steal_master(kiosk, pause):
    drop_master(kiosk, pause)
    with opened(f"/dev/dri/{machine.card().name}"):
        pause()


def switch_crtc_off(kiosk, pause):
    crtc, set_crtc = int(kiosk.server.dump()["displays"][0]["state"].split(", ")[1].split()[1]), 0xC06864A2
    with borrowed_card(kiosk.server) as card:
        fcntl.ioctl(card, set_crtc, struct.pack("QII", 0, 0, crtc).ljust(0x68, b"\0"))


def start_getty(kiosk, pause):
    machine.reset_terminal()


def switch_terminal(kiosk, pause):
    machine.switch_terminal(2)
    pause()
    machine.switch_terminal(1)


def restart_seatd(kiosk, pause, number=signal.SIGTERM):
    kiosk.seatd.stop(number)
    pause()
    kiosk.seatd.start()


def kill_seatd(kiosk, pause):
    restart_seatd(kiosk, pause, signal.SIGKILL)


def stop_server(kiosk, pause):
    kiosk.server.process.send_signal(signal.SIGSTOP)
    pause()
    kiosk.server.process.send_signal(signal.SIGCONT)


def kill_server(kiosk, pause):
    kiosk.spinner.stop()
    kiosk.server.process.kill()
    kiosk.server.process.wait()
    kiosk.server.start()
    kiosk.connect()


FAULTS = [unplug_monitor, remove_card, remove_keyboard, drop_master, steal_master, switch_crtc_off, start_getty, switch_terminal,
          restart_seatd, kill_seatd, stop_server, kill_server]


def test_picture_and_keys_return_after_each_fault(udev, bochs, drivers, seatd, lamina):
    chance = random.Random(1)
    kiosk, slowest = Kiosk(lamina(env={"LIBSEAT_BACKEND": "seatd"}, size="640x480"), seatd, bochs), {}
    kiosk.check()
    # Every kind comes once before any comes again.
    plan = [fault for _ in range(0, COUNT, len(FAULTS)) for fault in chance.sample(FAULTS, len(FAULTS))][:COUNT]
    try:
        for number, fault in enumerate(plan):
            fault(kiosk, lambda: time.sleep(chance.choice((0, 0.05, 0.3, 1))))
            start = time.monotonic()
            change(kiosk.window, tuple(chance.randbytes(3)), (200, 200, 300, 300))
            kiosk.check()
            slowest[fault.__name__] = max(slowest.get(fault.__name__, 0), time.monotonic() - start)
            assert slowest[fault.__name__] < SECONDS
    except BaseException:
        print(f"fault {number} was {fault.__name__}\n{kiosk.server.log[-3000:]}")
        raise
    finally:
        kiosk.spinner.stop()
        kiosk.server.stop()
        drivers.unload()
    (machine.SHARE / "faults.txt").write_text("".join(f"{seconds:.1f} s  {name}\n" for name, seconds in sorted(slowest.items())))
