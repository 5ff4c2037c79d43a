"""After each offence the offender has its error, and a bystander has its frames and its picture."""
import contextlib
import fcntl
import os
import pathlib
import random
import resource
import socket
import struct
import subprocess
import sys

import pytest
from support.client import Client, Popup, memory
from support.server import BLUE, GREEN, LAMINA, LAMINACTL, RED, argb, colors, eventually
from support.wire import ProtocolError

LOW, HIGH = -2**31, 2**31 - 1
SANITIZED = b"__asan_init" in LAMINA.read_bytes()


@pytest.fixture
def scene(start):
    """A server under caps on memory and processor time, with a bystander at the left."""
    caps = ["prlimit", "--cpu=60", *([] if SANITIZED else [f"--data={512 << 20}"])]
    server = start(config="[app bystander]\nsize = 50x120\nz = 1\n", prefix=caps)
    bystander = server.client().window(argb(RED), app_id="bystander")
    yield server
    bystander.draw(argb(GREEN))
    assert colors(server.screenshot("--region", "0,0,50,120")) == {GREEN: 50 * 120}


def surface(c):
    return c.compositor.create_surface()


def xdg(c):
    return c.shell.get_xdg_surface(surface(c))


def pool_of(c, fd, size):
    try:
        return c.shm.create_pool(fd, size)
    finally:
        os.close(fd)


def shrunk_pool(c):
    fd = memory(size=96000)
    buffer, window = c.shm.create_pool(fd, 96000).create_buffer(0, 200, 120, 800, 0), c.window()
    c.present(window.surface, buffer)
    os.ftruncate(fd, 10)
    os.close(fd)
    c.present(window.surface, buffer)


def overgrown_sealed_pool(c):
    fd = memory(size=4096)
    fcntl.fcntl(fd, fcntl.F_ADD_SEALS, fcntl.F_SEAL_SHRINK)
    pool = pool_of(c, fd, 4096)
    pool.resize(96000)
    c.present(c.window().surface, pool.create_buffer(0, 200, 120, 800, 0))


def pipe_pool(c):
    reading, writing = os.pipe()
    os.close(writing)
    pool_of(c, reading, 4096)


def subsurface_cycle(c):
    a, b = surface(c), surface(c)
    c.subcompositor.get_subsurface(a, b)
    c.subcompositor.get_subsurface(b, a)


def deep_tree(c, upward):
    last = surface(c)
    for _ in range(66):
        new = surface(c)
        c.subcompositor.get_subsurface(*((last, new) if upward else (new, last)))
        last = new


def deep_popups(c):
    parent, positioner = c.window().xdg, c.positioner((1, 1), (0, 0, 1, 1))
    for _ in range(66):
        child = xdg(c)
        child.get_popup(parent, positioner)
        parent = child


def window_cycle(c):
    parent = c.window(argb(BLUE))
    parent.role.set_parent(c.window(argb(BLUE), size=(9, 9), parent=parent).role)


def with_commit(c, prepare, buffer=None):
    window = c.window()
    prepare(window)
    if buffer:
        c.attach(window.surface, c.buffer(*buffer, 0))
    window.surface.commit()


def viewport(c, window):
    return c.viewporter.get_viewport(window.surface)


def early_buffer(c):
    plain = surface(c)
    c.shell.get_xdg_surface(plain)
    c.attach(plain, c.buffer(1, 1, 0))
    plain.commit()


def grab_when_mapped(c):
    Popup(c.window(argb(BLUE)), c.positioner((5, 5), (60, 0, 1, 1)), argb(BLUE)).role.grab(c.seat, 0)


