"""What shows, and who has the input, while an app restarts."""
import os
import signal
import struct

import pytest
from support.client import XRGB, Popup, memory
from support.rig import TWO_DISPLAYS
from support.server import BLACK, BLUE, GREEN, RED, WHITE, argb

KEY_A = 30
SAVER = "[display A]\n[app saver]\nz = 1\ncommand = {courier saver}\n"
MAIN = "[app main]\ncommand = {courier main}\n"


def restart(server, name, seconds=0.25):
    server.skip(seconds)
    return server.connect(name)


def reached(server, client):
    """Whether a tap, and whether a key, reaches it."""
    client.roundtrip()
    before = len(client.touch.events), len(client.keyboard.got("key"))
    server.key(KEY_A)
    server.tap(9, 9)
    client.roundtrip()
    return len(client.touch.events) > before[0], len(client.keyboard.got("key")) > before[1]


@pytest.fixture
def covered(rig):
    """A server, a blue app, and a supervised red one over it."""
    server = rig(SAVER)
    main, saver = server.client(), server.connect("saver")
    main.touch, main.keyboard, main.window(argb(BLUE))
    saver.shown = saver.window(argb(RED))
    return server, main, saver


def test_it_swallows_input_for_ten_seconds(covered):
    server, main, saver = covered
    server.crash(saver)
    restart(server, "saver")
    server.skip(9)
    assert (server.colors(), reached(server, main)) == ({RED}, (False, False))
    server.skip(1)
    assert (server.colors(), reached(server, main), server.layer("last picture")) == ({BLUE}, (True, True), None)


def test_an_app_that_never_gets_to_draw_again_leaves_no_stale_picture(covered):
    server, main, saver = covered
    for delay in 0.25, 0.5, 1, 2, 4, 8:
        server.crash(saver)
        saver = restart(server, "saver", delay)
    assert (server.colors(), reached(server, main)) == ({BLUE}, (True, True))
    main.close()
    assert server.colors() == {BLACK}


@pytest.mark.parametrize("how", ["destroys", "unmaps", "disconnects"])
def test_a_window_that_is_closed_by_an_app_that_runs_on_uncovers_what_is_beneath(covered, how):
    server, main, saver = covered
    if how == "disconnects":
        saver.close()
        server.admin.roundtrip()
        server.skip(0.25)
    else:
        saver.shown.role.destroy() if how == "destroys" else (saver.shown.surface.attach(None, 0, 0), saver.shown.surface.commit())
        saver.roundtrip()
    assert (server.colors(), reached(server, main)) == ({BLUE}, (True, True))
    server.crash(saver)
    assert server.colors() == {BLUE}, "it does not come back over what is in use"


def test_that_of_a_closed_window_fills_a_bare_gap_over_a_restart(rig):
    server = rig(SAVER)
    app = server.connect("saver")
    app.window(argb(RED)).role.destroy()
    app.roundtrip()
    server.skip(5)
    server.crash(app)
    restart(server, "saver")
    server.skip(4)
    assert server.colors() == {RED}


@pytest.mark.parametrize("status, color", [(0, BLUE), (1, RED)])
def test_an_app_that_exits_with_0_has_closed_its_window(rig, status, color):
    server = rig(f"[display A]\n[app notice]\nz = 1\ncommand = sh -c '{{courier notice}}; exit {status}'\n")
    server.client().window(argb(BLUE))
    (notice := server.connect("notice")).window(argb(RED))
    notice.close()
    os.kill(notice.pid, signal.SIGKILL)
    server.wait_log("starts again")
    server.skip(1)
    assert server.colors() == {color}


def test_it_is_a_copy(rig):
    server = rig(SAVER)
    app, pixels = server.connect("saver"), memory(struct.pack("I", argb(BLUE)) * 64 * 48)
    buffer, window = app.shm.create_pool(pixels, 64 * 48 * 4).create_buffer(0, 64, 48, 256, XRGB), app.window()
    app.present(window.surface, buffer)
    window.surface.attach(None, 0, 0), window.surface.commit()
    buffer.wait("release")
    os.pwrite(pixels, struct.pack("I", argb(RED)) * 64 * 48, 0)
    os.close(pixels)
    server.ctl("rotate", 180)
    assert server.colors() == {BLUE}


def test_it_is_taken_when_the_app_is_asked_to_end(rig):
    server = rig("[display A]\n[app p]\ncommand = sh -c 'trap \"\" TERM; exec {courier p}'\n")
    window = (app := server.connect("p")).window(argb(BLUE))
    server.control.order_app("p", 2), server.admin.roundtrip()
    window.post(argb(RED))
    app.window(app_id="goodbye").post(argb(RED))
    assert server.colors() == {BLUE}


