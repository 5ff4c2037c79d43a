"""Apps on the mock GPU, which has layouts and failures that virgl lacks. tests/vm has the real driver."""
import os
import random
import shutil
import signal
import subprocess

import pytest
from PIL import Image
from support.devices import HDMI, same
from support.dmabuf import Y_INVERT, Dmabuf, add_layer, fourcc, noise, offered, painted_pixels, place, planes, reference, share
from support.gpu import IMPLICIT, INVERT, LINEAR, SAND128, TILED, Feedback, add_gpu, drawn, halves
from support.pattern import pattern, turned
from support.server import BLACK, BLUE, BUILD, GREEN, LAMINACTL, RED, WHITE, argb, colors, eventually, scripted_app
from support.wire import ProtocolError

SIZE = 320, 160
AREA = SIZE[0] * SIZE[1]
# Its overlay takes nothing, so whatever is not alone is painted.
PRIMARY_ONLY = dict(overlays=1, refuses_overlays=1)


@pytest.fixture
def card(devices):
    if not (BUILD / "modules/gbm-reader").exists():
        pytest.skip("this build leaves gbm-reader out")

    def start(*arguments, config="", program=None, of_card=True, **settings):
        add_gpu(devices, of_card=of_card)
        devices.add_card(*SIZE, **{"format2": fourcc("AR24"), "has_modifiers": 1, **(settings or PRIMARY_ONLY)})
        server = devices.start(*arguments, config=config, program=program)
        for display in server.dump()["displays"]:
            server.screenshot("--display", display["name"])
        return server

    return start


@pytest.fixture
def bare(tmp_path):
    """A server that has every module but the reader."""
    shutil.copytree(BUILD / "modules", tmp_path / "bare/modules", ignore=shutil.ignore_patterns("gbm-reader"))
    return shutil.copy(BUILD / "lamina", tmp_path / "bare")


def filled(color, size=SIZE):
    return Image.new("RGB", size, color)


def read(devices):
    return sum(area for (area,) in devices.events("gpu_read"))


def gpu_window(server, image, modifier=TILED):
    window = server.client().window()
    window.feedback = Feedback(window.client, window.surface)
    window.client.present(window.surface, drawn(window.client, image, modifier))
    return window


@pytest.mark.parametrize("backend, config, versions", [
    ("drm", "", [4]), ("fbdev", "", [4]), ("drm", "gpu = no", [3]), ("drm", "dmabuf = no", []),
    ("headless", "", []), ("headless", "dmabuf = yes", [3]), ("headless", "gpu = yes", [4])])
def test_where_apps_are_told_of_the_gpu(card, devices, backend, config, versions):
    add_gpu(devices)
    devices.add_card() if backend == "drm" else devices.add_framebuffer()
    server = devices.start(backend=backend, config=f"[lamina]\n{config}")
    assert offered(server) == versions and server.status()["gpus"][0]["offered"] == (versions == [4])


def test_a_gpu_that_comes_late_is_offered_to_the_next_app_and_the_cards_own_comes_first(card, devices):
    devices.add_card()
    server = devices.start()
    early = server.client()
    assert "no render node" in server.ctl("status").stdout.decode()
    first = add_gpu(devices)
    assert Feedback(server.client()).device == first
    own = add_gpu(devices, 129, of_card=True, stand_in="/dev/zero")
    assert Feedback(server.client()).device == own
    early.roundtrip()
    assert [offer[2] for offer in early.registry.got("global") if offer[1] == "zwp_linux_dmabuf_v1"] == [3]