def many_rectangles(c):
    region = c.region()
    for i in range(5000):
        region.add(2 * (i % 100), 2 * (i // 100), 1, 1)


def layer_surface(c, level=2):
    plain = surface(c)
    return plain, c.layer_shell.get_layer_surface(plain, None, level, "x")


def decorate(c, window):
    return c.bind("zxdg_decoration_manager_v1").get_toplevel_decoration(window.role)


def drag_source_as_selection(c):
    manager = c.bind("wl_data_device_manager")
    source = manager.create_data_source()
    source.set_actions(1)
    manager.get_data_device(c.seat).set_selection(source, 0)


def repeat(count, action):
    for _ in range(count):
        action()


OFFENCES = {
    "shrunk pool": (shrunk_pool, "wl_buffer", 2),
    "sealed pool grown past its file": (overgrown_sealed_pool, "wl_buffer", 2),
    "pool that is a pipe": (pipe_pool, "wl_shm", 2),
    "pool that is a device": (lambda c: pool_of(c, os.open("/dev/zero", os.O_RDWR), 4096), "wl_shm", 2),
    "pool that is a folder": (lambda c: pool_of(c, os.open("/", os.O_RDONLY), 4096), "wl_shm", 2),
    "negative pool": (lambda c: pool_of(c, memory(), -1), "wl_shm", 1),
    "pool resized down": (lambda c: c.pool(size=4096).resize(1), "wl_shm_pool", 2),
    "short stride": (lambda c: c.pool(size=4096).create_buffer(0, 16, 16, 16, 0), "wl_shm_pool", 1),
    "negative stride": (lambda c: c.pool(size=4096).create_buffer(0, 4, 4, -16, 0), "wl_shm_pool", 1),
    "overflowing stride": (lambda c: c.pool(size=4096).create_buffer(0, 1, 4, 2**30, 0), "wl_shm_pool", 1),
    "negative offset": (lambda c: c.pool(size=4096).create_buffer(-4, 1, 1, 4, 0), "wl_shm_pool", 1),
    "offset at the end": (lambda c: c.pool(size=4096).create_buffer(HIGH, 1, 1, 4, 0), "wl_shm_pool", 1),
    "too wide": (lambda c: c.pool(size=1 << 20).create_buffer(0, 16385, 1, 65540, 0), "wl_shm_pool", 1),
    "unknown format": (lambda c: c.pool(size=4096).create_buffer(0, 1, 1, 4, 77), "wl_shm_pool", 0),
    "scale 0": (lambda c: surface(c).set_buffer_scale(0), "wl_surface", 0),
    "transform 8": (lambda c: surface(c).set_buffer_transform(8), "wl_surface", 1),
    "size that is no multiple": (lambda c: with_commit(c, lambda w: w.surface.set_buffer_scale(2), (3, 3)), "wl_surface", 2),
    "offset in attach": (lambda c: surface(c).attach(None, 1, 1), "wl_surface", 3),
    "subsurface cycle": (subsurface_cycle, "wl_subcompositor", 0),
    "window as subsurface": (lambda c: c.subcompositor.get_subsurface(c.window().surface, surface(c)), "wl_subcompositor", 0),
    "placed by a stranger": (lambda c: c.subsurface(surface(c), 1, 1, 0).role.place_above(surface(c)), "wl_subsurface", 0),
    "window as cursor": (lambda c: c.pointer.set_cursor(0, c.window().surface, 0, 0), "wl_pointer", 0),
    "window as drag icon": (lambda c: c.bind("wl_data_device_manager").get_data_device(c.seat).start_drag(None, surface(c), c.window().surface, 0), "wl_data_device", 0),
    "unknown drag action": (lambda c: c.bind("wl_data_device_manager").create_data_source().set_actions(8), "wl_data_source", 0),
    "drag source as selection": (drag_source_as_selection, "wl_data_source", 1),
    "two viewports": (lambda c: with_commit(c, lambda w: (viewport(c, w), viewport(c, w))), "wp_viewporter", 0),
    "empty destination": (lambda c: viewport(c, c.window()).set_destination(0, 5), "wp_viewport", 0),
    "fractional source": (lambda c: with_commit(c, lambda w: viewport(c, w).set_source(0, 0, 1.5, 1), (4, 4)), "wp_viewport", 1),
    "source outside": (lambda c: with_commit(c, lambda w: viewport(c, w).set_source(3, 0, 2, 1), (4, 4)), "wp_viewport", 2),
    "viewport without surface": (lambda c: (v := c.viewporter.get_viewport(s := surface(c)), s.destroy(), v.set_destination(1, 1)), "wp_viewport", 3),
    "second xdg_surface": (lambda c: c.shell.get_xdg_surface(c.window().surface), "xdg_wm_base", 0),
    "shell before its surfaces": (lambda c: (c.window(), c.shell.destroy()), "xdg_wm_base", 1),
    "popup of itself": (lambda c: (x := xdg(c)).get_popup(x, c.positioner((1, 1), (0, 0, 1, 1))), "xdg_wm_base", 3),
    "xdg_surface with a buffer": (lambda c: (c.attach(s := surface(c), c.buffer(1, 1, 0)), c.shell.get_xdg_surface(s)), "xdg_wm_base", 4),
    "empty positioner": (lambda c: xdg(c).get_popup(c.window().xdg, c.shell.create_positioner()), "xdg_wm_base", 5),
    "unknown gravity": (lambda c: c.shell.create_positioner().set_gravity(9), "xdg_positioner", 0),
    "geometry before the role": (lambda c: xdg(c).set_window_geometry(0, 0, 1, 1), "xdg_surface", 1),
    "second toplevel": (lambda c: c.window().xdg.get_toplevel(), "xdg_surface", 2),
    "buffer before the configure": (early_buffer, "xdg_surface", 3),
    "unknown serial": (lambda c: c.window().xdg.ack_configure(999), "xdg_surface", 4),
    "empty geometry": (lambda c: c.window().xdg.set_window_geometry(0, 0, 0, 1), "xdg_surface", 5),
    "xdg_surface before its role": (lambda c: c.window().xdg.destroy(), "xdg_surface", 6),
    "unknown edge": (lambda c: c.window().role.resize(c.seat, 0, 3), "xdg_toplevel", 0),
    "window cycle": (window_cycle, "xdg_toplevel", 1),
    "minimum above maximum": (lambda c: with_commit(c, lambda w: (w.role.set_min_size(9, 9), w.role.set_max_size(5, 5))), "xdg_toplevel", 2),
    "grab when mapped": (grab_when_mapped, "xdg_popup", 0),
    "decoration after a buffer": (lambda c: decorate(c, c.window(argb(BLUE))), "zxdg_toplevel_decoration_v1", 0),
    "two decorations": (lambda c: (decorate(c, w := c.window()), decorate(c, w)), "zxdg_toplevel_decoration_v1", 1),
    "toplevel before its decoration": (lambda c: (decorate(c, w := c.window()), w.role.destroy()), "zxdg_toplevel_decoration_v1", 2),
    "unknown layer": (lambda c: layer_surface(c, 4), "zwlr_layer_shell_v1", 1),
    "panel without a size": (lambda c: layer_surface(c)[0].commit(), "zwlr_layer_surface_v1", 1),
    "unknown anchor": (lambda c: layer_surface(c)[1].set_anchor(16), "zwlr_layer_surface_v1", 2),
    "unknown request": (lambda c: c.queue(b"\1\0\0\0\x09\0\x08\0", []), "wl_display", 1),
}

LIMITS = {
    "16384 surfaces": lambda c: repeat(16385, lambda: surface(c)),
    "2147483648 bytes": lambda c: repeat(3, lambda: c.pool(size=1 << 30)),
    "16384 pools": lambda c: repeat(16385, lambda: c.pool(size=1)),
    "64 levels of subsurfaces": lambda c: deep_tree(c, False),
    "64 levels of": lambda c: deep_tree(c, True),
    "64 levels of popups": deep_popups,
    "4096 rectangles": many_rectangles,
    "262144 objects": lambda c: repeat(1 << 18, c.shell.create_positioner),
    "256 input": lambda c: repeat(257, c.seat.get_pointer),
}


def error_of(server, offence):
    client = server.client()
    with pytest.raises(ProtocolError) as raised:
        offence(client)
        client.roundtrip()
    return raised.value


@pytest.mark.parametrize("name", OFFENCES)
def test_an_offence_earns_its_protocol_error(scene, name):
    offence, interface, code = OFFENCES[name]
    error = error_of(scene, offence)
    assert (error.interface, error.code) == (interface, code), error.message


@pytest.mark.parametrize("limit", LIMITS)
def test_past_a_limit_the_error_names_it(scene, limit):
    assert f"over the limit of {limit}" in error_of(scene, LIMITS[limit]).message


def test_values_at_the_ends_of_their_range(scene):
    client, chance = scene.client(), random.Random(1)
    window = client.window(argb(BLUE))
    child = client.subsurface(window.surface, 9, 9, argb(BLUE))
    views = [client.viewporter.get_viewport(s) for s in (window.surface, child)]
    anything = lambda count: [chance.choice([LOW, LOW + 1, -1, 0, 1, 70, 32767, 65536, HIGH]) for _ in range(count)]
    positive = lambda: [chance.choice([1, 2, 32767, 65536, HIGH]) for _ in range(2)]
    for _ in range(150):
        child.role.set_position(*anything(2))
        chance.choice(views).set_destination(*positive())
        window.xdg.set_window_geometry(*anything(2), *positive())
        positioner = client.positioner(positive(), [*anything(2), *positive()], chance.randrange(9), chance.randrange(9), chance.randrange(64))
        positioner.set_offset(*anything(2))
        Popup(window, positioner, None).role.destroy()
        for target in (child, window.surface):
            target.offset(*anything(2))
            target.damage(*anything(4))
            target.damage_buffer(*anything(4))
            target.set_opaque_region(client.region(anything(4), anything(4)))
            target.set_input_region(client.region(anything(4)))
            target.commit()
    scene.ctl("click", 100, 60)
    scene.ctl("tap", 100, 60)
    client.roundtrip()


def test_objects_destroyed_in_any_order_and_death_in_mid_transaction(scene):
    chance = random.Random(2)
    for _ in range(40):
        with contextlib.closing(Client(scene.socket)) as client, contextlib.suppress(ProtocolError):
            window = client.window(argb(BLUE))
            child = client.subsurface(window.surface, 5, 5, argb(BLUE))
            popup = Popup(window, client.positioner((5, 5), (60, 0, 1, 1)), None)
            plain = surface(client)
            layer, change = client.layers.create_layer(plain, "x", None), client.layers.create_transaction()
            client.attach(plain, buffer := client.buffer(9, 9, 0))
            change.commit_surface(layer, 1)
            objects = [window.surface, window.role, child, child.role, popup.surface, popup.role, plain, layer, change, buffer,
                       client.viewporter.get_viewport(child), window.xdg, popup.xdg]
            if chance.random() < 0.5:
                change.apply()
            for doomed in chance.sample(objects, chance.randrange(len(objects))):
                doomed.destroy()
            client.roundtrip()


def test_the_most_surfaces_and_a_flood_of_damage(scene):
    client = scene.client()
    window, buffer = client.window(argb(BLUE)), client.buffer(2, 2, argb(RED))
    for i in range(16383):
        child = surface(client)
        client.subcompositor.get_subsurface(child, window.surface).set_position(i % 200, i // 200)
        child.attach(buffer, 0, 0)
        child.commit()
        window.surface.damage(i % 200, i // 200, 1, 1)
    client.present(window.surface)
    assert scene.pixel(199, 80) == RED and len(scene.dump()["layers"]) > 16384


def descriptors(server):
    return len(os.listdir(f"/proc/{server.process.pid}/fd"))


def test_a_flood_of_descriptors_and_a_client_that_never_reads(scene):
    before = descriptors(scene)
    flood, deaf = scene.client(), scene.client()
    with open("/dev/null") as file, pytest.raises(OSError):
        for _ in range(1000):
            socket.send_fds(flood.socket, [b"\1\0\0\0\0\0\x0c\0" + flood.new_number().to_bytes(4, sys.byteorder)], [file.fileno()] * 28)
    with pytest.raises(OSError):
        for number in range(3, 200000):
            deaf.socket.sendall(b"\1\0\0\0\0\0\x0c\0" + number.to_bytes(4, sys.byteorder))
    eventually(lambda: descriptors(scene) == before)


def test_a_stopped_app_outlives_a_busy_mouse_and_catches_up(server):
    app, driver = server.client(), server.client(admin=True)
    pointer, _, _ = app.pointer, app.touch, app.window(argb(BLUE))
    mouse, control = driver.bind("zwlr_virtual_pointer_manager_v1").create_virtual_pointer(None), driver.bind("lamina_control_v1")
    for i in range(3000):
        control.touch(None, 0, i % 3, 5, i % 100).destroy()
        mouse.button(0, 0x110, i % 2 == 0)
        mouse.axis(0, 0, 1)
        mouse.motion_absolute(0, i % 199, 60, 200, 120)
        mouse.frame()
        driver.roundtrip()
    mouse.motion_absolute(0, 100, 30, 200, 120)
    mouse.frame()
    driver.roundtrip()
    app.until(lambda: pointer.got("motion")[-1:] and pointer.got("motion")[-1][1:] == (100, 30))
    assert sum(1 if button[3] else -1 for button in pointer.got("button")) == 0


def test_client_257_is_refused_and_laminactl_is_not(scene):
    crowd = [scene.client() for _ in range(255)]
    with pytest.raises(ProtocolError, match="limit of 256 clients"):
        scene.client()
    scene.dump()
    for client in crowd[:100]:
        client.window(argb(BLUE), size=(4, 4))


def test_out_of_descriptors_it_refuses_the_newcomer_and_does_not_spin(scene):
    pid = scene.process.pid
    before = resource.prlimit(pid, resource.RLIMIT_NOFILE)
    for room in (8, 9):
        resource.prlimit(pid, resource.RLIMIT_NOFILE, (descriptors(scene) + room, before[1]))
        with pytest.raises(ConnectionError):
            repeat(30, scene.client)
    assert "is refused" in scene.log
    eventually(lambda: pathlib.Path(f"/proc/{pid}/stat").read_text().split()[2] == "S")
    resource.prlimit(pid, resource.RLIMIT_NOFILE, before)


@pytest.mark.skipif(SANITIZED, reason="the sanitizer's allocator takes no cap")
def test_out_of_memory_it_ends_the_client_that_asks(scene):
    pid = scene.process.pid
    used = int(pathlib.Path(f"/proc/{pid}/status").read_text().split("VmData:")[1].split()[0]) << 10
    resource.prlimit(pid, resource.RLIMIT_DATA, (used + (4 << 20), 512 << 20))
    error = error_of(scene, lambda c: repeat(16000, lambda: surface(c)))
    assert (error.interface, error.code, error.message) == ("wl_display", 2, "no memory")


@pytest.mark.parametrize("sink", ["pipe", "full disk"])
def test_a_log_that_cannot_be_written_stops_nothing(start, sink):
    reading, writing = os.pipe()
    log = writing if sink == "pipe" else os.open("/dev/full", os.O_WRONLY)
    server = start("--log-level", "debug", stderr=log)
    for _ in range(600):
        error_of(server, lambda c: c.pool(size=4096).create_buffer(0, 16, 16, 16, 0))
        server.clients.pop().close()
    server.client().window(argb(GREEN))
    assert server.pixel(0, 0) == GREEN
    for fd in {reading, writing, log}:
        os.close(fd)


def test_the_log_is_rate_limited(server):
    for _ in range(60):
        error_of(server, lambda c: surface(c).set_buffer_scale(0))
    assert 20 <= server.log.count("is not positive") < 60


def test_a_stalled_reader_of_a_screenshot_stops_nothing(start):
    server = start(size="640x480")
    window = server.client().window(argb(RED))
    stalled = server.spawn(LAMINACTL, "screenshot", "--raw", "-", stdout=subprocess.PIPE)
    assert stalled.stdout.read(4) == (640).to_bytes(4, sys.byteorder)
    window.draw(argb(GREEN))
    assert server.pixel(0, 0) == GREEN and stalled.poll() is None


def test_a_client_that_never_uses_an_id_again_has_few_objects(server):
    client = server.client()
    for first in range(client.last + 1, 300000, 500):
        client.socket.sendall(b"".join(struct.pack("III", 1, 12 << 16, first + i) for i in range(500)))
        assert len(client.socket.recv(500 * 24, socket.MSG_WAITALL)) == 500 * 24
    assert "is dropped" not in server.log
