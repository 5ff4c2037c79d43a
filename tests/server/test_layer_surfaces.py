import pytest
from support.client import ACTIVATED, FULLSCREEN
from support.server import BLUE, RED, argb, bounds


def test_a_bar_lies_above_a_fullscreen_window_which_makes_room_and_keeps_the_keys(server):
    app, other = server.client(), server.client()
    keyboard, touch, window = app.keyboard, other.touch, app.window(argb(BLUE))
    bar = other.bar(argb(RED), height=30)
    server.ctl("tap", 5, 100)
    assert touch.wait("down")[2:] == (bar, 0, 5, 10) and bounds(server.screenshot(), RED) == (0, 90, 200, 120)
    app.roundtrip()
    assert (window.size, window.states, keyboard.got("leave")) == ((200, 90), {FULLSCREEN, ACTIVATED}, [])
    other.close()
    app.until(lambda: window.size == (200, 120))


@pytest.mark.parametrize("edges, height, drawn, box", [(2 | 4 | 8, 20, (100, 20), (50, 100, 150, 120)), (15, 0, (200, 40), (0, 40, 200, 80))])
def test_one_that_draws_less_than_it_is_given_is_centred(server, edges, height, drawn, box):
    server.client().bar(argb(RED), edge=edges, height=height, drawn=drawn)
    assert bounds(server.screenshot(), RED) == box


def test_what_laminactl_does_to_a_bar_lasts_and_a_hidden_one_reserves_no_room(server):
    client = server.client()
    window, _ = client.window(argb(BLUE)), client.bar(argb(RED))
    server.ctl("layer", "bar", "--position", "0,7")
    client.bar(argb(BLUE), height=10, name="second")
    assert bounds(server.screenshot(), RED) == (0, 7, 200, 27) and window.size == (200, 90)
    server.ctl("layer", "bar", "--hide")
    client.until(lambda: window.size == (200, 110))
