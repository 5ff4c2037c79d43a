"""What boards do and QEMU's drivers do not, on mocks that behave as those boards' drivers read."""
import itertools
import select
import shutil
import signal
import socket
import subprocess

import pytest
from PIL import Image, ImageStat
from support.devices import COMPOSITE, DSI, FIXED_PALETTE, HDMI, MONO01, MONO10, PALETTE, RGB565, same
from support.pattern import change, pattern, pixels, show
from support.server import BLUE, BUILD, GREEN, LAMINA, RED, WHITE, argb, base_environment, colors, eventually
from support.wire import PATIENCE, ROOT

MODES = [(640, 480, 60, 0, 1), (400, 300, 60), (320, 240, 60)]
VBLANK_PERIOD = 16666000
# An input module that taps a quarter of the way across and down its panel at each review.
FINGER = """#include "hal/hal.h"
    static const struct lamina_hal_host *host;
    static void close(struct lamina_hal_device *device) {}
    static void review(struct lamina_hal_device *device, uint32_t news) {
        for (int type = LAMINA_HAL_TOUCH_DOWN; type <= LAMINA_HAL_TOUCH_FRAME; type += 2)
            host->input(&(struct lamina_hal_input_event){ sizeof(struct lamina_hal_input_event), type, host->now(), "finger", .x = 0.25, .y = 0.25 });
    }
    static struct lamina_hal_device device = { sizeof device, close, .review = review };
    static struct lamina_hal_device *open(const struct lamina_hal_host *given, char *error, size_t size) { host = given; return &device; }
    const struct lamina_hal_module lamina_hal_module = { LAMINA_HAL_TAG, 1, sizeof lamina_hal_module, LAMINA_HAL_KIND_INPUT, "evdev", open };"""


def two_pages(width, height, size):
    return 2 * ((width * size + 63) & ~63) * height


def mode_of(server):
    display = server.status()["displays"][0]
    return display["width"], display["height"], display["format"]


def follows(devices, window, size, raw_mode="BGRX", where=None):
    """The window takes that size, and the panel shows what it then draws."""
    window.client.until(lambda: window.size == size)
    window.image = pattern(size)
    window.draw(pixels(window.image))
    devices.shows(window.image, raw_mode, where)


def reviews_pass(devices):
    """Each review looks for new cards."""
    before = len(devices.events("search"))
    eventually(lambda: len(devices.events("search")) > before + 1, "the next reviews")


@pytest.fixture
def systemd(tmp_path):
    """The socket on which systemd would listen, with a watchdog of 0.3 s."""
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind(str(tmp_path / "notify"))
        listener.settimeout(PATIENCE)
        yield listener, {"NOTIFY_SOCKET": str(tmp_path / "notify"), "WATCHDOG_USEC": "300000"}


def hear(listener, start):
    while not (message := listener.recv(999).decode()).startswith(start):
        pass
    return message


# Stepping down

@pytest.mark.parametrize("cma, mode, raw_mode", [
    (two_pages(640, 480, 2), (640, 480, "RGB565"), "BGR;16"), (two_pages(400, 300, 4), (400, 300, "XRGB8888"), "BGRX"),
    (two_pages(320, 240, 2), (320, 240, "RGB565"), "BGR;16")])
def test_short_memory_gives_the_best_picture_that_fits_and_says_so_once(devices, cma, mode, raw_mode):
    devices.add_card(modes=MODES, format2=RGB565, cma=cma)
    server = devices.start()
    follows(devices, show(server), mode[:2], raw_mode)
    reviews_pass(devices)
    assert mode_of(server) == mode and server.log.count("cma=") == 1 and not devices.events("off")
    (trouble,) = server.wait_health("degraded")["troubles"]
    assert trouble["level"] == "warning" and f"DSI-1 steps down to {mode[0]}x{mode[1]} {mode[2]}" in trouble["text"]


def test_it_steps_up_again_when_memory_comes_free(devices):
    devices.add_card(modes=MODES, cma=two_pages(320, 240, 4))
    server = devices.start()
    window = show(server)
    devices.shows(window.image)
    devices.set(cma=0)
    follows(devices, window, (640, 480))
    server.wait_health("ok")


