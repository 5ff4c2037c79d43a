"""What a decoder gives, on the mock card. The clients send what mpv 0.40 sends; tests/apps has the real GStreamer."""
import random

import pytest
from support.devices import same
from support.dmabuf import add_layer, fourcc, noise, painted_pixels, planes, reference, share
from support.gpu import ALLWINNER, LINEAR, SAMSUNG, SAND128, Feedback, add_gpu, decoded
from support.server import BUILD, argb, near

SIZE, FILM = (320, 160), (202, 100)
NV12 = fourcc("NV12")


@pytest.fixture
def card(devices):
    def start(*arguments, **settings):
        add_gpu(devices)
        devices.add_card(*SIZE, **{"format2": fourcc("AR24"), "overlays": 2, "has_zpos": 1, "scales": 1, "has_modifiers": 1, **settings})
        server = devices.start(*arguments)
        server.screenshot()
        return server

    return start


class Player:
    """mpv's dmabuf-wayland: a window of one black pixel, with subsurfaces for the film and the text."""

    def __init__(self, client, place):
        self.client, self.formats, self.window = client, Feedback(client).main, client.window()
        black = client.bind("wp_single_pixel_buffer_manager_v1").create_u32_rgba_buffer(0, 0, 0, 0xFFFFFFFF)
        client.attach(self.window.surface, black)
        client.viewporter.get_viewport(self.window.surface).set_destination(*SIZE)
        self.film, self.text = client.compositor.create_surface(), client.compositor.create_surface()
        role = client.subcompositor.get_subsurface(self.film, self.window.surface)
        role.set_desync()
        role.set_position(*place[:2])
        client.subcompositor.get_subsurface(self.text, self.film)
        client.viewporter.get_viewport(self.film).set_destination(*place[2:])

    def show(self, buffer):
        self.client.attach(self.film, buffer)
        callback = self.film.frame()
        for surface in self.text, self.film, self.window.surface:
            surface.commit()
        callback.wait("done")


@pytest.mark.parametrize("modifier", [LINEAR, SAND128, ALLWINNER, SAMSUNG], ids=hex)
def test_mpv_reaches_a_plane_and_a_screenshot(card, devices, modifier):
    server, rng = card(), random.Random(1)
    player = Player(server.client(), (50, 30, *FILM))
    assert ("NV12", modifier) in player.formats
    counts = []
    for _ in range(4):
        data = noise(rng, FILM, "NV12")
        player.show(decoded(player.client, FILM, data, modifier))
        counts.append(painted_pixels(server))
    assert list(planes(server).values()) == ["above"] and (counts[-1], server.dump()["read_pixels"]) == (counts[1], 0)
    assert {given & ~0xFFFF00 for (given,) in devices.events("modifier")} == {modifier} - {LINEAR}
    if (BUILD / "modules/gbm-reader").exists():
        assert same(server.screenshot(), reference(SIZE, dict(size=FILM, data=data, format="NV12", position=(50, 30))))
        assert devices.events("gpu_opened") == []


def test_version_3_lists_the_tiles_of_the_planes_too(card):
    client = card().client()
    old = client.bind("zwp_linux_dmabuf_v1", 3)
    client.roundtrip()
    assert (NV12, *divmod(SAND128, 1 << 32)) in old.got("modifier")


@pytest.mark.parametrize("overlays", [0, 2])
def test_wl_shm_lists_nv12_where_a_plane_takes_it(card, overlays):
    client = card(overlays=overlays).client()
    shm = client.shm
    client.roundtrip()
    assert ((NV12,) in shm.got("format")) == bool(overlays) and (fourcc("YU12"),) not in shm.got("format")


def test_high_definition_goes_on_a_plane_that_has_no_choice_of_colours(card):
    server = card(has_colors=0)
    player = Player(server.client(), (0, 0, *SIZE))
    player.show(decoded(player.client, (1280, 720), b"\x80" * (1280 * 720 * 3 // 2), LINEAR))
    assert planes(server)


@pytest.mark.parametrize("place", [(0, 0, *SIZE), (50, 30, *FILM)])
def test_a_plane_that_lies_beneath_the_primary_is_used_with_nothing_over_the_film(card, devices, place):
    server, data = card(overlays_lie_beneath=1, has_colors=1), noise(random.Random(1), FILM, "NV12")
    player = Player(server.client(), place)
    player.show(decoded(player.client, FILM, data, LINEAR))
    player.show(decoded(player.client, FILM, data, LINEAR))
    assert list(planes(server).values()) == ["beneath"]
    assert same(devices.picture(), reference(SIZE, dict(size=FILM, data=data, format="NV12", position=place[:2], shown=place[2:])), 2)


def test_a_film_returns_to_a_plane_that_takes_a_new_size_only_when_it_is_off(card):
    server = card(overlays=1, resizes_only_when_off=1)
    client = server.client()
    small, large = ([share(client, size, bytes([shade]) * (size[0] * size[1] * 3 // 2), "NV12") for shade in (40, 90)] for size in ((64, 32), FILM))
    film = add_layer(client, "film", small[0])
    assert planes(server)
    client.present(film, large[0])
    assert not planes(server)
    for frame in range(125):
        client.present(film, large[frame % 2])
    assert planes(server)


def test_mxsfbs_overlay_gets_no_buffer_that_would_need_a_pitch(card):
    server = card(overlays=1, is_mxsfb=1)
    client = server.client()
    add_layer(client, "camera", share(client, (640, 480), bytes(4 * 640 * 480)))
    assert not planes(server)


@pytest.mark.parametrize("is_sun4i", [0, 1])
def test_a_card_that_multiplies_by_alpha_again_blends_nothing(card, devices, is_sun4i):
    server = card(is_sun4i=is_sun4i)
    client = server.client()
    add_layer(client, "film", share(client, SIZE, argb((0, 0, 255)).to_bytes(4, "little") * (SIZE[0] * SIZE[1])))
    assert planes(server)
    add_layer(client, "ui", client.buffer(100, 40, 0x80808080))
    assert bool(planes(server)) != is_sun4i and near(devices.picture().getpixel((9, 9)), (128, 128, 255))
