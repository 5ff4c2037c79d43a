"""What an app of the packaged service cannot do, and what it still has; each tried from inside its section."""
import base64
import re

import pytest
from guest import BOOT_SECONDS
from service import BUTTON, CONFIGURATION, HOMES, from_manual, of_service
from support.server import BLUE, GREEN, RED, bounds, eventually

AGENTS = "[app web]\ncommand = agent\n[app other]\ncommand = agent\nenvironment = TOKEN=hush\n[app staff]\ncommand = agent\ntrusted = yes\n"
CALIBRATION = "/var/lib/lamina/calibration.ini"


def decoding(text):
    """A command of one line that prints the text."""
    return f"echo {base64.b64encode(text.encode()).decode()} | base64 -d"


def configure(guest, text):
    guest.run(f"{decoding(text)} >/etc/lamina/lamina.ini; systemctl reload lamina")


def attempt(guest, app, script):
    """Its status and its output."""
    home = f"{HOMES}/{app}"
    eventually(lambda: guest.run(f"[ -p {home}/job ] && echo there", None), f"the start of {app}", BOOT_SECONDS)
    status, _, text = guest.run(f"{decoding(script)} >{home}/job; cat {home}/result {home}/out").partition("\n")
    return int(status), text


def inside(guest, app, script):
    status, text = attempt(guest, app, script)
    assert status == 0, text
    return text


def pid_of(guest, name):
    return eventually(lambda: {app["name"]: app["pid"] for app in guest.status().get("apps", [])}.get(name), f"the start of {name}", BOOT_SECONDS)


@pytest.fixture(scope="module", autouse=True)
def left_as_it_was(guest):
    guest.wait_status(lambda status: status["health"] == "ok")
    yield
    guest.run(f"{decoding(CONFIGURATION)} >/etc/lamina/lamina.ini; rm -f {CALIBRATION}; systemctl restart lamina")


@pytest.fixture(scope="module")
def kiosk(guest):
    """Its devices but the first card and keyboard come only after the apps have started, and seatd has made its socket anew."""
    configure(guest, CONFIGURATION + AGENTS)
    inside(guest, "web", "test ! -e /dev/video0")
    inside(guest, "other", "for folder in ~ /tmp /var/tmp /dev/shm /run/lock $XDG_RUNTIME_DIR; do echo hush >$folder/secret; done; ipcmk -M 4321; ipcmk -Q")
    guest.run(f"runuser -u lamina -- sh -c 'echo \"[lamina]\" >{CALIBRATION}'; chown -R lamina /etc/lamina; systemctl restart seatd")
    guest.run("modprobe -d /kernel -a snd-dummy vgem vicodec; modprobe -d /kernel vivid node_types=1; modprobe -d /kernel vfb vfb_enable=1")
    guest.run("mkfifo /taps; tap <>/taps >/dev/null 2>&1 & until [ -e /dev/input/event3 ]; do sleep 0.1; done; udevadm settle")
    guest.wait_status(lambda status: any(each["name"] == "Test panel" for each in status["inputs"]))
    yield guest
    guest.run("pkill -x tap; rm /taps; chown -R root /etc/lamina; systemctl stop lamina; rmmod vfb && systemctl start lamina")


def test_the_server_is_not_root_and_its_unit_is_little_exposed(kiosk):
    assert kiosk.run(f"ps -o user= {of_service(kiosk, 'MainPID')}").strip() == "lamina"
    kiosk.run("systemd-analyze security --threshold=40 lamina.service | tail -n 1; systemd-analyze security --threshold=40 lamina.service >/dev/null")
    assert {app["name"]: (app["confined"], app["root"]) for app in kiosk.status()["apps"]} == {
        "button": (True, False), "web": (True, False), "other": (True, False), "staff": (False, False)}


def opens_any(pattern):
    return f"for node in $(find /dev /proc/*/root/dev -type c -regextype posix-extended -regex '{pattern}'); do : <$node && exit; done; exit 1"


