from support.client import ACTIVATED, FULLSCREEN
from support.server import BLUE, RED, argb, bounds


def panel(client, level, anchor, size, zone, color):
    surface = client.compositor.create_surface()
    role = client.layer_shell.get_layer_surface(surface, None, level, "bar")
    role.set_anchor(anchor)
    role.set_size(*size)
    role.set_exclusive_zone(zone)
    surface.commit()
    serial, width, height = role.wait("configure")
    role.ack_configure(serial)
    client.present(surface, client.buffer(width, height, argb(color)))
    return surface


def test_a_panel_lies_above_a_fullscreen_window_which_makes_room_and_keeps_the_keys(server):
    app, other = server.client(), server.client()
    keyboard, touch, window = app.keyboard, other.touch, app.window(argb(BLUE))
    bar = panel(other, 2, 2 | 4 | 8, (0, 30), 30, RED)
    server.ctl("tap", 5, 100)
    assert touch.wait("down")[2:] == (bar, 0, 5, 10) and bounds(server.screenshot(), RED) == (0, 90, 200, 120)
    app.roundtrip()
    assert (window.size, window.states, keyboard.got("leave")) == ((200, 90), {FULLSCREEN, ACTIVATED}, [])
    other.close()
    app.until(lambda: window.size == (200, 120))
