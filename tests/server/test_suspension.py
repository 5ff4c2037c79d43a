"""A window is told that it is suspended exactly while no pixel of it can be seen."""
import pytest
from support.client import SUSPENDED, XRGB
from support.rig import TWO_DISPLAYS
from support.server import BLUE, RED, argb


def is_suspended(server, window):
    server.admin.roundtrip(), window.client.roundtrip(), window.client.roundtrip()
    return SUSPENDED in window.states


def cover(server, size=(64, 48), format=XRGB, name="cover"):
    window = server.client().window(app_id=name)
    window.client.present(window.surface, window.client.buffer(*size, argb(BLUE) if format == XRGB else 0x80000080, format))
    return window


def test_while_another_window_covers_it(rig):
    server = rig()
    window = server.client().window(argb(RED))
    assert not is_suspended(server, window)
    other = cover(server)
    assert is_suspended(server, window) and not is_suspended(server, other)
    server.ctl("raise", "test")
    assert not is_suspended(server, window) and is_suspended(server, other)


@pytest.mark.parametrize("rule, size, format", [("position = 1,0\nsize = 63x48", (63, 48), XRGB), ("z = 1\nposition = 0,0\nsize = 64x48", (64, 48), 0),
                                                ("alpha = 0.9", (64, 48), XRGB)], ids=["a column shows", "clear pixels", "faded"])
def test_not_while_any_of_it_shows(rig, rule, size, format):
    server = rig(f"[display A]\n[app cover]\n{rule}\n")
    window = server.client().window(argb(RED))
    cover(server, size, format)
    assert not is_suspended(server, window)


@pytest.mark.parametrize("hide, show", [("screen off", "screen on"), ("screen blank", "tap 5 5"), ("layer test --hide", "layer test --show")])
def test_while_it_is_hidden_or_dark(rig, hide, show):
    server = rig()
    window = server.client().window(argb(RED))
    server.ctl(*hide.split())
    assert is_suspended(server, window)
    server.ctl(*show.split())
    assert not is_suspended(server, window)


@pytest.mark.parametrize("config", [TWO_DISPLAYS + "mirror = A\n", TWO_DISPLAYS + "[app test]\nsize = 128x48\n"], ids=["mirror", "wall"])
def test_not_while_another_display_shows_it(rig, config):
    server = rig(config)
    window = server.client().window(argb(RED))
    server.plug("A", False)
    assert not is_suspended(server, window)


def test_an_app_that_rests_under_two_others_is_not_frozen(rig):
    server = rig("[display A]\n[app ui]\ncommand = {courier ui}\nfrozen-after = 6s\nping-timeout = never\n"
                 "[app cover]\nsize = 32x48\n[app right]\nposition = 32,0\n")
    window = server.connect("ui").window(argb(RED))
    cover(server, (32, 48)), cover(server, (32, 48), name="right")
    for _ in range(12):
        server.skip(1)
        assert is_suspended(server, window)
    assert server.status()["health"] == "ok" and server.log.count("is started") == 1 and server.status()["apps"][0]["state"] == "running"


def test_a_client_from_before_version_6_is_not_told(rig):
    server = rig()
    client = server.client()
    client.shell = client.bind("xdg_wm_base", 5)
    window = client.window(argb(RED))
    cover(server)
    assert not is_suspended(server, window)