# Each succeeds for the service's user outside, or it would prove nothing.
FORBIDDEN = {
    "use the admin socket": "laminactl --socket /run/lamina/wayland-0 screenshot /dev/null",
    "find it elsewhere": "find /run /proc/*/root/run -type s -name '*.admin' | grep .",
    "open an input device": opens_any(".*/event[0-9]+"),
    "open the mice": opens_any(".*/mice|.*/event3"),
    "open a card": opens_any(".*/card[0-9]+"),
    "open a framebuffer": opens_any(".*/fb0"),
    "open one that came later": opens_any(".*/fb1"),
    "ask seatd for them": "test -w /run/seatd.sock",
    "change the configuration": "test -w /etc/lamina/lamina.ini -o -w /etc/lamina",
    "see the calibration": f"test -e {CALIBRATION}",
    "signal the server": "kill -0 {server}",
    "find it by name": "pkill -0 -x lamina",
    "trace it": ": </proc/{server}/mem",
    "signal another app": "kill -0 {other}",
    "read its memory": ": </proc/{other}/mem",
    "read its environment": "grep -as TOKEN=hush /proc/[0-9]*/environ | grep -a hush",
    "read its home": f"cat {HOMES}/other/secret",
    "read its other files": "cat /proc/{other}/root/tmp/secret",
    "write to the journal by itself": "logger --socket-errors=on x || systemd-cat true",
}


@pytest.mark.parametrize("what", FORBIDDEN)
def test_an_app_cannot(kiosk, what):
    script = FORBIDDEN[what].replace("{server}", of_service(kiosk, "MainPID")).replace("{other}", str(pid_of(kiosk, "other")))
    kiosk.run(f"{decoding(script)} | setpriv --reuid lamina --regid lamina --groups video,input bash 2>/dev/null")
    status, text = attempt(kiosk, "web", script)
    assert status == 1, text


def test_nor_find_what_another_has_left_in_a_common_place(kiosk):
    search = "find ~ /tmp /var/tmp /dev/shm /run -name secret 2>/dev/null; ipcs -m -q | grep lamina; true"
    assert len(inside(kiosk, "other", search).splitlines()) == 8 and inside(kiosk, "web", search) == ""


def test_nor_undo_its_mounts_or_get_at_its_keeper(kiosk):
    assert attempt(kiosk, "web", f"unshare -rm sh -c 'echo in; umount -l ~; cat {CALIBRATION}'")[1].startswith("in\numount")
    assert attempt(kiosk, "web", "chmod 0 $XDG_RUNTIME_DIR/wayland-0 || : </proc/1/mem || : >/proc/1/fd/2")[0] == 1
    before = pid_of(kiosk, "web")
    inside(kiosk, "web", "grep app-keeper /proc/1/comm && kill -KILL 1")
    assert pid_of(kiosk, "web") == before


def test_nor_plant_a_configuration_or_a_calibration(kiosk):
    inside(kiosk, "web", f"mkdir -p ~/.config/lamina; echo '[display]' >~/.config/lamina/lamina.ini; echo planted >{CALIBRATION}")
    assert kiosk.run(f"test ! -e ~lamina/.config && cat {CALIBRATION}") == "[lamina]\n"


def test_the_refusal_names_the_cure_and_the_cure_works(kiosk):
    assert "trusted = yes" in attempt(kiosk, "web", "laminactl status")[1]
    assert "web: running" in attempt(kiosk, "staff", "laminactl status")[1]


@pytest.mark.parametrize("script", [
    pytest.param("aplay -D plughw:Dummy -s 800 /dev/zero && aplay -s 800 /dev/zero", id="sound"),
    pytest.param(": <>/dev/dri/renderD128", id="render node"),
    pytest.param("for node in /dev/video*; do v4l2-ctl -d $node -D --list-formats-out; done | grep FWHT && : <>/dev/media0", id="decoder"),
    pytest.param("v4l2-ctl -d /dev/v4l/by-path/*vivid*index0 --stream-mmap --stream-count=1 --stream-to=frame && test -s frame", id="camera"),
    pytest.param("script -qec 'test -t 0 && : </dev/tty' /dev/null", id="terminals of its own"),
    pytest.param("unshare --user --map-root-user --net --pid --fork /usr/sbin/chroot / true", id="what a browser's sandbox is made of"),
    pytest.param("busctl list | grep org.freedesktop.login1", id="system bus"),
])
def test_it_still_has(kiosk, script):
    inside(kiosk, "web", script)


