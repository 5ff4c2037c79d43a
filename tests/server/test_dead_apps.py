"""A UI test cannot pass on an app that has crashed or hangs, or on a server that was not asked."""
import os
import resource
import shlex
import subprocess

import pytest
from PIL import Image
from support.server import BLUE, BUILD, GREEN, LAMINA, LAMINACTL, RED, argb, base_environment, colors, scripted_app
from support.wire import PATIENCE

VIEWS = {"window": "c.window(0xff00ff00, app_id='ui')", "layer": "c.shell; c.layer(0xff00ff00, 'ui', (40, 40))",
         "bar": "c.bar(0xff00ff00, edge=AT_TOP, height=40, name='ui')"}
SERVE = "\nwhile True: c.roundtrip(); time.sleep(0.01)"
LOOKS = ["wait", "wait ui", "wait ui --still 50ms", "screenshot --compare golden.png", "screenshot --compare golden.png --retry",
         "screenshot --compare new.png --update"]


@pytest.fixture
def lamina(tmp_path):
    env = base_environment(tmp_path) | {"PATH": f"{BUILD}:{os.environ['PATH']}"}
    return lambda *words: subprocess.run([LAMINA, "--size", "80x40", *words], env=env, cwd=tmp_path, capture_output=True, text=True, timeout=2 * PATIENCE)


@pytest.fixture
def script(lamina):
    return lambda text: lamina("--backend", "headless", "sh", "-c", text)


def tapped(view, then):
    """The start of a script whose app does that at the end of a tap."""
    app = shlex.join(scripted_app(f"t = c.touch; {view}; t.wait('up'); open('tapped', 'w'); {then}"))
    return (f"{app} & laminactl wait ui && laminactl screenshot --compare golden.png --update && laminactl tap 9 9 || exit 9\n"
            "until [ -e tapped ]; do sleep 0.01; done\n")


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("fate, words", [("os.abort()", "'ui' has crashed"), ("time.sleep(600)", "'ui' does not answer")], ids=["crash", "hang"])
def test_every_look_fails_and_names_the_app(script, tmp_path, view, fate, words):
    looks = "".join(f'(laminactl --timeout 1500ms {look} 2>{number}.txt; echo $?) & all="$all $!"\n' for number, look in enumerate(LOOKS))
    done = script(tapped(VIEWS[view], fate) + "wait\n" * ("abort" in fate) + looks + "wait $all")
    assert done.stdout.split() == ["1"] * len(LOOKS) and not (tmp_path / "new.png").exists(), done.stderr
    for number, look in enumerate(LOOKS):
        assert words in (tmp_path / f"{number}.txt").read_text(), look


@pytest.mark.parametrize("app", [f"c.touch; {VIEWS['window']}{SERVE}", f"c.touch; {VIEWS['bar']}{SERVE}", f"{VIEWS['layer']}; time.sleep(600)"],
                         ids=["window", "bar without a shell", "sleeper"])
def test_every_look_passes_on_a_living_app(script, app):
    looks = " && ".join(f"laminactl {look}" for look in LOOKS)
    done = script(f"{shlex.join(scripted_app(app))} & laminactl wait ui && laminactl screenshot golden.png && {looks}")
    assert done.returncode == 0, done.stderr


def test_a_window_that_its_app_has_closed_is_no_crash(script):
    done = script(tapped("w = " + VIEWS["window"], "w.role.destroy(); c.roundtrip()") + "wait; laminactl wait ui --gone --still 50ms")
    assert done.returncode == 0, done.stderr


def test_a_hang_outside_the_region_does_not_count_and_a_plain_screenshot_only_remarks(script):
    compare = "laminactl screenshot --compare golden.png"
    done = script(tapped(VIEWS["layer"], "time.sleep(600)") + f"{compare} --region 40,0,40,40 && {compare} --mask 0,0,40,40 || exit 8\n"
                  "laminactl wait --mask 0,0,40,40 || exit 7; kill $!; wait; laminactl screenshot last.png")
    assert done.returncode == 0 and "laminactl: 'ui' has crashed" in done.stderr


