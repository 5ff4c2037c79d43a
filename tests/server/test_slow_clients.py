"""Below the limit, a client that does not read loses nothing but what has gone stale."""
import os
import random

import pytest
from support.client import ACTIVATED, memory
from support.rig import BUTTON, POINTER_BY, POINTER_TO, TOUCH_DOWN, TOUCH_FRAME, TOUCH_MOVE, TOUCH_UP
from support.server import BLUE, RED, argb

LEFT, WHEEL = 0x110, 4
LIMIT = "over the limit of 4194304 bytes of events that it has not read"


def fall_behind(client):
    """Asks for more answers than its socket holds. The caller waits for the server by other means."""
    for _ in range(12000):
        client.display.sync()
    client.flush()


def names(proxy):
    return [name for name, _ in proxy.events]


def listening(server, name=None):
    client = server.connect(name) if name else server.client()
    client.keyboard, client.pointer, client.touch, client.output
    client.main = client.window(argb(BLUE))
    client.roundtrip()
    return client


def test_each_press_comes_in_order_and_at_its_place(rig):
    server, dice = rig(), random.Random(1)
    client, wanted, motions = listening(server), [], 0
    for _ in range(600):
        for _ in range(dice.randrange(1, 30)):
            place, motions = (dice.randrange(64), dice.randrange(48)), motions + 1
            server.touch([POINTER_TO], *place, device="mouse")
        if dice.random() < 0.5:
            server.order("i", WHEEL, 0, 0, 0, 120, "mouse")
            wanted.append(("axis", place))
            continue
        for pressed in 1, 0:
            server.order("i", BUTTON, LEFT, pressed, 0, 0, "mouse")
            wanted.append(("button", place))
    client.roundtrip()
    got = []
    for name, arguments in client.pointer.events:
        place = tuple(map(int, arguments[-2:])) if name in ("enter", "motion") else place
        got += [(name, place)] * (name in ("axis", "button"))
    assert got == wanted and len(client.pointer.got("motion")) < motions / 5


def test_a_swipe_keeps_its_ends_and_its_frames(rig):
    server = rig()
    client = listening(server)
    fall_behind(client)
    server.skip(0), server.skip(0)
    server.touch([TOUCH_DOWN, TOUCH_FRAME], 1, 1)
    for step in range(2000):
        server.touch([TOUCH_MOVE, TOUCH_FRAME], step % 50, 7)
    server.touch([TOUCH_UP], 0, 0)
    client.roundtrip()
    assert names(client.touch)[0] == "down" and names(client.touch)[-4:] == ["motion", "frame", "up", "frame"]
    assert client.touch.got("motion")[-1][2:] == (49.5, 7.5) and len(client.touch.events) < 1000


def test_relative_motion_adds_up(rig):
    server = rig()
    client = listening(server)
    relative = client.bind("zwp_relative_pointer_manager_v1").get_relative_pointer(client.pointer)
    server.touch([POINTER_TO], 5, 5, device="mouse")
    client.roundtrip()
    for _ in range(3000):
        server.order("i", POINTER_BY, 0, 0, 2, -1, "mouse")
    client.roundtrip()
    motions = relative.got("relative_motion")
    assert len(motions) < 1000 and [sum(motion[axis] for motion in motions) for axis in (2, 3)] == [6000, -3000]


def offering(client, text, types=1):
    source = client.bind("zwlr_data_control_manager_v1").create_data_source()
    for number in range(types):
        source.offer(f"text/{'plain' if number == 0 else 'x' * 60}{number or ''}")
    source.handlers["send"] = lambda kind, fd: (os.write(fd, text), os.close(fd))
    client.bind("zwlr_data_control_manager_v1").get_data_device(client.seat).set_selection(source)
    client.roundtrip()
    return source


def ask_for(offer):
    ours, theirs = os.pipe()
    offer.receive("text/plain", theirs)
    os.close(theirs)
    return os.fdopen(ours, "rb")


