import contextlib
import fcntl
import pathlib
import struct
import subprocess

import pytest
from machine import DROP_MASTER, borrowed_card, card_removed, modprobe, monitor_of, opened, plug, qemu, unload
from support.client import FULLSCREEN, MAXIMIZED
from support.heads import Heads
from support.pattern import change, pattern, pixels, show, turned
from support.qemu import difference
from support.server import BLUE, GREEN, LAMINA, LAMINACTL, RED, WHITE, argb, colors, eventually


def display(server, index=0):
    return server.dump()["displays"][index]


def follows_changes(window, monitor, tolerance=0):
    """Three small changes reach both buffers."""
    monitor.shows(window.image, tolerance)
    for step, color in enumerate((RED, GREEN, BLUE)):
        change(window, color, (230 + 30 * step, 200, 250 + 30 * step, 220))
        monitor.shows(window.image, tolerance)


def is_dark(picture):
    """QEMU writes a notice, grey on black, on a monitor that gets no signal."""
    return set(colors(picture)) <= {(0, 0, 0), (170, 170, 170)}


@pytest.mark.parametrize("calls", ["atomic", "legacy"])
@pytest.mark.parametrize("driver", ["bochs", "virtio_gpu"])
def test_monitor_and_screenshot_show_the_clients_pixels(drivers, lamina, driver, calls):
    monitor = drivers.load(driver)
    server = lamina(config="[display]\noption = atomic=no" if calls == "legacy" else "")
    window = show(server)
    follows_changes(window, monitor)
    assert difference(server.screenshot(), window.image) == 0
    assert display(server)["state"].startswith(calls)
    assert "on /dev/dri/card0: 800x480 XRGB8888, stride 3200, " in server.log and "Hz, flip" in server.log
    assert "never reported" not in server.log


@pytest.mark.parametrize("calls", ["yes", "no"], ids=["atomic", "legacy"])
def test_power_goes_off_and_the_same_picture_returns(virtio, lamina, calls):
    server = lamina(config=f"[display]\noption = atomic={calls}")
    window = show(server)
    server.ctl("screen", "off")
    virtio[0].wait(is_dark)
    assert pathlib.Path("/sys/class/drm/card0-Virtual-1/dpms").read_text() == "Off\n"
    server.ctl("screen", "on")
    follows_changes(window, virtio[0])


def test_given_mode_is_used_and_a_missing_one_is_reported(virtio, lamina):
    server = lamina(size="640x480")
    virtio[0].shows(show(server).image)
    assert virtio[0].picture().size == (640, 480) and abs(display(server)["refresh_mhz"] - 59940) < 70
    server.stop()
    server = lamina(size="123x45")
    assert show(server).size == (800, 480) and "Virtual-1 has no mode 123x45" in server.log


def test_instant_flip_events_are_capped_at_the_refresh_rate(virtio, lamina):
    server = lamina(size="640x480")
    window = show(server)
    client, times = window.client, []
    dot = client.subsurface(window.surface, 4, 4, 0xFFFF0000)
    presentation = client.bind("wp_presentation")
    for x in range(20):
        dot.role.set_position(x, 0)
        feedback = presentation.feedback(window.surface)
        window.surface.commit()
        _, seconds, nanoseconds, *_ = feedback.wait("presented")
        times.append(seconds + nanoseconds / 1e9)
    assert min(b - a for a, b in zip(times, times[1:])) > 0.015


def test_fifty_unplugs_leave_the_client_its_size_and_picture(virtio, lamina):
    server = lamina("--log-level", "debug")
    window = show(server)
    window.client.roundtrip()
    before, last, count_before = server.screenshot(), window.role.got("configure")[-1], len(window.role.got("configure"))
    descriptors = lambda: len(list(pathlib.Path(f"/proc/{server.process.pid}/fd").iterdir()))
    held = descriptors()
    for count in range(1, 51):
        plug("Virtual-1", "off")
        server.wait_log("Virtual-1 is disconnected", count)
        plug("Virtual-1", "detect")
        server.wait_log("Virtual-1 on /dev/dri/card0: 800x480", count + 1)
    assert difference(server.screenshot(), before) == 0
    follows_changes(window, virtio[0])
    assert all(configure == last for configure in window.role.got("configure")[count_before:])
    assert window.states & {FULLSCREEN, MAXIMIZED}
    assert not window.client.registry.got("global_remove") and descriptors() <= held


def test_no_monitor_at_start_serves_clients_and_notices_one_without_an_event(virtio, lamina):
    plug("Virtual-1", "off")
    server = lamina(size="640x480")
    window = show(server)
    assert "has no monitor yet" in server.log and not display(server)["connected"]
    for color in RED, BLUE:
        change(window, color, (200, 200, 240, 240))
        assert window.size == (640, 480) and difference(server.screenshot(), window.image) == 0
    plug("Virtual-1", "detect", uevent=False)
    virtio[0].shows(window.image)
    plug("Virtual-1", "off", uevent=False)
    server.wait_log("Virtual-1 is disconnected")


