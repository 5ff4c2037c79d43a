"""Planes on the mock card, which has what vkms lacks: scaling, zpos, alpha and YUV. tests/vm has the real drivers."""
import collections
import random

import pytest
from PIL import Image
from support.devices import HDMI, RGB565, same
from support.dmabuf import Y_INVERT, RandomScene, add_layer, fourcc, noise, painted_pixels, place, planes, reference, share, solid
from support.pattern import pattern, pixels, show, turned
from support.qemu import difference
from support.server import BLUE, GREEN, RED, WHITE, bounds, colors, eventually, near, scripted_app

SIZE = 320, 160
EVERYTHING = dict(overlays=3, has_zpos=1, has_alpha=1, has_colors=1, scales=1)



@pytest.fixture
def card(devices):
    """Starts a server on a card with these settings, and waits until its mode sets are over."""
    def start(*arguments, config="", settings=EVERYTHING, **more):
        devices.add_card(*SIZE, **{"format2": fourcc("AR24"), **settings, **more})
        server = devices.start(*arguments, config=config)
        for display in server.dump()["displays"]:
            server.screenshot("--display", display["name"])
        return server

    return start


def plane_count(devices):
    return devices.events("planes")[-1][1]


def pool(client, size=SIZE):
    return [solid(client, size, color) for color in (RED, GREEN, BLUE)]


def play(client, surface, buffers):
    for buffer in buffers:
        client.present(surface, buffer)


@pytest.mark.parametrize("seed, settings", enumerate([
    EVERYTHING, {**EVERYTHING, "refuses_tests": 40, "refuses_flips": 15}, {**EVERYTHING, "has_zpos": 0}, {"overlays": 1, "has_zpos": 1}, {"overlays": 2, "refuses_flips": 15}, {**EVERYTHING, "rotations": 63}]))
def test_random_scenes_are_as_the_reference_paints_them_in_every_frame(card, devices, seed, settings):
    server, seen = card(settings=settings, keeps_frames=1), collections.Counter()
    scene = RandomScene(server.client(), SIZE, random.Random(seed), ["XR24", "XR24", "AR24", "RG16", "NV12", "YU12", "YUYV"], 0.07)
    for step in range(80):
        (devices.folder / "frames").write_bytes(b"")
        expected = scene.step()
        seen.update(planes(server).values())
        frames, length = (devices.folder / "frames").read_bytes(), 4 * SIZE[0] * SIZE[1]
        for frame in devices.picture(), *(Image.frombytes("RGB", SIZE, frames[at:at + length], "raw", "BGRX") for at in range(0, len(frames), length)):
            assert difference(frame, expected) <= 2, step
    assert seen["above"] > 10 and seen["beneath"] > 3, seen
    assert devices.events("removed_while_shown") == [] and len(devices.events("modeset")) == 1
    assert bool(devices.events("refused")) == ("refuses_flips" in settings)


@pytest.mark.parametrize("ui", [False, True], ids=["alone", "under a ui"])
@pytest.mark.parametrize("size", [SIZE, (64, 32)], ids=["as it is", "scaled"])
def test_video_paints_nothing_and_is_tested_and_imported_once(card, devices, size, ui):
    server = card()
    client = server.client()
    buffers = pool(client, size)
    video = add_layer(client, "video", buffers[2], size=SIZE)
    if ui:
        add_layer(client, "ui", client.buffer(100, 40, 0x80808080))
    play(client, video, buffers)
    before = painted_pixels(server), devices.events("test"), devices.events("framebuffer"), devices.events("sync")
    play(client, video, buffers * 3)
    assert (painted_pixels(server), devices.events("test"), devices.events("framebuffer"), devices.events("sync")) == before
    assert planes(server) == {"video": "beneath" if ui else "above"}
    assert devices.picture().getpixel((200, 100)) == BLUE and near(devices.picture().getpixel((9, 9)), (128, 128, 255) if ui else BLUE)
    assert same(server.screenshot(), devices.picture(), 1)


