import pytest
from support.client import BOTTOM, AT_TOP, OVERLAY, Popup, Shell
from support.server import BLUE, GREEN, RED, WHITE, argb, bounds, colors

SLIDE_X, FLIP_Y, RESIZE_X, BTN_LEFT = 1, 8, 16, 0x110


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
def test_a_popup_opens_with_either_serial_of_a_tap_and_closes_by_a_tap_on_another_client(server, event):
    client, other = server.client(), server.client()
    other.touch, other.bar(argb(BLUE), height=10)
    touch, keyboard, window = client.touch, client.keyboard, client.window(argb(BLUE))
    server.ctl("tap", 15, 12)
    popup = Popup(window, client.positioner((60, 30), (10, 10, 20, 5)), argb(RED), touch.wait(event)[0])
    server.ctl("tap", 20, 20)
    assert touch.wait("down", 2)[2:] == (popup.surface, 0, 10, 5) and not popup.role.got("popup_done")
    assert keyboard.got("enter")[-1][1] == popup.surface
    server.ctl("tap", 150, 100)
    assert touch.wait("down", 3)[2] is window.surface and not popup.role.got("popup_done")
    server.ctl("tap", 150, 115)
    popup.role.wait("popup_done")
    other.roundtrip()
    assert colors(server.screenshot()) == {BLUE: 200 * 120} and len(touch.got("down")) == 3 and not other.touch.events


@pytest.mark.parametrize("was_touched", [False, True])
def test_a_covered_app_gets_no_grab(server, was_touched):
    behind = server.client()
    keyboard, window = behind.keyboard, behind.window(argb(BLUE))
    if was_touched:
        server.ctl("tap", 9, 9)
    server.client().window(argb(GREEN))
    popup = behind.shell.get_xdg_surface(behind.compositor.create_surface()).get_popup(window.xdg, behind.positioner((9, 9), (0, 0, 1, 1)))
    popup.grab(behind.seat, 1)
    popup.wait("popup_done")
    assert len(keyboard.got("enter")) == 1


@pytest.mark.parametrize("stays", [True, False], ids=["on it", "on the window once it is gone"])
def test_a_button_that_opens_a_menu_is_released(server, stays):
    client, admin = server.client(), server.client(admin=True)
    pointer, window, control = client.pointer, client.window(argb(BLUE)), admin.bind("lamina_control_v1")
    control.move_pointer(None, 15, 12)
    control.button(BTN_LEFT, 1).wait("done")
    menu = Popup(window, client.positioner((60, 30), (10, 10, 20, 5)), argb(RED), pointer.wait("button")[0])
    control.move_pointer(None, 30, 30).wait("done")
    if not stays:
        menu.role.destroy()
        client.roundtrip()
    control.button(BTN_LEFT, 0).wait("done")
    assert pointer.wait("button", 2)[3] == 0 and pointer.got("enter")[-1][1:] == ((menu.surface, 20, 15) if stays else (window.surface, 30, 30))


@pytest.mark.parametrize("adjustment, box", [(FLIP_Y, (10, 20, 70, 60)), (0, (10, 75, 70, 115))], ids=["flips", "cannot move"])
def test_a_menu_is_not_under_the_keyboard(server, adjustment, box):
    client = server.client()
    server.client().bar(argb(RED), OVERLAY, height=40)
    Popup(client.window(argb(BLUE)), client.positioner((60, 40), (10, 60, 20, 15), adjustment=adjustment), argb(GREEN), 1)
    picture = server.screenshot()
    assert bounds(picture, GREEN) == box and colors(picture)[GREEN] == 60 * 40 and server.focus() == "test"


def test_the_menu_of_a_bar_beneath_the_windows_shows_over_them(server):
    client = server.client()
    bar, menu = client.bar(argb(RED), BOTTOM, AT_TOP), Shell(client)
    server.client().window(argb(BLUE))
    bar.role.get_popup(menu.xdg.get_popup(None, client.positioner((60, 40), (10, 0, 20, 20))))
    menu.begin(argb(GREEN), (60, 40))
    assert bounds(server.screenshot(), GREEN) == (10, 20, 70, 60)


def test_the_tooltip_of_a_covered_window_stays_covered(server):
    client = server.client()
    Popup(client.window(argb(BLUE)), client.positioner((60, 30), (10, 10, 20, 5)), argb(RED))
    server.client().window(argb(WHITE))
    assert colors(server.screenshot()) == {WHITE: 200 * 120}


def test_a_menu_is_moved_and_scaled_with_its_window(server):
    client = server.client()
    Popup(client.window(argb(BLUE)), client.positioner((60, 30), (10, 10, 20, 6)), argb(RED), 1)
    server.ctl("layer", "test", "--position", "100,0", "--size", "100x60")
    assert bounds(server.screenshot(), RED) == (105, 8, 135, 23)


def test_a_menu_stays_whole_when_its_window_moves(server):
    window = server.client().window(argb(BLUE))
    Popup(window, window.client.positioner((20, 10), (170, 100, 1, 1)), argb(RED), 1)
    server.ctl("layer", "test", "--position", "50,50")
    assert bounds(server.screenshot(), RED) == (180, 110, 200, 120)