def test_screenshot_mode_fails_on_the_last_picture_of_a_section(lamina, tmp_path):
    once = "if os.path.exists('ran'): time.sleep(600)\nopen('ran', 'w'); c.window(0xff00ff00); os.abort()"
    (tmp_path / "app.py").write_text(scripted_app(once)[2])
    (tmp_path / "test.ini").write_text(f"[app till]\ncommand = {scripted_app('')[0]} app.py\n")
    done = lamina("--config", "test.ini", "--settle", "1s", "--screenshot", "out.png")
    assert done.returncode == 1 and "'test' of [app till] has crashed" in done.stderr and not (tmp_path / "out.png").exists()


def test_screenshot_mode_fails_on_a_hang_though_something_moves(lamina):
    spinner = "s = Client(c.socket.getpeername()); l = s.layer(0xffff0000, z=1)\nfor n in range(10**6): s.present(l, s.buffer(20, 20, 0xff000000 | n))"
    done = lamina("--timeout", "5s", "--screenshot", "out.png", *scripted_app(f"c.touch; c.shell; c.layer(0xff00ff00, 'ui', (80, 40)); {spinner}"))
    assert done.returncode == 1 and "'ui' does not answer" in done.stderr


def test_screenshot_mode_ends_though_the_window_comes_and_goes(lamina):
    app = "while True:\n w = c.window(0xffff0000); w.role.destroy(); w.xdg.destroy(); c.roundtrip(); time.sleep(0.05)"
    done = lamina("--timeout", "2s", "--screenshot", "out.png", *scripted_app(app))
    assert done.returncode == 1 and "gave up after 2 s" in done.stderr


def test_screenshot_mode_passes_over_a_connection_that_was_only_tried(lamina, tmp_path):
    probe = "p = Client(c.socket.getpeername()); p.keyboard; w = Shell(p); w.xdg.get_toplevel(); w.surface.commit(); p.flush()\n"
    done = lamina("--screenshot", "out.png", *scripted_app(probe + VIEWS["window"] + SERVE))
    assert done.returncode == 0 and set(colors(Image.open(tmp_path / "out.png"))) == {GREEN} and "does not answer" not in done.stderr


@pytest.mark.parametrize("then, is_silent", [("while True: select.select([c.socket], [], []); time.sleep(0.1); c.roundtrip()", False), ("time.sleep(600)", True)],
                         ids=["slow", "asleep"])
def test_a_window_that_has_rested_for_long_still_gets_time_to_answer(lamina, then, is_silent):
    done = lamina("--delay", "3500ms", "--screenshot", "out.png", *scripted_app(f"import select; {VIEWS['window']}\n{then}"))
    assert done.returncode == 0 and ("'ui' does not answer" in done.stderr) == is_silent, done.stderr


@pytest.mark.parametrize("hider", ["its app", "its parent", "laminactl"])
def test_a_hidden_layer_is_gone(server, hider):
    client = server.client()
    parent = client.layer(argb(RED), "parent")
    child = client.layer(argb(BLUE), "child", parent=parent.role)
    server.ctl("wait", "child"), server.ctl("wait", "child", "--gone", "--timeout", "100ms", status=1)
    if hider == "laminactl":
        server.ctl("layer", "child", "--hide")
    else:
        change = client.layers.create_transaction()
        change.set_visible((child if hider == "its app" else parent).role, 0), change.apply()
        client.roundtrip()
    server.ctl("wait", "child", "--gone"), server.ctl("wait", "child", "--timeout", "100ms", status=1)