def test_a_camera_that_goes_is_gone(kiosk):
    before = inside(kiosk, "web", "ls /dev/video*").split()
    kiosk.run("rmmod vivid; udevadm settle")
    assert 0 < len(inside(kiosk, "web", "ls /dev/video*").split()) < len(before)


def test_it_has_the_network(kiosk):
    kiosk.run("systemd-run -q systemd-socket-activate -l 127.0.0.1:8000 --accept --inetd echo served")
    eventually(lambda: attempt(kiosk, "web", "cat </dev/tcp/127.0.0.1/8000") == (0, "served\n"), "the answer")
    for app in "web", "staff":
        inside(kiosk, app, "ping -c 1 127.0.0.1")


def test_and_a_name_server_that_comes_after_its_start(kiosk):
    kiosk.run("mkdir -p /run/network-daemon; echo nameserver 127.0.0.9 >/run/network-daemon/resolv.conf")
    assert inside(kiosk, "web", "cat /etc/resolv.conf") == "nameserver 127.0.0.9\n"


def test_but_no_way_to_the_manuals_vnc(kiosk):
    configure(kiosk, CONFIGURATION + AGENTS + from_manual("ini", "wayvnc"))
    eventually(lambda: attempt(kiosk, "staff", "test -S /run/lamina/vnc")[0] == 0, "wayvnc's start", BOOT_SECONDS)
    assert attempt(kiosk, "web", "test -S /run/lamina/vnc || : </dev/tcp/127.0.0.1/5900")[0] == 1
    configure(kiosk, CONFIGURATION + AGENTS)


def test_a_flood_does_not_keep_the_servers_lines_from_the_journal(kiosk):
    configure(kiosk, CONFIGURATION + AGENTS + "[app loud]\ncommand = seq 100000\nrestart = no\n")
    journal = eventually(lambda: "loud exited" in (text := kiosk.run("journalctl -o cat -u lamina | grep loud | tail -n 3", None)) and text, "its end", BOOT_SECONDS)
    assert "loud: 500\n" in journal and "loud prints more than 500 lines" in journal


def test_a_confined_launcher_starts_only_its_apps_and_a_section_runs_programs_in_a_home_of_their_own(kiosk):
    configure(kiosk, CONFIGURATION + AGENTS + "[app launcher]\ncommand = agent\nmay-launch = maps\n[app maps]\ncommand = sleep 600\nstart = on-demand\n"
              "[on app maps started]\ndo = key a\ndo = run sh -c 'laminactl status >~/new; mv ~/new ~/status'\n")
    inside(kiosk, "launcher", "laminactl raise maps")
    assert "may-launch = web" in attempt(kiosk, "launcher", "laminactl raise web")[1] and attempt(kiosk, "launcher", "laminactl app maps stop")[0] == 1
    eventually(lambda: "maps: running" in kiosk.run(f"cat {HOMES}/scene.programs/status", None), "the section's program", BOOT_SECONDS)
    assert ": key: " not in kiosk.run("journalctl -u lamina -n 50")
    configure(kiosk, CONFIGURATION + AGENTS)


def test_its_home_lasts_and_nothing_else_does(kiosk):
    before = pid_of(kiosk, "other")
    assert kiosk.run(f"cat /proc/{before}/comm") == "sleep\n"
    kiosk.run(f"rm {HOMES}/other/job; kill -SEGV {before}")
    assert inside(kiosk, "other", "find ~ /tmp /var/tmp /dev/shm /run -name secret 2>/dev/null; pgrep -c sleep") == "/var/lib/lamina/secret\n1\n"
    assert "died of signal 11" in kiosk.run("laminactl status | grep other:")


def test_an_x11_app_shows(kiosk):
    configure(kiosk, "[app eyes]\ncommand = xlogo -bg blue -fg blue\nx11 = yes\nsize = 300x200\n")
    kiosk.monitor.wait(lambda picture: bounds(picture, BLUE) == (0, 0, 300, 200), BOOT_SECONDS)


