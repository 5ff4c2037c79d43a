"""dmabufs, fences and planes on the kernel's drivers. tests/server has what vkms lacks."""
import collections
import contextlib
import fcntl
import gc
import os
import pathlib
import random
import select
import signal
import struct
import sys
import time

import machine
import pytest
from machine import modprobe, opened, plug, run, switch_terminal
from PIL import Image
from support.client import memory
from support.dmabuf import RandomScene, add_layer, fourcc, painted_pixels, place, planes, share, solid
from support.gpu import IMPLICIT, LINEAR, Feedback
from support.pattern import pattern, pixels, show, turned
from support.qemu import difference
from support.server import BLACK, BLUE, BUILD, GREEN, RED, WHITE, argb, bounds, colors, eventually, near
from support.wire import ROOT, ProtocolError
from writeback import planes_in_use

sys.path.append(str(ROOT / "tests/clients"))
from puppet import Puppet  # noqa: E402

SIZE, MODE, FENCE_SECONDS = (640, 480), "640x480", 10
PRIME_FD_TO_HANDLE, FENCE_ATTACH, FENCE_SIGNAL, SET_CONTROL, SET_FORMAT = 0xC00C642E, 0xC0106441, 0x40086442, 0xC008561C, 0xC0D05605
# vivid's first pattern, from the left.
BARS = [(191, 191, 191), (191, 191, 0), (0, 191, 191), (0, 191, 0), (191, 0, 191), (191, 0, 0), (0, 0, 191), BLACK]
VIVID_TEXT, NO_TEXT = 0x00F0F001, 2


@pytest.fixture(scope="module")
def camera():
    modprobe("vivid", "n_devs=1", "node_types=0x1", "num_inputs=1", "input_types=0")
    with opened("/dev/video0") as fd:
        fcntl.ioctl(fd, SET_CONTROL, struct.pack("Ii", VIVID_TEXT, NO_TEXT))
    return "/dev/video0"


@pytest.fixture(scope="module")
def fence_times():
    """vgem must go, as it keeps DRM's helpers loaded; but not before its fences and their timers."""
    times = [0]
    yield times
    gc.collect()
    eventually(lambda: time.monotonic() > times[-1] + FENCE_SECONDS + 1, "the end of the timers")
    run("rmmod", "vgem")


@pytest.fixture
def vgem(vkms, fence_times):
    """Gives a buffer a fence, as a GPU that writes it; and returns what signals that, before the kernel does."""
    modprobe("vgem")
    card, node = (pathlib.Path("/dev/dri", node.name) for node in sorted(pathlib.Path("/sys/devices/platform/vgem/drm").iterdir()))
    card.unlink(missing_ok=True)
    with opened(node) as fd:
        def attach(buffer):
            (handle,) = struct.unpack("I8x", fcntl.ioctl(fd, PRIME_FD_TO_HANDLE, struct.pack("IIi", 0, 0, buffer.dmabufs[-1].fd)))
            (fence,) = struct.unpack("8xI4x", fcntl.ioctl(fd, FENCE_ATTACH, struct.pack("4I", handle, 1, 0, 0)))
            fence_times.append(time.monotonic())
            return lambda: fcntl.ioctl(fd, FENCE_SIGNAL, struct.pack("2I", fence, 0))

        attach.node = node
        yield attach


def has_bars(picture, y=240):
    return all(near(picture.getpixel((40 + 80 * index, y)), color, 4) for index, color in enumerate(BARS))


def frames(server):
    return server.dump()["displays"][0]["frames"]


def paints_nothing(server):
    """Over some frames of whatever is playing."""
    before = server.dump()["displays"][0]
    eventually(lambda: frames(server) >= before["frames"] + 4, "more frames")
    return painted_pixels(server) == before["painted_pixels"]