def test_a_refused_arrangement_is_not_tested_again(card, devices):
    server = card(scales=0)
    client = server.client()
    buffers = pool(client, (64, 32))
    video = add_layer(client, "video", buffers[2], size=SIZE)
    tests = devices.events("test")
    play(client, video, buffers)
    assert devices.events("test") == tests and set(tests) == {(0,)}
    assert colors(devices.picture()).keys() == {BLUE} and server.layer("video")["why_painted"] == "the display refuses it"


def test_a_refused_layer_that_moves_or_grows_takes_few_tests(card, devices):
    server = card(scales=0)
    client = server.client()
    layers = [add_layer(client, f"video{i}", solid(client, (20, 20), RED), size=(30, 30), position=(40 * i, 0)) for i in range(3)]
    server.ctl("move", 200, 50)
    eventually(lambda: planes(server) == {"arrow": "above"})
    before = len(devices.events("test"))
    for step in range(5):
        place(client, layers[0], position=(step, 50))
    assert len(devices.events("test")) == before
    place(client, layers[0], size=(31, 31))
    assert 0 < len(devices.events("test")) - before <= 36


def test_a_refusal_of_one_buffer_or_of_the_cursor_at_an_edge_is_not_held_against_the_next(card, devices):
    server = card(imports_fail=1)
    client = server.client()
    video = add_layer(client, "video", solid(client, SIZE, RED))
    assert not planes(server)
    devices.set(imports_fail=0)
    client.present(video, solid(client, SIZE, GREEN))
    assert planes(server) == {"video": "above"}
    place(client, video, visible=1, alpha=1 / 256)
    devices.set(refuses_tests=100)
    server.ctl("move", SIZE[0] - 2, 10)
    assert "arrow" not in planes(server)
    devices.set(refuses_tests=0)
    server.ctl("move", 10, 10)
    assert "arrow" in planes(server)


@pytest.mark.parametrize("format, scattered, is_taken", [("XR24", False, True), ("XR24", True, False), ("RG16", False, False)])
def test_a_card_that_keeps_its_format_gets_only_the_pages_layout(card, format, scattered, is_taken):
    server = card(settings={"overlays": 1}, is_mxsfb=1, format2=RGB565, refuses_overlays=1)
    client = server.client()
    add_layer(client, "video", share(client, SIZE, noise(random.Random(1), SIZE, format), format, scattered=scattered))
    assert bool(planes(server)) == is_taken


def test_an_overlay_that_another_monitor_gives_up_is_taken(card, devices):
    server = card(config="[display DSI-1]\n[display HDMI-A-1]", settings={"overlays": 1}, type2=HDMI, crtcs=3, crtcs2=3)
    client, videos = server.client(), []
    for index in range(2):
        videos.append(client.compositor.create_surface())
        videos[-1].role = client.layers.create_layer(videos[-1], f"video{index}", client.bind("wl_output", index=index))
        client.present(videos[-1], solid(client, (50, 50), RED))
    assert planes(server) == {"video0": "above"}
    videos[0].role.destroy()
    client.roundtrip()
    eventually(lambda: planes(server) == {"video1": "above"})


@pytest.mark.parametrize("has_colors", [0, 1])
@pytest.mark.parametrize("encoding", range(4))
def test_a_yuv_plane_is_told_its_encoding_or_not_used(card, devices, encoding, has_colors):
    server = card(has_colors=has_colors)
    client, data = server.client(), noise(random.Random(1), SIZE, "NV12")
    video = add_layer(client, "video")
    video.role.set_encoding(encoding)
    place(client, video, share(client, SIZE, data, "NV12"))
    assert same(devices.picture(), reference(SIZE, dict(size=SIZE, data=data, format="NV12", encoding=encoding)))
    assert bool(planes(server)) == bool(has_colors or encoding == 0)


