"""Scan-out buffers and a producer's dmabufs, on the mock card."""
import errno
import random

import pytest
from puppet import Event
from support.devices import HDMI, same
from support.dmabuf import Dmabuf, fourcc, noise, painted_pixels, planes, reference
from support.server import BLUE, GREEN, RED, colors, eventually

SIZE = 320, 160
PAGE, SCANOUT, XR24 = 320 * 160 * 4, 1, fourcc("XR24")


def start_on_card(devices, *arguments, **settings):
    devices.add_card(*SIZE, **{"overlays": 2, "has_colors": 1, **settings})
    server = devices.start(*arguments)
    server.wait_health("ok")
    return server


def scanout_layer(app, size=SIZE):
    layer = app.create("own", *size, XR24)
    app.usage(layer, SCANOUT)
    return layer


def test_scanout_buffers_start_zeroed_and_are_never_painted(devices, puppet):
    server = start_on_card(devices)
    app = puppet(server)
    layer = scanout_layer(app)
    app.cancel(layer, app.dequeue(layer))
    buffer = app.dequeue(layer)
    assert (app.answer["usage"], app.answer["first"]) == (SCANOUT, 0)
    app.queue(layer, buffer)
    before = painted_pixels(server)
    for color in RED, GREEN, BLUE, RED, GREEN:
        app.draw(layer, color)
    eventually(lambda: colors(devices.picture()).keys() == {GREEN})
    assert painted_pixels(server) == before and planes(server) == {"own": "above"}
    app.usage(layer, 0)
    app.dequeue(layer)
    assert app.answer["usage"] == 0 and "no usage 0x2" in app.refusal(errno.EINVAL, "usage", layer, 2)


@pytest.mark.parametrize("where, size", [("headless", SIZE), ("fbdev", SIZE), ("disabled", SIZE), ("turned", SIZE), ("over the quota", (1000, 1000)),
                                         ("no room for a better mode", SIZE), ("no room at all", (64, 64)), ("no room for another monitor", SIZE)])
def test_it_falls_back_in_silence(devices, start, puppet, where, size):
    if where == "fbdev":
        devices.add_framebuffer(*SIZE)
    server = {"headless": start, "fbdev": devices.start, "disabled": lambda: start_on_card(devices, "--disable", "planes"),
              "turned": lambda: start_on_card(devices, "--rotate", "180"), "over the quota": lambda: start_on_card(devices),
              "no room for a better mode": lambda: start_on_card(devices, cma=5 * PAGE - 1),
              "no room at all": lambda: start_on_card(devices, cma=3 * PAGE),
              "no room for another monitor": lambda: start_on_card(devices, cma=60 * PAGE, type2=HDMI, crtcs2=2, unplugged2=1)}[where]()
    app, log = puppet(server), server.log
    layer = scanout_layer(app, size)
    buffer = app.dequeue(layer)
    assert app.answer["usage"] == 0
    app.fill(buffer, 0xFF00FF00)
    app.queue(layer, buffer)
    server.wait_picture(lambda picture: picture.getpixel((63, 63)) == GREEN)
    assert server.log == log


def test_the_quota_has_room_for_four_screens_with_their_padding(devices, puppet):
    devices.add_card(341, 161, overlays=1)
    app, usages = puppet(devices.start()), []
    layer = scanout_layer(app, (341, 161))
    app.count(layer, 5)
    for _ in range(5):
        app.dequeue(layer)
        usages.append(app.answer["usage"])
    assert usages == [SCANOUT] * 4 + [0]


def test_a_queue_that_runs_short_goes_over_to_shared_memory_whole(devices, puppet):
    server = start_on_card(devices, cma=5 * PAGE)
    app, usages = puppet(server), []
    layer = scanout_layer(app)
    for _ in range(5):
        buffer = app.dequeue(layer)
        usages.append(app.answer["usage"])
        app.queue(layer, buffer)
    assert usages == [SCANOUT, 0, 0, 0, 0]


def test_a_decoder_posts_its_dmabufs(devices, puppet):
    server, rng, luma = start_on_card(devices), random.Random(1), SIZE[0] * SIZE[1]
    pictures = [noise(rng, SIZE, "NV12") for _ in range(2)]
    dmabufs = [(Dmabuf(data[:luma]), Dmabuf(bytes(100) + data[luma:])) for data in pictures]
    app = puppet(server, [dmabuf.fd for pair in dmabufs for dmabuf in pair])
    app.listen()
    memories = [app.register_dmabuf(*SIZE, fourcc("NV12"), y.fd, 0, SIZE[0], uv.fd, 100, SIZE[0]) for y, uv in dmabufs]
    layer, other = (app.create(name, 1, 1, XR24) for name in ("video", "other"))
    app.encoding(layer, 3)
    for count, index in enumerate([0, 1, 0, 1]):
        app.post(layer, memories[index], 0, 0)
        app.wait(Event.PRESENTED, count=count + 1)
        assert same(devices.picture(), reference(SIZE, dict(size=SIZE, data=pictures[index], format="NV12", encoding=3)))
        assert [app.busy(memory, 0) for memory in memories] == [index == 0, index == 1]
    assert [event["memory"] for event in app.got(Event.RELEASED)] == (memories * 2)[:3]
    assert planes(server) == {"video": "above"} and devices.events("framebuffer") == [(1,), (1,)]
    app.refusal(errno.EBUSY, "post", other, memories[1], 0, 0)
    app.refusal(errno.EINVAL, "post", other, memories[0], 0, SIZE[0])
    app.unregister(memories[1])
    assert planes(server) == {"video": "above"}


def test_a_wrong_dmabuf_is_refused_and_the_connection_lives(devices, server, puppet):
    dmabuf = Dmabuf(bytes(4096))
    app = puppet(start_on_card(devices), [dmabuf.fd])
    for words, *arguments in [("no dmabuf", 10, 10, XR24, 0, 0, 40), ("no dmabuf", 10, 10, XR24, -1, 0, 40), ("shorter than a row", 10, 10, XR24, dmabuf.fd, 0, 39),
                              ("beyond its memory", 10, 10, XR24, dmabuf.fd, 4000, 40), ("cannot be 0x10", 0, 10, XR24, dmabuf.fd, 0, 40), ("no format", 10, 10, 7, dmabuf.fd, 0, 40)]:
        assert words in app.refusal(errno.EINVAL, "register_dmabuf", *arguments)
    app.register_dmabuf(10, 10, XR24, dmabuf.fd, 0, 40)
    assert "dmabuf = yes" in puppet(server, [dmabuf.fd]).refusal(errno.ENOTSUP, "register_dmabuf", 10, 10, XR24, dmabuf.fd, 0, 40)
