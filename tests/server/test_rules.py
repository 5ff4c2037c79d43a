"""A section's rule binds all that its command shows."""
import subprocess

import pytest
from support.client import AT_TOP, FULLSCREEN, MAXIMIZED, OVERLAY, Popup
from support.rig import TWO_DISPLAYS
from support.server import BLACK, BLUE, GREEN, LAMINA, RED, WHITE, argb, bounds, near

ADVERT = "[app alert]\nz = 9\n[app advert]\ncommand = {courier advert}\n"
PLACE = "position = 48,8\nsize = 16x32\n"


def as_window(client):
    client.window(app_id="alert").post(argb(RED))


def as_dialog(client):
    client.window(parent=client.window().post(argb(RED))).post(argb(RED), (64, 48))


def as_menu(client):
    Popup(client.window().post(argb(RED)), client.positioner((64, 48), (0, 0, 1, 1), anchor=0, gravity=0), None).post(argb(RED))


def as_overlay(client):
    client.bar(argb(RED), OVERLAY, edge=15, height=0, zone=-1, keys=1, drawn=(200, 200))


def as_layer(client):
    client.layer(argb(RED), size=(200, 200), z=99)


WAYS = pytest.mark.parametrize("show", [as_window, as_dialog, as_menu, as_overlay, as_layer])


@WAYS
def test_it_keeps_to_its_place_and_takes_no_input(rig, show):
    server = rig("[display A]\n" + ADVERT + PLACE + "z = 1\ninput = no\n")
    till = server.client()
    till.touch, till.window(argb(BLUE), app_id="till")
    show(server.connect("advert"))
    server.tap(50, 20)
    assert bounds(server.pictures("A")[0], RED) == (48, 8, 64, 40) and server.focus() == "till" and till.touch.wait("up")


@WAYS
@pytest.mark.parametrize("rule", ["z = -1", "display = B", "alpha = 0"])
def test_one_key_is_enough(rig, show, rule):
    server = rig(TWO_DISPLAYS + ADVERT + rule)
    server.client().window(argb(BLUE), app_id="till")
    show(server.connect("advert"))
    assert (server.colors(), RED in server.colors("B")) == ({BLUE}, "display" in rule)
    assert server.focus() == ("bar" if show is as_overlay and "display" in rule else "till")


def test_a_key_binds_only_its_own_property(rig):
    server = rig("[display A]\n" + ADVERT + "alpha = 0.5\n")
    advert = server.connect("advert")
    advert.bar(argb(RED), height=8)
    window = server.client().window(argb(BLUE))
    advert.layer(argb(GREEN), z=-1)
    assert window.size == (64, 40) and server.color_at(5, 5) == BLUE and near(server.color_at(5, 44), (128, 0, 0))


def test_a_placed_bar_takes_room_only_from_its_own_app(rig):
    server = rig("[display A]\n" + ADVERT + PLACE)
    till, advert = server.client().window(argb(BLUE)), server.connect("advert")
    advert.bar(argb(RED), edge=AT_TOP, height=8)
    advert.window(argb(GREEN))
    till.client.roundtrip()
    picture = server.pictures("A")[0]
    assert (till.size, bounds(picture, RED), bounds(picture, GREEN)) == ((64, 48), (48, 8, 64, 16), (48, 16, 64, 40))


def test_a_liblamina_app_has_its_place_for_a_display_and_keeps_its_own_order(rig):
    config = "[display A]\n[app front]\nsize = 64x10\nz = 1\n" + ADVERT
    server = rig(config + PLACE)
    server.client().window(argb(BLUE), app_id="front")
    advert = server.connect("advert")
    logical = advert.bind("zxdg_output_manager_v1").get_xdg_output(advert.output)
    advert.layer(argb(RED), "upper", (4, 4), z=7), advert.layer(argb(GREEN), "lower", (8, 8), z=-7)
    picture = server.pictures("A")[0]
    assert (bounds(picture, RED), bounds(picture, GREEN)) == ((48, 10, 52, 12), (48, 10, 56, 16))
    assert logical.got("logical_size")[-1] == advert.output.got("mode")[-1][1:3] == (16, 32)
    server.reload(config)
    advert.roundtrip()
    assert logical.got("logical_size")[-1] == (64, 48) and bounds(server.pictures("A")[0], RED) == (0, 0, 4, 4)


