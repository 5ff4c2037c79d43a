"""The package, installed on a copy of this system that boots with systemd, udev, logind and seatd."""
import pytest
from guest import BOOT_SECONDS
from service import BUTTON, KEYS, of_service
from support.server import GREEN, RED, bounds, eventually


def log(guest):
    return guest.run(f"journalctl -o cat _PID={of_service(guest, 'MainPID')} -t lamina")


def has_session(guest):
    """Debian 13 also lists the user's manager, which has no seat and outlasts the session."""
    return any("lamina" in line and "seat0" in line for line in guest.run("loginctl --no-legend list-sessions").splitlines())


def works(guest, is_well=lambda status: status["health"] == "ok"):
    """The app shows, and gets a touch and a key."""
    guest.wait_status(lambda status: is_well(status) and any(each["module"] == "libinput" for each in status["inputs"]))
    guest.monitor.wait(lambda picture: BUTTON in (bounds(picture, RED), bounds(picture, GREEN)) and len(picture.getcolors()) == 2, BOOT_SECONDS)
    guest.run(f"laminactl tap 10 10; : >{KEYS}")
    guest.monitor.wait(lambda picture: bounds(picture, GREEN) == BUTTON)
    eventually(lambda: guest.qemu.press("q") or "q" in guest.run(f"cat {KEYS}"), "a key")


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
    assert has_session(guest) == (request.param == "logind")
    guest.has_seat = request.param != "neither"
    guest.daemon = {"seatd": "seatd", "logind": "systemd-logind", "neither": "systemd-logind"}[request.param]
    return guest


def test_the_units_status_line_has_the_health(kiosk):
    eventually(lambda: of_service(kiosk, "StatusText") == "ok", "the status line", BOOT_SECONDS)


def test_an_app_reaches_the_system_bus_unless_logind_would_let_it_end_the_server(kiosk):
    inside = f"/proc/{kiosk.status()['apps'][0]['pid']}/root"
    kiosk.run(f"test -S {inside}/run/dbus/system_bus_socket", status=int(has_session(kiosk)))
    kiosk.run(f"test -d {inside}/run/udev -a ! -e {inside}/run/user")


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
    # After the hang-up either may get the terminal first. If the server does, the getty waits for it to be free.
    holder = lambda: kiosk.run("ps -o comm= -t tty7", None)
    eventually(lambda: "agetty" in holder() or ("reset the terminal" in log(kiosk) and "lamina" in holder()), "the getty")
    eventually(lambda: "reset the terminal" in log(kiosk), "the review that notices it")
    if kiosk.has_seat:
        works(kiosk)
    else:
        # Only root could take the terminal from a getty that has it, so that may stand as the one trouble.
        works(kiosk, lambda status: status["health"] in ("ok", "degraded") and {each["subject"] for each in status["troubles"]} <= {"console"})
    kiosk.run("systemctl stop getty@tty7; systemctl restart lamina")
    works(kiosk)
