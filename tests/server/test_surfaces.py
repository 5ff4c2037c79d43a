import subprocess
import time

import pytest
from PIL import Image
from support.client import XRGB
from support.server import BLACK, BLUE, GREEN, RED, argb, bounds, colors, near, wait_asleep

gradient = lambda x, y: 0xFF000000 | x << 16 | y << 8


def counters(server):
    display = server.dump()["displays"][0]
    return display["frames"], display["painted_pixels"], display["layer_pixels"]


@pytest.mark.parametrize("transform", range(8))
def test_buffer_transform(server, transform):
    """The protocol's words: the buffer holds the picture flipped, and then turned counter-clockwise."""
    client = server.client()
    window = client.window(argb(BLUE))
    wanted = Image.new("RGB", (200, 120))
    wanted.putdata([(x, y, 0) for y in range(120) for x in range(200)])
    held = (wanted.transpose(Image.FLIP_LEFT_RIGHT) if transform > 3 else wanted).rotate(90 * transform, expand=True)
    window.surface.set_buffer_transform(transform)
    client.present(window.surface, client.buffer(*held.size, held.tobytes("raw", "BGRX"), XRGB))
    assert server.screenshot() == wanted


def test_only_the_damage_is_painted(start):
    server = start("--rotate", "90", size="120x200")
    client = server.client()
    window = client.window(argb(RED))
    window.draw(argb(RED))
    for color in (GREEN, GREEN, BLUE):
        before = counters(server)
        window.surface.attach(client.buffer(200, 120, argb(color)), 0, 0)
        window.surface.damage(120, 20, 20, 20)
        client.present(window.surface)
    assert [b - a for a, b in zip(before, counters(server))] == [1, 400, 2 * 400]  # the backdrop and the window
    assert bounds(server.screenshot(), BLUE) == (120, 20, 140, 40)


def test_a_still_scene_wakes_nothing(server):
    server.client().window(argb(RED))
    wait_asleep(server, patience=5)


def test_a_hidden_window_is_not_painted_and_is_called_back_slowly(server):
    client = server.client()
    hidden, shown = client.window(argb(RED)), client.window(argb(GREEN))
    before = counters(server)
    client.attach(hidden.surface, client.buffer(200, 120, argb(BLUE)))
    times = [client.present(hidden.surface) for _ in range(2)]
    assert (times[1] - times[0]) % 2**32 >= 500 and counters(server) == before
    shown.role.destroy()
    client.roundtrip()
    assert colors(server.screenshot()) == {BLUE: 200 * 120}


def test_presentation_times_lie_on_a_clock_that_does_not_drift(server):
    client = server.client()
    presentation, output, window = client.bind("wp_presentation"), client.output, client.window(argb(RED))
    assert presentation.wait("clock_id") == (time.CLOCK_MONOTONIC,) and window.surface.got("enter") == [(output,)]
    buffer, seen = client.buffer(200, 120, argb(GREEN)), []
    for _ in range(20):
        skipped, feedback = presentation.feedback(window.surface), None
        client.attach(window.surface, buffer)
        window.surface.commit()
        feedback = presentation.feedback(window.surface)
        client.present(window.surface, buffer)
        _, seconds, nanoseconds, period, _, sequence, _ = feedback.wait("presented")
        assert skipped.got("discarded") and feedback.got("sync_output") == [(output,)] and period == 16666667
        seen.append(seconds * 10**9 + nanoseconds - sequence * period)
    assert len(set(seen)) == 1


def test_a_buffer_is_released_once_it_is_replaced_and_may_be_destroyed_while_shown(server):
    client = server.client()
    window = client.window()
    first, second = client.buffer(200, 120, argb(RED)), client.buffer(200, 120, argb(GREEN))
    client.present(window.surface, first)
    client.present(window.surface, first)
    assert not first.events
    client.present(window.surface, second)
    assert first.got("release") == [()] and not second.events
    second.destroy()
    client.roundtrip()
    server.ctl("rotate", 180)
    assert colors(server.screenshot()) == {GREEN: 200 * 120}


def test_viewport_scale_and_single_pixel(server):
    client = server.client()
    window = client.window()
    viewport = client.viewporter.get_viewport(window.surface)
    viewport.set_source(1, 0, 2, 1)
    viewport.set_destination(200, 120)
    window.draw(lambda x, y: argb([GREEN, BLACK, RED, GREEN][x]), (4, 1))
    picture = server.screenshot()
    assert [picture.getpixel((x, 60)) for x in (0, 49, 150, 199)] == [BLACK, BLACK, RED, RED]
    assert near(picture.getpixel((100, 60)), (128, 0, 0), 2)
    viewport.set_source(-1, -1, -1, -1)
    client.present(window.surface, client.bind("wp_single_pixel_buffer_manager_v1").create_u32_rgba_buffer(0, 0, 2**31, 2**31))
    assert colors(server.screenshot()) == {(0, 0, 128): 200 * 120}
    viewport.destroy()
    window.surface.set_buffer_scale(2)
    window.draw(argb(RED), (100, 60))
    assert bounds(server.screenshot(), RED) == (75, 45, 125, 75)