@pytest.mark.parametrize("calls, limit", [("atomic", "widest"), ("atomic", "widest_on_screen"), ("legacy", "widest")])
def test_listed_mode_that_is_refused_gives_way_to_the_next(devices, calls, limit):
    devices.add_card(modes=MODES, legacy=calls == "legacy", **{limit: 400})
    server = devices.start()
    follows(devices, server.client().window(argb(RED)), (400, 300))
    refusals = len(devices.events("refused"))
    reviews_pass(devices)
    assert len(devices.events("refused")) == refusals == (calls == "legacy" or limit != "widest")
    assert server.log.count("steps down to 400x300") == 1 and "refuses 640x480" in server.log


@pytest.mark.parametrize("size, found, widest, outcome", [("800x600", 0, 640, (640, 480)), (None, 3, 400, (320, 240))],
                         ids=["preferred", "found"])
def test_after_the_wish_come_the_preferred_mode_and_the_one_that_was_found(devices, size, found, widest, outcome):
    devices.add_card(modes=[MODES[0], (800, 600, 60), *MODES[1:]], found=found, widest=widest)
    follows(devices, show(devices.start(size=size)), outcome)


def test_the_splash_steps_down_too(devices):
    devices.add_card(modes=MODES, widest_on_screen=400)
    Image.new("RGB", (400, 300), RED).save(devices.folder / "logo.png")
    with subprocess.Popen([BUILD / "lamina-splash", "--direct", "--backend", "drm", devices.folder / "logo.png"],
                          env={**base_environment(devices.folder), **devices.env}) as splash:
        try:
            devices.shows(Image.new("RGB", (400, 300), RED))
        finally:
            splash.kill()


def test_another_crtc_is_tried(devices):
    devices.add_card(modes=MODES, crtcs=3, widest_on_first=100)
    server = devices.start()
    follows(devices, show(server), (640, 480))
    assert devices.events("modeset") == [(1, 640, 480, 0)] and server.status()["health"] == "ok"


@pytest.mark.parametrize("fault", [{"cma": 1000}, {"widest_on_screen": 10}], ids=["memory", "commits"])
def test_card_that_lights_nothing_gives_way_to_its_framebuffer_until_it_can(devices, fault):
    devices.add_card(**fault)
    devices.add_framebuffer(200, 120, emulated=1)
    server = devices.start()
    window = show(server)
    devices.shows(window.image, where="fb0")
    status = eventually(lambda: (now := server.status())["displays"][0]["device"] == "/dev/fb0" and now["troubles"] and now)
    assert status["health"] == "degraded" and "DSI-1 cannot be lit" in status["troubles"][0]["text"]
    assert not devices.events("off")
    devices.set(**dict.fromkeys(fault, 0))
    devices.shows(window.image, where="panel")
    assert [display["name"] for display in server.wait_health("ok")["displays"]] == ["DSI-1"]


def test_with_no_picture_to_be_had_it_ends_and_leaves_the_console_lit(devices, systemd):
    listener, env = systemd
    devices.add_card(modes=MODES, cma=1000)
    devices.env.update(env)
    log = devices.fail()
    assert "DSI-1 cannot be lit" in log and "cma=" in log and not devices.events("off")
    listener.setblocking(False)
    with pytest.raises(BlockingIOError):
        listener.recv(99)


def test_server_whose_every_commit_fails_ends_with_1(devices):
    devices.add_card(widest_on_screen=10)
    server = devices.start()
    assert server.process.wait(PATIENCE) == 1
    assert "giving up" in server.log and server.log.count("error: DSI-1 cannot be lit") == 1


