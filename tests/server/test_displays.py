import pathlib

import pytest
from support.heads import Heads
from support.rig import BUTTON, POINTER_TO, TWO_DISPLAYS
from support.server import BLACK, BLUE, GREEN, RED, argb, colors
from support.wire import ProtocolError

frames = lambda server: [display["frames"] for display in server.dump()["displays"]]


def test_displays_have_their_own_layers_or_mirror_another(start):
    server = start(size=None, config="""[display A]\nmode = 200x120\n[display B]\nmode = 100x100\nscale = 2
        [display C]\nmode = 100x100\nmirror = A\n[app second]\ndisplay = B\n""")
    client = server.client()
    touch, first, second = client.touch, client.window(argb(RED)), client.window(argb(GREEN), app_id="second")
    assert (first.size, second.size, client.globals().count("wl_output")) == ((200, 120), (50, 50), 2)
    assert client.bind("wl_output", index=1).wait("scale") == (2,)
    assert [colors(server.screenshot("--display", name)) for name in "ABC"] == [{RED: 24000}, {GREEN: 10000}, {RED: 6000, BLACK: 4000}]
    server.ctl("tap", 50, 50, "--display", "B")
    assert touch.wait("down")[2:] == (second.surface, 0, 25, 25)
    server.ctl("tap", 50, 50, "--display", "C")
    assert touch.wait("down", 2)[2:] == (first.surface, 0, 100, 60)


def test_a_mirror_goes_on_when_its_source_is_off(start):
    server = start(config="[display A]\n[display M]\nmirror = A\n")
    client = server.client()
    pointer, window = client.pointer, client.window(argb(RED))
    server.ctl("--display", "A", "screen", "off")
    feedback = client.bind("wp_presentation").feedback(window.surface)
    window.draw(argb(GREEN))
    assert feedback.got("presented") and colors(server.screenshot("--display", "M")) == {GREEN: 200 * 120}
    server.ctl("--display", "M", "click", 5, 5)
    pointer.wait("button", 2)


def test_rotate_at_run_time(server):
    client = server.client()
    output, window = client.output, client.window(argb(RED))
    server.ctl("rotate", 270)
    client.until(lambda: window.size == (120, 200))
    window.draw(argb(GREEN))
    assert output.got("mode")[-1][1:3] == (120, 200) and colors(server.screenshot("--panel")) == {GREEN: 200 * 120}


def test_any_reload_ends_a_rotation(server):
    server.ctl("rotate", 90)
    server.reload("")
    assert server.screenshot().size == (200, 120)


def test_a_still_and_covered_window_hears_of_its_move_to_another_display(rig):
    server = rig(TWO_DISPLAYS + "[app lid]\ndisplay = B\n")
    client = server.client()
    a, b = (client.bind("wl_output", index=index) for index in (0, 1))
    window = client.window(argb(BLUE))
    child = client.subsurface(window.surface, 5, 5, argb(RED))
    client.present(window.surface)
    server.client().window(argb(GREEN), app_id="lid")
    server.reload(TWO_DISPLAYS + "[app lid]\ndisplay = B\n[app test]\ndisplay = B\n")
    client.roundtrip()
    for surface in window.surface, child:
        assert (surface.got("enter"), surface.got("leave")) == ([(a,), (b,)], [(a,)])


def test_subsurfaces_enter_and_leave_with_their_tree(server):
    client = server.client()
    client.bind("wl_output")
    window = client.window(argb(BLUE))
    middle = client.subsurface(window.surface, 5, 5, argb(RED))
    inner = client.subsurface(middle, 5, 5, argb(RED))
    middle.commit()

    def heard():
        window.surface.commit()
        client.roundtrip()
        return [(len(surface.got("enter")), len(surface.got("leave"))) for surface in (middle, inner)]

    assert heard() == [(1, 0), (1, 0)]
    middle.role.destroy()
    assert heard() == [(1, 1), (1, 1)]
    client.subcompositor.get_subsurface(middle, window.surface)
    assert heard() == [(2, 1), (2, 1)]
    middle.destroy()
    assert heard()[1] == (2, 2)


def test_the_picture_from_the_boot_gives_way_where_no_app_comes(rig):
    server = rig(TWO_DISPLAYS + "[display C]\n[app quick]\ncommand = {courier quick}\n[app slow]\ncommand = sleep 600\ndisplay = C\n")
    server.skip(5)
    assert frames(server) == [0, 0, 0]
    server.connect("quick").window(argb(RED))
    for seconds, painted in (1, [1, 0, 0]), (2, [1, 1, 0]), (30, [1, 1, 1]):
        server.skip(seconds)
        assert [min(count, 1) for count in frames(server)] == painted


@pytest.mark.parametrize("config, by_udev, presses", [("[display A]\n[input pad]\ndisplay = B\n", None, 0), ("[display A]\n", "B", 0), ("", "LVDS-1", 1)],
                         ids=["configured", "by udev", "by a name that only udev knows"])