def test_gone_needs_an_answer_or_the_servers_end(server):
    server.client().window(argb(RED))
    limits = resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE)
    taken = {int(name) for name in os.listdir(f"/proc/{server.process.pid}/fd")}
    resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (min(set(range(len(taken) + 1)) - taken), limits[1]))
    server.ctl("wait", "test", "--gone", status=1)
    resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, limits)
    waiting = server.spawn(LAMINACTL, "wait", "test", "--gone")
    server.ctl("wait", "test", "--gone", "--timeout", "200ms", status=1)
    server.process.kill()
    assert waiting.wait(PATIENCE) == 0
    server.process.wait()


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can be another user")
@pytest.mark.parametrize("variable", ["WAYLAND_DISPLAY", "UNUSED"])
def test_gone_fails_for_a_user_who_may_not_ask(server, variable):
    with open(LAMINACTL) as program:
        done = subprocess.run([f"/proc/self/fd/{program.fileno()}", "wait", "test", "--gone"], pass_fds=[program.fileno()], user=65534,
                              env=server.env | {variable: "wayland-0"})
    assert done.returncode == 1


@pytest.mark.parametrize("words, is_read", [([], False), (["--config", ".config/lamina/lamina.ini"], True)])
def test_a_headless_command_reads_only_the_configuration_that_is_named(lamina, tmp_path, words, is_read):
    (tmp_path / ".config/lamina").mkdir(parents=True)
    (tmp_path / ".config/lamina/lamina.ini").write_text("[app kiosk]\ncommand = sleep 600\n")
    assert ("kiosk" in lamina(*words, "--backend", "headless", "laminactl", "status").stdout) == is_read


def test_a_screenshot_of_a_display_that_is_off_says_so(server):
    server.client().window(lambda x, y: argb(RED if x else BLUE))
    assert not server.ctl("screenshot", "a.png").stderr
    server.ctl("screen", "off")
    assert b"the display HEADLESS-1 is off" in server.ctl("screenshot", "--compare", "a.png").stderr


@pytest.mark.parametrize("folder", ["", "mount --bind out out; mount -o remount,bind,ro out;"], ids=["in a folder that can be written", "or cannot"])
def test_a_file_that_is_mounted_is_written(server, folder):
    (server.folder / "out").mkdir(), (server.folder / "out/shot.png").touch(), (server.folder / "outside.png").write_bytes(bytes(99999))
    mounting = f"set -e; {folder} mount --bind outside.png out/shot.png; {LAMINACTL} screenshot out/shot.png"
    assert server.spawn("unshare", "-rm", "sh", "-c", mounting).wait(PATIENCE) == 0
    assert (server.folder / "outside.png").read_bytes() == server.ctl("screenshot", "-").stdout and os.listdir(server.folder / "out") == ["shot.png"]


def test_keys_have_the_codes_of_real_ones(server):
    wanted = {"XF86AudioRaiseVolume": 115, "XF86AudioPlay": 164, "XF86AudioPause": 201, "XF86Back": 158, "XF86ChannelUp": 402, "KP_1": 79, "KP_Enter": 96,
              "F13": 183, "XF86Red": 398, "OK": 352, "a": 30, "Help": 138}
    client = server.client()
    keyboard, _ = client.keyboard, client.window(argb(BLUE))
    server.ctl("key", *wanted), server.ctl("keydown", *wanted), server.ctl("keyup", *wanted)
    client.roundtrip()
    assert [code for _, _, code, is_down in keyboard.got("key") if is_down] == list(wanted.values()) * 2
    keymaps = [os.pread(fd, size, 0) for _, fd, size in keyboard.got("keymap")]
    assert b"XF86AudioRaiseVolume ]" in keymaps[1] and b" F13 ]" in keymaps[2]


def test_pinch(server):
    client = server.client()
    touch, _ = client.touch, client.window(argb(BLUE))
    assert b"outside the picture" in server.ctl("pinch", 100, 60, 20, 220, status=1).stderr
    server.ctl("pinch", 100, 60, 20, 120, "--duration", "50ms")
    client.roundtrip()
    assert [down[3:] for down in touch.got("down")] == [(0, 90, 60), (1, 110, 60)] and len(touch.got("up")) == 2
    assert [motion[1:] for motion in touch.got("motion")[-2:]] == [(0, 40, 60), (1, 160, 60)]
