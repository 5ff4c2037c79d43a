"""Every format, through the queue and posted from the producer's memory."""
import errno
import struct

import pytest
from puppet import Event, fourcc
from support.server import BLACK, BLUE, GREEN, RED, argb, bounds, colors, near

ORDERS = {"XR24": "XRGB", "AR24": "ARGB", "XB24": "XBGR", "AB24": "ABGR", "RX24": "RGBX", "RA24": "RGBA", "BX24": "BGRX", "BA24": "BGRA"}
QUARTERS = [(200, 40, 30), (40, 180, 60), (30, 60, 210), (220, 200, 90)]
WIDTH, HEIGHT = 36, 20


def to_yuv(color, encoding):
    """From the definitions of BT.601 and BT.709."""
    kr, kb = (0.2126, 0.0722) if encoding >= 2 else (0.299, 0.114)
    r, g, b = (channel / 255 for channel in color)
    y = kr * r + (1 - kr - kb) * g + kb * b
    black, luma, chroma = (0, 255, 255) if encoding % 2 else (16, 219, 224)
    return round(black + luma * y), round(128 + chroma * (b - y) / (2 - 2 * kb)), round(128 + chroma * (r - y) / (2 - 2 * kr))


def planes(code, encoding):
    """Each is a list of rows."""
    yuv = [to_yuv(color, encoding) for color in QUARTERS]
    pairs = [[yuv[2 * (y >= HEIGHT / 2) + (x >= WIDTH / 2)] for x in range(0, WIDTH, 2)] for y in range(HEIGHT)]

    def plane(channels, step):
        return [bytes(pair[channel] for pair in row for channel in channels) for row in pairs[::step]]

    return {"NV12": [plane((0, 0), 1), plane((1, 2), 2)], "YU12": [plane((0, 0), 1), plane((1,), 2), plane((2,), 2)],
            "YUYV": [plane((0, 1, 0, 2), 1)]}[code]


def queue_planes(server, app, layer, rows_of_planes):
    buffer = app.dequeue(layer)
    for index, rows in enumerate(rows_of_planes):
        (server.folder / "plane").write_bytes(b"".join(rows))
        app.load(buffer, index, len(rows[0]), server.folder / "plane")
    app.queue(layer, buffer)
    app.sync()


def test_rgb_formats(server, app):
    app.layer(BLUE, size=(200, 120))
    for code, order in ORDERS.items():
        pixel = bytes({"R": 100, "G": 50, "B": 10, "A": 128, "X": 7}[channel] for channel in reversed(order))
        queue_planes(server, app, layer := app.create(code, 3, 2, fourcc(code)), [[pixel * 3] * 2])
        assert near(server.pixel(2, 1), (100, 50, 137 if "A" in order else 10)), code
        app.destroy(layer)
    queue_planes(server, app, app.create("565", 3, 2, fourcc("RG16")), [[struct.pack("<3H", 0xF800, 0x07E0, 0x8410)] * 2])
    assert [server.pixel(x, 1) for x in range(3)] == [RED, GREEN, (132, 130, 132)]


@pytest.mark.parametrize("code", ["NV12", "YU12", "YUYV"])
def test_yuv_in_each_encoding_cropped_and_scaled(server, app, code):
    layer = app.create(code, WIDTH, HEIGHT, fourcc(code))
    app.interval(layer, 0)
    for encoding in range(4):
        app.encoding(layer, encoding)
        queue_planes(server, app, layer, planes(code, encoding))
        picture = server.screenshot()
        for color, point in zip(QUARTERS, [(0, 0), (35, 0), (0, 19), (35, 19)]):
            assert near(picture.getpixel(point), color, 2), (encoding, color)
    app.set(layer, crop=(19, 1, 17, 18), size=(170, 90), position=(10, 10))
    picture = server.screenshot()
    assert picture.getbbox() == (10, 10, 180, 100)
    assert near(picture.getpixel((30, 20)), QUARTERS[1], 5) and near(picture.getpixel((170, 90)), QUARTERS[3], 5)


@pytest.mark.parametrize("code", ["NV12", "YU12", "YUYV"])
def test_yuv_is_posted_at_any_offset(server, app, code):
    rows = [row for plane in planes(code, 0) for row in plane]
    (path := server.folder / "frames").write_bytes(bytes(101) + b"".join(rows))
    app.post(app.create(code, WIDTH, HEIGHT, fourcc(code)), app.register(path, path.stat().st_size), 101, len(rows[0]))
    app.sync()
    assert near(server.pixel(0, 0), QUARTERS[0], 5) and near(server.pixel(35, 19), QUARTERS[3], 5)


def test_posted_frames_are_released_and_never_copied(server, app):
    def frame(color):
        return struct.pack("I", argb(color)) * 800

    (path := server.folder / "frames").write_bytes(frame(RED) + frame(GREEN))
    app.listen()
    layer, memory = app.layer(), app.register(path, 6400)
    app.post(layer, memory, 0, 160)
    app.refusal(errno.EBUSY, "post", layer, memory, 0, 160)
    assert app.post(layer, memory, 3200, 160) == 2
    released = app.wait(Event.RELEASED)[0]
    assert [released[key] for key in ("layer", "memory", "offset", "frame")] == [layer, memory, 0, 1]
    assert (app.busy(memory, 0), app.busy(memory, 3200), server.pixel(0, 0)) == (0, 1, GREEN)
    # Only a server that reads the producer's own memory can show what is written there after the post.
    with path.open("r+b") as file:
        file.seek(3200)
        file.write(frame(BLUE))
    app.unregister(memory)
    app.set(layer, position=(100, 50))
    picture = server.screenshot()
    assert colors(picture).keys() == {BLACK, BLUE} and bounds(picture, BLUE) == (100, 50, 140, 70)


def test_frames_come_back_from_a_destroyed_layer(server, app):
    (path := server.folder / "frames").write_bytes(bytes(6400))
    app.listen()
    layer, memory = app.layer(), app.register(path, 6400)
    app.interval(layer, 0)
    for offset in 0, 3200:
        app.post(layer, memory, offset, 160)
    app.sync()
    app.destroy(layer)
    assert [(event["layer"], event["offset"]) for event in app.wait(Event.RELEASED, count=2)] == [(-1, 0), (-1, 3200)]


def test_bad_memory_is_refused_and_the_connection_lives(server, app):
    (path := server.folder / "frames").write_bytes(bytes(3200))
    assert "3200 bytes" in app.refusal(errno.EINVAL, "register", path, 4000)
    app.refusal(errno.EINVAL, "register", path, 0)
    app.refusal(errno.EBADF, "register", server.folder / "absent", 10)
    layer, memory = app.layer(), app.register(path, 3200)
    assert "beyond" in app.refusal(errno.EINVAL, "post", layer, memory, 4, 160)
    assert "stride" in app.refusal(errno.EINVAL, "post", layer, memory, 0, 100)
    assert app.post(layer, memory, 0, 160) == 1 and app.sync() == 0
