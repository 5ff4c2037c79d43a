"""Only what really changed is sent, whatever a client declares. tests/unit/painter_test.c has random scenes."""
import platform

import pytest
from PIL import Image
from support.devices import MONO10, same
from support.pattern import change, pixels, show, turned
from support.server import BLUE, GREEN, LAMINACTL, RED, argb

PANELS = {"one page": lambda devices: devices.add_framebuffer(200, 120), "damage clips": lambda devices: devices.add_card()}


def counts(server):
    display = server.dump()["displays"][0]
    return display["frames"], display["sent_pixels"]


def exaggerate(server, window, color=None, box=None):
    """Declares all of the window. Returns the frames and the pixels that are sent for it."""
    before = counts(server)
    if color:
        window.image.paste(color, box)
    window.draw(pixels(window.image))
    return tuple(now - then for now, then in zip(counts(server), before))


def start_on(devices, panel, *arguments):
    PANELS[panel](devices)
    server = devices.start(*arguments)
    window = show(server)
    devices.shows(turned(window.image, 90) if "--rotate" in arguments else window.image)
    server.ctl("wait", "--still", "50ms")
    return server, window


@pytest.mark.parametrize("degrees", [0, 90])
@pytest.mark.parametrize("panel", PANELS)
def test_only_the_difference_is_sent(devices, panel, degrees):
    server, window = start_on(devices, panel, *["--rotate", "90"] * bool(degrees))
    for step, color in enumerate((RED, GREEN, BLUE)):
        assert exaggerate(server, window, color, (60 + step, 60, 70 + step, 67)) == (1, 70)
        assert exaggerate(server, window) == (0, 0)
        devices.shows(turned(window.image, degrees))
    if panel == "damage clips":
        assert devices.events("transfer")[-2:] == [(70,), (70,)]


@pytest.mark.parametrize("panel", PANELS)
def test_it_can_be_switched_off(devices, panel):
    server, window = start_on(devices, panel, "--disable", "compare")
    assert exaggerate(server, window) == (1, 200 * 120)


def test_e_paper_does_not_flash_for_the_same_picture(devices):
    devices.add_framebuffer(200, 120, depth=1, visual=MONO10)
    server = devices.start()
    assert exaggerate(server, show(server)) == (0, 0)


def test_an_unchanged_frame_counts_as_still(devices):
    server, window = start_on(devices, "one page")
    waiter = server.spawn(LAMINACTL, "wait", "--still", "200ms", admin=True)
    while waiter.poll() is None:
        window.draw(pixels(window.image))
    assert waiter.returncode == 0


def test_after_video_comparing_starts_again_within_a_frame(devices):
    server, window = start_on(devices, "one page")
    for step in range(12):
        window.image = Image.new("RGB", window.size, (20 * step, 0, 0))
        window.draw(pixels(window.image))
    exaggerate(server, window, GREEN, (0, 0, 1, 1))
    assert same(devices.picture(), window.image)
    assert exaggerate(server, window, BLUE, (0, 0, 1, 1)) == (1, 1)


def test_after_video_small_damage_that_changes_nothing_comes_to_rest(devices):
    server, window = start_on(devices, "one page")
    for step in range(12):
        window.image = Image.new("RGB", window.size, color := (20 * step, 0, 0))
        window.draw(pixels(window.image))
    change(window, color, (0, 0, 20, 20))
    before = counts(server)
    for left in (10, 0, 10, 0):
        change(window, color, (left, 0, left + 20, 20))
    assert counts(server) == before


def test_a_display_that_has_lost_its_picture_gets_all_of_it(devices):
    server, window = start_on(devices, "one page")
    server.ctl("screen", "off")
    with (devices.folder / "fb0").open("r+b") as memory:
        memory.write(bytes(200 * 120 * 4))
    server.ctl("screen", "on")
    devices.shows(window.image)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the mock traps reads by single-stepping x86-64")
@pytest.mark.parametrize("pages", [1, 2])
def test_a_recorder_is_told_the_difference_and_comparing_reads_no_display_memory(devices, pages):
    devices.add_framebuffer(48, 32, pages=pages, trap_reads=1)
    server = devices.start()
    window, viewer = server.client().window(argb(RED)), server.client(admin=True)
    window.image = Image.new("RGB", window.size, RED)
    manager, buffer = viewer.bind("zwlr_screencopy_manager_v1"), viewer.buffer(48, 32, 0, 1)

    def capture():
        (frame := manager.capture_output(0, viewer.output)).copy_with_damage(buffer)
        viewer.roundtrip()
        return frame

    capture().wait("ready")
    frame, reads = capture(), len(devices.events("read"))
    assert exaggerate(server, window) == (0, 0)
    viewer.roundtrip()
    assert not frame.got("ready") and len(devices.events("read")) == reads
    exaggerate(server, window, BLUE, (3, 4, 8, 10))
    assert frame.wait("damage") == (3, 4, 5, 6)
