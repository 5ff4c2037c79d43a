"""Fades and slides. The rig's clock stands between the steps, each of which is for 2 ms ahead."""
import pytest
from support.client import AT_TOP, SUSPENDED
from support.scenes import Watcher
from support.server import BLACK, BLUE, GREEN, RED, argb, bounds, near, wait_asleep

ONE = "[display A]\n"
HALF = (128, 127, 0)


@pytest.fixture
def two(rig):
    """A red window over a green one."""
    server = rig(ONE)
    server.back, server.front = (server.client().window(argb(color), app_id=name) for name, color in (("back", GREEN), ("front", RED)))
    server.back.client.touch, server.back.client.roundtrip()
    return server


def test_a_raised_window_fades_in_and_has_the_keys_from_the_start(two):
    two.ctl("raise", "back", "--fade", "2s")
    assert near(two.color_at(5, 5), RED) and two.focus() == "back"
    two.skip(1), two.front.client.roundtrip()
    assert near(two.color_at(5, 5), HALF, 2) and SUSPENDED not in two.front.states
    two.skip(1)
    assert two.colors() == {GREEN}
    two.ctl("raise", "back", "--fade", "2s")
    assert two.colors() == {GREEN}, "what is in front already does not blink"


@pytest.mark.parametrize("edge, half", [(None, (0, 24, 64, 48)), ("top", (0, 0, 64, 24)), ("left", (0, 0, 32, 48)), ("right", (32, 0, 64, 48))])
def test_a_raised_window_slides_in(two, edge, half):
    two.ctl("raise", "back", "--slide", "2s", *(["--edge", edge] if edge else [])), two.skip(1)
    assert bounds(two.pictures("A")[0], GREEN) == half and two.colors() == {RED, GREEN}


@pytest.mark.parametrize("name, z", [("back", 1), ("front", -1)])
def test_what_a_new_z_brings_to_the_front_fades_in(two, name, z):
    two.ctl("layer", name, "--z", z, "--fade", "2s"), two.skip(1)
    assert near(two.color_at(5, 5), HALF, 2)


@pytest.mark.parametrize("kind", ["--fade", "--slide"])
def test_what_is_not_yet_covered_does_not_blink_when_it_is_raised_again(two, kind):
    two.ctl("raise", "back", kind, "2s"), two.skip(0.5), two.ctl("raise", "front", kind, "2s")
    assert two.colors() == {RED}


def test_what_fades_out_takes_no_touches_and_can_turn_back(two):
    two.ctl("layer", "front", "--hide", "--fade", "2s"), two.skip(1), two.tap(5, 5)
    assert near(two.color_at(5, 5), HALF, 2) and two.focus() == "back" and two.back.client.touch.wait("down")
    two.ctl("layer", "front", "--show", "--fade", "2s")
    assert near(two.color_at(5, 5), HALF, 2)
    two.skip(1)
    assert near(two.color_at(5, 5), (191, 64, 0), 2)
    two.ctl("layer", "front", "--hide")
    assert two.colors() == {GREEN}


def test_a_place_and_a_size_change_gradually(two):
    two.ctl("layer", "front", "--position", "32,24", "--size", "32x24", "--slide", "2s"), two.skip(1)
    assert bounds(two.pictures("A")[0], RED) == (16, 12, 64, 48)
    two.skip(1)
    assert bounds(two.pictures("A")[0], RED) == (32, 24, 64, 48)


def test_bars_and_layers_slide_to_the_nearest_edge(rig):
    server = rig(ONE)
    client = server.client()
    client.bar(argb(BLUE), edge=AT_TOP, height=8), client.layer(argb(RED), size=(10, 40))
    server.ctl("layer", "bar", "--hide", "--slide", "2s"), server.ctl("layer", "layer", "--hide", "--slide", "2s"), server.skip(1)
    assert [bounds(server.pictures("A")[0], color) for color in (BLUE, RED)] == [(0, 0, 64, 4), (0, 4, 5, 40)]
    client.close()
    assert server.colors() == {BLACK}


def test_an_app_on_demand_fades_in_once_it_draws_and_out_when_it_is_stopped(rig):
    server = rig(ONE + "[app menu]\ncommand = {courier menu}\nstart = on-demand\nexit-transition = fade 2s\n")
    server.client().window(argb(GREEN)), server.ctl("raise", "menu", "--fade", "2s"), server.skip(5)
    server.connect("menu").window().post(argb(RED)), server.skip(1)
    assert near(server.color_at(5, 5), HALF, 2)
    server.skip(1), server.ctl("app", "menu", "stop"), server.skip(1)
    assert near(server.color_at(5, 5), HALF, 2) and server.focus() == "test"
    server.skip(1)
    assert server.colors() == {GREEN} and not server.layer("last picture")


def test_a_snapshot_slides_off_the_next_run(rig):
    server = rig(ONE + "[app shop]\ncommand = {courier shop}\nexit-transition = slide 2s left\n")
    shop = server.connect("shop")
    shop.window(argb(RED)), server.crash(shop), server.skip(5)
    assert server.colors() == {RED}
    shop = server.connect("shop")
    shop.touch, shop.window().post(argb(GREEN)), server.skip(1), server.tap(5, 5)
    assert bounds(server.pictures("A")[0], RED) == (0, 0, 32, 48) and shop.touch.wait("down")
    server.reload(ONE), server.skip(1)
    assert RED not in server.colors()


def test_a_reset_leaves_nothing_to_fade(rig):
    server = rig(ONE + "[app menu]\ncommand = {courier menu}\nstart = on-demand\nexit-transition = fade 2s\n")
    server.ctl("raise", "menu"), server.connect("menu").window(argb(RED)), server.ctl("app", "menu", "reset")
    assert server.colors() == {BLACK}


def test_a_fade_takes_at_most_a_frame_for_each_refresh_and_then_nothing_wakes(start):
    server = start(config="[on idle 1h]\n")
    Watcher(server), server.client().window(argb(GREEN), app_id="back"), server.client().window(argb(RED))
    before = server.dump()["displays"][0]["frames"]
    server.ctl("raise", "back", "--fade", "1s")
    server.wait_picture(lambda picture: picture.getpixel((5, 5)) == GREEN)
    wait_asleep(server)
    assert 2 <= server.dump()["displays"][0]["frames"] - before <= 63


def test_nothing_moves_on_a_dark_screen(two):
    two.ctl("screen", "off"), two.ctl("raise", "back", "--fade", "10s"), two.ctl("screen", "on")
    assert two.colors() == {GREEN}