@contextlib.contextmanager
def frozen(process):
    os.kill(process.pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(process.pid, signal.SIGCONT)


def pool(client, size=SIZE):
    return [solid(client, size, color) for color in (RED, GREEN, BLUE)]


def gstreamer(format):
    return ["gst-launch-1.0", "-q", "v4l2src", "io-mode=dmabuf", "!", f"video/x-raw,format={format},width=640,height=480", "!", "waylandsink"]


@pytest.fixture(scope="module")
def few_plugins():
    """GStreamer would take minutes to look at all that it has."""
    folder = pathlib.Path("/run/gstreamer")
    folder.mkdir(exist_ok=True)
    for name in "coreelements", "video4linux2", "waylandsink":
        (folder / f"libgst{name}.so").symlink_to(f"/usr/lib/x86_64-linux-gnu/gstreamer-1.0/libgst{name}.so")
    return {"GST_PLUGIN_SYSTEM_PATH": str(folder), "GST_REGISTRY": "/run/gstreamer.registry", "GST_REGISTRY_FORK": "no"}


@pytest.mark.parametrize("command", [gstreamer("BGRx"), ["weston-simple-dmabuf-v4l", "-v", "/dev/video0", "-f", "XR24", "-d", "XR24"]], ids=["gstreamer", "weston"])
def test_stock_clients_show_a_camera_on_a_plane_and_painted(vkms, lamina, camera, few_plugins, command):
    with opened(camera) as fd:
        fcntl.ioctl(fd, SET_FORMAT, struct.pack("I4x3I", 1, *SIZE, fourcc("XR24")).ljust(208, b"\0"))
    server = lamina(size=MODE)
    monitor, app = vkms(server), server.spawn(*command, env=few_plugins)
    for is_on_plane in True, False:
        eventually(lambda: any(buffer["memory"] == "dmabuf" for buffer in server.dump()["buffers"]) and bool(planes(server)) == is_on_plane, "the video", 90)
        assert eventually(lambda: paints_nothing(server) == is_on_plane)
        with frozen(app):
            assert difference(monitor.wait(has_bars), server.screenshot()) == 0
        server.reload("[lamina]\ndisable = planes")


@pytest.mark.parametrize("format", ["XR24", "YUYV"])
def test_the_example_shows_a_camera_under_its_bar(vkms, lamina, camera, format):
    with opened(camera) as fd:
        fcntl.ioctl(fd, SET_FORMAT, struct.pack("I4x3I", 1, *SIZE, fourcc(format)).ljust(208, b"\0"))
    server = lamina(size=MODE)
    monitor, app = vkms(server), server.spawn(BUILD / "examples/viewfinder", camera)
    eventually(lambda: (server.layer("camera") or {}).get("buffer"))
    if format == "XR24":
        eventually(lambda: paints_nothing(server))
    assert planes(server) == ({"camera": "beneath"} if format == "XR24" else {})
    with frozen(app):
        picture = monitor.wait(has_bars)
    picture.save(machine.SHARE / f"viewfinder-{format}.png")
    assert near(picture.getpixel((40, 450)), (95, 95, 159), 4)


def test_video_paints_nothing_alone_and_under_a_still_ui_and_a_moving_cursor(vkms, lamina):
    server = lamina(size=MODE)
    monitor, client = vkms(server), server.client()
    buffers = pool(client)
    video = add_layer(client, "video", buffers[2])
    for count, add in enumerate([lambda: None, lambda: add_layer(client, "ui", client.buffer(640, 100, 0x80808080)), lambda: server.ctl("move", 1, 1)], 1):
        add()
        before = painted_pixels(server)
        for index, buffer in enumerate(buffers * 2):
            client.present(video, buffer)
            if count == 3:
                server.ctl("move", 127 * index, 95 * index)
        assert painted_pixels(server) == before and len(planes_in_use()) == count
        assert difference(monitor.picture(), server.screenshot()) <= 1
    assert near(monitor.picture().getpixel((300, 50)), (128, 128, 255)) and planes(server) == {"video": "beneath", "arrow": "above"}


def test_a_moving_cursor_paints_nothing_on_virtio_gpu(virtio, lamina):
    server = lamina()
    window = show(server)
    virtio[0].shows(window.image)
    server.ctl("move", 10, 10)
    before = painted_pixels(server)
    for x, y in (300, 200), (799, 479), (0, 0):
        server.ctl("move", x, y)
        eventually(lambda: planes_in_use() == [("XR24", "800x480+0+0"), ("AR24", f"64x64+{x}+{y}")], "the cursor's move")
    assert painted_pixels(server) == before and server.screenshot().getpixel((1, 3)) == WHITE
    # QEMU leaves the cursor to its viewers.
    virtio[0].shows(window.image)


@pytest.mark.parametrize("refuses", [False, True], ids=["as it is", "with refusals"])
def test_random_scenes_are_as_the_reference_paints_them(vkms, lamina, refuses):
    server = lamina(size=MODE, env={"LD_PRELOAD": str(BUILD / "refuser.so")} if refuses else {})
    monitor, seen = vkms(server), collections.Counter()
    scene = RandomScene(server.client(), SIZE, random.Random(refuses), ["XR24", "XR24", "AR24", "RG16"], 0.03)
    for step in range(int(os.environ["SCENES"])):
        expected = scene.step()
        seen.update(layer["plane"] or layer["why_painted"] for layer in server.dump()["layers"])
        # A plain flip that is refused goes to the card's worker, and so may come after the writeback.
        assert difference(monitor.shows(expected, 2) if refuses else monitor.picture(), expected) <= 2, step
    assert seen["above"] and seen["beneath"] and (seen["the display refuses it"] or not refuses), seen


def test_only_a_dmabuf_is_taken_for_one(vkms, lamina):
    server = lamina(size=MODE)
    with opened("/dev/dri/card0") as card, open(memory(size=4096)) as plain:
        for fd in card, plain.fileno():
            client = server.client()
            with pytest.raises(ProtocolError, match="no dmabuf"):
                params = client.dmabuf.create_params()
                params.add(fd, 0, 0, 4, 0, 0)
                params.create_immed(1, 1, fourcc("XR24"), 0)
                client.roundtrip()


@pytest.mark.parametrize("arguments", [[], ["--disable", "planes"]], ids=["planes", "painted"])
def test_a_pending_fence_holds_back_only_its_own_commit(vgem, lamina, arguments):
    """Each step must end before the kernel signals the fence, or the picture would have the new colour."""
    server = lamina(*arguments, size=MODE)
    client, other = server.client(), server.client()
    red, green, blue = pool(client, (100, 100))
    video, clock = add_layer(client, "video", red), add_layer(other, "clock", other.buffer(20, 20, argb(WHITE)), position=(200, 0))

    def commit(buffer):
        client.attach(video, buffer)
        callback = video.frame()
        video.commit()
        client.roundtrip()
        other.present(clock, other.buffer(20, 20, argb(WHITE)))
        return callback

    # A client that stays ahead of its GPU.
    first, second = vgem(green), vgem(blue)
    callbacks = commit(green), commit(blue)
    assert server.pixel(0, 0) == RED and not callbacks[0].events
    first()
    callbacks[0].wait("done")
    assert server.pixel(0, 0) == GREEN and not callbacks[1].events
    second()
    callbacks[1].wait("done")
    assert server.pixel(0, 0) == BLUE and bool(planes(server)) != bool(arguments)

    # A frame that is never finished gives way to the next.
    never = vgem(green)
    commit(green)
    commit(red).wait("done")
    assert server.pixel(0, 0) == RED and len(green.got("release")) == 2
    never()

    # A fence on a buffer that is shown already.
    late = vgem(red)
    place(other, clock, position=(10, 10))
    assert server.pixel(0, 0) == RED and not planes(server)
    assert not select.select([red.dmabufs[0].fd], [], [], 0)[0], "the server has waited for the fence"
    late()


def test_a_fence_holds_back_a_parent_and_a_transaction_and_its_client_may_leave(vgem, lamina):
    server = lamina(size=MODE)
    client = server.client()
    red, green, blue = pool(client, (100, 100))
    window = client.window(argb(WHITE))
    child = client.subsurface(window.surface, 1, 1, 0)
    signal_red = vgem(red)
    client.attach(child, red)
    child.commit()
    window.post(argb(BLACK))
    assert colors(server.screenshot()).keys() == {WHITE}
    signal_red()
    server.wait_picture(lambda picture: colors(picture).keys() == {RED, BLACK})

    layer, signal_green = add_layer(client, "video", blue, position=(200, 0)), vgem(green)
    change = client.layers.create_transaction()
    client.attach(layer, green)
    change.set_position(layer.role, 300, 0)
    change.commit_surface(layer.role, 0)
    change.apply()
    client.roundtrip()
    assert bounds(server.screenshot(), BLUE) == (200, 0, 300, 100)
    signal_green()
    change.wait("applied")
    assert bounds(server.screenshot(), GREEN) == (300, 0, 400, 100)

    signal_blue = vgem(blue)
    client.attach(layer, blue)
    layer.commit()
    client.roundtrip()
    client.close()
    eventually(lambda: all(buffer["memory"] != "dmabuf" for buffer in server.dump()["buffers"]))
    signal_blue()


def test_a_subsurface_that_stays_ahead_of_its_gpu_is_seen_in_each_frame_and_place(vgem, lamina):
    server = lamina(size=MODE)
    client = server.client()
    window = client.window(argb(WHITE))
    child, buffers, signals = client.subsurface(window.surface, 1, 1, 0), pool(client, (50, 50)), []
    for frame in range(5):
        signals.append(vgem(buffers[frame % 3]))
        client.attach(child, buffers[frame % 3])
        child.commit()
        child.role.set_position(100 * frame, 0)
        signals[-1].callback = window.surface.frame()
        window.surface.commit()
        client.roundtrip()
        if frame:
            signals[-2]()
            signals[-2].callback.wait("done")
            assert bounds(server.screenshot(), (RED, GREEN, BLUE)[(frame - 1) % 3]) == (100 * frame - 100, 0, 100 * frame - 50, 50)
            assert not signals[-1].callback.events
    signals[-1]()


def test_feedback_names_the_render_node_and_the_card(vgem, lamina):
    client = lamina(size=MODE).client()
    feedback, surface = Feedback(client), Feedback(client, client.compositor.create_surface())
    assert feedback.device == surface.device == os.stat(vgem.node).st_rdev and feedback.scanout is None
    assert ("XR24", LINEAR) in feedback.main & surface.scanout and ("XR24", IMPLICIT) in feedback.main - surface.scanout
    assert surface.proxy.got("tranche_target_device")[0] == ([os.stat(f"/dev/dri/{machine.card().name}").st_rdev, 0],)
    assert client.dmabuf.events == []


def test_an_app_draws_with_the_processor_where_the_render_node_is_no_gpu(vgem, lamina):
    server = lamina("--", "weston-simple-egl", "-f", size=MODE)
    server.wait_picture(lambda picture: all(high > 200 for _, high in picture.getextrema()))


def test_vkms_is_not_trusted_to_turn_a_buffer_but_shows_one_that_comes_turned(vkms, lamina):
    server = lamina("--rotate", "90", size=MODE)
    server.wait_health("ok")
    client, image = server.client(), pattern(SIZE)
    video = add_layer(client, "video", share(client, SIZE, pixels(image)))
    assert server.layer("video")["why_painted"] == "the display is turned or flipped"
    place(client, video, transform=3)
    assert planes(server) == {"video": "above"} and difference(vkms(server).picture(), image) == difference(turned(server.screenshot(), 90), image) == 0


@pytest.fixture
def playing(vkms, lamina):
    """A server, and the calls of a video that plays under a UI and the cursor."""
    def start(**options):
        server = lamina(size=MODE, **options)
        server.wait_health("ok")
        client = server.client()
        buffers = pool(client)
        video = add_layer(client, "video", buffers[2])
        add_layer(client, "ui", client.buffer(50, 50, 0x80808080))
        server.ctl("move", 100, 100)

        def play():
            for buffer in buffers:
                client.present(video, buffer)
            return len(planes_in_use()) == 3

        eventually(play, "three planes")
        return server, video, buffers, play

    return start


def test_a_client_that_dies_on_a_plane_leaves_nothing(vkms, playing):
    server, video, buffers, _ = playing()
    monitor = vkms(server)
    video.connection.close()
    monitor.wait(lambda picture: colors(picture).keys() == {BLACK, WHITE})
    assert [format for format, _ in planes_in_use()] == ["XR24", "AR24"] and planes(server) == {"arrow": "above"}
    assert all(not buffer["pid"] for buffer in server.dump()["buffers"])


def test_a_killed_camera_app_leaves_its_picture_and_frees_the_camera_for_its_next_run(vkms, lamina, camera):
    with opened(camera) as fd:
        fcntl.ioctl(fd, SET_FORMAT, struct.pack("I4x3I", 1, *SIZE, fourcc("XR24")).ljust(208, b"\0"))
    server = lamina(size=MODE, config=f"[app camera]\ncommand = sh -c 'while [ -e {{folder}}/hold ]; do sleep 0.1; done; exec {BUILD}/examples/viewfinder'")
    eventually(lambda: planes(server))
    (server.folder / "hold").touch()
    os.kill(server.layer("camera")["pid"], signal.SIGKILL)
    eventually(lambda: server.layer("last picture") and all(buffer["memory"] != "dmabuf" for buffer in server.dump()["buffers"]))
    assert has_bars(vkms(server).picture()) and len(planes_in_use()) == 1
    (server.folder / "hold").unlink()
    eventually(lambda: planes(server))


@pytest.mark.parametrize("how", ["unplugged", "terminal", "terminal under seatd", "blanked"])
def test_planes_let_go_and_come_back(vkms, playing, request, how):
    if "seatd" in how:
        request.getfixturevalue("seatd")
    server, video, buffers, play = playing()
    leave, come_back = {
        "unplugged": (lambda: plug("Virtual-1", "off"), lambda: plug("Virtual-1", "detect")),
        "terminal": (lambda: switch_terminal(2), lambda: switch_terminal(1)),
        "blanked": (lambda: server.ctl("screen", "off"), lambda: server.ctl("screen", "on")),
    }[how.split()[0]]
    releases = len(buffers[2].got("release"))
    try:
        leave()
        eventually(lambda: not planes(server) and len(planes_in_use()) <= 1, "planes that are off")
        video.connection.attach(video, buffers[0])
        video.commit()
        buffers[2].wait("release", releases + 1)
        assert server.pixel(300, 300) == RED
    finally:
        come_back()
    eventually(play, "three planes")
    assert difference(vkms(server).picture(), server.screenshot()) <= 1 and server.pixel(300, 300) == BLUE


def test_a_still_picture_on_planes_survives_the_console(vkms, playing):
    server, *_ = playing()
    monitor, before = vkms(server), frames(server)
    machine.reset_terminal()
    eventually(lambda: frames(server) > before, "a new frame")
    monitor.shows(server.screenshot(), 1)


def test_a_simple_card_shows_a_whole_buffer_and_has_a_cropped_one_painted(drivers, lamina):
    """cirrus would pass the test, and show it from its first byte."""
    monitor = drivers.load("cirrus")
    server = lamina(config="[display]\nformat = XRGB8888", size=MODE)
    server.wait_health("ok")
    client, image = server.client(), pattern((704, 544))
    video = add_layer(client, "video", share(client, image.size, pixels(image)), position=(-32, -32))
    assert not planes(server)
    monitor.shows(image.crop((32, 32, 672, 512)))
    place(client, video, share(client, SIZE, pixels(pattern(SIZE))), position=(0, 0))
    assert planes(server)
    monitor.shows(pattern(SIZE))


@pytest.mark.parametrize("driver", ["vkms", "virtio"])
def test_scanout_buffers_are_shown_unpainted_and_count_until_they_are_freed(request, lamina, driver):
    monitors = request.getfixturevalue(driver)
    server = lamina(size=MODE)
    monitor = monitors(server) if driver == "vkms" else monitors[0]
    server.wait_health("ok")
    with contextlib.closing(Puppet(server)) as app:
        layer = app.create("own", *SIZE, fourcc("XR24"))
        app.usage(layer, 1)
        app.draw(layer, WHITE)
        eventually(lambda: planes(server))
        before = painted_pixels(server)
        for color in RED, GREEN, BLUE, RED:
            app.draw(layer, color)
            server.wait_picture(lambda picture: picture.getpixel((0, 0)) == color, "--region", "0,0,1,1")
            monitor.shows(Image.new("RGB", SIZE, color))
        assert painted_pixels(server) == before
        app.destroy(layer)
    client = server.client()
    role = add_layer(client, "greedy").role

    def allocate(count):
        role.events.clear()
        for _ in range(count):
            role.allocate(*SIZE, fourcc("XR24"))
        client.roundtrip()
        return [fd for fd, _ in role.got("allocated")]

    held = allocate(6)
    assert len(held) == 4 and allocate(1) == []
    os.close(held.pop())
    for fd in held + eventually(lambda: allocate(1)):
        os.close(fd)
