"""linux-dmabuf, with the mock's dmabufs. Fences need the kernel's, and are in tests/vm."""
import os
import random
import resource

import pytest
from support.client import memory
from support.devices import same
from support.dmabuf import BYTES, IMPLICIT, Y_INVERT, Dmabuf, fourcc, noise, offered, reference, share, solid
from support.server import GREEN, RED, argb, colors
from support.wire import ProtocolError

SIZE = 200, 120
ALREADY_USED, PLANE_IDX, PLANE_SET, INCOMPLETE, INVALID_FORMAT, INVALID_DIMENSIONS, OUT_OF_BOUNDS, INVALID_WL_BUFFER = range(8)
READ_START, READ_END = 1, 5
XR24 = fourcc("XR24")


@pytest.fixture
def server(devices):
    devices.add_framebuffer(*SIZE)
    return devices.start()


@pytest.mark.parametrize("backend, config, versions", [
    ("fbdev", "", [3]), ("drm", "", [3]), ("headless", "", []), ("drm", "dmabuf = no", []), ("headless", "dmabuf = yes", [3]), ("drm", "gpu = yes", [3])])
def test_where_it_is_offered(devices, backend, config, versions):
    devices.add_card() if backend == "drm" else devices.add_framebuffer()
    server = devices.start(backend=backend, config=f"[lamina]\n{config}")
    assert offered(server) == versions and ("has no render node" in server.log) == ("gpu" in config)


def test_formats_come_with_both_layouts(server):
    client = server.client()
    old, new = client.bind("zwp_linux_dmabuf_v1", 1), client.dmabuf
    client.roundtrip()
    formats = [format for (format,) in old.got("format")]
    assert XR24 in formats and old.got("modifier") == []
    assert new.got("modifier") == [(format, *layout) for format in formats for layout in ((0, 0), IMPLICIT)]


@pytest.mark.parametrize("way", ["packed", "scattered", "upside down"])
@pytest.mark.parametrize("format", BYTES)
def test_each_format_is_painted(server, devices, format, way):
    client, data = server.client(), noise(random.Random(1), SIZE, format)
    buffer = share(client, SIZE, data, format, Y_INVERT * (way == "upside down"), way == "scattered", IMPLICIT if way == "upside down" else (0, 0))
    client.present(client.window().surface, buffer)
    expected = reference(SIZE, dict(size=SIZE, data=data, format=format, transform=6 * (way == "upside down")))
    assert same(devices.picture(), expected)
    assert devices.events("sync") == [(READ_START,)] * len(buffer.dmabufs) + [(READ_END,)] * len(buffer.dmabufs)
    assert same(server.screenshot(), expected)


@pytest.mark.parametrize("format, size, encoding", [("NV12", (1280, 720), 2), ("NV12", (540, 960), 2), ("NV12", (720, 576), 0), ("YUYV", (1280, 720), 0)])
def test_a_decoders_high_definition_is_taken_for_bt709(devices, format, size, encoding):
    server = devices.start(backend="headless", size="%dx%d" % size, config="[lamina]\ndmabuf = yes")
    client, data = server.client(), noise(random.Random(1), size, format)
    client.present(client.window().surface, share(client, size, data, format))
    assert same(server.screenshot(), reference(size, dict(size=size, data=data, format=format, encoding=encoding)))


def test_create_answers_with_a_buffer_or_a_failure(server):
    client, dmabuf, plain = server.client(), Dmabuf(bytes((0, 0, 255, 0)) * 200 * 120), memory(size=1 << 20)
    for fd, flags, answer in (plain, 0, "failed"), (dmabuf.fd, 2, "failed"), (dmabuf.fd, 0, "created"):
        params = client.dmabuf.create_params()
        params.add(fd, 0, 0, 800, 0, 0)
        params.create(*SIZE, XR24, flags)
        result = params.wait(answer)
    os.close(plain)
    client.present(client.window().surface, result[0])
    assert colors(server.screenshot()).keys() == {RED} and server.log.count("is refused") == 1 and "is no dmabuf" in server.log


@pytest.mark.parametrize("modifier, flags", [((0x01000000, 2), 0), ((0, 0), 2)], ids=["not listed", "interlaced"])
def test_a_buffer_that_cannot_be_taken_fails_and_its_client_stays(server, modifier, flags):
    client, dmabuf = server.client(), Dmabuf(b"\xff" * 4 * SIZE[0] * SIZE[1])
    window = client.window()
    for request in "create", "create_immed":
        params = client.dmabuf.create_params()
        params.add(dmabuf.fd, 0, 0, 800, *modifier)
        buffer = getattr(params, request)(*SIZE, XR24, flags)
        params.wait("failed")
    client.present(window.surface, buffer)
    assert "it was refused" in server.wait_health("degraded")["troubles"][0]["text"]
    client.present(window.surface, solid(client, SIZE, RED))
    assert colors(server.screenshot()).keys() == {RED} and server.status()["health"] == "ok"


def pipe():
    reader, writer = os.pipe()
    os.close(writer)
    return reader