def test_watchdog_is_not_fed_while_another_master_has_the_card(devices, systemd):
    listener, env = systemd
    devices.add_card()
    server = devices.start(env=env)
    window = show(server)
    hear(listener, "WATCHDOG=1")
    devices.set(other_master=1)
    change(window, RED, (60, 40, 80, 60))
    while "/dev/dri/card0: Device or resource busy" not in hear(listener, "STATUS=dark"):
        pass
    reviews_pass(devices)
    assert b"WATCHDOG" not in b"".join(iter(lambda: select.select([listener], [], [], 0)[0] and listener.recv(999), []))
    assert server.wait_health("dark")["displays"][0]["state"] == "failed"
    change(window, GREEN, (80, 40, 100, 60))
    devices.set(other_master=0)
    devices.shows(window.image)
    hear(listener, "WATCHDOG=1")
    assert server.log.count("Device or resource busy") == 1


# Modes, formats and CRTCs

@pytest.mark.parametrize("size", [None, "640x480", "640x480@60"])
def test_progressive_comes_before_the_interlaced_mode_that_a_television_prefers(devices, size):
    devices.add_card(modes=[(640, 480, 60, 1, 1), (640, 480, 60), (640, 480, 50)])
    devices.shows(show(devices.start(size=size)).image)
    assert devices.events("modeset") == [(0, 640, 480, 0)]


def test_interlaced_mode_serves_where_there_is_no_other(devices):
    devices.add_card(modes=[(640, 480, 60, 1, 1), (320, 240, 60)])
    devices.shows(show(devices.start()).image)
    assert devices.events("modeset") == [(0, 640, 480, 1)]


def test_preferred_depth_is_followed_so_that_dithering_works(devices):
    devices.add_card(format2=RGB565, preferred_depth=16)
    server = devices.start("--dither")
    server.client().window(0xFF7F7F7F)
    eventually(lambda: {color[0] for color in colors(devices.picture("BGR;16"))} == {123, 131}, "two levels of red")
    server.stop()
    assert mode_of(devices.start("--format", "XRGB8888"))[2] == "XRGB8888"


def test_tint_of_the_last_master_is_cleared_in_the_mode_set(devices):
    devices.add_card(tinted=1)
    show(devices.start())
    assert devices.events("tint") == [(0,)]


def test_tint_is_cleared_with_legacy_calls_too(devices):
    devices.add_card(tinted=1, legacy=1)
    show(devices.start())
    assert devices.events("property") == [(0,)] * 4


@pytest.mark.parametrize("settings, crtcs", [
    (dict(crtcs=3, lit_by=0, crtcs2=1, lit_by2=1), [1, 0]), (dict(crtcs=3, lit_by=0, crtcs2=1), [1, 0]),
    (dict(crtcs=3, lit_by=1, crtcs2=1), [1, 0]), (dict(crtcs=3, lit_by=2, crtcs2=3, lit_by2=1), [1, 0])],
    ids=["second lit", "none lit", "first in the way", "crossed"])
def test_each_connector_gets_a_crtc_and_keeps_the_one_it_has_if_it_can(devices, settings, crtcs):
    devices.add_card(type=HDMI, type2=DSI, **settings)
    server = devices.start()
    window = show(server)
    for panel in "panel", "panel2":
        devices.shows(window.image, where=panel)
    assert [display["state"].split(", ")[1] for display in server.dump()["displays"]] == [f"CRTC {30 + crtc}" for crtc in crtcs]


def test_monitor_for_which_no_crtc_is_left_is_reported(devices):
    devices.add_card(type=HDMI, type2=DSI, crtcs2=1)
    server = devices.start()
    devices.shows(show(server).image)
    assert "can drive no more displays" in server.wait_health("degraded")["troubles"][0]["text"]


def test_framebuffer_beside_a_card_shows_the_picture_too(devices):
    devices.add_card(type=HDMI)
    devices.add_framebuffer(200, 120)
    window = show(server := devices.start())
    for where in "panel", "fb0":
        devices.shows(window.image, where=where)
    server.stop()
    assert [display["name"] for display in devices.start("--device", "/dev/fb0").status()["displays"]] == ["fb0"]


@pytest.mark.parametrize("lit_by, config, state", [(0, "", "unplugged"), (1, "", "lit"), (0, "[display Composite-1]\nrotate = 0", "lit")])
def test_composite_output_is_used_if_it_was_found_lit_or_is_named(devices, lit_by, config, state):
    devices.add_card(type=COMPOSITE, cannot_sense=1, lit_by=lit_by)
    server = devices.start(config=config)
    show(server)
    reviews_pass(devices)
    assert server.status()["displays"][0]["state"] == state