@contextlib.contextmanager
def killed_with_its_picture_up(server):
    """A copy of its descriptor of the card keeps its buffers on the monitors, as a boot splash would."""
    with borrowed_card(server) as card:
        server.process.kill()
        server.process.wait()
        fcntl.ioctl(card, DROP_MASTER)
        yield


@pytest.mark.parametrize("chosen", [0, 1])
def test_named_connector_is_used_and_the_other_is_off(virtio, lamina, chosen):
    plug("Virtual-2", "on")
    other = pathlib.Path(f"/sys/class/drm/card0-Virtual-{2 - chosen}/enabled")
    former = lamina(size="640x480")
    virtio[1 - chosen].shows(show(former).image)
    with killed_with_its_picture_up(former):
        assert other.read_text() == "enabled\n"
        server = lamina(config=f"[display Virtual-{chosen + 1}]\nrotate = 0")
        virtio[chosen].shows(show(server).image)
        assert other.read_text() == "disabled\n"
    assert server.log.count(f"Virtual-{2 - chosen} has a monitor, but the configuration leaves it off") == 1


def test_second_monitor_mirrors_the_first(virtio, lamina):
    server = lamina(size="640x480")
    window = show(server)
    plug("Virtual-2", "on")
    follows_changes(window, virtio[1])
    virtio[0].shows(window.image)


def test_two_monitors_have_layers_of_their_own(virtio, lamina):
    plug("Virtual-2", "on")
    server = lamina(config="[display Virtual-1]\nrotate = 0\n[display Virtual-2]\nmode = 640x480\n"
                           "[app side]\napp-id = side\ndisplay = Virtual-2")
    main, side = show(server), show(server, app_id="side")
    assert (main.size, side.size) == ((800, 480), (640, 480))
    follows_changes(side, virtio[1])
    virtio[0].shows(main.image)


@pytest.mark.parametrize("head, degrees", [(2, 180), (3, 270), (4, 90)], ids=["upside_down", "left_side_up", "right_side_up"])
def test_panel_orientation_turns_the_picture(virtio, lamina, head, degrees):
    plug(f"Virtual-{head + 1}", "on")
    server = lamina(config=f"[display Virtual-{head + 1}]\nmode = 640x480")
    virtio[head].shows(turned(show(server).image, degrees))


@pytest.fixture
def two_cards(virtio, drivers):
    """The first monitor of each."""
    modprobe("bochs")
    yield virtio[0], monitor_of("bochs")
    drivers.unload()
    unload("bochs")


def test_every_card_is_driven_and_a_monitor_that_was_off_for_a_moment_returns(two_cards, lamina):
    server = lamina()
    window = show(server)
    for monitor in two_cards:
        follows_changes(window, monitor)
    plug("Virtual-1", "off")
    server.wait_log("Virtual-1 is disconnected")
    change(window, BLUE, (300, 300, 320, 320))
    two_cards[1].shows(window.image)
    plug("Virtual-1", "detect")
    two_cards[0].shows(window.image)
    assert [display["device"] for display in server.wait_health("ok")["displays"]] == ["/dev/dri/card0", "/dev/dri/card1"]


@pytest.mark.parametrize("first, second", [(dict(config="[display Virtual-1]\nrotate = 0"), []), (dict(), ["--device", "/dev/dri/card1"])],
                         ids=["by name", "by device"])
def test_two_servers_have_a_card_each(two_cards, lamina, first, second):
    other = lamina(*second, config="" if second else "[display Virtual-6]\nrotate = 0")
    servers = lamina(*(["--device", "/dev/dri/card0"] if second else []), **first), other
    for server, monitor, color in zip(servers, two_cards, (RED, GREEN)):
        server.client().window(argb(color))
        monitor.wait(lambda picture: set(colors(picture)) == {color})
        assert len(server.wait_health("ok")["displays"]) == 1


def test_master_that_is_lost_is_taken_again_and_another_is_waited_out(bochs, lamina):
    server = lamina()
    window = show(server)
    with borrowed_card(server) as card:
        fcntl.ioctl(card, DROP_MASTER)
    follows_changes(window, bochs)
    assert "is disconnected" not in server.log
    with borrowed_card(server) as card:
        fcntl.ioctl(card, DROP_MASTER)
    with opened("/dev/dri/card0"):
        assert "Device or resource busy" in server.wait_health("dark")["troubles"][0]["text"]
        change(window, RED, (300, 300, 320, 320))
    bochs.shows(window.image)
    server.wait_health("ok")