@pytest.mark.parametrize("planes, shape, code, words", [
    ([(0, 0, 40)], (0, 10, XR24), INVALID_DIMENSIONS, "0x10"),
    ([(0, 0, 40)], (10, -1, XR24), INVALID_DIMENSIONS, "10x-1"),
    ([(0, 0, 40)], (10, 16385, XR24), INVALID_DIMENSIONS, "16384"),
    ([(0, 0, 39)], (10, 10, XR24), OUT_OF_BOUNDS, "shorter than a row"),
    ([(0, 0, 0)], (10, 10, XR24), OUT_OF_BOUNDS, "shorter than a row"),
    ([(0, 0, 0xFFFFFFFF)], (10, 10, XR24), OUT_OF_BOUNDS, "beyond its memory"),
    ([(0, 0, 0x1999999A)], (10, 10, XR24), OUT_OF_BOUNDS, "beyond its memory"),
    ([(0, 4096 - 399, 40)], (10, 10, XR24), OUT_OF_BOUNDS, "beyond its memory"),
    ([(0, 0xFFFFFFF0, 40)], (10, 10, XR24), OUT_OF_BOUNDS, "beyond its memory"),
    ([(0, 0, 10), (1, 4096 - 49, 10)], (10, 9, "NV12"), OUT_OF_BOUNDS, "beyond its memory"),
    ([(0, 0, 10), (1, 100, 5), (2, 200, 4)], (9, 10, "YU12"), OUT_OF_BOUNDS, "shorter than a row"),
    ([(0, 0, 10)], (10, 10, "NV12"), INCOMPLETE, "NV12 needs 2 planes"),
    ([], (10, 10, XR24), INCOMPLETE, "needs 1 plane"),
    ([(1, 0, 40)], (10, 10, XR24), INCOMPLETE, "needs 1 plane"),
    ([(0, 0, 40), (3, 0, 40)], (10, 10, XR24), INCOMPLETE, "needs 1 plane"),
    ([(4, 0, 40)], (10, 10, XR24), PLANE_IDX, "no plane 4"),
    ([(0, 0, 40), (0, 0, 40)], (10, 10, XR24), PLANE_SET, "set already"),
    ([(0, 0, 40)], (10, 10, 0), INVALID_FORMAT, "not offered"),
    ([(0, 0, 10, 0x01000000, 1), (1, 0, 10)], (10, 10, "NV12"), INVALID_FORMAT, "different modifiers"),
    (lambda: memory(size=4096), (10, 10, XR24), INVALID_WL_BUFFER, "no dmabuf"),
    (pipe, (10, 10, XR24), INVALID_WL_BUFFER, "no dmabuf"),
    (lambda: os.open("/dev/zero", os.O_RDONLY), (10, 10, XR24), INVALID_WL_BUFFER, "no dmabuf"),
    ([(0, 0, 40)], (10, 10, XR24), ALREADY_USED, "already"),
])
def test_a_wrong_buffer_gets_the_protocols_error(server, planes, shape, code, words):
    server.client().window(argb(GREEN))
    client, dmabuf = server.client(), Dmabuf(bytes(4096))
    fd = planes() if callable(planes) else os.dup(dmabuf.fd)
    with pytest.raises(ProtocolError) as error:
        params = client.dmabuf.create_params()
        for plane in [(0, 0, 40)] if callable(planes) else planes:
            params.add(fd, *(*plane, 0, 0)[:5])
        for _ in range(2):
            params.create_immed(*shape[:2], fourcc(shape[2]) if isinstance(shape[2], str) else shape[2], 0)
        client.roundtrip()
    os.close(fd)
    assert (error.value.interface, error.value.code) == ("zwp_linux_buffer_params_v1", code) and words in error.value.message
    assert colors(server.screenshot()).keys() == {GREEN}


def descriptors(server):
    return len(os.listdir(f"/proc/{server.process.pid}/fd"))


@pytest.mark.parametrize("size, words", [(4096, "256 dmabufs"), (1 << 30, "bytes in pools")])
def test_quotas(server, size, words):
    server.client().roundtrip()
    before, client, dmabuf = descriptors(server), server.client(), Dmabuf(b"0")
    os.ftruncate(dmabuf.fd, size)
    for _ in range(300):
        params = client.dmabuf.create_params()
        params.add(dmabuf.fd, 0, 0, 4, 0, 0)
        params.destroy()
    client.roundtrip()
    with pytest.raises(ProtocolError, match=words):
        for _ in range(300):
            client.dmabuf.create_params().add(dmabuf.fd, 0, 0, 4, 0, 0)
        client.roundtrip()
    server.clients[0].roundtrip()
    assert descriptors(server) <= before


def test_the_server_keeps_descriptors_for_itself(server):
    resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (150, 150))
    client, dmabuf, answers = server.client(), Dmabuf(b"0"), []
    for _ in range(200):
        params = client.dmabuf.create_params()
        params.add(dmabuf.fd, 0, 0, 4, 0, 0)
        params.create(1, 1, XR24, 0)
        client.roundtrip()
        answers.append(params.events[0][0])
    assert (answers[0], answers[-1]) == ("created", "failed") and "short of descriptors" in server.log
    server.client().window(argb(GREEN))
    assert colors(server.screenshot()).keys() == {GREEN}


def test_a_dmabuf_that_nothing_damages_is_not_read(server, devices):
    client = server.client()
    client.present(client.layer(0, "video"), solid(client, (20, 20), RED))
    far = client.layer(0, "far")
    change = client.layers.create_transaction()
    change.set_position(far.role, 150, 90)
    change.apply()
    counts = []
    for step in range(6):
        client.present(far, client.buffer(20, 20, argb((step, 0, 0))))
        counts.append(len(devices.events("sync")))
    assert counts[-1] == counts[2] > 0