def test_a_full_screen_app_is_flipped_to_with_nothing_read_or_painted(card, devices):
    server = card()
    before, window = painted_pixels(server), gpu_window(server, pattern(SIZE))
    assert window.feedback.scanout == {(format, modifier) for format in ("XR24", "AR24") for modifier in (LINEAR, TILED, IMPLICIT)}
    assert {modifier for format, modifier in window.feedback.main if format == "XR24"} == {LINEAR, IMPLICIT}
    for color in RED, GREEN, BLUE:
        window.client.present(window.surface, drawn(window.client, filled(color)))
        assert colors(devices.picture()).keys() == {color}
    assert (painted_pixels(server), server.dump()["read_pixels"], devices.events("gpu_opened"), window.feedback.count) == (before, 0, [], 1)


@pytest.mark.parametrize("of_card", [False, True])
def test_an_implicit_layout_goes_only_on_a_plane_of_its_own_gpu(card, of_card):
    server = card(of_card=of_card)
    window = gpu_window(server, pattern(SIZE), IMPLICIT)
    assert bool(planes(server)) == (("XR24", IMPLICIT) in window.feedback.scanout) == of_card
    assert same(server.screenshot(), pattern(SIZE))


def dialog(server, window):
    return window.client.window(argb(WHITE), size=(50, 50), parent=window).role


def bar(server, window):
    return server.client().bar(argb(WHITE)).role


def overlay(server, window):
    return server.client().bar(argb(WHITE), zone=0).role


@pytest.mark.parametrize("intruder", [dialog, bar, overlay])
def test_the_feedback_follows_what_comes_and_goes(card, devices, intruder):
    server = card(overlays=0)
    window = gpu_window(server, filled(RED))
    alone = window.feedback.scanout
    role = intruder(server, window)
    window.client.until(lambda: window.feedback.scanout is None)
    eventually(lambda: colors(devices.picture()).keys() == {RED, WHITE})
    role.destroy()
    role.connection.roundtrip()
    window.client.until(lambda: window.feedback.scanout == alone)
    assert window.feedback.count == 3


def test_an_app_that_an_overlay_could_show_is_told_of_that(card):
    server = card(overlays=2, has_zpos=1)
    window = gpu_window(server, pattern(SIZE))
    overlay(server, window)
    window.client.until(lambda: window.feedback.count == 2)
    assert ("XR24", TILED) not in window.feedback.scanout and ("XR24", LINEAR) in window.feedback.scanout
    window.client.present(window.surface, drawn(window.client, pattern(SIZE), LINEAR))
    assert list(planes(server).values()) == ["beneath"] and window.feedback.count == 2


def test_blanking_and_a_cursor_leave_the_feedback_alone(card):
    server = card()
    window = gpu_window(server, pattern(SIZE))
    for command in ("move", 9, 9), ("screen", "off"), ("screenshot", "a.png"), ("screen", "on"), ("screenshot", "a.png"):
        server.ctl(*command)
    window.client.roundtrip()
    assert window.feedback.count == 1


@pytest.mark.parametrize("modifier", [TILED, IMPLICIT, LINEAR])
def test_only_the_damage_is_read_and_once(card, devices, modifier):
    server, image, rng = card("--disable", "planes"), pattern(SIZE), random.Random(1)
    window = gpu_window(server, image, modifier)
    veil = add_layer(server.client(), "veil", server.clients[-1].buffer(30, 30, 0))
    assert read(devices) == AREA
    for step in range(8):
        x, y, before = rng.randrange(280), rng.randrange(130), read(devices)
        image.paste(tuple(rng.randbytes(3)), (x, y, x + 30, y + 20))
        window.surface.attach(drawn(window.client, image, modifier), 0, 0)
        for left in 0, 10:
            window.surface.damage_buffer(x + left, y, 20, 20)
        window.client.present(window.surface)
        assert same(devices.picture(), image)
        place(server.clients[-1], veil, position=(9 * step, 9))
        assert same(server.screenshot(), image) and read(devices) - before == 600
    assert server.dump()["read_pixels"] == read(devices) and devices.events("sync") == []


