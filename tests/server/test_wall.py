"""One window over several displays."""
import pytest
from support.client import Popup
from support.rig import POINTER_BY, TOUCH_DOWN, TOUCH_MOVE, TOUCH_UP, TWO_DISPLAYS
from support.server import BLACK, BLUE, GREEN, RED, WHITE, argb, bounds, colors

WALL = TWO_DISPLAYS + "[input]\ncursor = no\n[app test]\nsize = 128x48\n"


def test_each_display_shows_its_part(start):
    server = start(size="800x480", config="[display HEADLESS-1]\n[display right]\nrotate = 180\n[app test]\nsize = 1600x480\n")
    client = server.client()
    outputs, window = [client.bind("wl_output", index=index) for index in (0, 1)], client.window()
    row = argb(RED).to_bytes(4, "little") * 900 + argb(BLUE).to_bytes(4, "little") * 700
    window.draw(row * 480)
    assert colors(server.screenshot()) == {RED: 800 * 480} and bounds(server.screenshot("--display", "right"), BLUE) == (100, 0, 800, 480)
    assert {output for output, in window.surface.got("enter")} == set(outputs)
    window.draw(argb(GREEN))
    assert colors(server.screenshot("--display", "right")) == {GREEN: 800 * 480}


def test_a_display_may_lie_beneath_another_and_the_mouse_follows(rig):
    server = rig("[display A]\n[display B]\nposition = 0,48\n[display C]\n[input]\ncursor = no\n[app test]\nsize = 128x96\n")
    client = server.client()
    pointer, _ = client.pointer, client.window(lambda x, y: argb([[RED, WHITE], [GREEN, BLUE]][y // 48][x // 64]))
    assert [server.colors(name) for name in "ABC"] == [{RED}, {GREEN}, {BLUE}]
    for distance in (0, 40), (50, 0):
        server.order("i", POINTER_BY, 0, 0, *distance, "mouse")
    assert pointer.wait("motion")[1:] == (82, 64)


@pytest.mark.parametrize("frame", [False, True], ids=["a touchscreen on each", "one frame over all"])
def test_touch_follows(rig, frame):
    server = rig(WALL + "[input touchscreen]\ndisplay = *\n" * frame)
    client = server.client()
    touch, _ = client.touch, client.window(argb(RED))
    server.touch([TOUCH_DOWN], 39.5 if frame else 15.5, 9.5, "B")
    server.touch([TOUCH_MOVE, TOUCH_UP], 9.5, 9.5, "B")
    assert touch.wait("up") and touch.got("down")[0][4:] == (80, 10) and touch.got("motion")[0][2:] == (20 if frame else 74, 10)


def test_a_menu_opens_where_it_is_asked_for(rig):
    server = rig(WALL)
    window = server.client().window(argb(RED))
    Popup(window, window.client.positioner((20, 10), (120, 5, 1, 1), anchor=5, adjustment=1), argb(GREEN), 0)
    assert server.colors("A") == {RED} and bounds(server.pictures("B")[0], GREEN) == (44, 5, 64, 15)


def test_it_keeps_its_frames_and_the_keys_while_only_another_display_shows_it(rig):
    server = rig(WALL + "[app lid]\nz = 1\ninput = no\n")
    window, lid = server.client().window(argb(RED)), server.client().window(app_id="lid")
    lid.client.present(lid.surface, lid.client.buffer(64, 48, argb(BLUE), 1))
    window.draw(argb(GREEN))
    assert (server.colors("A"), server.colors("B"), server.focus()) == ({BLUE}, {GREEN}, "test")


def test_its_last_picture_covers_the_wall_and_a_reload_takes_it_back(rig):
    server = rig(WALL + "command = {courier test}\n")
    (client := server.connect("test")).window(argb(RED))
    server.crash(client)
    assert server.colors("B") == {RED}
    server.reload(WALL.replace("128x48", "64x48") + "command = {courier test}\n")
    assert (server.colors("A"), server.colors("B")) == ({RED}, {BLACK})
