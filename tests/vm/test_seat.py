"""The console, terminal switches, and running without root."""
import fcntl
import os
import pathlib
import signal
import subprocess

import machine
import pytest
from machine import AS_NOBODY, NOBODY, SILENT, TEXT, TIOCVHANGUP, Framebuffer, console_state, paint_terminal, permitted, qemu, switch_terminal
from support.pattern import change, show
from support.server import BLUE, LAMINA, RED, colors, eventually

pytestmark = pytest.mark.usefixtures("udev")
ANSI_GREEN, ANSI_MAGENTA = 2, 5
KEY_A = 30
ON_TERMINAL = "setsid", "sh", "-c", 'exec "$@" <>/dev/tty1', "sh"


def shows_terminal(background):
    """The console's colours are a third dimmer than full, and rounded on a palette."""
    def condition(picture):
        counts = colors(picture)
        return [abs(channel - 170) < 4 for channel in max(counts, key=counts.get)] == [bool(background >> bit & 1) for bit in range(3)]
    return condition


@pytest.fixture(params=["bochs", "cirrusfb"])
def monitor(request, drivers):
    """One of DRM and one of fbdev."""
    return drivers.load(request.param)


def test_console_gets_no_pixels_and_no_keys_until_exit(monitor, lamina):
    with machine.opened("/dev/tty1") as terminal:
        server = lamina()
        window = show(server)
        keyboard = window.client.keyboard
        window.client.roundtrip()
        paint_terminal(1, ANSI_GREEN)
        for keys in ["x"], ["ctrl", "alt", "f2"], ["ret"]:
            qemu().press(*keys)
        window.client.until(lambda: (28, 0) in [key[2:] for key in keyboard.got("key")])
        assert console_state() == SILENT and machine.active_terminal() == 1
        monitor.shows(window.image)
        assert server.stop() == 0 and console_state() == TEXT
        monitor.wait(shows_terminal(ANSI_GREEN))
        qemu().press("y")
        qemu().press("ret")
        os.set_blocking(terminal, True)
        assert os.read(terminal, 99) == b"y\n"


@pytest.mark.parametrize("number", [signal.SIGSEGV, signal.SIGABRT], ids=["SIGSEGV", "SIGABRT"])
def test_console_and_mode_return_after_a_fatal_signal(monitor, lamina, number):
    paint_terminal(1, ANSI_MAGENTA)
    before = Framebuffer().mode
    server = lamina()
    monitor.shows(show(server).image)
    server.process.send_signal(number)
    assert server.process.wait(30) == -number
    assert console_state() == TEXT and Framebuffer().mode == before
    monitor.wait(shows_terminal(ANSI_MAGENTA))
    server.start()  # the harness takes a crashed server for a failure


def test_after_sigkill_a_new_server_takes_over_and_the_console_still_returns(monitor, lamina):
    paint_terminal(1, ANSI_GREEN)
    server = lamina()
    show(server)
    server.process.kill()
    server.process.wait()
    assert server.socket.exists() and console_state()[1] == machine.K_OFF
    server.start()
    window = show(server)
    change(window, BLUE, (200, 200, 300, 300))
    monitor.shows(window.image)
    assert server.stop() == 0 and console_state() == TEXT
    monitor.wait(shows_terminal(ANSI_GREEN))


def switches_away_and_back(server, monitor):
    window = show(server)
    keyboard = window.client.keyboard
    window.client.roundtrip()
    paint_terminal(2, ANSI_MAGENTA)
    monitor.shows(window.image)
    try:
        qemu().press("ctrl", "alt", "f2")
        eventually(lambda: machine.active_terminal() == 2, "the switch")
        monitor.wait(shows_terminal(ANSI_MAGENTA))
        qemu().press("x")
        change(window, RED, (200, 200, 300, 300))
        assert shows_terminal(ANSI_MAGENTA)(monitor.picture())
    finally:
        switch_terminal(1)
    monitor.shows(window.image)
    qemu().press("a")
    window.client.until(lambda: (KEY_A, 0) in [key[2:] for key in keyboard.got("key")])
    assert [key[2] for key in keyboard.got("key") if key[3]] == [29, 56, KEY_A]
    assert keyboard.got("modifiers")[-1][1] == 0, "Ctrl and Alt were released while away"
    assert server.stop() == 0
    eventually(lambda: console_state() == TEXT, "the console's return")


def test_root_switches_terminals_without_a_daemon(monitor, lamina):
    switches_away_and_back(lamina(config="[input]\nterminal-switch = yes"), monitor)


def test_ordinary_user_under_seatd_switches_terminals(monitor, seatd, lamina):
    # seatd grants cards and input devices, but no framebuffer.
    with permitted(*([] if os.path.exists("/dev/dri/card0") else ["/dev/fb0"])):
        server = lamina(config="[input]\nterminal-switch = yes", prefix=AS_NOBODY)
        assert "devices are opened through seat0" in server.log
        assert "Uid:\t65534" in pathlib.Path(f"/proc/{server.process.pid}/status").read_text()
        switches_away_and_back(server, monitor)