def test_a_buffer_is_released_only_once_the_next_flip_has_ended(card, devices):
    server = card()
    client = server.client()
    first, second, _ = pool(client)
    video = add_layer(client, "video", first)
    devices.set(holds_transfers=1)
    client.attach(video, second)
    video.commit()
    client.roundtrip()
    eventually(lambda: devices.picture().getpixel((0, 0)) == GREEN)
    client.roundtrip()
    assert first.got("release") == []
    devices.set(holds_transfers=0)
    first.wait("release")
    client.present(video, client.buffer(*SIZE, 0xFFFFFFFF))
    assert (len(first.got("release")), len(second.got("release"))) == (1, 1) and plane_count(devices) == 1


def test_the_card_keeps_no_buffer_that_its_client_has_destroyed(card, devices):
    server = card()
    client = server.client()
    video = add_layer(client, "video", solid(client, SIZE, WHITE))
    many = [solid(client, SIZE, (shade, 0, 0)) for shade in range(100)]
    play(client, video, many + many[:2])
    assert planes(server) and devices.picture().getpixel((0, 0)) == (1, 0, 0)
    client.close()
    eventually(lambda: sum(count for (count,) in devices.events("framebuffer")) == 0)
    assert devices.events("removed_while_shown") == [] and colors(devices.picture()).keys() == {(0, 0, 0)}


def test_a_plane_gets_only_the_damage(card, devices):
    server = card()
    client, image = server.client(), pattern(SIZE)
    video = add_layer(client, "video", share(client, SIZE, pixels(image)))
    before = len(devices.events("transfer"))
    image.paste(RED, (100, 50, 110, 60))
    video.attach(share(client, SIZE, pixels(image)), 0, 0)
    video.damage_buffer(100, 50, 10, 10)
    client.present(video)
    assert devices.events("transfer")[before:] == [(100,)] and same(devices.picture(), image)


@pytest.mark.parametrize("scale", [1, 2, 1.5])
def test_a_moving_cursor_paints_and_sends_nothing_even_at_the_edges(card, devices, scale):
    server = card(config=f"[display]\nscale = {scale}")
    window = show(server)
    server.ctl("move", 20, 20)
    before = painted_pixels(server), devices.events("test")
    for x, y in (30, 31), (0, 0), (SIZE[0] - 3, SIZE[1] - 3), (101, 7):
        transfers = len(devices.events("transfer"))
        server.ctl("move", x, y)
        assert planes(server) == {"arrow": "above"} and same(devices.picture(), server.screenshot(), 1)
        assert devices.events("transfer")[transfers:] == [(64 * 64,)]
    assert (painted_pixels(server), devices.events("test")) == before
    assert scale != 1 or not same(devices.picture(), window.image)


def test_a_clients_cursor_changes_goes_and_grows_beyond_the_plane(card, devices):
    server = card()
    client = server.client()
    client.pointer, client.window(0xFF0000FF)
    server.ctl("move", 50, 50)
    serial, cursor = client.pointer.wait("enter")[0], client.compositor.create_surface()
    client.pointer.set_cursor(serial, cursor, 5, 5)
    for side, color, fill in (10, RED, 0xFFFF0000), (10, GREEN, 0xFF00FF00), (20, WHITE, 0xFFFFFFFF), (80, RED, 0xFFFF0000), (8, GREEN, 0xFF00FF00):
        client.present(cursor, client.buffer(side, side, fill))
        assert bounds(devices.picture(), color) == (45, 45, 45 + side, 45 + side) and len(colors(devices.picture())) == 2
        assert bool(planes(server)) == (side <= 64)
    client.pointer.set_cursor(serial, None, 0, 0)
    client.roundtrip()
    assert not planes(server) and colors(devices.picture()).keys() == {BLUE} and plane_count(devices) == 1


def test_screencopy_sees_each_frame_of_a_plane(card):
    server = card()
    client, admin = server.client(), server.client(admin=True)
    buffers = pool(client, (40, 20))
    video = add_layer(client, "video", buffers[2], position=(10, 20))
    manager, target = admin.bind("zwlr_screencopy_manager_v1"), admin.buffer(*SIZE, 0, 1)
    for buffer, damage in zip([None, *buffers], [(0, 0, *SIZE), *[(10, 20, 40, 20)] * 3]):
        frame = manager.capture_output(0, admin.output)
        frame.copy_with_damage(target)
        admin.roundtrip()
        client.present(video, buffer)
        assert frame.wait("damage") == damage
    picture = server.grim()
    assert planes(server) and bounds(picture, BLUE) == (10, 20, 50, 40)