def test_windows_may_come_and_go_over_it_without_end(server):
    """Unmerged, the offers alone would be thrice the limit."""
    client, other, tool = listening(server), server.client(), server.client(admin=True)
    devices = [client.bind("wl_data_device_manager").get_data_device(client.seat) for _ in range(2)]
    field = client.text_field()
    offering(tool, b"kept", types=100)
    server.ctl("move", 2, 2)
    client.roundtrip()
    for _ in range(800):
        window = other.window(None).post(argb(RED), (8, 8))
        window.role.destroy(), window.xdg.destroy(), window.surface.destroy()
        other.roundtrip()
    client.roundtrip()
    for proxy in client.keyboard, client.pointer, field:
        focus = [name for name in names(proxy) if name in ("enter", "leave")]
        assert focus == ["enter", "leave"] * (len(focus) // 2) + ["enter"] and len(focus) < 200
    assert ACTIVATED in client.main.states and len(client.main.xdg.got("configure")) < 200
    ids = sorted(offer.number for device in devices for (offer,) in device.got("data_offer"))
    assert ids == list(range(ids[0], ids[0] + len(ids))), "libwayland takes no gap"
    with ask_for(devices[1].got("selection")[-1][0]) as pasted:
        client.roundtrip(), tool.roundtrip()
        assert pasted.read() == b"kept"


def test_pastes_wait_for_a_busy_app_and_cannot_end_it(server):
    client, tool = listening(server), server.client(admin=True)
    device = client.bind("wl_data_device_manager").get_data_device(client.seat)
    offering(tool, b"text")
    fall_behind(tool)
    offer, pipes = device.wait("selection")[0], []
    for _ in range(400):
        pipes.append(ask_for(offer))
        client.roundtrip()
    tool.roundtrip()
    texts = [pipe.read() for pipe in pipes]
    for pipe in pipes:
        pipe.close()
    assert set(texts[:100]) == {b"text"} and texts[-1] == b"" and "a paste is empty" in server.log and "is dropped" not in server.log


def test_an_input_methods_text_waits(server):
    client, tool = listening(server), server.client(admin=True)
    field, method = client.text_field(), tool.bind("zwp_input_method_manager_v2").get_input_method(tool.seat)
    client.roundtrip(), client.roundtrip()
    method.wait("activate")
    for number in range(2000):
        method.commit_string(str(number)), method.commit(0)
        tool.roundtrip()
    client.roundtrip()
    assert field.got("commit_string") == [(str(number),) for number in range(2000)]


def test_an_app_that_floods_its_field_does_not_end_a_slow_input_method(server):
    client, tool = listening(server), server.client(admin=True)
    method = tool.bind("zwp_input_method_manager_v2").get_input_method(tool.seat)
    tool.roundtrip()
    field = client.text_field()
    client.roundtrip()
    for number in range(3000):
        field.set_surrounding_text(f"{number:03000}", 0, 0), field.commit()
    client.roundtrip(), tool.roundtrip()
    assert int(method.got("surrounding_text")[-1][0]) == 2999 and names(method)[0] == "activate"


def test_ids_that_are_freed_with_no_other_event_stay_in_order(server):
    client = server.client()
    regions = [client.compositor.create_region() for _ in range(40000)]
    for region in regions:
        region.destroy()
    client.roundtrip()
    assert client.free[:-1] == [region.number for region in regions]


def test_descriptors_come_with_their_events(server):
    client = server.client()
    client.seat
    fall_behind(client)
    keyboards = [client.seat.get_keyboard() for _ in range(100)]
    client.roundtrip()
    assert all(os.pread(keyboard.got("keymap")[0][1], 10, 0) == b"xkb_keymap" for keyboard in keyboards)


def test_thousands_of_buffers_are_released_at_once(server):
    client = server.client()
    pool, surfaces = client.shm.create_pool(fd := memory(size=16), 16), []
    os.close(fd)
    for _ in range(5000):
        surfaces.append(surface := client.compositor.create_surface())
        surface.role = client.layers.create_layer(surface, "tile", None)
    frames = [[pool.create_buffer(0, 2, 2, 8, 0) for _ in surfaces] for _ in range(3)]
    for buffers in frames:
        change = client.layers.create_transaction()
        for surface, buffer in zip(surfaces, buffers, strict=True):
            client.attach(surface, buffer)
            surface.frame()
            change.commit_surface(surface.role, 0)
        change.apply()
        client.flush()
        server.dump()
    client.roundtrip()
    assert all(buffer.got("release") for buffer in frames[0] + frames[1])


def test_past_the_limit_it_is_dropped_alone_and_the_log_names_it(rig):
    server = rig("[display A]\n[app deaf]\ncommand = {courier deaf}\n")
    bystander, client = server.client(), server.connect("deaf")
    sync = b"\1\0\0\0\0\0\x0c\0" + client.new_number().to_bytes(4, "little")
    client.socket.sendall(sync * 170000)
    bystander.roundtrip()
    assert LIMIT not in server.log
    with pytest.raises(OSError):
        client.socket.sendall(sync * 100000)
    assert f"client {client.pid} of deaf is dropped: wl_display: {LIMIT}" in server.log
    bystander.window(argb(RED))
