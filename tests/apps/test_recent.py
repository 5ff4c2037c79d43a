"""What differs most between the Debians, so that CI runs it on both."""
import shutil
import subprocess
import sys

import pytest
from stock import PROGRAMS, Viewer, free_port, middle, toolkit, traced, wait_color, wait_film
from support.server import BLUE, GREEN, LAMINA, LAMINACTL, RED, argb, base_environment, bounds, colors, decode, eventually, near
from support.wire import PATIENCE


def has(package, version):
    found = subprocess.run(["dpkg-query", "-W", "-f", "${Version}", package], capture_output=True, text=True).stdout
    return subprocess.run(["dpkg", "--compare-versions", found, "ge", version]).returncode == 0


def test_mpv_with_no_options(start, film, tmp_path):
    """Those of its video outputs that fail leave windows behind which never draw or answer."""
    command = ["mpv", "--ao=null", "--loop", "--osc=no", "--really-quiet", film]
    done = subprocess.run([LAMINA, "--size", "160x120", "--screenshot", "-", "--", *command], env=base_environment(tmp_path), capture_output=True,
                          timeout=2 * PATIENCE)
    assert done.returncode == 0 and near(decode(done.stdout).getpixel((80, 60)), GREEN, 48), done.stderr
    server = start(config=f"[app film]\ncommand = {' '.join(map(str, command))}\nping-timeout = 2s\n")
    wait_film(server, (100, 60))
    server.ctl("wait", "mpv", "--gone", "--timeout", "5s", status=1)
    assert server.log.count("is started") == 1 and server.status()["health"] == "ok"


def test_a_pointer_that_rests_beside_them_before_they_draw_harms_neither_mpv_nor_gtk(start, film):
    server = start(size="400x300", config="[lamina]\nblank-after = 5m\n")
    count = traced(server, "mpv", "--vo=wlshm", "--ao=null", "--loop", "--osc=no", "--really-quiet", film)
    wait_film(server, (200, 60))
    assert count("wl_pointer", "enter") == 1
    server.ctl("close", "mpv"), server.ctl("wait", "mpv", "--gone")
    assert server.children[0].wait(PATIENCE) == 0
    count = traced(server, *toolkit("gtk4"))
    wait_color(server, (200, 60), RED)
    assert count("wl_pointer", "enter") == 1
    server.ctl("wait"), server.ctl("click", 200, 60)
    wait_color(server, (150, 60), GREEN)


@pytest.mark.parametrize("press, y", [("tap", 20), ("click", 20), ("tap", 220), ("click", 220)])
def test_a_popup_of_qt_quick_stays_until_a_choice(start, press, y):
    server = start("/usr/lib/qt6/bin/qml", PROGRAMS / "popups.qml", size="400x400", env={"QT_QUICK_BACKEND": "software"})
    wait_color(server, (390, 390), BLUE)
    server.ctl("wait")
    server.ctl(press, 50, y)
    server.ctl("wait", "--still", "500ms")
    assert server.pixel(50, y + 60) != BLUE
    server.ctl(press, 50, y + 60)
    wait_color(server, (390, 390), GREEN)


@pytest.mark.parametrize("version", ["3.0", "4.0"])
def test_a_chooser_without_a_parent_keeps_its_buttons(start, version):
    server = start(sys.executable, PROGRAMS / "chooser.py", version, size="1000x700")
    server.wait_picture(lambda picture: {RED, GREEN} <= colors(picture).keys())
    server.ctl("wait")
    server.ctl("click", *middle(bounds(server.screenshot(), RED)), "--hold", "1ms")
    assert server.process.wait(30) == 0


def test_kanshi_applies_its_profile_and_the_next_when_a_monitor_goes(rig):
    server = rig("[display A]\n[display B]\n")
    (server.folder / "kanshi").write_text('profile both {\n output A transform flipped-90\n output B transform 90 position 0,64\n}\n'
                                          'profile one {\n output A transform normal\n}\n')
    server.spawn(LAMINACTL, "run", "kanshi", "--config", "kanshi", env={"LD_PRELOAD": ""})
    eventually(lambda: [(each["width"], each["flip"]) for each in server.dump()["displays"]] == [(48, "horizontal"), (48, "")])
    server.plug("B", False)
    eventually(lambda: server.dump()["displays"][0]["width"] == 64)