def test_a_recording_takes_the_cursor_off_its_plane_for_a_while(card, devices):
    server = card()
    show(server)
    server.ctl("move", 20, 20)
    assert planes(server)
    eventually(lambda: server.spawn("grim", "grim.png", admin=True).wait() == 0 and server.layer("arrow")["why_painted"] == "the screen is being copied")
    assert same(Image.open(server.folder / "grim.png").convert("RGB"), devices.picture())
    eventually(lambda: planes(server))


@pytest.mark.parametrize("arguments, settings, properties, reason", [
    (["--disable", "planes"], {}, {}, "planes are disabled"),
    (["--disable", "all"], {}, {}, "planes are disabled"),
    ([], {"imports_fail": 1}, {}, "the display cannot use its memory"),
    ([], {"legacy": 1, "overlays": 0}, {}, "the display has no planes"),
    ([], {"has_alpha": 0}, {"alpha": 0.5}, "the display refuses it"),
    ([], {}, {"transform": 2}, "it is turned or flipped"),
])
def test_dump_says_why_a_layer_is_painted(card, devices, arguments, settings, properties, reason):
    server = card(*arguments, **settings)
    client = server.client()
    add_layer(client, "video", share(client, SIZE, pixels(pattern(SIZE))), **properties)
    client.layer(0xFFFFFFFF, "plain")
    assert (server.layer("video")["plane"], server.layer("video")["why_painted"] in (reason, "something is painted over it, and it is not opaque")) == ("", True)
    place(client, client.layer(0, "hidden"), visible=0)
    assert server.layer("plain")["why_painted"] == (reason if arguments or "legacy" in settings else "it has no dmabuf")
    assert same(devices.picture(), server.screenshot())
    server.ctl("layer", "plain", "--hide")
    assert f"painted: {reason}\n" in server.ctl("dump").stdout.decode()


def test_rotation_and_a_reload_take_a_layer_off_its_plane_and_back(card, devices):
    server = card()
    client, image = server.client(), pattern((100, 100))
    add_layer(client, "video", share(client, image.size, pixels(image)))
    upright = devices.picture()
    for change, is_back in (lambda: server.ctl("rotate", 180), False), (lambda: server.ctl("rotate", 0), True), (lambda: server.reload("[lamina]\ndisable = planes"), False):
        change()
        assert bool(planes(server)) == is_back
        assert same(devices.picture(), turned(upright, server.dump()["displays"][0]["rotation"]))


# Turns alone; a half turn and one reflection, as on the Raspberry Pi; and the reflections alone.
@pytest.mark.parametrize("rotations, transforms", [(63, range(8)), (15, range(4)), (21, (0, 2, 4, 6)), (49, (0, 2, 4, 6))])
@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_a_plane_turns_and_flips_as_far_as_it_can(card, devices, degrees, rotations, transforms):
    server, rng = card("--rotate", str(degrees), rotations=rotations), random.Random(1)
    client, size, data = server.client(), (SIZE[::-1] if degrees % 180 else SIZE), noise(rng, (100, 60), "XR24")
    video, ui = add_layer(client, "video"), dict(size=(30, 50), data=noise(rng, (30, 50), "AR24"), format="AR24")
    add_layer(client, "ui", client.buffer(30, 50, ui["data"]), z=1)
    taken = 0
    for transform in range(8):
        for flags in 0, Y_INVERT:
            rows = [data[at:at + 400] for at in range(0, len(data), 400)]
            place(client, video, share(client, (100, 60), b"".join(rows[::-1]) if flags else data, flags=flags), transform=transform, position=(-9, -20))
            expected = reference(size, dict(size=(100, 60), data=data, format="XR24", position=(-9, -20), transform=transform), ui)
            assert same(devices.picture(), turned(expected, degrees), 1), (transform, flags)
            taken += bool(planes(server))
    assert taken == 2 * len(transforms)