@pytest.mark.slow
def test_two_sections_get_a_chromium_each_and_that_keeps_its_own_sandbox(guest):
    """The flags after the recipe's keep the browser off the network, and patient with an emulator."""
    command = ("chromium --kiosk --no-first-run --disable-background-networking --disable-component-update --disable-extensions "
               "--disable-hang-monitor --disable-gpu-watchdog --ipc-connection-timeout=900 'data:text/html,<body bgcolor={}>'")
    check = re.search("check = .*(?=')", from_manual("ini"))[0]
    halves = (("left", "blue", "0,0"), ("right", "lime", "50%,0"))
    guest.run("mv /etc/systemd/system/lamina.service.d/quick.conf /run; systemctl daemon-reload; systemctl restart lamina")
    configure(guest, "".join(f"[app {name}]\ncommand = {command.format(color)}\nposition = {place}\nsize = 50%x100%\nping-timeout = never\n"
                             f"restart = no\n{check} && touch ~/passed'\n"
                             for name, color, place in halves))

    def both_show():
        picture = guest.run("sleep 5") or guest.monitor.picture()
        return (picture.getpixel((200, 300)), picture.getpixel((600, 300))) == (BLUE, GREEN)

    eventually(both_show, "both pages", 5 * BOOT_SECONDS)
    guest.monitor.picture().save(guest.folder / "two-browsers.png")
    assert [app["restarts"] for app in guest.status()["apps"]] == [0, 0]
    guest.run("until [ -e /var/lib/lamina/app-homes/left/passed ]; do sleep 1; done")
    facts = "for pid in {}; do grep -h '^NSpid\\|^Seccomp_filters' /proc/$pid/status; done"
    browser, renderers = (guest.run(facts.format(pids)) for pids in (pid_of(guest, "left"), "$(pgrep -f 'type=rendere[r]')"))
    depths, filters = (lambda text: [len(line.split()) for line in re.findall("NSpid.*", text)]), (lambda text: list(map(int, re.findall(r"filters:\s*(\d+)", text))))
    assert len(depths(renderers)) >= 2 and min(depths(renderers)) > depths(browser)[0] and max(filters(renderers)) > filters(browser)[0]
    configure(guest, CONFIGURATION)
    guest.run("mv /run/quick.conf /etc/systemd/system/lamina.service.d; systemctl daemon-reload")


def test_an_upgrade_keeps_the_calibration_and_what_apps_have_stored(guest):
    """The panel is mirrored, so that only a calibrated touch finds the button."""
    config = CONFIGURATION + "[app Web/1]\ncommand = agent\n"
    guest.run("systemctl stop lamina; rm -rf /var/lib/lamina; dpkg --no-triggers --install /run/given/last-release.deb")
    guest.run(f"{decoding(config)} >/etc/lamina/lamina.ini; mkfifo /upgrade-taps; tap <>/upgrade-taps >/dev/null 2>&1 & panel=$!; systemctl start lamina")

    def await_button():
        guest.wait_status(lambda status: any(each["name"] == "Test panel" for each in status["inputs"]))
        guest.monitor.wait(lambda picture: bounds(picture, RED) == BUTTON, BOOT_SECONDS)

    await_button()
    guest.run("laminactl calibrate 2>/dev/null & calibration=$!; laminactl wait calibration")
    guest.run("for place in '900 100' '100 100' '100 900' '900 900' '500 500'; do echo $place >/upgrade-taps; sleep 0.5; done; wait $calibration")
    profile = "mkdir -p ~/.config/web; cd ~/.config/web; seq 9999 >Cookies; chmod 400 Cookies; ln -s host-7 Lock; touch -d @86400 'old one'"
    listing = "cd /var/lib/lamina/.config/web; md5sum Cookies; stat -c '%N %a %Y' *"
    before = guest.run(f"{decoding(f'{profile}; {listing}')} >/var/lib/lamina/job; cat /var/lib/lamina/result /var/lib/lamina/out").removeprefix("0\n")
    guest.run("rm /var/lib/lamina/job; dpkg --no-triggers --install /run/given/lamina.deb")

    await_button()
    guest.run("echo 950 50 >/upgrade-taps")
    guest.monitor.wait(lambda picture: bounds(picture, GREEN) == BUTTON)
    assert inside(guest, "web%2f1", f"test ! -e {CALIBRATION} && {listing}") == before and "Cookies" in before
    configure(guest, config + "[app later]\ncommand = agent\n")
    inside(guest, "later", "test ! -e ~/.config")
    guest.run("kill $panel")