def test_the_layers_of_two_apps_without_rules_interleave(rig):
    server = rig("[display A]\n[app p]\ncommand = {courier p}\n[app q]\ncommand = {courier q}\n")
    p, q = server.connect("p"), server.connect("q")
    p.layer(argb(RED), "tile", (30, 30)), q.layer(argb(GREEN), "tile", (20, 20)), p.layer(argb(BLUE), "tile", (10, 10))
    q.layer(argb(WHITE), "ground", (40, 40), z=-1)
    assert [server.color_at(at, at) for at in (5, 15, 25, 35)] == [BLUE, GREEN, RED, WHITE]


@pytest.mark.parametrize("own, box", [("", (0, 0, 9, 9)), ("app-id = other\nsize = 5x5\n", (0, 0, 9, 9)), ("z = 0\n", (0, 0, 64, 48))],
                         ids=["no rule", "a rule for another id", "a rule"])
def test_a_launcher_leaves_its_windows_to_the_rules_by_app_id(rig, own, box):
    server = rig("[display A]\n[app launcher]\ncommand = {courier launcher}\n" + own + "[app tool]\nsize = 9x9\n")
    server.connect("launcher").window(argb(RED), app_id="tool")
    assert bounds(server.pictures("A")[0], RED) == box


@pytest.mark.parametrize("degrees, boxes", [(0, [(0, 0, 67, 120), (67, 0, 200, 120)]), (90, [(0, 0, 40, 200), (40, 0, 120, 200)])])
def test_shares_fill_any_display_without_a_gap(start, degrees, boxes):
    server = start("--rotate", str(degrees), config="[app a]\nsize = 33,3%x100%\n[app b]\nposition = 33.3%,0\nsize = 66.7 % × 100 %\n")
    server.client().window(argb(RED), app_id="a"), server.client().window(argb(BLUE), app_id="b")
    picture = server.screenshot()
    assert [bounds(picture, RED), bounds(picture, BLUE)] == boxes and not bounds(picture, BLACK)


@pytest.mark.parametrize("position, corner", [("0,50%", (0, 60)), ("10, 2,5%", (10, 3)), ("50% 7", (100, 7))])
def test_shares_mix_with_pixels(start, position, corner):
    server = start(config=f"[app test]\nposition = {position}\nsize = 10%x5\n")
    server.client().window(argb(RED))
    assert bounds(server.screenshot(), RED) == (*corner, corner[0] + 20, corner[1] + 5)


@pytest.mark.parametrize("line", ["size = 70%", "size = 0%x10", "size = 5%%x5", "size = 9999%x1", "position = own", "size = 1.5x3"])
def test_a_bad_share_is_refused_with_an_example(line):
    done = subprocess.run([LAMINA, "--check-config", "--config", "/dev/stdin"], input=f"[app a]\n{line}\n", capture_output=True, text=True)
    assert done.returncode == 1 and "70%" in done.stderr.split("it takes")[1]


@pytest.mark.parametrize("more, state", [("", FULLSCREEN), ("fullscreen = no\n", MAXIMIZED)])
def test_a_window_that_asks_is_full_screen_within_its_place_and_stays_translucent(start, more, state):
    server = start(config="[app test]\nposition = 10,10\nsize = 50x50\n" + more)
    server.client().window(argb(BLUE), app_id="ground")
    window = server.client().window(0)
    window.role.set_fullscreen(None)
    window.client.roundtrip()
    assert state in window.states and window.size == (50, 50) and server.pixel(20, 20) == BLUE