@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_the_cursor_of_a_turned_display_is_on_its_plane(card, devices, degrees):
    server = card("--rotate", str(degrees))
    show(server)
    for x, y in (30, 31), (0, 0), (157, 157):
        server.ctl("move", x, y)
        assert planes(server) == {"arrow": "above"} and same(devices.picture(), turned(server.screenshot(), degrees), 1)


def test_a_display_of_16_bits_has_video_above_but_not_beneath(card, devices):
    server = card(format=RGB565, format2=0)
    client = server.client()
    add_layer(client, "video", solid(client, (50, 50), RED))
    assert planes(server) == {"video": "above"}
    client.layer(0xFFFFFFFF)
    assert "no room for alpha" in server.layer("video")["why_painted"] and colors(devices.picture())[RED] == 50 * 50 - 20 * 20


@pytest.mark.parametrize("vblank", [0, 1])
def test_a_mirror_uses_planes_only_if_it_keeps_pace(card, devices, vblank):
    server = card(type2=HDMI, crtcs=3, crtcs2=3, vblank=vblank)
    client = server.client()
    buffers = pool(client, (100, 50)) + pool(client, (100, 50))
    play(client, add_layer(client, "video"), buffers)
    for panel in "panel", "panel2":
        eventually(lambda: bounds(devices.picture(where=panel), BLUE) == (0, 0, 100, 50))
    assert dict(devices.events("planes")) == {0: 2, 1: 1 + vblank} and devices.events("blocked") == []
    client.until(lambda: [len(buffer.got("release")) for buffer in buffers] == [1, 1, 1, 1, 1, 0])


def test_switching_off_gives_the_buffers_back_once_it_is_dark(card, devices):
    server = card()
    client = server.client()
    buffers = pool(client)
    video = add_layer(client, "video", buffers[0])
    add_layer(client, "ui", client.buffer(10, 10, 0x80808080))
    server.ctl("screen", "off")
    client.attach(video, buffers[1])
    video.commit()
    buffers[0].wait("release")
    assert devices.events("power") == [(0,)] and set(devices.events("removed_while_shown")) == {(0,)}
    assert server.screenshot().getpixel((99, 99)) == GREEN
    server.ctl("screen", "on")
    play(client, video, [buffers[2], buffers[0]])
    assert planes(server) == {"video": "beneath"} and devices.picture().getpixel((99, 99)) == RED


def test_a_failed_flip_is_painted_at_once_and_planes_come_back(card, devices):
    server = card()
    client = server.client()
    buffers = pool(client)
    video = add_layer(client, "video", buffers[0])
    devices.set(refuses_flips=100)
    for buffer, color in [*zip(buffers, (RED, GREEN, BLUE))] * 10:
        client.present(video, buffer)
        assert colors(devices.picture()).keys() == {color}
    assert len(devices.events("refused")) <= 5 and not planes(server)
    devices.set(refuses_flips=0)
    eventually(lambda: play(client, video, buffers) or planes(server))


def test_a_placeholder_keeps_the_picture_but_not_the_dmabuf(card, devices):
    app = scripted_app("from support.dmabuf import solid\nif os.path.exists('ran'): time.sleep(99)\n"
                       "window = c.window(); c.present(window.surface, solid(c, window.size, (255, 0, 0))); open('ran', 'w'); time.sleep(99)")
    devices.add_card(*SIZE, **EVERYTHING)
    (devices.folder / "app.py").write_text(app[2])
    server = devices.start(config=f"[app video]\ncommand = {app[0]} {devices.folder}/app.py")
    eventually(lambda: (server.folder / "ran").exists())
    assert "dmabuf" in [buffer["memory"] for buffer in server.dump()["buffers"]]
    server.ctl("app", "video", "restart")
    eventually(lambda: server.layer("last picture") and "dmabuf" not in [buffer["memory"] for buffer in server.dump()["buffers"]])
    assert colors(devices.picture()).keys() == {RED} and sum(count for (count,) in devices.events("framebuffer")) == 0
