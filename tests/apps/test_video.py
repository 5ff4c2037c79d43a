import sys

import pytest
from stock import PROGRAMS
from support.dmabuf import planes
from support.server import BLACK, GREEN, RED, argb, colors, eventually, near


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    """Red for a second, then green."""
    path = tmp_path_factory.mktemp("video") / "clip.y4m"
    frame = lambda y, u, v: b"FRAME\n" + bytes([y]) * (64 * 48) + bytes([u]) * (32 * 24) + bytes([v]) * (32 * 24)
    path.write_bytes(b"YUV4MPEG2 W64 H48 F10:1 C420\n" + frame(81, 90, 240) * 10 + frame(145, 54, 34) * 10)
    return path


def test_mpv(start, video):
    server = start("mpv", "--vo=wlshm", "--pause", "--keep-open", "--osc=no", "--ao=null", "--really-quiet", video, size="400x240")
    server.wait_picture(lambda picture: near(picture.getpixel((200, 120)), RED, 4) and picture.getbbox() == (40, 0, 360, 240))
    server.ctl("key", "space")
    server.wait_picture(lambda picture: near(picture.getpixel((200, 120)), GREEN, 4))


def test_a_script_plays_one_film_after_another_with_no_black_frame(start, video):
    server = start("sh", "-c", f"while mpv --vo=wlshm --speed=4 --osc=no --ao=null --really-quiet {video}; do echo >>played; done", size="400x240")
    server.wait_picture(lambda picture: picture.getpixel((200, 120)) != BLACK)
    client, seen, played = server.client(admin=True), set(), server.folder / "played"
    copier, frame_file = client.bind("zwlr_screencopy_manager_v1"), open(server.folder / "frame", "w+b", buffering=0)
    with frame_file:
        frame_file.truncate(4)
        buffer = client.shm.create_pool(frame_file.fileno(), 4).create_buffer(0, 1, 1, 4, 1)
        while not played.exists() or played.stat().st_size < 3:
            frame = copier.capture_output_region(0, client.output, 200, 120, 1, 1)
            frame.copy_with_damage(buffer)
            frame.wait("ready")
            frame_file.seek(0)
            seen.add(tuple(frame_file.read(3)[::-1]))
    assert len(seen) > 1 and all(near(color, RED, 4) or near(color, GREEN, 4) for color in seen)


@pytest.fixture(scope="module")
def gstreamer(tmp_path_factory):
    """An environment in which the plugins have been listed already."""
    return {"GST_REGISTRY": str(tmp_path_factory.mktemp("gstreamer") / "registry")}


@pytest.mark.parametrize("format, width, height", [
    ("I420", 540, 960), ("I420", 426, 240), ("NV12", 641, 361), ("YUY2", 642, 361), ("I420", 1920, 1080), ("NV12", 1920, 1080), ("I420", 3, 5),
    *((format, 321, 241) for format in "RGB BGR RGBx BGRx xRGB xBGR RGBA BGRA ARGB ABGR RGB16 BGR16 RGB15 BGR15".split())])
def test_waylandsink(start, gstreamer, format, width, height):
    color = (255, 0, 0) if format.endswith(("15", "16")) or width == 1920 else (224, 48, 16)
    pipeline = (f"videotestsrc pattern=solid-color foreground-color={argb(color)} ! video/x-raw,format={format},width={width},height={height},framerate=5/1"
                " ! videoconvert ! waylandsink")
    server = start("gst-launch-1.0", "-q", *pipeline.split(), size="800x480", env=gstreamer)
    zoom = min(800 / width, 480 / height)
    picture = server.wait_picture(lambda picture: picture.getbbox() and near(picture.crop(picture.getbbox()).size, (width * zoom, height * zoom), 2))
    assert all(near(each, color, 5) for each in colors(picture.crop(picture.getbbox())))


@pytest.fixture
def video_planes(devices):
    devices.add_card(800, 480, overlays=2, has_zpos=1, has_colors=1, scales=1)
    server = devices.start()
    server.screenshot()
    return server


def test_a_decoders_dmabufs_go_through_waylandsink_onto_a_plane(video_planes, devices, gstreamer):
    video_planes.spawn(sys.executable, PROGRAMS / "decoder.py", env=gstreamer)
    eventually(lambda: planes(video_planes) and near(devices.picture().getpixel((400, 240)), (130, 130, 130)))


@pytest.mark.parametrize("format, width, height", [("I420", 540, 960), ("I420", 426, 240), ("NV12", 641, 362), ("NV12", 641, 361), ("I420", 1920, 1080), ("NV12", 1280, 534)])
def test_rows_and_colours_stay_right_where_wl_shm_lists_nv12(video_planes, gstreamer, format, width, height):
    """GStreamer cannot put NV12 of an odd height into shared memory, so that needs the manual's filter."""
    color, sent = (224, 48, 16), "XRGB8888" if height % 2 else "NV12"
    pipeline = (f"videotestsrc pattern=solid-color foreground-color={argb(color)} ! video/x-raw,format={format},width={width},height={height},framerate=5/1"
                f" ! videoconvert ! {'video/x-raw,format=BGRx ! ' * (height % 2)}waylandsink")
    video_planes.spawn("gst-launch-1.0", "-q", *pipeline.split(), env=gstreamer)
    picture = video_planes.wait_picture(lambda picture: picture.getbbox())
    assert all(near(each, color, 5) for each in colors(picture.crop(picture.getbbox())))
    assert (sent, height) in [(buffer["format"], buffer["height"]) for buffer in video_planes.dump()["buffers"]]