@pytest.mark.parametrize("backend, path", [("drm", "/dev/dri/card0"), ("fbdev", "/dev/fb0")])
def test_ordinary_user_needs_only_file_permissions_and_is_told_which(bochs, lamina, backend, path):
    with permitted(path):
        server = lamina(backend=backend, prefix=AS_NOBODY)
        bochs.shows(show(server).image)
        assert "cannot open /dev/input/event" in server.log and "cannot silence the console" in server.log
        assert server.stop() == 0
    os.chown(path, 0, 44)
    os.chmod(path, 0o660)
    done = subprocess.run([*NOBODY, LAMINA, "--config", "/dev/null", "--backend", backend], env=server.env, capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    assert f"cannot open {path}: Permission denied; add this user to the group 'video'" in done.stderr


def test_ordinary_user_who_starts_it_on_a_terminal_silences_that_one(bochs, lamina):
    with permitted("/dev/dri/card0"):
        server = lamina(prefix=(*ON_TERMINAL, *AS_NOBODY))
        bochs.shows(show(server).image)
        assert console_state() == SILENT
        assert server.stop() == 0 and console_state() == TEXT


def test_console_returns_though_a_getty_hung_up_the_terminal(bochs, lamina):
    server = lamina()
    bochs.shows(show(server).image)
    with machine.opened("/dev/tty1") as terminal:
        fcntl.ioctl(terminal, TIOCVHANGUP)
    assert server.stop() == 0 and console_state() == TEXT


def test_screen_that_is_switched_on_from_another_terminal_is_on_at_the_return(bochs, lamina):
    server = lamina()
    window = show(server)
    server.ctl("screen", "off")
    try:
        switch_terminal(2)
        server.ctl("screen", "on")
    finally:
        switch_terminal(1)
    bochs.shows(window.image)
    eventually(lambda: next(machine.card().glob("*/dpms")).read_text() == "On\n", "the power")


def comes_back(window, monitor, keyboard):
    """The picture that it had, a new one, and keys."""
    monitor.shows(window.image)
    change(window, (RED, BLUE)[window.image.getpixel((200, 200)) == RED], (200, 200, 300, 300))
    monitor.shows(window.image)
    count = len(keyboard.got("key"))
    eventually(lambda: qemu().press("a") or window.client.roundtrip() or len(keyboard.got("key")) > count, "a key")


@pytest.mark.parametrize("hangs_up", [True, False])
def test_late_getty_does_not_keep_the_screen(monitor, lamina, hangs_up):
    server = lamina(size="640x480")
    window = show(server)
    keyboard = window.client.keyboard
    machine.reset_terminal(hangs_up)
    paint_terminal(1, ANSI_GREEN)
    eventually(lambda: console_state() == SILENT, "the console's silence")
    comes_back(window, monitor, keyboard)
    assert server.log.count("has reset the terminal") == 1
    assert server.stop() == 0 and console_state() == TEXT


def test_late_getty_under_seatd(bochs, seatd, lamina):
    with permitted("/dev/tty1"):
        window = show(lamina(prefix=(*ON_TERMINAL, *AS_NOBODY), size="640x480"))
    keyboard = window.client.keyboard
    machine.reset_terminal()
    eventually(lambda: console_state() == SILENT, "the console's silence")
    comes_back(window, bochs, keyboard)


def test_console_that_shows_where_the_terminal_cannot_be_watched_is_seen_on_the_card(bochs, seatd, lamina):
    window = show(lamina(prefix=AS_NOBODY, size="640x480"))
    keyboard = window.client.keyboard
    machine.reset_terminal()
    comes_back(window, bochs, keyboard)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL], ids=lambda number: number.name)
def test_seat_is_taken_again_after_seatd_restarts(bochs, seatd, lamina, number):
    server = lamina(prefix=AS_NOBODY)
    window = show(server)
    keyboard, configures = window.client.keyboard, len(window.role.got("configure"))
    seatd.stop(number)
    assert "the seat daemon is gone" in server.wait_health("dark")["troubles"][0]["text"]
    seatd.start()
    comes_back(window, bochs, keyboard)
    assert server.wait_health("ok")["inputs"] and len(window.role.got("configure")) == configures


def test_seatd_that_restarts_while_another_terminal_is_in_use_does_not_take_that(bochs, seatd, lamina):
    server = lamina(prefix=AS_NOBODY)
    window = show(server)
    keyboard = window.client.keyboard
    paint_terminal(2, ANSI_MAGENTA)
    try:
        switch_terminal(2)
        seatd.stop()
        seatd.start()
        server.wait_log("the seat daemon is gone")
        assert server.status()["displays"][0]["state"] == "away"
        bochs.wait(shows_terminal(ANSI_MAGENTA))
        assert server.log.count("devices are opened through") == 1
    finally:
        switch_terminal(1)
    comes_back(window, bochs, keyboard)


def test_without_seatd_plain_permissions_serve(bochs, seatd, lamina):
    server = lamina(env={"LIBSEAT_BACKEND": "seatd"})
    window = show(server)
    keyboard = window.client.keyboard
    seatd.stop()
    server.wait_log("so devices are opened directly")
    comes_back(window, bochs, keyboard)
    assert console_state() == SILENT and server.stop() == 0 and console_state() == TEXT


def test_without_seatd_and_permissions_it_ends_with_1(bochs, seatd, lamina):
    server = lamina(prefix=AS_NOBODY)
    show(server)
    seatd.stop()
    assert server.process.wait(60) == 1 and "giving up after 15 s: the seat daemon is gone" in server.log