@pytest.mark.parametrize("command", ["wlsunset -T 3001 -t 3000 -S 06:00 -s 18:00", "gammastep -m wayland -O 3000"])
def test_a_night_light(devices, command):
    devices.add_card(legacy=1, gamma_size=256)
    server = devices.start()
    tool = server.spawn(LAMINACTL, "run", *command.split(), env={"LD_PRELOAD": ""})
    _, red, green, blue = eventually(lambda: [table for table in devices.events("gamma") if table[3] < 0xA000])[-1]
    assert red > green > blue
    tool.kill()
    eventually(lambda: devices.events("gamma")[-1] == (0, 0xFFFF, 0xFFFF, 0xFFFF))


@pytest.mark.skipif(not has("base-files", "13"), reason="Debian 12 has no wlrctl")
def test_wlrctl_lists_raises_and_closes(server):
    red, _ = server.client().window(argb(RED), app_id="red"), server.client().window(argb(GREEN), app_id="green")
    assert sorted(server.ctl("run", "wlrctl", "toplevel", "list").stdout.split()) == [b"green:", b"red:"]
    server.ctl("run", "wlrctl", "toplevel", "focus", "red")
    wait_color(server, (9, 9), RED)
    server.ctl("run", "wlrctl", "toplevel", "close", "red")
    red.role.wait("close")


def test_wayvnc_follows_the_picture(start):
    server = start(config="[display]\nflip = horizontal\nmargins = 4\n")
    count = traced(server, LAMINACTL, "run", "wayvnc", "127.0.0.1", port := free_port())
    window, viewer = server.client().window(argb(RED)), Viewer(server, port)
    assert (viewer.width, viewer.height) == window.size
    eventually(lambda: viewer.colors() == {RED})
    window.draw(argb(GREEN))
    eventually(lambda: viewer.colors() == {GREEN})
    assert count("ext_image_copy_capture_frame_v1", "capture") if has("wayvnc", "0.9") else count("zwlr_screencopy_frame_v1", "copy_with_damage")


@pytest.mark.skipif(not has("libgtk-4-1", "4.12"), reason="an older GTK knows nothing of it")
def test_gtk_knows_when_it_is_suspended_and_at_what_scale_to_draw(start):
    script = """import gi; gi.require_version("Gtk", "4.0"); from gi.repository import Gtk, GLib
window = Gtk.Window(title="False"); window.connect("notify::suspended", lambda *_: window.set_title(str(window.is_suspended())))
window.present(); GLib.MainLoop().run()"""
    server = start(size="400x300", config="[display]\nscale = 2\n")
    count = traced(server, sys.executable, "-c", script)
    for command, title in ("on", "False"), ("off", "True"), ("on", "False"):
        server.ctl("screen", command)
        eventually(lambda title=title: title in [layer["title"] for layer in server.dump()["layers"]])
    assert count("wl_surface", "preferred_buffer_scale")


def test_vulkan_paces_its_frames(server):
    count = traced(server, *["vkcube-wayland"] if shutil.which("vkcube-wayland") else ["vkcube", "--wsi", "wayland"], "--present_mode", "2")
    eventually(lambda: count("wl_surface", "attach") > 20, "twenty frames")
    assert len(colors(server.screenshot())) > 100
    if has("mesa-vulkan-drivers", "25"):
        assert count("wp_fifo_v1", "set_barrier") > 10
        eventually(lambda: count("wp_commit_timer_v1", "set_timestamp") > 10, "timed commits")


def test_foot_names_its_cursor(start):
    server = start(size="400x300", config="[input]\ncursor-theme = DMZ-White\n")
    count = traced(server, "foot", "sleep", "600")
    server.ctl("wait", "foot")
    server.ctl("move", 200, 150)
    eventually(lambda: count("wp_cursor_shape_device_v1", "set_shape") if has("foot", "1.16") else count("wl_pointer", "set_cursor"))
    server.ctl("wait")
    assert len(colors(server.screenshot("--region", "190,135,20,30"))) > 4