@pytest.mark.parametrize("name, offs", [("XRGB8888", 0), ("RGB565", 1)])
def test_mxsfb_is_switched_off_for_another_format(devices, name, offs):
    devices.add_card(320, 240, format2=RGB565, is_mxsfb=1)
    show(devices.start("--format", name))
    assert len(devices.events("off")) == offs and len(devices.events("modeset")) == 1


def test_emulation_of_a_card_that_is_switched_off_is_not_used(devices):
    devices.add_card()
    devices.add_framebuffer(200, 120, emulated=1)
    (devices.folder / "sys/class/graphics/fb0/device/drm/card0/card0-DSI-1").mkdir(parents=True)
    server = devices.start(config="[display DSI-1]\nenabled = no")
    reviews_pass(devices)
    assert server.status()["health"] == "dark"


@pytest.mark.parametrize("config, names", [("", ["fb0"]), ("[display fb0]\nrotate = 0\n[display fb1]\nrotate = 0", ["fb0", "fb1"])])
def test_overlay_framebuffer_of_a_controller_is_tried_only_if_it_is_named(devices, config, names):
    devices.add_framebuffer()
    (devices.folder / "fb1").touch()
    for name in "fb0", "fb1":
        (folder := devices.folder / "sys/class/graphics" / name).mkdir(parents=True)
        (folder / "device").symlink_to(devices.folder)
    server = devices.start(config=config)
    assert [display["name"] for display in server.status()["displays"]] == names
    assert bool(devices.events("opened_fb1")) == ("fb1" in names)


def test_touch_lies_on_the_built_in_panel_though_that_is_the_mirror(devices, tmp_path):
    """The touch comes from a stand-in for the input module, as no driver in QEMU has such a connector."""
    shutil.copytree(BUILD / "modules", tmp_path / "modules")
    subprocess.run(["cc", "-shared", "-fPIC", "-I", ROOT, "-xc", "-", "-o", tmp_path / "modules/evdev.so"], input=FINGER.encode(), check=True)
    devices.add_card(type=HDMI, type2=DSI, crtcs2=2, orientation2=1)
    window = show(devices.start(program=shutil.copy(LAMINA, tmp_path)))
    assert window.client.touch.wait("down")[-2:] == (150, 90)


def test_framebuffer_that_allocates_when_asked_gets_two_pages(devices):
    devices.add_framebuffer(pages=2, allocates=1)
    server = devices.start()
    devices.shows(show(server).image)
    assert server.dump()["displays"][0]["post"] == "flip"
    server.stop()
    assert devices.events("put") == [(2,), (1,)]


# Time

@pytest.mark.parametrize("add", ["add_card", "add_framebuffer"])
def test_slow_transfer_is_waited_for_and_not_sent_again(devices, add):
    getattr(devices, add)()
    sent = lambda: len(devices.events("transfer") + devices.events("flush"))
    server = devices.start("--", "sleep", "600")
    window = show(server)
    before = sent()
    devices.set(holds_transfers=1)
    window.surface.attach(window.client.buffer(*window.size, argb(RED)), 0, 0)
    window.surface.damage_buffer(0, 0, 999, 999)
    frame = window.surface.frame()
    window.surface.commit()
    window.client.roundtrip()
    reviews_pass(devices)
    window.client.roundtrip()
    assert not frame.got("done") and server.status()["health"] == "ok"
    devices.set(holds_transfers=0)
    frame.wait("done")
    server.ctl("wait")
    assert sent() == before + 1 and "never reported" not in server.log and not devices.events("refused")


