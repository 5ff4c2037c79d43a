"""What the server calls healthy, and which apps it restarts."""
import os
import pwd
import socket

import pytest
from PIL import Image
from support.client import AT_TOP, BACKGROUND, OVERLAY, SUSPENDED
from support.processes import is_alive
from support.rig import TWO_DISPLAYS
from support.server import BLACK, BLUE, GREEN, RED, WHITE, argb, eventually
from support.wire import PATIENCE

APP = "[display A]\n[app ui]\ncommand = {courier ui}\n"
EVERY_EDGE = 15


def live(server, seconds, *clients, step=2, then=lambda: None):
    """Time passes, and those clients keep reading."""
    for _ in range(round(seconds / step)):
        server.skip(step)
        for client in clients:
            client.roundtrip(), client.roundtrip()
        then()


def troubles(server):
    status = server.status()
    assert status["health"] == ("degraded" if status["troubles"] else status["health"])
    return [trouble["text"] for trouble in status["troubles"]]


def close(window):
    window.role.destroy(), window.client.roundtrip()


def is_ended(server):
    return ", so it is" in server.log


def trim(client):
    client.bar(argb(WHITE), level=BACKGROUND, edge=EVERY_EDGE, height=0, zone=-1), client.bar(argb(RED), height=8), client.bar(argb(RED), edge=AT_TOP)


# An empty display

def test_an_app_that_never_draws_is_named_and_left_running(rig):
    server = rig(APP + "[app panel]\ncommand = {courier panel}\n[app splash]\ncommand = true\nrestart = no\n")
    client, panel = server.connect("ui"), server.connect("panel")
    trim(panel)
    live(server, 28, panel)
    assert server.status()["health"] == "ok"
    live(server, 90, panel)
    assert troubles(server) == ["A has been empty for over 30 s, and waits for ui"] and not is_ended(server)
    client.window(argb(BLUE))
    assert server.status()["health"] == "ok"


@pytest.mark.parametrize("restart, is_restarted", [("yes", True), ("on-failure", True), ("no", False)])
def test_an_app_that_closes_its_only_window(rig, restart, is_restarted):
    server = rig(f"{APP}restart = {restart}\n")
    trim(client := server.connect("ui"))
    close(client.window(argb(BLUE)))
    live(server, 28, client)
    assert not is_ended(server)
    live(server, 4)
    assert is_ended(server) == is_restarted and "waits for ui" in troubles(server)[0]
    if is_restarted:
        server.wait_log("ui was ended: it has shown nothing on A for 30 s; it starts again")


@pytest.mark.parametrize("show", [
    lambda client: client.window(argb(BLUE)), lambda client: client.layer(argb(BLUE), size=(4, 4)), lambda client: client.layer(argb(BLUE), size=(64, 20)),
    lambda client: client.bar(argb(BLUE), level=OVERLAY, edge=EVERY_EDGE, height=0, zone=0)], ids=["window", "small layer", "wide layer", "overlay"])
def test_any_kind_of_view_fills_a_display_though_a_helper_shows_nothing(rig, show):
    server = rig(APP + "[app helper]\ncommand = sleep 600\n")
    show(client := server.connect("ui"))
    live(server, 90, client, step=10)
    assert server.status()["health"] == "ok"


@pytest.mark.parametrize("more, wanted", [("", []), ("[app web]\ncommand = sleep 600\n", ["A has been empty for over 30 s, and waits for web"])])
def test_a_strip_is_a_bar_to_all_but_its_own_app(rig, more, wanted):
    server = rig(APP + more)
    (client := server.connect("ui")).layer(argb(BLUE), size=(64, 8))
    live(server, 40, client, step=10)
    assert troubles(server) == wanted


def test_only_a_lit_display_with_an_app_that_belongs_there_counts(rig):
    server = rig(TWO_DISPLAYS + "[app ui]\ndisplay = B\ncommand = sleep 600\n[app keys]\ncommand = sleep 600\nkeyboard = yes\n")
    live(server, 40, step=10)
    assert troubles(server) == ["B has been empty for over 30 s, and waits for ui"]
    server.ctl("screen", "off")
    live(server, 40, step=10)
    server.ctl("screen", "on")
    assert troubles(server) == []
    server.ctl("app", "ui", "stop")
    live(server, 40, step=10)
    assert troubles(server) == []


