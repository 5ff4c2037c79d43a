import pytest
from support.client import ACTIVATED
from support.server import BLUE, RED, argb


@pytest.mark.parametrize("off, keys", [("A", 2), ("B", 0)])
def test_the_keys_depend_on_the_display_of_the_focus(start, off, keys):
    server = start(config="[display A]\n[display B]\n[app test]\ndisplay = B\n")
    client = server.client()
    keyboard, _ = client.keyboard, client.window(argb(RED))
    server.ctl("--display", off, "screen", "off")
    server.ctl("key", "a")
    client.roundtrip()
    assert len(keyboard.got("key")) == keys


def test_the_keys_stay_where_the_user_put_them_unless_that_window_sinks(start):
    server = start(config="[app left]\nsize = 100x120\n[app right]\nposition = 100,0\n[app bar]\nsize = 9x9\ninput = no\n")
    client = server.client()
    left, right, _ = (client.window(argb(BLUE), app_id=name) for name in ("left", "right", "bar"))
    server.ctl("tap", 50, 50)
    for name, z, active in ("bar", 5, left), ("right", -1, left), ("left", -2, right):
        server.ctl("layer", name, "--z", z)
        server.dump()
        client.roundtrip()
        assert ACTIVATED in active.states