def test_presentation_times_are_those_of_the_vertical_blank_from_the_first_frame(devices):
    devices.add_card(modes=[(200, 120, 60)], vblank=1)
    server = devices.start("--", "sleep", "600")
    window = server.client().window()
    presentation, times = window.client.bind("wp_presentation"), []
    for frame, color in zip(range(12), itertools.cycle((RED, GREEN, BLUE))):
        if frame == 6:
            server.ctl("screen", "off")
            server.ctl("screen", "on")
        if frame % 3 == 0:
            server.ctl("wait", "--still", "40ms")
        feedback = presentation.feedback(window.surface)
        window.draw(argb(color))
        _, seconds, nanoseconds, *_ = feedback.wait("presented")
        times.append(seconds * 10**9 + nanoseconds)
    assert [time % VBLANK_PERIOD for time in times] == [0] * 12 and times == sorted(set(times))


def test_probe_that_blocks_stalls_no_client(devices):
    devices.add_card(unplugged=1)
    server = devices.start(size="200x120")
    window = show(server)
    devices.set(holds_probes=1)
    probes = len(devices.events("probe"))
    eventually(lambda: len(devices.events("probe")) > probes, "the next probe")
    change(window, RED, (60, 40, 80, 60))
    assert same(server.screenshot(), window.image) and server.status()["displays"][0]["state"] == "unplugged"
    devices.set(unplugged=0, holds_probes=0)
    devices.shows(window.image)
    server.wait_health("ok")


def test_no_flip_is_made_while_the_mode_of_another_display_is_being_set(devices):
    devices.add_card(type2=HDMI, crtcs2=2, unplugged2=1)
    window = show(devices.start())
    devices.set(holds_mode_sets=1, unplugged2=0)
    eventually(lambda: len(devices.events("modeset")) == 2, "the second mode set")
    window.post(argb(RED)).client.roundtrip()
    devices.set(holds_mode_sets=0)
    devices.shows(Image.new("RGB", window.size, RED), where="panel")
    assert not devices.events("blocked") and len(devices.events("modeset")) == 2


def test_monitor_that_is_merely_unplugged_does_not_starve_the_watchdog(devices, systemd):
    listener, env = systemd
    devices.add_card(unplugged=1)
    devices.add_framebuffer(depth=8, visual=PALETTE)
    server = devices.start(env=env)
    assert "neither true colour nor grey" in eventually(lambda: server.wait_health("dark")["troubles"])[0]["text"]
    hear(listener, "READY=1")
    reviews_pass(devices)
    hear(listener, "STATUS=dark")
    for _ in range(8):
        hear(listener, "WATCHDOG=1")


def test_no_monitor_is_probed_while_one_is_lit(devices):
    devices.add_card(type2=HDMI, crtcs2=2, unplugged2=1)
    server = devices.start()
    show(server)
    reviews_pass(devices)
    assert devices.events("probe") == [(0,), (1,)]


# Power and light

def test_card_is_switched_on_by_the_first_new_frame(devices):
    devices.add_card()
    server = devices.start()
    window = server.client().window(argb(RED))
    server.ctl("screen", "off")
    eventually(lambda: devices.events("power") == [(0,)], "the switching off")
    window.draw(argb(BLUE))
    server.ctl("screen", "on")
    devices.shows(Image.new("RGB", window.size, BLUE))
    assert devices.events("power") == [(0,)], "only a commit, which has the frame, has switched it on"


@pytest.mark.parametrize("pages", [1, 2])
def test_framebuffer_is_switched_on_with_the_new_frame_in_place(devices, pages):
    devices.add_framebuffer(pages=pages, blanks=1)
    server = devices.start()
    window = server.client().window(argb(RED))
    server.ctl("screen", "off")
    eventually(lambda: devices.events("power")[-1] == (0, 0xFF0000), "the switching off")
    window.draw(argb(BLUE))
    server.ctl("screen", "on")
    assert eventually(lambda: devices.events("power")[2:]) == [(1, 0x0000FF)]


