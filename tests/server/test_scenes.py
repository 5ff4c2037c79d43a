"""The sections [on EVENT], `laminactl watch`, and apps on demand."""
import json
import pathlib
import shlex
import socket
import subprocess

import pytest
from support.processes import is_alive, started
from support.rig import BUTTON, POINTER_TO, TOUCH_DOWN, TOUCH_FRAME, TOUCH_MOVE, TOUCH_UP, TWO_DISPLAYS
from support.scenes import CTRL, F12, KEY_A, SHIFT, Watcher, act, state_of, with_couriers
from support.server import BLUE, GREEN, LAMINA, LAMINACTL, RED, argb, bounds, eventually, scripted_app

APP = "[app shop]\ncommand = sleep 600\n"
ONE = "[display A]\n"


def check(text):
    return subprocess.run([LAMINA, "--check-config", "--config", "/dev/stdin"], input=text.encode(), capture_output=True)


@pytest.mark.parametrize("text, line, words", [
    ("[on idel 90s]", 3, "no event 'idel'; there are start, active"), ("[on]", 3, "needs an event"), ("[on idle]", 3, "[on idle 90s]"),
    ("[on idle 0]", 3, "from 100ms"), ("[on app shop]", 3, "or shown, ended"), ("[on app shpo ended]", 3, "no [app shpo]"),
    ("[on key ctrl+F99]", 3, "XKB"), ("[on key a b]", 3, "one XKB"), ("[on hold top-left]", 3, "hold 3s"), ("[on tap middle]", 3, "a place is"),
    ("[on time 24:00]", 3, "23:59"), ("[on time 7]", 3, "22:00"), ("[on time 10:00 pm]", 3, "23:59"), ("[on time 07:00 mon-]", 3, "mon-fri"),
    ("[on health bad]", 3, "degraded"), ("[on active now]", 3, "[on active]"),
    ("[on active]\ndo = screen on\ndo = rase shop", 5, "no command 'rase'"), ("[on active]\ndo = raise shpo", 4, "no [app shpo]"),
    ("[on active]\ndo = app shpo stop", 4, "no [app shpo]"), ("[on active]\ndo = app shop halt", 4, "start, stop"),
    ("[on active]\ndo = layer shop --alpha 7", 4, "from 0 to 1"), ("[on active]\ndo = raise shop --fade 1h", 4, "up to 10s"),
    ("[on active]\ndo = scene night", 4, "no section [on scene night]"), ("[on active]\ndo = watch", 4, "never ends"),
    ("[on active]\ndo = type 'a", 4, "every quote closed"), ("[on active]\ndo =", 4, "a command"), ("[on active]\ndo = laminactl", 4, "is missing"),
    ("[on active]\ndo = /bin/true", 4, "`run` before a program"), ("may-launch = shop, mpas", 3, "no [app mpas]"), ("start = later", 3, "on-demand"),
    ("[on active]\ndo = screen off ; brightness 0", 4, "line of its own"), ("exit-transition = fade", 3, "fade 300ms"),
    ("[on scene a]\ndo = scene b\n[on scene b]\ndo = screen on\ndo = scene a", 7, "for ever"),
    ("".join(f"[on scene {i}]\ndo = scene {i + 1}\ndo = scene {i + 1}\n" for i in range(60)) + "[on scene 60]", None, "more than 256 commands")])
def test_what_is_wrong_is_named_with_its_line(text, line, words):
    done = check(APP + text + "\n")
    assert done.returncode == 1 and words in done.stderr.decode() and (not line or f"/dev/stdin:{line}: " in done.stderr.decode())