def test_presentation_times_lie_on_the_vertical_blank_from_the_first_flip_and_after_pauses(drivers, lamina):
    """Frames 0 and 12 come by a mode set. For that vkms may give the moment before it starts its timer, which is no blank."""
    drivers.load("vkms")
    server = lamina("--", "sleep", "600", size="640x480")
    window, get_sequence = server.client().window(), 0xC018643B
    presentation, crtc = window.client.bind("wp_presentation"), int(display(server)["state"].split(", ")[1].split()[1])
    pauses = {4: lambda: server.ctl("wait", "--still", "110ms"), 8: lambda: server.ctl("wait", "--still", "6s"),
              12: lambda: [server.ctl("screen", state) for state in ("off", "on")]}
    with opened("/dev/dri/card0") as card:
        for frame in range(16):
            pauses.get(frame, lambda: None)()
            feedback = presentation.feedback(window.surface)
            window.draw(argb((frame, 0, 255)))
            _, seconds, nanoseconds, period, *_ = feedback.wait("presented")
            since_it = lambda: struct.unpack("IIQq", fcntl.ioctl(card, get_sequence, struct.pack("IIQq", crtc, 0, 0, 0)))[3] - seconds * 10**9 - nanoseconds
            eventually(lambda: since_it() > period / 2, "a later blank")
            refreshes = since_it() / period
            assert frame in (0, 12) or abs(refreshes - round(refreshes)) < 0.005, f"frame {frame}"


def test_changed_mode_list_is_followed(virtio, lamina):
    window = show(lamina())
    for size in (1000, 703), (800, 480):
        qemu().resize_monitor(*size)
        window.client.until(lambda: window.size == size)
        window.image = pattern(size)
        window.draw(pixels(window.image))
        virtio[0].shows(window.image)


def test_a_tool_switches_the_mode(virtio, lamina):
    server = lamina()
    window, heads = show(server), Heads(server)
    configuration, parts = heads.configure()
    [(name, part)] = parts.items()
    part.set_mode(next(mode for mode, in heads.present()[name].got("mode") if mode.got("size") == [(800, 600)]))
    configuration.apply()
    assert heads.answer(configuration) == "succeeded"
    window.client.until(lambda: window.size == (800, 600))
    window.image = pattern(window.size)
    window.draw(pixels(window.image))
    virtio[0].shows(window.image)


def test_card_that_goes_and_comes_back_is_outlived(bochs, lamina, drivers):
    server = lamina()
    window = show(server)
    with card_removed():
        server.wait_log("/dev/dri/card0 is gone")
        change(window, RED, (300, 300, 320, 320))
    bochs.shows(window.image)
    assert window.size == (800, 480)
    server.stop()
    drivers.unload()


@pytest.mark.parametrize("name, tolerance", [("RGB565", 8), ("RGB888", 0)])
def test_other_formats_of_the_plane(drivers, lamina, name, tolerance):
    monitor = drivers.load("cirrus")
    server = lamina("--format", name, size="640x480")
    follows_changes(show(server), monitor, tolerance)
    assert display(server)["format"] == name


def test_second_server_is_refused_and_told_why(bochs, lamina):
    server = lamina()
    window = show(server)
    done = subprocess.run([LAMINA, "--config", "/dev/null"], env=server.env, capture_output=True, text=True, timeout=60)
    assert done.returncode == 1 and "/dev/dri/card0: Device or resource busy; stop the display server" in done.stderr
    follows_changes(window, bochs)


def test_libinput_takes_over_when_udev_comes_late(bochs, lamina, start_udev):
    server = lamina()
    window = show(server)
    keyboard, modules = window.client.keyboard, lambda: {each["module"] for each in server.status()["inputs"] if "Virtio Key" in each["name"]}
    assert modules() == {"evdev"} and "libinput" not in pathlib.Path(f"/proc/{server.process.pid}/maps").read_text()
    start_udev()
    eventually(lambda: modules() == {"libinput"}, "libinput")
    window.client.roundtrip()
    qemu().press("a")
    assert keyboard.wait("key", 2)[2:] == (30, 0)


def test_a_night_light_tints_the_monitor_through_a_blanking_and_no_screenshot(vkms, lamina):
    server = lamina(size="640x480")
    server.client().window(argb(WHITE))
    monitor = vkms(server)
    light = server.spawn(LAMINACTL, "run", "gammastep", "-m", "wayland", "-O", "3000")
    eventually(monitor.has_gamma_table)
    server.ctl("screen", "off"), server.ctl("screen", "on"), server.ctl("wait", "--still", "500ms")
    red, green, blue = monitor.picture().getpixel((9, 9))
    assert red > green > blue and server.pixel(9, 9) == WHITE
    light.kill()
    eventually(lambda: not monitor.has_gamma_table())
    assert monitor.picture().getpixel((9, 9)) == WHITE


def test_a_tool_learns_the_monitors_make_and_model(bochs, lamina):
    head, = Heads(lamina()).present().values()
    assert head.got("make") + head.got("model") == [("RHT",), ("QEMU Monitor",)]