@pytest.mark.parametrize("format", ["XR24", "AR24", "RG16", "RG24", "NV12", "YU12", "YUYV"])
@pytest.mark.parametrize("flags", [0, Y_INVERT])
def test_each_format_is_read_with_its_damage_either_way_up(card, devices, format, flags):
    server, rng = card("--disable", "planes"), random.Random(2)
    client = server.client()
    surface, is_yuv = client.window().surface, format in ("NV12", "YU12", "YUYV")
    devices.set(dmabufs_do_not_map=is_yuv)
    old, new = (noise(rng, SIZE, format) for _ in range(2))
    for data, damage in (old, (0, 0, *SIZE)), (new, (20, 30, 100, 40)), (old, (0, 0, 2, 2)):
        surface.attach(share(client, SIZE, data if is_yuv else data.translate(INVERT), format, flags, modifier=halves(LINEAR if is_yuv else IMPLICIT)), 0, 0)
        surface.damage_buffer(*damage)
        client.present(surface)
    expected, part = (reference(SIZE, dict(size=SIZE, data=data, format=format, transform=6 * flags)) for data in (old, new))
    expected.paste(part.crop((20, 30, 120, 70)), (20, 30))
    assert same(server.screenshot(), expected)


@pytest.mark.parametrize("degrees", [0, 90])
def test_screenshots_and_screencopy_of_a_plane_are_right_and_leave_it_there(card, devices, degrees):
    server = card("--rotate", str(degrees), rotations=15, **PRIMARY_ONLY)
    size = SIZE[::-1] if degrees else SIZE
    window = gpu_window(server, filled(RED, size))
    for capture, image in (server.screenshot, pattern(size)), (server.grim, filled(BLUE, size)), (server.screenshot, pattern(size)):
        window.client.present(window.surface, drawn(window.client, image))
        before = painted_pixels(server)
        assert same(capture(), image) and same(devices.picture(), turned(image, degrees))
        assert planes(server) and painted_pixels(server) == before


def test_a_viewer_gets_the_last_frame_though_the_plane_moved_on_during_the_read(card, devices):
    server = card()
    window, admin = gpu_window(server, filled(RED)), server.client(admin=True)
    with open(server.folder / "frame", "w+b", buffering=0) as file:
        file.truncate(4 * AREA)
        manager, target = admin.bind("zwlr_screencopy_manager_v1"), admin.shm.create_pool(file.fileno(), 4 * AREA).create_buffer(0, *SIZE, 4 * SIZE[0], 1)
        devices.set(gpu_hangs_on=SIZE[0])
        for color in RED, GREEN:
            frame = manager.capture_output(0, admin.output)
            frame.copy_with_damage(target)
            admin.roundtrip()
            if color == RED:
                eventually(lambda: devices.events("gpu_read"))
                window.client.present(window.surface, drawn(window.client, filled(GREEN)))
                devices.set(gpu_hangs_on=0)
            frame.wait("ready")
            assert tuple(os.pread(file.fileno(), 3, 0)[::-1]) == color