def test_a_file_as_people_type_it(rig):
    server = rig("\ufeff" + (ONE + "[app My Shop]\n[ON\tKey  Ctrl + F12 ]  # staff\nDo: laminactl layer “My Shop”\n    --alpha 0,5  # dim it\n"
                             "[on hold 2,5 s 0, 0, 50 %, 50%]\n[on taps 3 top right on a]\n").replace("\n", "\r\n"))
    server.client().window(argb(RED), app_id="my shop")
    server.key(CTRL, 1), server.key(F12)
    assert server.color_at(5, 5) == (128, 0, 0)
    assert check(APP + "[on active]\ndo = raise shop  ; at once\ndo = type 'a #1' # it's typed\n").returncode == 0
    assert b":2: there is no program 'nosuch'" in check("[on active]\ndo = laminactl run nosuch\n").stderr
    assert b"'#ff0000' is no comment here" in check("[on active]\ndo = run echo #ff0000\n").stderr


def test_a_word_of_a_command_that_is_now_a_key_stays_a_word(start):
    server = start(config="[app a]\ncommand = sh -c 'echo \"$@\" >new; mv new said; sleep 600' sh\n  start=5\n  do=it\n  check=1\n")
    eventually((server.folder / "said").exists)
    assert (server.folder / "said").read_text() == "start=5 do=it check=1\n" and "lamina.ini:3: this goes on with the command" in server.log


def test_a_bad_section_changes_nothing_at_a_reload(rig):
    server = rig(ONE + "[on key F12]\n")
    watcher = Watcher(server)
    server.reload(ONE + "[on key a]\ndo = raise nobody\n"), server.key(KEY_A), server.key(F12)
    assert watcher.news() == ["key F12"] and "lamina.ini:3: there is no [app nobody]" in server.log


def test_commands_run_in_order_and_show_in_one_frame(start):
    lines = "layer a --hide", "brightness 5", "layer b --alpha 0.5", "layer b --alpha 1 --position 50,0", "raise c"
    server = start(config="[app a]\n[app b]\nsize = 50x50\n[app c]\nsize = 20x20\n[on scene swap]\n" + "".join(f"do = {line}\n" for line in lines))
    for name, color in ("c", BLUE), ("b", GREEN), ("a", RED):
        server.client().window(argb(color), app_id=name)
    before = server.dump()["displays"][0]["frames"]
    assert b"line 8: brightness: no backlight" in server.ctl("scene", "swap", status=1).stderr
    picture = server.screenshot()
    assert [bounds(picture, color) for color in (RED, GREEN, BLUE)] == [None, (50, 0, 100, 50), (0, 0, 20, 20)]
    assert server.dump()["displays"][0]["frames"] == before + 1 and "lamina.ini:8: brightness: no backlight" in server.log
    assert b"no section [on scene other]" in server.ctl("scene", "other", status=1).stderr


def test_other_commands_are_waited_for_and_their_input_sets_nothing_off(start):
    server = start(config="[app test]\n[on scene go]\ndo = wait test\ndo = key F5\ndo = screenshot shot.png\ndo = layer test --hide\n"
                          "[on key F5]\ndo = screen off\n[on idle 100ms]\n")
    watcher = Watcher(server)
    "idle 100ms" in watcher.state or watcher.wait("idle 100ms")
    asker = server.spawn(LAMINACTL, "scene", "go")
    watcher.wait("scene go")
    client = server.client()
    client.keyboard, client.window(argb(RED))
    client.until(lambda: client.keyboard.got("key"))
    assert asker.wait() == 0 and server.layer("test")["hidden"] and not watcher.news()
    server.ctl("layer", "test", "--show"), server.ctl("screenshot", "--compare", "shot.png")
    assert not server.status()["apps"]


def test_an_apps_text_stays_data(rig):
    title = "$(touch a)`touch b`;\"'\nhealth dark\x1b[2J"
    server = rig(ONE + "[app shop]\ncommand = {courier shop}\n[on app shop shown]\n"
                       "do = run sh -c 'printenv LAMINA_EVENT LAMINA_EVENT_NAME LAMINA_EVENT_STATE LAMINA_EVENT_TEXT >new; mv new said'\n")
    plain, as_json = (server.spawn(LAMINACTL, "watch", *option, stdout=subprocess.PIPE, text=True).stdout for option in ([], ["--json"]))
    assert [plain.readline() for _ in range(4)] == ["health ok\n", "display A connected\n", "app shop started\n", "active\n"]
    assert [json.loads(as_json.readline())["initial"] for _ in range(4)] == [True] * 4
    window = server.connect("shop").window()
    window.role.set_title(title), window.draw(argb(RED))
    clean = title.replace("\n", "?").replace("\x1b", "?")
    assert plain.readline() == f"app shop shown: {clean}\n"
    assert json.loads(as_json.readline()) == {"event": "app", "name": "shop", "state": "shown", "text": clean, "initial": False}
    eventually((server.folder / "said").exists)
    assert (server.folder / "said").read_text().split("\n") == ["app", "shop", "shown", clean, ""] and not list(server.folder.glob("[ab]"))