def test_subsurfaces_change_with_their_parent_unless_desynchronized(server):
    client = server.client()
    window = client.window(argb(BLUE))
    child = client.subsurface(window.surface, 20, 10, 0x80800000, 30, 40)
    client.roundtrip()
    assert colors(server.screenshot()) == {BLUE: 200 * 120}
    client.present(window.surface)
    assert bounds(server.screenshot(), (128, 0, 127)) == (30, 40, 50, 50)
    child.role.set_desync()
    client.present(child, client.buffer(20, 10, argb(GREEN)))
    assert server.pixel(30, 40) == GREEN
    child.role.place_below(window.surface)
    client.present(window.surface)
    assert server.pixel(30, 40) == BLUE


def test_flattening_does_not_show_in_a_screenshot(start):
    pictures = []
    for flags in ([], ["--disable", "all"]):
        server = start(*flags)
        client = server.client()
        window = client.window(gradient)
        for alpha in (40, 70, 100):
            client.subsurface(window.surface, 200, 120, lambda x, y: alpha << 24 | x * alpha // 200 << 8 | y * alpha // 120)
        buffer = client.buffer(200, 120, gradient, XRGB)
        for _ in range(10):
            before = counters(server)
            client.present(window.surface, buffer)
        assert counters(server)[2] - before[2] == (5 if flags else 2) * 200 * 120
        pictures.append(server.screenshot())
    assert pictures[0] == pictures[1]


def test_the_wrap_of_the_millisecond_clock_changes_nothing(start):
    """The server gets a clock of its own, which passes 2^32 ms within three seconds."""
    prefix = ["unshare", "--time", f"--monotonic={2**32 // 1000 - int(time.monotonic()) - 2}"]
    if subprocess.run([*prefix, "true"], stderr=subprocess.DEVNULL).returncode:
        pytest.skip("a time namespace cannot be had")
    server = start(prefix=prefix)
    client = server.client()
    touch, window = client.touch, client.window(argb(RED))
    times = [client.present(window.surface)]
    assert times[0] > 2**31
    while not 300 < times[-1] < 2**31:
        times.append(client.present(window.surface))
    assert all(0 < (b - a) % 2**32 < 2**31 for a, b in zip(times, times[1:]))
    server.ctl("tap", 1, 1)
    server.ctl("wait", "--still", "50ms")
    window.draw(argb(GREEN))
    assert times[-1] <= touch.wait("down")[1] < 2**31 and server.pixel(0, 0) == GREEN


@pytest.mark.parametrize("width", [200, 201, 202, 203])
@pytest.mark.parametrize("scale", [1.25, 1.5, 1.75])
def test_a_buffer_of_the_fractional_scale_is_copied_whatever_the_rounding(start, scale, width):
    server = start(size=f"{width}x121", config=f"[display]\nscale = {scale}\n")
    client = server.client()
    window = client.window()
    assert client.bind("wp_fractional_scale_manager_v1").get_fractional_scale(window.surface).wait("preferred_scale") == (scale * 120,)
    client.viewporter.get_viewport(window.surface).set_destination(*window.size)
    window.draw(lambda x, y: argb(RED if (x + y) % 2 else BLUE), [int(side * scale + 0.5) for side in window.size])
    assert colors(server.screenshot()).keys() == {RED, BLUE}


def test_a_scale_of_one_is_told_only_once_the_surface_shows(server):
    client = server.client()
    window = client.window()
    scale = client.bind("wp_fractional_scale_manager_v1").get_fractional_scale(window.surface)
    client.roundtrip()
    assert not scale.got("preferred_scale")
    window.draw(argb(RED))
    assert scale.wait("preferred_scale") == (120,)


def test_a_surface_hears_of_the_scale_of_each_display_that_it_comes_to(rig):
    config = "[display A]\n[display B]\nscale = 1.5\n[app test]\ndisplay = "
    server = rig(config + "A")
    window = server.client().window(argb(RED))
    scale = window.client.bind("wp_fractional_scale_manager_v1").get_fractional_scale(window.surface)
    assert scale.wait("preferred_scale") == (120,)
    server.reload(config + "B")
    assert scale.wait("preferred_scale", 2) == (180,)


@pytest.mark.parametrize("order", [("shm", "layers"), ("layers", "shm")])
def test_video_formats_are_offered_only_beside_laminas_own_protocol_and_accepted_from_all(server, order):
    nv12, rgb888 = (int.from_bytes(code, "little") for code in (b"NV12", b"RG24"))
    stock, own = server.client(), server.client()
    window = stock.window()
    for pixels, format, stride in (bytes([81] * 24000 + [90, 240] * 6000), nv12, 200), (bytes([0, 0, 255] * 24000), rgb888, 600):
        stock.present(window.surface, stock.buffer(200, 120, pixels, format, stride))
        assert near(server.pixel(5, 5), RED, 3)
    for name in order:
        getattr(own, name)
    own.roundtrip()
    assert {(nv12,), (rgb888,)} <= set(own.shm.got("format")) - set(stock.shm.got("format"))