def test_after_a_reset_it_is_background_that_still_covers(rig):
    server = rig("[display A]\nbackground = #00ff00\n[app saver]\nz = 1\nreset-after = 5s\ncommand = {courier saver}\n")
    main = server.client()
    main.touch, main.keyboard, main.window(argb(BLUE))
    server.connect("saver").window(argb(RED))
    server.tap(5, 5)
    server.skip(5)
    assert (server.colors(), reached(server, main)) == ({GREEN}, (False, False))


def test_each_has_a_time_of_its_own(rig):
    server = rig(TWO_DISPLAYS + MAIN + "[app other]\ndisplay = B\ncommand = {courier other}\n")
    for name in "main", "other":
        app = server.connect(name)
        app.window(argb(RED)).role.destroy()
        app.roundtrip()
        server.skip(6)
    assert (server.colors("A"), server.colors("B")) == ({BLACK}, {RED})


def test_that_of_a_bar_keeps_its_room(rig):
    server = rig("[display A]\n[app bar]\ncommand = {courier bar}\n")
    (app := server.connect("bar")).bar(argb(RED))
    window = server.client().window(argb(BLUE))
    server.crash(app)
    assert server.color_at(9, 40) == RED
    restart(server, "bar").bar(argb(GREEN))
    window.client.roundtrip()
    assert server.colors() == {BLUE, GREEN} and {configure[:2] for configure in window.role.got("configure")} == {(64, 28)}


def test_each_display_keeps_its_own_until_its_window_is_back(rig):
    server = rig(TWO_DISPLAYS + "[app customer]\ndisplay = B\n" + MAIN)
    app = server.connect("main")
    app.window(argb(RED), app_id="till"), app.window(argb(BLUE), app_id="customer")
    server.crash(app)
    restart(server, "main").window(argb(GREEN), app_id="till")
    server.skip(5)
    assert (server.colors("A"), server.colors("B")) == ({GREEN}, {BLUE})


@pytest.mark.parametrize("seconds", [0, 20], ids=["at once", "after its picture has gone"])
def test_the_successor_gets_the_keys(rig, seconds):
    server = rig("[display A]\n[app bar]\nsize = 64x8\nz = 1\n" + MAIN)
    server.client().window(argb(BLUE), app_id="bar")
    (app := server.connect("main")).window(argb(RED), app_id="main")
    server.tap(30, 30)
    server.crash(app)
    app = restart(server, "main")
    server.skip(seconds)
    app.window(argb(GREEN), app_id="main")
    assert server.focus() == "main"


def test_the_successor_does_not_come_to_the_front(rig):
    server = rig("[display A]\n" + MAIN)
    (app := server.connect("main")).window(argb(RED))
    server.client().window(argb(BLUE), app_id="front")
    server.crash(app)
    restart(server, "main").window().post(argb(GREEN))
    assert (server.colors(), server.focus()) == ({BLUE}, "front")


@pytest.mark.parametrize("extra", ["dialog", "window", "menu"])
def test_what_does_not_come_back_does_not_cover_what_does(rig, extra):
    server = rig("[display A]\n" + MAIN)
    window = (app := server.connect("main")).window(argb(RED))
    if extra == "menu":
        Popup(window, app.positioner((30, 30), (0, 0, 1, 1)), argb(WHITE), 1)
    else:
        app.window(argb(WHITE), size=(60, 40), app_id="extra", parent=window if extra == "dialog" else None)
    server.crash(app)
    assert (WHITE in server.colors()) == (extra != "menu")
    app = restart(server, "main")
    app.touch, app.keyboard, app.window().post(argb(GREEN))
    assert (server.colors(), reached(server, app)) == ({GREEN}, (True, True))


def test_it_lies_under_what_another_command_draws_until_its_time_is_up(rig):
    server = rig("[display A]\n" + MAIN)
    (app := server.connect("main")).window(argb(RED))
    server.crash(app)
    server.reload("[display A]\n[app main]\nessential = yes\ncommand = {courier new}\n")
    app = server.connect("new")
    assert server.colors() == {RED}
    app.layer(argb(BLUE))
    assert server.colors() == {BLUE, RED}
    server.skip(10)
    assert server.colors() == {BLUE, BLACK}


def test_it_lets_through_the_touches_that_its_view_did(covered):
    server, main, saver = covered
    saver.shown.surface.set_input_region(saver.region())
    saver.present(saver.shown.surface)
    server.crash(saver)
    assert server.colors() == {RED} and reached(server, main)[0]