def test_a_copy_from_an_earlier_screenshot_is_never_put_on_the_monitor(card, devices):
    server = card(keeps_frames=1, **PRIMARY_ONLY)
    window = gpu_window(server, filled(RED))
    server.screenshot()
    window.client.present(window.surface, drawn(window.client, filled(GREEN)))
    (devices.folder / "frames").write_bytes(b"")
    overlay(server, window)
    eventually(lambda: colors(devices.picture()).keys() == {GREEN, WHITE})
    frames = (devices.folder / "frames").read_bytes()
    assert RED not in colors(Image.frombytes("RGB", (SIZE[0], len(frames) // 4 // SIZE[0]), frames, "raw", "BGRX"))


def test_the_last_frame_is_held_while_the_first_copy_is_made_but_not_for_ever(card, devices):
    server = card()
    window, other = gpu_window(server, filled(RED)), server.client()
    before = window.client.present(window.surface)
    devices.set(gpu_hangs_on=SIZE[0])
    layer = add_layer(other, "dialog")
    other.attach(layer, other.buffer(9, 9, argb(WHITE)))
    layer.commit()
    other.flush()
    eventually(lambda: colors(devices.picture()).keys() == {BLACK, WHITE})
    assert other.present(layer) - before >= 450
    devices.set(gpu_hangs_on=0)
    eventually(lambda: colors(devices.picture()).keys() == {RED, WHITE})


def test_a_mirror_that_paints_shows_what_its_source_has_on_a_plane(card, devices):
    server = card(type2=HDMI, crtcs=3, crtcs2=3, **PRIMARY_ONLY)
    window = gpu_window(server, filled(RED))
    for image in pattern(SIZE), filled(BLUE):
        window.client.present(window.surface, drawn(window.client, image))
        for panel in "panel", "panel2":
            devices.shows(image, where=panel)
    assert planes(server)


def test_a_read_that_hangs_holds_up_nobody_else(card, devices):
    server = card("--disable", "planes")
    stuck = server.client()
    slow = add_layer(stuck, "slow", drawn(stuck, filled(RED, (40, 40))))
    devices.set(gpu_hangs_on=40)
    first, second = (drawn(stuck, filled(color, (40, 40))) for color in (GREEN, BLUE))
    stuck.attach(slow, first)
    slow.commit()
    stuck.flush()
    eventually(lambda: len(devices.events("gpu_read")) == 2)
    stuck.attach(slow, second)
    slow.commit()
    stuck.roundtrip()
    app = scripted_app("from support.dmabuf import add_layer; from support.gpu import drawn, IMPLICIT; from PIL import Image\n"
                       "layer = add_layer(c, 'other', c.buffer(1, 1, 0), position=(100, 0))\n"
                       "for shade in range(20): c.present(layer, drawn(c, Image.new('RGB', (50, 50), (shade, 9, 9)), IMPLICIT))\n"
                       "open('done', 'w'); time.sleep(99)")
    server.spawn(*app)
    eventually(lambda: (server.folder / "done").exists())
    assert colors(devices.picture()) == {RED: 1600, (19, 9, 9): 2500, BLACK: AREA - 4100}
    stuck.roundtrip()
    assert first.got("release") == []
    devices.set(gpu_hangs_on=0)
    first.wait("release")
    eventually(lambda: devices.picture().getpixel((0, 0)) == BLUE)


def test_a_reader_that_crashes_is_replaced_and_the_app_notices_nothing(card, devices):
    server = card("--disable", "planes")
    window = gpu_window(server, filled(RED))
    os.kill(devices.events("gpu_opened")[-1][0], signal.SIGKILL)
    window.client.present(window.surface, drawn(window.client, filled(GREEN)))
    assert colors(server.screenshot()).keys() == {GREEN} and "cannot be read" not in server.log
    devices.set(gpu_crashes_on=SIZE[0])
    window.client.present(window.surface, drawn(window.client, filled(BLUE)))
    assert "has crashed" in server.wait_health("degraded")["troubles"][0]["text"]
    devices.set(gpu_crashes_on=0)
    devices.shows(filled(BLUE))
    server.wait_health("ok")


def test_a_layer_that_crashes_the_reader_leaves_the_apps_others_alive(card, devices):
    server = card("--disable", "planes", gpu_crashes_on=40)
    window = gpu_window(server, filled(RED))
    add_layer(window.client, "bad", drawn(window.client, filled(BLUE, (40, 40))))
    server.wait_health("degraded")
    window.client.present(window.surface, drawn(window.client, filled(GREEN)))
    assert server.pixel(99, 99) == GREEN


def test_a_still_layer_that_was_over_the_limit_shows_once_there_is_room(card, devices):
    server = card("--disable", "planes")
    client = server.client()
    layers = [add_layer(client, "tile", drawn(client, filled(RED, (4, 4))), position=(4 * index, 0)) for index in range(65)]
    assert "over the limit" in server.wait_health("degraded")["troubles"][0]["text"]
    layers[0].destroy()
    client.roundtrip()
    eventually(lambda: devices.picture().getpixel((4 * 64, 0)) == RED)
    server.wait_health("ok")


def test_a_buffer_that_nothing_can_read_is_reported_and_its_app_stays(card, devices):
    server = card(gpu_refuses=1, **PRIMARY_ONLY)
    window = gpu_window(server, filled(RED))
    assert "cannot be read: the GPU does not know its layout" in server.ctl("screenshot", "a.png").stderr.decode()
    assert server.ctl("screenshot", "--compare", "a.png", status=1) and server.status()["health"] == "ok"
    overlay(server, window)
    assert "cannot be read" in server.wait_health("degraded")["troubles"][0]["text"] and colors(devices.picture()).keys() == {BLACK, WHITE}
    window.client.present(window.surface, drawn(window.client, filled(GREEN), LINEAR))
    devices.shows(server.wait_picture(lambda picture: colors(picture).keys() == {GREEN, WHITE}))
    server.wait_health("ok")
    assert server.log.count("cannot be read") == 1


def test_a_vulkan_apps_images_that_do_not_map_are_shown(card, devices):
    server = card("--disable", "planes", config="[lamina]\ngpu = no", dmabufs_do_not_map=1)
    client = server.client()
    client.present(client.window().surface, drawn(client, pattern(SIZE), LINEAR))
    assert same(devices.picture(), pattern(SIZE))


@pytest.mark.parametrize("has_modifiers", [0, 1])
def test_linear_is_believed_only_of_a_gpu_that_knows_modifiers(card, devices, has_modifiers):
    """On virgl, Mesa 25 calls buffers linear that map as zeros."""
    client = card("--disable", "planes", has_modifiers=has_modifiers).client()
    client.present(client.window().surface, drawn(client, pattern(SIZE), LINEAR))
    assert same(devices.picture(), pattern(SIZE)) and read(devices) == AREA * (not has_modifiers)


def test_a_tiny_dmabuf_that_claims_a_vast_picture_costs_nothing(card, devices):
    server = card("--disable", "planes")
    client, dmabuf = server.client(), Dmabuf(b"0")
    params = client.dmabuf.create_params()
    params.add(dmabuf.fd, 0, 0, 4, *halves(IMPLICIT))
    add_layer(client, "vast", params.create_immed(16384, 16384, fourcc("XR24"), 0))
    assert "over the limit" in server.wait_health("degraded")["troubles"][0]["text"] and devices.events("gpu_opened") == []


def test_from_version_4_a_modifier_that_was_never_offered_is_an_error(card):
    client = card().client()
    with pytest.raises(ProtocolError, match="none of the modifiers"):
        drawn(client, filled(RED), SAND128)
        client.roundtrip()


def test_the_reader_lets_go_of_buffers_and_ends_with_its_app(card, devices):
    server = card("--disable", "planes")
    window = gpu_window(server, filled(RED))
    eventually(lambda: sum(count for (count,) in devices.events("gpu_import")) == 0)
    devices.set(gpu_hangs_on=SIZE[0])
    window.client.attach(window.surface, drawn(window.client, filled(GREEN)))
    window.surface.commit()
    window.client.flush()
    eventually(lambda: len(devices.events("gpu_read")) == 2)
    window.client.close()
    eventually(lambda: not os.path.exists(f"/proc/{devices.events('gpu_opened')[0][0]}"), patience=15)
    assert [buffer["memory"] for buffer in server.dump()["buffers"]] == ["display"] * 2


GPU_APP = ("from support.gpu import drawn; from PIL import Image\nif os.path.exists('ran'): time.sleep(99)\n"
           "window = c.window(); draw = lambda shade: c.present(window.surface, drawn(c, Image.new('RGB', window.size, (shade, 0, 0))))\n")


def app_section(devices, script, more=""):
    program, _, text = scripted_app(GPU_APP + script)
    (devices.folder / "app.py").write_text(text)
    return f"[app gl]\ncommand = {program} {devices.folder}/app.py\n{more}"


@pytest.mark.parametrize("arguments", [[], ["--disable", "planes"]], ids=["on a plane", "painted"])
def test_its_last_picture_outlasts_the_app(card, devices, arguments):
    server = card(*arguments, config=app_section(devices, "draw(9); draw(255); open('ran', 'w'); time.sleep(99)"), keeps_frames=1, **PRIMARY_ONLY)
    eventually(lambda: (server.folder / "ran").exists())
    (devices.folder / "frames").write_bytes(b"")
    server.ctl("app", "gl", "restart")
    eventually(lambda: server.layer("last picture"))
    assert colors(server.screenshot()).keys() == colors(devices.picture()).keys() == {RED}
    assert set((devices.folder / "frames").read_bytes()[2::4]) <= {255}


@pytest.mark.parametrize("step", [0, 1], ids=["frozen", "alive"])
def test_a_frozen_picture_is_found_on_a_plane_too(card, devices, step):
    script = f"open('ran', 'w')\nfor frame in range(9999): draw(frame * {step} % 256); time.sleep(0.02); frame == 150 and open('old', 'w')"
    server = card(config=app_section(devices, script, "frozen-after = 2s\nrestart = no"))
    eventually(lambda: (server.folder / "old").exists() if step else "has not changed its picture" in server.log)
    assert planes(server) and server.status()["health"] == ("ok" if step else "degraded")


def test_waiting_with_a_mask_sees_what_changes_on_a_plane(card):
    server = card()
    window = gpu_window(server, filled(RED))
    wait = server.spawn(LAMINACTL, "wait", "--still", "1s", "--mask", "0,0,9,9", "--timeout", "2", stderr=subprocess.PIPE, text=True)
    for shade in range(10 ** 6):
        window.client.present(window.surface, drawn(window.client, filled((shade % 256, 0, 0))))
        if wait.poll() is not None:
            break
    assert wait.returncode == 1 and "last changed" in wait.communicate()[1]


def test_a_clock_on_a_plane_that_ticks_seldom_is_not_frozen_and_can_be_masked(card, devices):
    script = ("image = Image.new('RGB', window.size, 'red'); open('ran', 'w')\n"
              "for tick in range(99): image.paste((tick, 0, 0), (0, 0, 9, 9)); c.present(window.surface, drawn(c, image)); time.sleep(2.3)")
    server = card(config=app_section(devices, script, "frozen-after = 6s\nrestart = no\nping-timeout = never"))
    eventually(lambda: planes(server))
    server.ctl("wait", "--still", "7500ms", "--mask", "0,0,9,9")
    assert "has not changed" not in server.log


def test_without_the_module_only_what_maps_or_a_plane_takes_is_offered(card, devices, bare):
    server = card(program=bare)
    window = gpu_window(server, pattern(SIZE), LINEAR)
    assert {modifier for format, modifier in window.feedback.main | window.feedback.scanout if format != "NV12"} == {LINEAR}
    assert same(server.screenshot(), pattern(SIZE)) and "gbm-reader is missing" in server.ctl("status").stdout.decode()
    devices.set(dmabufs_do_not_map=1)
    params, dmabuf = window.client.dmabuf.create_params(), Dmabuf(bytes(4 * AREA))
    params.add(dmabuf.fd, 0, 0, 4 * SIZE[0], 0, 0)
    params.create(*SIZE, fourcc("XR24"), 0)
    params.wait("failed")
    window.client.present(window.surface, drawn(window.client, filled(RED), LINEAR))
    assert planes(server) and "gbm-reader is missing" in server.ctl("screenshot", "a.png").stderr.decode()


def test_without_the_module_a_driver_that_has_no_modifiers_is_not_offered(card, bare):
    assert offered(card(program=bare, has_modifiers=0)) == [3]
