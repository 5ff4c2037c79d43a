import pytest
from support.client import Popup
from support.server import BLUE, GREEN, RED, argb, bounds, colors

SLIDE_X, FLIP_Y, RESIZE_X = 1, 8, 16


@pytest.mark.parametrize("anchor_rect, adjustment, place", [
    ((10, 10, 20, 5), 0, (10, 15, 60, 30)), ((180, 10, 20, 5), SLIDE_X, (140, 15, 60, 30)),
    ((10, 100, 20, 5), FLIP_Y, (10, 70, 60, 30)), ((180, 10, 20, 5), RESIZE_X, (180, 15, 20, 30))])
def test_a_popup_follows_its_positioner(server, anchor_rect, adjustment, place):
    client = server.client()
    popup = Popup(client.window(argb(BLUE)), client.positioner((60, 30), anchor_rect, adjustment=adjustment), argb(RED))
    x, y, width, height = place
    assert popup.place == place and bounds(server.screenshot(), RED) == (x, y, x + width, y + height)
    popup.role.reposition(client.positioner((5, 5), (0, 0, 1, 1)), 77)
    popup.xdg.wait("configure", 2)
    popup.draw(argb(RED))
    assert popup.role.got("repositioned") == [(77,)] and bounds(server.screenshot(), RED) == (0, 1, 5, 6)


@pytest.mark.parametrize("event", ["down", "up"])
def test_a_popup_opens_with_either_serial_of_a_tap_and_closes_by_a_tap_outside(server, event):
    client = server.client()
    touch, keyboard, window = client.touch, client.keyboard, client.window(argb(BLUE))
    server.ctl("tap", 15, 12)
    popup = Popup(window, client.positioner((60, 30), (10, 10, 20, 5)), argb(RED), touch.wait(event)[0])
    server.ctl("tap", 20, 20)
    assert touch.wait("down", 2)[2:] == (popup.surface, 0, 10, 5) and not popup.role.got("popup_done")
    assert keyboard.got("enter")[-1][1] == popup.surface
    server.ctl("tap", 150, 100)
    popup.role.wait("popup_done")
    assert colors(server.screenshot()) == {BLUE: 200 * 120} and len(touch.got("down")) == 2


def test_a_background_app_cannot_take_the_keys_with_a_popup(server):
    behind = server.client()
    keyboard, window = behind.keyboard, behind.window(argb(BLUE))
    server.client().window(argb(GREEN))
    popup = behind.shell.get_xdg_surface(behind.compositor.create_surface()).get_popup(window.xdg, behind.positioner((9, 9), (0, 0, 1, 1)))
    popup.grab(behind.seat, 1)
    popup.wait("popup_done")
    assert len(keyboard.got("enter")) == 1