def test_blanking_does_not_mend_an_empty_display(rig):
    server = rig("[lamina]\nblank-after = 1m\n" + APP)
    live(server, 90, step=10)
    assert server.status()["displays"][0]["state"] == "blanked" and troubles(server)


def test_an_app_that_has_moved_or_is_hidden_is_not_restarted(rig):
    server = rig(TWO_DISPLAYS + "[app ui]\ncommand = {courier ui}\n")
    window = (client := server.connect("ui")).window(argb(BLUE))
    window.role.set_fullscreen(client.bind("wl_output", index=1))
    live(server, 60, client, step=10)
    assert server.colors("B") == {BLUE} and troubles(server) == []
    server.ctl("layer", "test", "--hide")
    live(server, 60, client, step=10)
    assert troubles(server) == ["B has been empty for over 30 s, and waits for ui"] and not is_ended(server)
    close(window)
    live(server, 28)
    assert troubles(server) and not is_ended(server)
    live(server, 4)
    assert is_ended(server)


def test_systemd_is_told_the_health(start, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(PATIENCE)
        server = start(env={"NOTIFY_SOCKET": str(tmp_path / "notify")})
        assert [systemd.recv(999) for _ in range(2)] == [b"READY=1", b"STATUS=ok"]
        server.reload("[app ui]\ncommand = false\nrestart = no\n")
        assert systemd.recv(999) == b"STATUS=degraded: ui exited with status 1"
        server.reload("")
        assert systemd.recv(999) == b"STATUS=ok"


# Hangs

VIEWS = {"window": lambda client: client.window(argb(BLUE)),
         "layer": lambda client: (client.shell, client.layer(argb(BLUE))),
         "bar": lambda client: (client.shell, client.bar(argb(BLUE), height=48)),
         "bar without a shell": lambda client: (client.touch, client.bar(argb(BLUE), height=48)),
         "bar with only keys": lambda client: (client.keyboard, client.bar(argb(BLUE), height=48)),
         "bar that ignores pings": lambda client: (client.bind("xdg_wm_base"), client.bar(argb(BLUE), height=48))}


@pytest.mark.parametrize("kind", VIEWS)
def test_an_app_is_killed_once_it_hangs_and_no_sooner(rig, kind):
    server = rig(APP)
    VIEWS[kind](client := server.connect("ui"))
    live(server, 100, client, step=10)
    live(server, 30, step=10)
    assert not is_ended(server)
    live(server, 10, step=10)
    assert "ui has not answered for 30 s, so it is killed" in server.log


def test_a_wallpaper_may_sleep_and_so_may_a_connection_that_never_draws(rig):
    server = rig("[display A]\n[app ui]\ncommand = sh -c 'for each in 1 2 3; do {courier ui} & done; wait'\n")
    paper, probe, client = (server.connect("ui") for _ in range(3))
    paper.bar(argb(WHITE), level=BACKGROUND), probe.keyboard, probe.window(), client.window(argb(BLUE))
    live(server, 200, client, step=10)
    assert server.status()["health"] == "ok" and not is_ended(server)


def test_a_pause_of_the_server_counts_against_nobody(rig):
    server = rig(APP + "frozen-after = 30s\n[app slow]\ncommand = sleep 600\nstart-timeout = 1m\n")
    (client := server.connect("ui")).window(argb(BLUE))
    server.skip(10), server.skip(3600)
    assert not is_ended(server) and is_alive(client.pid)


def test_a_hang_of_an_app_that_does_not_restart_is_only_told(rig):
    server = rig(APP + "restart = no\n")
    client = server.connect("ui")
    client.touch, client.window(argb(BLUE))
    live(server, 60, step=10)
    assert troubles(server) == ["ui has not answered for 30 s"] and is_alive(client.pid)
    live(server, 20, client, step=10)
    assert troubles(server) == []


# By a line in the section

@pytest.mark.parametrize("draws", [False, True])
def test_start_timeout(rig, draws):
    server = rig(APP + "start-timeout = 12s\n")
    client = server.connect("ui")
    live(server, 10)
    client.window(argb(BLUE) if draws else None)
    live(server, 4, *[client] * draws)
    assert ("ui has drawn nothing for 12 s, so it is ended" in server.log) != draws


def test_a_picture_that_is_only_drawn_again_is_frozen_and_one_pixel_that_blinks_is_not(rig):
    server = rig(APP + "frozen-after = 6s\n")
    window = (client := server.connect("ui")).window(argb(BLUE))
    live(server, 30, client, then=lambda: (window.draw(lambda x, y: argb(RED if (x, y) == (63, 47) else BLUE)), window.draw(argb(BLUE))))
    live(server, 4, client, then=lambda: window.draw(argb(BLUE)))
    assert not is_ended(server)
    live(server, 4)
    assert "ui has not changed its picture for 6 s, so it is ended" in server.log


def test_a_layer_that_only_moves_is_not_frozen_and_another_apps_changes_do_not_count(rig):
    server = rig(APP + "frozen-after = 6s\n")
    layer, other = (client := server.connect("ui")).layer(argb(BLUE)), server.client()
    clock = other.bar(argb(RED), height=8)
    for step in range(20):
        change = client.layers.create_transaction()
        change.set_position(layer.role, step, 0), change.apply()
        client.roundtrip(), server.colors(), server.skip(1)
    assert not is_ended(server)
    for step in range(9):
        other.present(clock, other.buffer(64, 8, argb((step, 0, 0)))), server.skip(1)
    assert is_ended(server)


@pytest.mark.parametrize("hide", [lambda server: server.ctl("screen", "off"), lambda server: server.client().window(argb(RED), app_id="front")])
def test_an_app_that_cannot_be_seen_is_not_frozen(rig, hide):
    server = rig(APP + "frozen-after = 6s\n")
    (client := server.connect("ui")).window(argb(BLUE))
    hide(server)
    live(server, 30, client)
    assert not is_ended(server)


def checks(server, count, *clients):
    """Lets so many checks pass or fail. Each notes its start in a file."""
    runs = server.folder / "runs"
    for _ in range(count):
        before = runs.read_text() if runs.exists() else ""
        live(server, 10, *clients, step=10)
        eventually(lambda before=before: runs.exists() and runs.read_text() != before and runs.read_text().endswith("\n"))
        eventually(lambda: not os.path.exists(f"/proc/{runs.read_text().split()[-1]}"))
        server.status()


CHECK = "check = sh -c 'echo $LAMINA_APP_PID $WHERE $$ >>{folder}/runs; echo no page >&2; test ! -e {folder}/broken'\nenvironment = WHERE=here\n"


def test_only_three_failed_checks_in_a_row_restart_an_app(rig):
    server = rig(APP + CHECK)
    (client := server.connect("ui")).window(argb(BLUE))
    for _ in range(2):
        (server.folder / "broken").touch()
        checks(server, 2, client)
        assert troubles(server) == ["ui fails its check, which exits with status 1: no page"]
        (server.folder / "broken").unlink()
        checks(server, 1, client)
        assert server.status()["health"] == "ok"
    (server.folder / "broken").touch()
    checks(server, 2, client)
    assert not is_ended(server)
    checks(server, 1)
    server.wait_log("ui was ended: it fails its check, which exits with status 1: no page; it starts again")
    assert (server.folder / "runs").read_text().startswith(f"{client.pid} here ")


def test_with_start_timeout_checks_begin_once_it_has_drawn(rig):
    server = rig(APP + CHECK + "start-timeout = 5m\n")
    client = server.connect("ui")
    live(server, 100, step=10)
    client.window(argb(BLUE))
    checks(server, 1, client)
    assert len((server.folder / "runs").read_text().splitlines()) == 1


def test_a_check_that_hangs_is_ended_with_what_it_has_started(rig):
    server = rig(APP + "check = sh -c 'sleep 600 & echo $! >{folder}/child; wait'\n")
    server.connect("ui"), server.skip(10)
    server.wait_log("ui fails its check, which takes more than 10 s")
    eventually(lambda: not is_alive(int((server.folder / "child").read_text())))


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give an app another user")
def test_a_check_has_the_apps_user(rig):
    server = rig("[display A]\n[app ui]\ncommand = sleep 600\nuser = nobody\ncheck = sh -c 'id -u >&2; false'\n")
    server.wait_log("ui is started"), server.skip(10)
    server.wait_log(f"exits with status 1: {pwd.getpwnam('nobody').pw_uid}")


def crash(server, times):
    for _ in range(times):
        (client := server.connect("ui")).window(None).post(argb(BLUE))
        server.crash(client)
        server.skip(4)


@pytest.mark.parametrize("name", ["sorry.png", "sorry.jpg"])
def test_an_app_that_keeps_failing_is_out_of_order_until_it_works(rig, tmp_path, name):
    Image.new("RGB", (4, 6), WHITE).save(tmp_path / name)
    server = rig(f"{APP}out-of-order = {tmp_path}/{name}\nposition = 32,0\n")
    beneath = server.client()
    beneath.touch, beneath.window(argb(RED), app_id="beneath")
    crash(server, 2)
    assert server.colors() == {RED, BLUE}
    crash(server, 1)
    eventually(lambda: server.colors() == {RED, WHITE})
    assert "ui is out of order; it last died of signal 9" in troubles(server)[0]
    client = server.connect("ui")
    _, fresh = client.touch, client.window(None).post(argb(GREEN))
    live(server, 16), server.tap(40, 9), beneath.roundtrip()
    assert server.colors() == {RED, WHITE}, "it does not answer"
    client.roundtrip()
    assert not client.touch.got("down") and not beneath.touch.got("down") and SUSPENDED not in fresh.states
    live(server, 8, client)
    assert server.colors() == {RED, GREEN}
    server.crash(client)
    eventually(lambda: server.colors() == {RED, WHITE})
    server.ctl("app", "ui", "stop")
    assert server.colors() == {RED}


@pytest.mark.parametrize("fault", ["closes its window", "freezes"])
def test_an_app_that_draws_and_then_fails_in_each_run_stays_out_of_order(rig, tmp_path, fault):
    Image.new("RGB", (4, 3), WHITE).save(tmp_path / "sorry.png")
    server = rig(f"{APP}out-of-order = {tmp_path}/sorry.png\nping-timeout = never\n" + "frozen-after = 2m\n" * (fault == "freezes"))
    for run in range(1, 5):
        window = (client := server.connect("ui")).window(None).post(argb(BLUE))
        server.colors()
        if fault != "freezes":
            close(window)
        if run < 4 or fault != "freezes":
            eventually(lambda run=run: server.skip(5) or server.log.count(", so it is ended") == run)
            server.wait_log("starts again", run), server.skip(1)
    if fault == "freezes":
        live(server, 100, client)
        assert "works again" not in server.log and eventually(lambda: server.colors() == {WHITE})
        window.post(argb(GREEN)), live(server, 2, client)
    eventually(lambda: server.colors() == {GREEN if fault == "freezes" else WHITE})


def test_out_of_order_for_good_and_with_a_picture_that_is_missing(start, tmp_path):
    server = start(config="[display]\nbackground = #0000ff\n[app ui]\ncommand = false\nrestart = no\nout-of-order = {folder}/sorry.png\n")
    server.wait_log("cannot show a picture: lamina-splash: ")
    assert "cannot read the picture" in server.log and server.pixel(9, 9) == BLUE and server.layer("out of order")
    Image.new("RGB", (3, 3), GREEN).save(tmp_path / "square.png")
    server.reload(f"[app ui]\ncommand = false\nrestart = no\nout-of-order = {tmp_path}/square.png\n")
    server.wait_picture(lambda picture: [picture.getpixel((x, 1)) for x in (39, 40, 159, 160)] == [BLACK, GREEN, GREEN, BLACK])
    server.reload("")
    assert not server.layer("out of order")


@pytest.mark.parametrize("command, status", [
    ("/no/such/program", 1), ("/etc/passwd", 1), ("sh -c 'exec no-such-program'", 1), ("true", 0), ("false", 0), ("sleep 600", 0)])
@pytest.mark.parametrize("restart", ["yes", "no"])
def test_start_fails_only_if_the_program_cannot_be_run(start, command, status, restart):
    server = start(config=f"[app ui]\ncommand = {command}\nrestart = {restart}\n")
    for order in "start", "restart":
        assert (b"ui exited with status 12" in server.ctl("app", "ui", order, status=status).stderr) == status