def test_backlight_goes_off_with_the_display_and_returns_after_the_new_frame(devices):
    devices.add_card()
    power = devices.add_backlight() / "bl_power"
    server = devices.start()
    show(server)
    server.ctl("screen", "off")
    eventually(lambda: power.read_text() == "4\n", "the dark")
    devices.set(holds_transfers=1)
    server.ctl("screen", "on")
    eventually(lambda: len(devices.events("modeset")) == 2, "the frame")
    assert server.status()["health"] == "ok" and power.read_text() == "4\n"
    devices.set(holds_transfers=0)
    eventually(lambda: power.read_text() == "0\n", "the light")


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGQUIT, signal.SIGKILL], ids=lambda number: number.name)
def test_backlight_is_not_left_off(devices, number):
    devices.add_framebuffer()
    power = devices.add_backlight() / "bl_power"
    server = devices.start()
    server.ctl("screen", "off")
    eventually(lambda: power.read_text() == "4\n", "the dark")
    server.process.send_signal(number)
    server.process.wait(PATIENCE)
    assert power.read_text() == ("4\n" if number == signal.SIGKILL else "0\n")
    server.start()
    eventually(lambda: power.read_text() == "0\n", "the light")


def test_brightness(devices):
    devices.add_card(type=HDMI, type2=DSI, crtcs2=2)
    level = devices.add_backlight(most=7) / "brightness"
    server = devices.start()
    for percent, value in (50, 4), (1, 1), (0, 0), (100, 7):
        server.ctl("brightness", percent)
        assert level.read_text() == f"{value}\n"
    assert [(display["backlight"], display["brightness"]) for display in server.status()["displays"]] == [("", -1), ("backlight", 100)]
    assert b"no backlight is known for HDMI-A-1" in server.ctl("--display", "HDMI-A-1", "brightness", 5, status=1).stderr
    server.ctl("brightness", 101, status=2)


@pytest.mark.parametrize("within, config, chosen", [
    (None, "", ""), ("DSI-1", "", "own"), ("DSI-1", "backlight = other", "other"), ("DSI-1", "backlight = none", "")])
def test_of_two_backlights_the_kernel_or_the_configuration_chooses(devices, within, config, chosen):
    devices.add_card()
    devices.add_backlight("other")
    devices.add_backlight("own", within=within)
    assert devices.start(config=f"[display]\n{config}").status()["displays"][0]["backlight"] == chosen


def test_headless_leaves_the_machines_backlight_alone(devices):
    power = devices.add_backlight() / "bl_power"
    server = devices.start(backend="headless")
    server.ctl("screen", "off")
    server.ctl("brightness", 10, status=1)
    assert power.read_text() == "0\n"


# Mono and grey

@pytest.mark.parametrize("depth, bits, visual, option, raw_mode", [
    (1, 1, MONO10, "", "1;R"), (1, 1, MONO01, "", "1;IR"), (1, 1, MONO10, "option = bit-order=msb", "1"),
    (4, 4, FIXED_PALETTE, "option = bit-order=msb", "L;4"), (8, 4, FIXED_PALETTE, "", "L"), (8, 8, FIXED_PALETTE, "", "L")])
def test_mono_and_grey_framebuffers_show_the_picture_dithered(devices, depth, bits, visual, option, raw_mode):
    devices.add_framebuffer(125, 64, depth, visual=visual, grey_bits=bits)
    server = devices.start(config=f"[display]\n{option}")
    window = show(server)
    change(window, WHITE, (41, 20, 42, 28))
    change(window, (0, 0, 0), (42, 20, 48, 28))
    memory = (devices.folder / "fb0").read_bytes()
    panel = Image.frombytes(raw_mode[0], window.size, memory, "raw", raw_mode, devices.settings["stride"]).convert("L")
    panel = panel.point(lambda level: min(17 * level, 255)) if (depth, bits) == (8, 4) else panel
    wanted = window.image.convert("L")
    for box in ((x, y, x + 16, y + 16) for x in range(0, 109, 18) for y in range(0, 49, 16)):
        assert abs(ImageStat.Stat(panel.crop(box)).mean[0] - ImageStat.Stat(wanted.crop(box)).mean[0]) < 10
    assert [panel.crop(box).getextrema() for box in ((41, 20, 42, 28), (42, 20, 48, 28))] == [(255, 255), (0, 0)]
    assert len(colors(panel)) <= 2**bits and memory.endswith(b"\xa5" * 4096)