def test_watch_ends_with_its_time_or_with_the_server(server):
    assert server.ctl("watch", "--timeout", "200ms").stdout.startswith(b"health ok\n")
    watch = server.spawn(LAMINACTL, "watch", stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    watch.stdout.readline(), server.stop()
    assert watch.wait() == 1


def test_a_watcher_that_does_not_read_delays_nobody(start):
    name = "x" * 100
    server = start(config=f"[on scene {name}]\n[on scene many]\n" + f"do = scene {name}\n" * 250)
    Watcher(server)
    asker = server.client(admin=True)
    for _ in range(200):
        assert act(asker, "scene", "many") is None
    server.wait_log("bytes of events")
    assert "health ok" in Watcher(server).state


def test_the_life_of_an_app_and_the_health(rig):
    server = rig(ONE + "[app shop]\ncommand = {courier shop}\nping-timeout = 3s\n")
    watcher = Watcher(server)
    assert watcher.state == ["health ok", "display A connected", "app shop started", "active"]
    server.connect("shop").window(argb(RED))
    assert watcher.news() == ["app shop shown"]
    for _ in range(3):
        server.skip(1)
    # With a round trip, the server could hear of the app's end in the turn in which it kills it.
    server.order("s", 1000)
    assert watcher.wait("app shop hung") == "has not answered for 3 s" and watcher.wait("health degraded").startswith("shop has not answered")
    assert watcher.wait("app shop ended") == "was ended: it has not answered for 3 s"
    for run in range(2):
        server.skip(1), server.crash(server.connect("shop"))
        assert watcher.news() == ["app shop started", "app shop ended", *["app shop failing"] * run]
    assert Watcher(server).state == ["health degraded", "display A connected", "app shop ended", "app shop failing", "active"]
    server.ctl("app", "shop", "stop")
    assert watcher.news() == ["health ok"]


def test_what_is_raised_at_the_start_is_in_front_whenever_it_draws(rig):
    server = rig(ONE + "[app a]\ncommand = {courier a}\n[app b]\ncommand = {courier b}\n[on start]\ndo = raise b\ndo = raise a\n")
    server.connect("a").window(argb(RED)), server.connect("b").window(app_id="late").post(argb(GREEN))
    assert server.colors() == {RED} and server.focus() == "test"


def test_a_display_comes_and_goes(rig):
    server = rig(TWO_DISPLAYS + "[app test]\n[on display b connected]\ndo = layer test --alpha 0.5\n[on display * disconnected]\ndo = layer test --alpha 1\n")
    watcher, _ = Watcher(server), server.client().window(argb(RED))
    assert server.color_at(5, 5) != RED, "it was there at the start"
    server.plug("B", False)
    assert watcher.news() == ["display B disconnected", "health degraded"] and server.color_at(5, 5) == RED
    server.plug("B", True)
    assert watcher.news() == ["display B connected", "health ok"] and server.color_at(5, 5) != RED


@pytest.mark.parametrize("is_watched", [False, True])
def test_what_is_there_is_no_news_at_a_reload(rig, is_watched):
    server = rig(ONE)
    is_watched and Watcher(server)
    server.reload(ONE + "[on display A connected]\ndo = screen off\n[on health]\ndo = screen off\n")
    assert server.dump()["displays"][0]["on"]


def test_a_stopped_app_is_raised_anew_by_the_start_of_a_reload(rig):
    server = rig(config := with_couriers(APP + "[on start]\ndo = raise shop\n"))
    server.connect("shop").window(argb(RED))
    server.ctl("app", "shop", "stop"), server.reload(config + "[on idle 1h]\n")
    assert state_of(server, "shop") == "running" and "shows nothing" not in server.log


def test_idleness_has_stages_and_waits_for_a_film(rig):
    server = rig(config := ONE + "[on idle 1m]\n[on idle 10s]\n")
    watcher, client = Watcher(server), server.client()
    window = client.window(argb(RED))
    server.skip(9), server.key(KEY_A), server.skip(9)
    assert watcher.news() == []
    server.skip(1), server.reload(config + "[on idle 1h]\n")
    assert watcher.news() == ["idle 10s"] and Watcher(server).state[-1] == "idle 10s"
    film = client.bind("zwp_idle_inhibit_manager_v1").create_inhibitor(window.surface)
    window.draw(argb(RED)), server.skip(600), film.destroy(), window.draw(argb(RED)), server.skip(49)
    assert watcher.news() == []
    server.skip(1), watcher.wait("idle 1m"), server.tap(5, 5), server.tap(5, 5), server.skip(100)
    assert watcher.news() == ["active", "idle 10s", "idle 1m"]


@pytest.mark.parametrize("line, is_heard", [("layer cover --hide", True), ("raise test", True), ("rotate 0", True), ("layer cover --show", False),
                                            ("layer test --position 1,0", False), ("rotate 180", False)])
def test_the_touch_that_ends_idleness_is_lost_only_if_something_else_then_shows(rig, line, is_heard):
    server = rig(config := ONE + "[app test]\n[app cover]\nsize = 5x5\nz = 1\n[on start]\ndo = layer cover --hide\n[on idle 10s]\n")
    client = server.client()
    client.touch, client.window(argb(RED)), server.client().window(app_id="cover").post(argb(GREEN))
    server.reload(config + f"[on active]\ndo = {line}\n"), server.skip(10), server.tap(30, 30), client.roundtrip()
    assert bool(client.touch.events) == is_heard


@pytest.mark.parametrize("rule", ["", "shortcuts = no", "block-keys = Control_L"])
def test_a_key_needs_just_its_modifiers_and_reaches_no_app(rig, rule):
    server = rig(ONE + f"[app test]\n{rule}\n[on key ctrl+a]\n")
    watcher, client = Watcher(server), server.client()
    client.keyboard, client.window(argb(RED))
    server.key(CTRL, 1), server.key(KEY_A, 1), server.key(CTRL, 0), server.key(KEY_A, 0), server.ctl("key", "ctrl+a"), client.roundtrip()
    assert watcher.news() == ["key ctrl+a"] * 2 and KEY_A not in [key[2] for key in client.keyboard.got("key")]
    server.key(KEY_A), server.key(CTRL, 1), server.key(SHIFT, 1), server.key(KEY_A), client.roundtrip()
    assert watcher.news() == [] and KEY_A in [key[2] for key in client.keyboard.got("key")]


def test_a_key_and_a_press_work_on_a_screen_that_is_off(rig):
    server = rig(ONE + "[on key ctrl+F12]\ndo = screen on\n[on hold 1s top-right]\ndo = screen on\n[on key a]\ndo = screen blank\n")
    for gesture in (lambda: (server.key(CTRL, 1), server.key(F12), server.key(CTRL, 0)), lambda: (server.touch((TOUCH_DOWN,), 63, 0), server.skip(1))):
        server.ctl("screen", "off"), gesture()
        assert server.status()["displays"][0]["state"] == "lit"
    server.key(KEY_A)
    assert server.status()["displays"][0]["state"] == "blanked"


def test_the_on_screen_keyboard_is_no_staff_key(start):
    server = start(config=f"[app board]\ncommand = sh -c '{LAMINACTL} key F12 && touch typed; sleep 600'\nkeyboard = yes\n[on key F12]\ndo = screen off\n")
    eventually((server.folder / "typed").exists)
    assert server.dump()["displays"][0]["on"]


def test_a_tap_on_the_on_screen_keyboard_is_no_gesture(rig):
    server = rig(ONE + "[app board]\ncommand = {courier board}\nkeyboard = yes\n[on tap bottom-left]\n[on hold 1s bottom-left]\n")
    watcher, client, board = Watcher(server), server.client(), server.connect("board")
    client.text_field(), client.window(argb(RED)), client.roundtrip(), board.touch, board.bar(argb(BLUE)), watcher.news()
    server.touch((TOUCH_DOWN, TOUCH_FRAME), 2, 45), server.skip(2)
    assert board.touch.wait("down") and watcher.news() == []


def test_a_long_press_must_stay_in_its_place(rig):
    server = rig(TWO_DISPLAYS + "[on hold 2s 10,10,50%,10 on A]\n")
    watcher = Watcher(server)
    for steps in [(TOUCH_DOWN, 9, 10)], [(TOUCH_DOWN, 42, 10)], [(TOUCH_DOWN, 10, 10), (TOUCH_MOVE, 10, 20)], [(TOUCH_DOWN, 10, 10), (TOUCH_UP, 10, 10)]:
        for kind, x, y in steps:
            server.touch((kind,), x, y)
        server.skip(3), server.touch((TOUCH_UP,), 0, 0)
    server.touch((TOUCH_DOWN,), 10, 10, "B"), server.skip(3), server.touch((TOUCH_UP,), 10, 10, "B")
    server.touch((TOUCH_DOWN,), 10, 10), server.touch((TOUCH_MOVE,), 41, 19), server.skip(1.9)
    assert watcher.news() == []
    server.skip(0.1), server.skip(10)
    assert watcher.news() == ["hold 2s 10,10,50%,10 on A"]


def test_a_long_click_takes_the_button_from_the_app(rig):
    server = rig(ONE + "rotate = 180\nscale = 2\n[on hold 2s bottom-right]\n")
    watcher, client = Watcher(server), server.client()
    client.pointer, client.window(argb(RED))
    server.touch((POINTER_TO,), 1, 1), server.order("i", BUTTON, 272, 1, 0, 0, "mouse"), server.skip(2), server.order("i", BUTTON, 272, 0, 0, 0, "mouse")
    assert watcher.news() == ["hold 2s bottom-right"]
    server.order("i", BUTTON, 272, 1, 0, 0, "mouse"), server.order("i", BUTTON, 272, 0, 0, 0, "mouse"), client.roundtrip()
    heard = [arguments[3] if event == "button" else event for event, arguments in client.pointer.events if event in ("button", "enter", "leave")]
    assert heard == ["enter", 1, "leave", "enter", 1, 0]


def test_a_run_of_taps_is_broken_by_a_pause_or_a_tap_elsewhere(rig):
    server = rig(ONE + "[on taps 3 top-left]\n")
    watcher, client = Watcher(server), server.client()
    client.touch, client.window(argb(RED))
    server.tap(6, 6), server.tap(6, 6), server.skip(1.1), server.tap(6, 6), server.tap(6, 6), server.tap(7, 6), server.tap(6, 6), server.skip(0.9), server.tap(0, 0)
    assert watcher.news() == []
    server.skip(0.9), server.touch((TOUCH_DOWN, TOUCH_FRAME, TOUCH_MOVE, TOUCH_UP), 6, 6), client.roundtrip()
    assert watcher.news() == ["taps 3 top-left"] and len(client.touch.got("down")) == len(client.touch.got("up")) == 7


@pytest.mark.parametrize("sections", [
    "[on app a started]\ndo = app b restart\n[on app b started]\ndo = app a restart\n",
    "[on app a started]\ndo = app a stop\n[on app a ended]\ndo = app a start\n",
    "[app c]\ncommand = true\nstart = on-demand\n[on start]\ndo = raise c\n[on app c ended]\ndo = raise c\n",
    f"[on start]\ndo = scene x\n[on scene x]\ndo = run {LAMINACTL} scene x\n",
    f"[on start]\ndo = run {LAMINACTL} key F1\n[on key F1]\ndo = run {LAMINACTL} key F1\n",
    "[app c]\ncommand = false\nrestart = no\n[on health degraded]\ndo = app c stop\n[on health ok]\ndo = app c start\n"],
    ids=["restarts", "stop and start", "an app that ends at once", "a program", "a key", "the health"])
def test_sections_that_set_each_other_off_are_stopped(start, sections):
    server = start(config="[app a]\ncommand = sleep 600\n[app b]\ncommand = sleep 600\n[on scene other]\n" + sections)
    server.wait_log("] is stopped: sections have set each other off 16 times")
    server.ctl("scene", "other")


def test_a_run_that_no_section_has_caused_begins_a_new_row(rig):
    server = rig(ONE + "[app shop]\ncommand = {courier shop}\n[on app shop ended]\ndo = app shop start\n[on app shop shown]\ndo = screen off\n")
    for _ in range(17):
        server.crash(server.connect("shop"))
    server.wait_log("[on app shop ended] is stopped"), server.skip(30)
    server.connect("shop").window().post(argb(RED))
    assert not server.dump()["displays"][0]["on"]


def test_a_playlist_goes_round_for_ever(rig):
    server = rig(ONE + "[app clip]\ncommand = {courier clip}\nstart = on-demand\n[on start]\ndo = raise clip\n[on app clip ended]\ndo = raise clip\n")
    for _ in range(20):
        clip = server.connect("clip")
        server.skip(3), server.crash(clip)
    assert server.connect("clip") and "] is stopped" not in server.log


def test_programs_are_limited_logged_and_ended_with_the_server(start):
    server = start("--log-level", "debug", config="[on scene many]\ndo = run sh -c 'echo hello; exit 3'\n[on scene more]\n" + "do = run sleep 600\n" * 33)
    server.ctl("scene", "many"), server.wait_log("sh exited with status 3"), server.wait_log("sh: hello")
    assert server.status()["health"] == "ok" and b"32 programs" in server.ctl("scene", "more", status=1).stderr
    eventually(lambda: len(started(server, "sleep")) >= 31)
    server.stop()
    assert not any(map(is_alive, started(server, "sleep")))


def test_an_app_on_demand_rests_through_reloads_and_fails_only_in_a_row(start):
    server = start(config=(config := "[app menu]\ncommand = sh -c 'sleep 600 & echo $! >child; exit $(cat status)'\nstart = on-demand\n"))
    watcher = Watcher(server)
    server.reload(config + "environment = A=1\n")
    assert state_of(server, "menu") == "stopped" and not started(server)
    for status, health in (2, "ok"), (2, "ok"), (0, "ok"), (2, "ok"), (139, "ok"), (2, "degraded"), (0, "ok"):
        (server.folder / "status").write_text(str(status))
        server.ctl("raise", "menu"), watcher.wait("app menu ended"), server.ctl("app", "menu", "stop")
        assert server.status()["health"] == health and not is_alive(int((server.folder / "child").read_text()))
    server.reload("[app menu]\ncommand = no-such-program\nstart = on-demand\n")
    assert b"is missing" in server.ctl("raise", "menu", status=1).stderr
    server.reload("[app menu]\ncommand = sleep 600\nrestart = no\n")
    assert state_of(server, "menu") == "running"


def test_a_reset_ends_an_app_on_demand_that_is_yet_to_run(rig):
    server = rig(ONE + APP + "start = on-demand\n[on scene blink]\ndo = raise shop\ndo = app shop reset\n")
    server.ctl("scene", "blink")
    assert state_of(server, "shop") == "stopped" and not started(server)


def test_a_menu_that_has_shown_may_end_with_any_choice(start):
    menu = shlex.join(scripted_app("c.window(0xffff0000); sys.exit(1)")).replace("\n", "; ")
    server = start(config=f"[app menu]\ncommand = {menu}\nstart = on-demand\n")
    watcher = Watcher(server)
    for _ in range(3):
        server.ctl("raise", "menu"), watcher.wait("app menu shown"), watcher.wait("app menu ended")
    assert server.status()["health"] == "ok"


def test_an_app_on_demand_that_hangs_or_is_reset_goes(rig):
    server = rig(ONE + "[app menu]\ncommand = {courier menu}\nstart = on-demand\nping-timeout = 3s\nreset-after = 2s\n")
    watcher, _ = Watcher(server), server.client().window(argb(RED))
    for seconds in 4, 2:
        server.ctl("raise", "menu"), server.connect("menu").window(argb(GREEN))
        seconds == 2 and server.tap(5, 5)
        for _ in range(seconds):
            server.skip(1)
        watcher.wait("app menu ended"), server.skip(60)
        assert server.colors() == {RED} and "app menu started" not in watcher.news() and server.status()["health"] == "ok"


def test_laminactl_serves_a_launcher_that_is_not_trusted(start):
    script = f"for words in \"raise maps\" \"app maps start\" \"raise till\" dump; do {LAMINACTL} $words; echo $? >>new; done; mv new done; sleep 600"
    server = start(config=f"[app launcher]\ncommand = sh -c '{script}'\nmay-launch = Maps\n"
                          + "".join(f"[app {name}]\ncommand = sleep 600\nstart = on-demand\n" for name in ("maps", "till")))
    eventually((server.folder / "done").exists)
    assert (server.folder / "done").read_text().split() == ["0", "0", "1", "1"]
    assert [state_of(server, name) for name in ("maps", "till")] == ["running", "stopped"]
    assert "lamina_actions_v1" not in server.client().globals()


@pytest.mark.parametrize("words", [b"", b"raise", b"dump\0", b"\0" * 3000, b"raise\0a\0b\0", b"layer\0a\0--z\0"])
def test_words_that_are_no_action_are_refused(server, words):
    assert server.client(admin=True).bind("lamina_actions_v1").act(words).wait("failed")[0]


def test_the_socket_of_the_apps_keeps_no_command_of_an_admin_out(server):
    server.socket.unlink()
    with socket.create_server(str(server.socket), family=socket.AF_UNIX):  # It never answers.
        server.ctl("screen", "off")


@pytest.mark.parametrize("hiding", ["screen off", "layer film --hide", "raise cover"])
def test_an_app_is_paused_while_nothing_of_it_can_be_seen(rig, hiding):
    server = rig(ONE + "[app film]\ncommand = {courier film}\npause-hidden = yes\nping-timeout = 3s\n")
    server.client().window(argb(GREEN), app_id="cover")
    film = server.connect("film")
    film.keyboard, film.window(argb(RED)), server.client().layer(0x80000080, size=(64, 48))

    def is_stopped():
        return pathlib.Path(f"/proc/{film.pid}/stat").read_text().rpartition(")")[2].split()[0] == "T"

    assert server.colors() == {(127, 0, 128)} and state_of(server, "film") == "running"
    server.ctl(*hiding.split()), eventually(is_stopped)
    for _ in range(6):
        server.skip(1)
    assert state_of(server, "film") == "paused" and server.status()["health"] == "ok"
    server.ctl("screen", "on"), server.ctl("layer", "film", "--show"), server.ctl("raise", "film"), eventually(lambda: not is_stopped())
    server.ctl(*hiding.split()), eventually(is_stopped), server.ctl("app", "film", "stop")
    assert "signal 15" in server.status()["apps"][0]["last_exit"]


def test_a_place_binds_layers_too_and_can_be_undone(rig):
    server = rig(config := ONE + "[app hud]\ncommand = {courier hud}\n")
    server.connect("hud").layer(argb(RED), size=(64, 48))
    server.ctl("layer", "hud", "--place", "50%,8,16,50%"), server.reload(config + "[on active]\n")
    assert bounds(server.pictures("A")[0], RED) == (32, 8, 48, 32)
    server.ctl("layer", "hud", "--place", "rule")
    assert server.colors() == {RED} and b"no [app layer]" in server.ctl("layer", "layer", "--place", "0,0,9,9", status=1).stderr
