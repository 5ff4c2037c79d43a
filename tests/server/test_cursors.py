"""The cursor's size, theme and named shapes."""
import struct

import pytest
from support.server import BLUE, GREEN, RED, WHITE, argb, bounds, colors
from support.wire import ProtocolError

TEXT, ZOOM_IN = 9, 33


@pytest.fixture
def themed(start, tmp_path):
    """The theme `squares` has a blue arrow and a green text cursor, in the sizes 24 and 48. The hot spot is a quarter in."""
    (folder := tmp_path / "squares/cursors").mkdir(parents=True)
    for name, color in ("left_ptr", BLUE), ("xterm", GREEN):
        images = [struct.pack("9I", 36, 0xFFFD0002, size, 1, size, size, size // 4, size // 4, 0) + struct.pack("I", argb(color)) * size**2
                  for size in (24, 48)]
        contents = struct.pack("6I", 0xFFFD0002, 24, 40, 0xFFFD0002, 48, 40 + len(images[0]))
        (folder / name).write_bytes(b"Xcur" + struct.pack("3I", 16, 0x10000, 2) + contents + b"".join(images))
    (tmp_path / "broken/cursors").mkdir(parents=True)
    (tmp_path / "broken/cursors/left_ptr").write_bytes(b"Xcur" + bytes(range(200)))
    return lambda config, **env: start(config=f"[input]\n{config}\n", env={"XCURSOR_PATH": str(tmp_path), **env})


def hover(server):
    client = server.client()
    client.pointer, client.window(argb(RED))
    server.ctl("move", 40, 40)
    client.pointer.wait("enter")
    return client


def set_shape(client, shape):
    client.bind("wp_cursor_shape_manager_v1").get_pointer(client.pointer).set_shape(0, shape)
    client.roundtrip()


@pytest.mark.parametrize("config, env, box", [
    ("cursor-theme = squares", {}, (34, 34, 58, 58)),
    ("cursor-theme = squares\ncursor-size = 48", {"XCURSOR_SIZE": "16"}, (28, 28, 76, 76)),
    ("cursor-theme = squares\ncursor-size = 96", {}, (16, 16, 112, 112)),
    ("cursor-theme = squares\n[display]\nscale = 2", {}, (28, 28, 76, 76)),
    ("", {"XCURSOR_THEME": "squares", "XCURSOR_SIZE": "48"}, (28, 28, 76, 76))])
def test_the_arrow_and_named_shapes_have_the_size_and_the_theme(themed, config, env, box):
    server = themed(config, **env)
    client = hover(server)
    assert bounds(server.screenshot(), BLUE) == box
    for shape, color in (TEXT, GREEN), (ZOOM_IN, BLUE):
        set_shape(client, shape)
        assert bounds(server.screenshot(), color) == box


def test_a_reload_changes_the_cursor_that_shows(themed):
    server = themed("")
    hover(server)
    small = colors(server.screenshot())[WHITE]
    server.reload("[input]\ncursor-size = 72\n")
    assert colors(server.screenshot())[WHITE] == 9 * small
    server.reload("[input]\ncursor-theme = squares\n")
    assert colors(server.screenshot()) == {BLUE: 24 * 24, RED: 200 * 120 - 24 * 24}


@pytest.mark.parametrize("theme", ["missing", "broken"])
def test_a_theme_that_cannot_be_read_is_named(themed, theme):
    server = themed(f"cursor-theme = {theme}")
    set_shape(hover(server), TEXT)
    assert WHITE in colors(server.screenshot()) and server.log.count(f"the cursor theme '{theme}'") == 1


@pytest.mark.parametrize("side, box", [(24, (32, 32, 80, 80)), (48, (36, 36, 84, 84))], ids=["ignores the size", "follows it"])
def test_an_apps_own_cursor_has_the_size_too(themed, side, box):
    server = themed("cursor-size = 48")
    client = hover(server)
    image = client.compositor.create_surface()
    client.pointer.set_cursor(client.pointer.wait("enter")[0], image, 4, 4)
    client.present(image, client.buffer(side, side, argb(GREEN)))
    assert bounds(server.screenshot(), GREEN) == box


def test_only_the_client_under_the_pointer_names_a_shape(themed):
    server = themed("cursor-theme = squares")
    client = hover(server)
    set_shape(server.client(), TEXT)
    assert GREEN not in colors(server.screenshot())
    with pytest.raises(ProtocolError, match="no shape 35"):
        set_shape(client, 35)