def test_a_touchscreen_on_an_unused_display_presses_nothing(rig, config, by_udev, presses):
    server = rig(config)
    client = server.client()
    client.touch, client.pointer, client.window(argb(RED))
    server.tap(5, 5, by_udev, "pad")
    for kind, pressed in (POINTER_TO, 0), (BUTTON, 1), (BUTTON, 0):
        server.order("i", kind, 0x110, pressed, 0.5, 0.5, "pad", by_udev or "")
    client.roundtrip()
    assert (len(client.touch.got("down")), len(client.pointer.got("button"))) == (presses, 2 * presses)


@pytest.mark.parametrize("before, after", [("", "[display D]\nrotate = 90\n"), ("[display A]\n", "[display A]\nenabled = no\n"), ("[display A]\n", "[display B]\n")])
def test_what_needs_a_restart_does_not_bite_at_the_next_replug(rig, before, after):
    server = rig(before)
    connected = lambda: {display["name"] for display in server.dump()["displays"] if display["connected"]}
    at_start = connected()
    server.reload(after)
    for plugged in False, True:
        for display in "ABC":
            server.plug(display, plugged)
    assert connected() == at_start and "need a restart" in server.log


def test_a_tool_sets_a_mode_of_a_monitor_until_the_next_reload(devices):
    devices.add_card(modes=[(200, 120, 60, 0, 1), (160, 100, 50), (160, 100, 75)])
    server = devices.start()
    window, heads = server.client().window(argb(RED)), Heads(server)
    modes = [mode for mode, in heads.present()["DSI-1"].got("mode")]
    assert [(*mode.got("size")[0], round(mode.got("refresh")[0][0] / 1000), bool(mode.got("preferred"))) for mode in modes] == [
        (200, 120, 60, True), (160, 100, 50, False), (160, 100, 75, False)]
    refused, parts = heads.configure()
    parts["DSI-1"].set_custom_mode(333, 100, 0)
    refused.apply()
    configuration, parts = heads.configure()
    parts["DSI-1"].set_mode(modes[2])
    configuration.apply()
    assert (heads.answer(refused), heads.answer(configuration)) == ("failed", "succeeded")
    window.client.until(lambda: window.size == (160, 100))
    assert round(server.dump()["displays"][0]["refresh_mhz"] / 1000) == 75
    server.reload("")
    window.client.until(lambda: window.size == (200, 120))


@pytest.mark.parametrize("more", ["", "mirror = A\n"])
def test_a_configuration_is_tested_without_effect_and_cancelled_once_it_is_stale(rig, more):
    server = rig(TWO_DISPLAYS + more)
    heads = Heads(server)
    [(serial,)] = heads.manager.got("done")
    tested, parts = heads.configure()
    parts["A"].set_transform(1)
    tested.test()
    assert heads.answer(tested) == "succeeded" and server.dump()["displays"][0]["rotation"] == 0
    stale, _ = heads.configure(serial)
    server.plug("B", False)
    heads.manager.wait("done", 2)
    stale.apply()
    assert heads.answer(stale) == "cancelled" and list(heads.present()) == ["A"]


@pytest.mark.parametrize("offence, message", [
    (lambda heads, whole, part: whole.disable_head(heads.present()["A"]), "named only once"),
    (lambda heads, whole, part: heads.manager.create_configuration(heads.manager.got("done")[-1][0]).apply(), "A is left out"),
    (lambda heads, whole, part: (whole.test(), whole.apply()), "applied or tested"),
    (lambda heads, whole, part: (part.set_scale(1), part.set_scale(2)), "set only once"),
    (lambda heads, whole, part: part.set_mode(*heads.present()["B"].got("mode")[0]), "another head's"),
    (lambda heads, whole, part: part.set_custom_mode(0, 1, 0), "empty or negative"),
    (lambda heads, whole, part: part.set_transform(8), "no such transform"),
    (lambda heads, whole, part: part.set_scale(0), "not positive")])
def test_a_configuration_that_breaks_the_rules(rig, offence, message):
    heads = Heads(rig(TWO_DISPLAYS))
    whole, parts = heads.configure()
    offence(heads, whole, parts["A"])
    with pytest.raises(ProtocolError, match=message):
        heads.manager.connection.roundtrip()


@pytest.mark.skipif("avx2" not in pathlib.Path("/proc/cpuinfo").read_text().split(), reason="this processor has no AVX2")
@pytest.mark.parametrize("disabled, kernels", [("threads", "avx2"), ("avx2", "ssse3"), ("ssse3", "sse2"), ("kernels", "pixman"), ("all", "pixman")])
def test_the_kernels_can_be_chosen(start, disabled, kernels):
    assert start("--disable", disabled).dump()["displays"][0]["kernels"] == kernels
