"""ext-image-copy-capture."""
import os

import pytest
from PIL import Image
from support.client import ARGB, XRGB, memory
from support.pattern import change, show
from support.server import BLUE, GREEN, RED, argb, colors
from support.wire import ProtocolError

WITH_CURSOR, BUFFER_CONSTRAINTS = 1, 1


class Viewer:
    def __init__(self, server):
        self.client = server.client(admin=True)
        self.manager = self.client.bind("ext_image_copy_capture_manager_v1")
        self.source = self.client.bind("ext_output_image_capture_source_manager_v1").create_source(self.client.output)

    def session(self, options=0):
        return self.manager.create_session(self.source, options)

    def ask(self, session, size=None):
        size, (format,) = size or session.wait("buffer_size"), session.wait("shm_format")
        frame = session.create_frame()
        frame.size, frame.file = size, open(memory(size=4 * size[0] * size[1]), "rb")
        frame.attach_buffer(self.client.shm.create_pool(frame.file.fileno(), 4 * size[0] * size[1]).create_buffer(0, *size, 4 * size[0], format))
        frame.capture()
        self.client.roundtrip()
        return frame

    def read(self, frame):
        frame.wait("ready")
        frame.destroy()
        with frame.file:
            return Image.frombytes("RGB", frame.size, os.pread(frame.file.fileno(), 1 << 20, 0), "raw", "BGRX")


@pytest.mark.parametrize("config", ["", "rotate = 90\nflip = horizontal\nmargins = 1 2 3 4"])
def test_the_first_frame_is_whole_and_the_next_waits_for_a_change(start, config):
    server = start(config=f"[display]\n{config}\n")
    window, viewer = show(server), Viewer(server)
    session = viewer.session()
    first = viewer.ask(session)
    assert viewer.read(first) == window.image and first.got("damage") == [(0, 0, *window.size)] and session.got("shm_format") == [(XRGB,)]
    second = viewer.ask(session)
    server.ctl("wait", "--still", "50ms"), viewer.client.roundtrip()
    assert not second.events
    change(window, GREEN, (3, 4, 8, 10))
    assert viewer.read(second) == window.image and second.got("damage") == [(3, 4, 5, 6)]


def test_a_new_size_fails_the_frame_that_waits(server):
    viewer = Viewer(server)
    session = viewer.session()
    viewer.read(viewer.ask(session))
    frame = viewer.ask(session)
    server.ctl("rotate", 90)
    assert frame.wait("failed") == (BUFFER_CONSTRAINTS,) and session.wait("buffer_size", 2) == (120, 200)
    frame.destroy()
    assert viewer.read(viewer.ask(session)).size == (120, 200)
    assert viewer.ask(session, (119, 200)).wait("failed") == (BUFFER_CONSTRAINTS,)


def test_the_cursor_is_painted_only_on_request_and_can_be_had_apart(server):
    client = server.client()
    pointer, _, image = client.pointer, client.window(argb(RED)), client.compositor.create_surface()
    server.ctl("move", 50, 40)
    pointer.set_cursor(pointer.wait("enter")[0], image, 3, 4)
    client.present(image, client.buffer(8, 6, argb(BLUE)))
    viewer = Viewer(server)
    assert [colors(viewer.read(viewer.ask(viewer.session(options)))).get(BLUE) for options in (0, WITH_CURSOR)] == [None, 48]
    assert colors(server.screenshot())[BLUE] == 48
    cursor = viewer.manager.create_pointer_cursor_session(viewer.source, viewer.client.pointer)
    session = cursor.get_capture_session()
    assert colors(viewer.read(viewer.ask(session))) == {BLUE: 48} and session.got("shm_format") == [(ARGB,)]
    assert cursor.events == [("enter", ()), ("hotspot", (3, 4)), ("position", (50, 40))]
    frame = viewer.ask(session)
    server.ctl("move", 60, 70)
    assert cursor.wait("position", 2) == (60, 70) and not frame.events
    client.present(image, client.buffer(8, 6, argb(GREEN)))
    assert colors(viewer.read(frame)) == {GREEN: 48}
    server.ctl("tap", 5, 5)
    cursor.wait("leave")


def test_a_frame_outlives_its_session(server):
    window, viewer = server.client().window(argb(RED)), Viewer(server)
    session = viewer.session()
    viewer.read(viewer.ask(session))
    frame = viewer.ask(session)
    session.destroy(), viewer.client.roundtrip()
    window.draw(argb(GREEN))
    assert list(colors(viewer.read(frame))) == [GREEN]


@pytest.mark.parametrize("offence, message", [
    (lambda viewer: viewer.session(2), "no option 2"),
    (lambda viewer: [session.create_frame() for session in [viewer.session()] * 2], "destroyed first"),
    (lambda viewer: viewer.session().create_frame().capture(), "attached first"),
    (lambda viewer: viewer.session().create_frame().damage_buffer(0, 0, 0, 1), "empty or negative"),
    (lambda viewer: viewer.ask(viewer.session()).capture(), "only once")])
def test_requests_that_break_the_rules(server, offence, message):
    viewer = Viewer(server)
    offence(viewer)
    with pytest.raises(ProtocolError, match=message):
        viewer.client.roundtrip()
