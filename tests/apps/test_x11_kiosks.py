"""X11 apps are kiosk apps like any other."""
import shlex
import sys

import pytest
from stock import BROWSER, PROGRAMS, YELLOW, is_on, wait_color, wait_film, wait_kept_awake, wait_typed
from support.server import GREEN, LAMINACTL, RED, bounds, eventually

TOOLKITS = {"swing": f"java {PROGRAMS}/Till.java", "tk": f"{sys.executable} {PROGRAMS}/tk.py"}


def wait_filled(server, color, box):
    """The button is the upper half."""
    wanted = *box[:3], (box[1] + box[3]) / 2
    server.wait_picture(lambda picture: bounds(picture, color) == pytest.approx(wanted, abs=4))


@pytest.mark.parametrize("name", TOOLKITS)
def test_it_fills_its_place_and_takes_taps_and_keys(start, name):
    config = f"[input]\ncursor = no\n[app till]\nx11 = yes\ncommand = {TOOLKITS[name]}\n"
    server = start(size="640x400", config=config)
    wait_filled(server, RED, (0, 0, 640, 400))
    server.ctl("wait")
    server.ctl("tap", 600, 100)
    wait_filled(server, GREEN, (0, 0, 640, 400))
    server.ctl("tap", 600, 300)
    server.ctl("wait")
    server.ctl("type", "Hello, X!")
    wait_typed(server, "Hello, X!")
    server.reload(config + "position = 40,20\nsize = 400x300\n")
    wait_filled(server, GREEN, (40, 20, 440, 320))


@pytest.mark.parametrize("argument", ["", "takes-no-focus"])
def test_swing_draws_its_dialogs(start, argument):
    server = start(size="640x400", config=f"[app till]\nx11 = yes\ncommand = {TOOLKITS['swing']} {argument}\n")
    for color in RED, GREEN:
        wait_filled(server, color, (0, 0, 640, 400))
        server.ctl("wait")
        server.ctl("tap", 600, 100)
    server.wait_picture(lambda picture: (box := bounds(picture, YELLOW)) and box[2] - box[0] >= 120 and box[3] - box[1] >= 80)


def player(name, film):
    return shlex.join({"mpv": ["mpv", "--vo=x11", "--ao=null", "--loop", "--osc=no", "--really-quiet", str(film)],
                       "chromium": [*BROWSER, film.with_suffix(".html").as_uri()]}[name])


@pytest.mark.parametrize("name, pause", [("mpv", "key space"), ("chromium", "tap 300 200")])
def test_a_film_keeps_the_screen_on_until_it_is_paused(start, film, name, pause):
    config = f"[app film]\nx11 = yes\ncommand = {player(name, film)}\n"
    server = start(size="600x400", config=config)
    wait_film(server, (300, 200))
    wait_kept_awake(server, config)
    server.ctl(*pause.split())
    eventually(lambda: not is_on(server), patience=90)


def test_unless_its_section_forbids_that(start, film):
    config = f"[app film]\nx11 = yes\ncommand = {player('mpv', film)}\n"
    server = start(size="600x400", config=config)
    wait_film(server, (300, 200))
    wait_kept_awake(server, config)
    server.reload(f"[lamina]\nblank-after = 200ms\n{config}keep-awake = no\n")
    eventually(lambda: not is_on(server))


def test_it_can_blank_the_screen_if_its_section_allows(start):
    server = start(config=f"[app panel]\nx11 = yes\nmay-blank = yes\ncommand = xterm -bg red -e 'read line; {LAMINACTL} screen blank; sleep 600'\n")
    wait_color(server, (100, 60), RED)
    server.ctl("wait")
    server.ctl("key", "Return")
    eventually(lambda: not is_on(server))
    server.ctl("tap", 5, 5)
    assert is_on(server)
