"""No client can make a frame take long. tests/bench/bystander has the times."""
import socket
import struct
import subprocess
import sys

import pytest
from support.client import XRGB, Client
from support.server import BLUE, GREEN, RED, argb
from support.wire import ProtocolError

WIDTH, HEIGHT = 1280, 720


def stack(window, count, buffer):
    client = window.client
    for index in range(count):
        child = client.compositor.create_surface()
        client.subcompositor.get_subsurface(child, window.surface)
        client.attach(child, buffer)
        child.commit()
        if index % 200 == 0:
            client.roundtrip()
    client.present(window.surface)
    return child


def stranger(server):
    """A client that the server takes for another process."""
    own = socket.socket(socket.AF_UNIX)
    subprocess.run([sys.executable, "-c", f"import socket; socket.socket(fileno={own.fileno()}).connect('{server.socket}')"], pass_fds=[own.fileno()], check=True)
    server.clients.append(Client(own))
    return server.clients[-1]


def test_a_client_that_stacks_thousands_of_veils_loses_its_lower_layers_and_nobody_else_anything(start):
    server = start(size=f"{WIDTH}x{HEIGHT}", config="[app hog]\nz = 1\n[app top]\nz = 2\nsize = 9x9\n")
    bystander, hog = stranger(server).window(argb(BLUE)), server.client().window(argb(RED), app_id="hog")
    bystander.client.window(argb(GREEN), app_id="top")
    veil = hog.client.buffer(WIDTH, HEIGHT, 0x01000000)
    stack(hog, 62, veil)
    assert server.pixel(50, 50)[0] > 150 and "overdraw" not in server.log
    painted = lambda: server.dump()["displays"][0]
    top = stack(hog, 4000, veil)
    before = painted()
    bystander.draw(argb(GREEN))
    after = painted()
    assert after["layer_pixels"] - before["layer_pixels"] <= (after["frames"] - before["frames"]) * 67 * WIDTH * HEIGHT
    assert server.pixel(50, 50)[1] > 150 and server.pixel(4, 4) == GREEN and server.log.count("64 screens of overdraw") == 1
    hog.client.attach(top, hog.client.buffer(WIDTH, HEIGHT, argb(RED), XRGB))
    top.commit()
    hog.client.present(hog.surface)
    assert server.pixel(50, 50) == RED


def test_more_connections_get_a_process_no_more(start):
    server = start(size=f"{WIDTH}x{HEIGHT}", config="[app test]\nz = 1\n")
    for _ in range(2):
        assert "overdraw" not in server.log
        window = server.client().window(0)
        stack(window, 40, window.client.buffer(WIDTH, HEIGHT, 0x01000000))
    assert "overdraw" in server.log


def test_two_layers_of_the_dearest_kind_can_fade_into_each_other(start):
    server = start(size=f"{WIDTH}x{HEIGHT}")
    client, abgr = server.client(), int.from_bytes(b"AB24", "little")
    window = client.window()
    child = client.subsurface(window.surface, 1, 1, 0)
    for surface, fill in (child, 0x80800000), (window.surface, 0xFF0000FF):
        client.viewporter.get_viewport(surface).set_destination(WIDTH, HEIGHT)
        client.attach(surface, client.buffer(16, 9, fill, abgr))
        surface.commit()
    client.roundtrip()
    assert server.pixel(50, 50) == (127, 0, 128)


def test_what_is_covered_does_not_count(start):
    server = start(size=f"{WIDTH}x{HEIGHT}")
    window = server.client().window(argb(RED))
    stack(window, 500, window.client.buffer(WIDTH, HEIGHT, argb(BLUE), XRGB))
    assert server.pixel(50, 50) == BLUE and "overdraw" not in server.log


def test_a_burst_of_commits_over_thousands_of_subsurfaces_ends_its_client(server):
    window = server.client().window(argb(RED))
    stack(window, 3000, window.client.buffer(2, 2, argb(BLUE)))
    commit = struct.pack("II", window.surface.number, 8 << 16 | 6)
    for _ in range(9):
        window.client.socket.sendall(commit * 100)
        window.client.roundtrip()
    window.client.socket.sendall(commit * 1000)
    with pytest.raises(ProtocolError, match="burst of commits"):
        window.client.roundtrip()
