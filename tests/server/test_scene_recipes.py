"""Each recipe of docs/scenes.md, from the manual's own text. The test plays the apps, and moves the clock."""
import pytest
from support.client import AT_TOP, OVERLAY
from support.processes import is_alive
from support.rig import BUTTON, KEY, TOUCH_DOWN, TOUCH_FRAME, TOUCH_UP
from support.scenes import BERLIN, CTRL, F12, HOME_KEY, KEY_A, Watcher, act, recipe, state_of, utc, with_couriers
from support.server import BLACK, BLUE, BUILD, GREEN, RED, WHITE, argb, bounds, colors, eventually


def show(server, name, color):
    client = server.connect(name)
    client.touch, client.keyboard
    client.shown = client.window(app_id=f"org.example.{name}").post(argb(color))
    return client


def test_the_attract_loop(rig):
    server = rig(with_couriers(recipe("An attract loop")))
    watcher, shop = Watcher(server), show(server, "shop", RED)
    server.tap(5, 5), server.skip(89), shop.roundtrip()
    assert state_of(server, "attract") == "stopped" and len(shop.touch.got("down")) == 1
    server.skip(1)
    film = server.connect("attract")
    assert state_of(server, "shop") == "running" and server.colors() == {RED}, "the shop stays until the film covers it"
    film.window(argb(GREEN), app_id="mpv")
    watcher.wait("app shop ended")
    server.skip(0.25)
    fresh = show(server, "shop", BLUE)
    assert fresh.pid != shop.pid and server.colors() == {GREEN} and server.focus() == "mpv"

    server.touch((TOUCH_DOWN, TOUCH_FRAME), 5, 5)
    assert server.colors() == {BLUE}
    server.order("i", TOUCH_DOWN, 1, 0, 0.9, 0.9, "pad"), server.order("i", TOUCH_UP, 1, 0, 0, 0, "pad"), server.touch((TOUCH_UP,), 5, 5)
    watcher.wait("app attract ended"), fresh.roundtrip()
    assert not fresh.touch.events and not is_alive(film.pid) and server.status()["health"] == "ok"
    server.skip(0.1), server.tap(5, 5)
    assert fresh.touch.wait("up") and server.focus() == "org.example.shop"
    server.skip(90), watcher.wait("app attract started")


@pytest.mark.parametrize("opening", ["press", "key"])
@pytest.mark.parametrize("ending", ["it ends", "it is left alone"])
def test_the_staff_menu(rig, opening, ending):
    server = rig(with_couriers(recipe("A staff menu") + "[app till]\nsize = 50%x100%\n[app advert]\nposition = 50%,0\n"))
    watcher, till = Watcher(server), server.client()
    till.touch, till.keyboard, till.window(argb(RED), app_id="till"), server.client().window(argb(BLUE), app_id="advert")
    server.tap(20, 20)
    before = server.pictures("A")
    assert state_of(server, "staff") == "stopped" and server.focus() == "till"
    if opening == "press":
        server.touch((TOUCH_DOWN, TOUCH_FRAME), 2, 2), server.skip(3), server.touch((TOUCH_UP,), 2, 2), till.roundtrip()
        assert [event for event, _ in till.touch.events if event != "frame"] == ["down", "up", "down", "cancel"]
    else:
        server.key(CTRL, 1), server.key(F12), server.key(CTRL, 0), till.roundtrip()
        assert {key[2] for key in till.keyboard.got("key")} == {CTRL}
    staff = show(server, "staff", GREEN)
    server.skip(0.2), ending == "it ends" and server.tap(30, 30)
    assert server.colors() == {GREEN} and server.focus() == "org.example.staff"
    if ending == "it ends":
        server.crash(staff)
    else:
        server.skip(60)
    watcher.wait("app staff ended"), server.skip(0.2)
    assert server.pictures("A") == before and server.focus() == "till" and server.status()["health"] == "ok"
    server.skip(40)
    assert "app staff started" not in watcher.news()


def test_the_launcher(rig):
    server = rig(with_couriers(recipe("A launcher, and a Home key") + "[app secret]\ncommand = x\nstart = on-demand\n"))
    launcher, apps = show(server, "launcher", WHITE), {}
    for name, color in ("maps", RED), ("tickets", GREEN), ("help", BLUE):
        assert act(launcher, "raise", name) is None
        apps[name] = show(server, name, color)
        assert server.colors() == {color} and server.focus() == f"org.example.{name}"
        # It answers nothing from here on, and has the launcher's name for a title.
        apps[name].shown.role.set_title("launcher"), apps[name].roundtrip()
        server.tap(2, 45) if name == "help" else server.key(HOME_KEY)
        assert server.colors() == {WHITE} and server.focus() == "org.example.launcher"
    assert act(launcher, "raise", "maps") is None and server.colors() == {RED}
    for app in apps.values():
        app.roundtrip()
        assert not app.keyboard.got("key") and not app.touch.events

    for words in "raise secret", "app secret start", "raise *", "app maps stop", "close maps", "layer maps --hide", "screen off", "screen blank", "scene x":
        assert "in its section" in act(launcher, *words.split())
    assert "may-launch = launcher" in act(apps["maps"], "raise", "launcher")
    assert state_of(server, "secret") == "stopped" and server.colors() == {RED}
    assert {"lamina_control_v1", "lamina_watcher_v1", "zwlr_screencopy_manager_v1"}.isdisjoint(launcher.globals())


def test_home_comes_before_the_overlay_and_the_layer_of_an_app_with_a_z(rig):
    server = rig(with_couriers(recipe("A launcher, and a Home key").replace("my-maps", "my-maps\nz = 0")))
    assert act(show(server, "launcher", WHITE), "raise", "maps") is None
    maps = show(server, "maps", RED)
    maps.bar(argb(BLUE), level=OVERLAY, keys=1), maps.layer(argb(GREEN), z=1000)
    assert server.colors() == {RED, GREEN, BLUE}
    server.key(HOME_KEY)
    assert server.colors() == {WHITE} and server.focus() == "org.example.launcher"


def test_home_wins_over_an_app_that_is_still_starting(rig):
    server = rig(with_couriers(recipe("A launcher, and a Home key")))
    assert act(show(server, "launcher", WHITE), "raise", "maps") is None
    server.key(HOME_KEY), show(server, "maps", RED)
    assert server.colors() == {WHITE} and server.focus() == "org.example.launcher"


@pytest.mark.parametrize("dark", ["off", "blank"])
def test_the_emergency_message(rig, dark):
    others = "[display B]\n[lamina]\nblank-after = 10s\n[app board]\ncommand = x\nkeyboard = yes\n"
    server = rig(with_couriers(recipe("An emergency message") + others))
    shop = server.client()
    shop.touch, shop.keyboard, shop.text_field(), shop.window(argb(RED)), shop.bar(argb(BLUE), level=OVERLAY, edge=AT_TOP, height=8)
    server.connect("board").bar(argb(WHITE), height=10), shop.roundtrip(), shop.roundtrip()
    impostor = server.client().window(argb(RED), app_id="emergency")
    assert BLUE in server.colors(), "an app id does not make an emergency"
    impostor.client.close(), server.admin.roundtrip(), shop.roundtrip(), shop.roundtrip()
    assert server.colors() == {RED, BLUE, WHITE}
    server.ctl("screen", dark)

    server.ctl("app", "emergency", "start")
    assert [display["state"] for display in server.status()["displays"]] == ["lit", "lit"]
    assert server.colors("A") == {BLACK}, "before it has drawn"
    server.tap(5, 20), server.key(KEY_A)
    message = show(server, "emergency", GREEN)
    assert colors(server.pictures("A")[0]) == {GREEN: 64 * 48} and server.focus() == "org.example.emergency"
    server.crash(message), server.skip(0.25), server.tap(5, 20), server.key(KEY_A)
    show(server, "emergency", GREEN), server.skip(11), shop.roundtrip()
    assert server.colors() == {GREEN} and server.status()["displays"][0]["lit"] and not shop.touch.events and not shop.keyboard.got("key")

    server.ctl("app", "emergency", "stop")
    assert server.colors() >= {RED, BLUE} and GREEN not in server.colors()
    assert server.status()["displays"][0]["state"] == ("off" if dark == "off" else "lit")


def test_an_emergency_takes_the_presses_that_are_down(rig):
    server = rig(with_couriers(recipe("An emergency message")))
    shop = server.client()
    shop.touch, shop.pointer, shop.window(argb(RED))
    server.touch((TOUCH_DOWN, TOUCH_FRAME), 5, 5), server.order("i", BUTTON, 272, 1, 0, 0, "mouse"), server.ctl("app", "emergency", "start")
    server.touch((TOUCH_UP,), 5, 5), server.order("i", BUTTON, 273, 1, 0, 0, "mouse"), server.order("i", BUTTON, 272, 0, 0, 0, "mouse"), shop.roundtrip()
    assert [event for event, _ in shop.touch.events + shop.pointer.events if event != "frame"] == ["down", "cancel", "enter", "button", "leave"]


def berlin(text):
    """Right for the dates that are used here."""
    return utc(text) - (7200 if "04" <= text[5:7] <= "10" else 3600)


@pytest.fixture
def shop_at(rig, devices):
    def start(time, more=""):
        env = {**devices.env, "LD_PRELOAD": f"{BUILD}/rig/clock.so {BUILD}/mock_devices.so", "TZ": BERLIN, "RIG_DATE": str(berlin(time))}
        server = rig(with_couriers("backlight = backlight\n" + recipe("Opening hours") + more), env=env)
        server.light = lambda: server.status()["displays"][0]["state"]
        return server

    start.level = devices.add_backlight(most=100) / "brightness"
    return start


@pytest.mark.parametrize("time, state", [("21:59", "lit"), ("22:00", "off"), ("03:00", "off"), ("06:59", "off"), ("07:00", "lit")])
def test_opening_hours_hold_from_the_start(shop_at, time, state):
    server = shop_at(f"2027-01-05 {time}")
    assert server.light() == state
    assert state == "lit" or server.dump()["displays"][0]["frames"] == 0


@pytest.mark.parametrize("evening, hours", [("2027-01-05", 9), ("2027-03-27", 8), ("2027-10-30", 10)], ids=["winter", "spring", "autumn"])
def test_opening_hours_follow_summer_time(shop_at, evening, hours):
    server = shop_at(f"{evening} 21:59")
    server.skip(59)
    assert server.light() == "lit"
    server.skip(1)
    for _ in range(hours):
        assert server.light() == "off"
        server.skip(3599)
        assert server.light() == "off"
        server.skip(1)
    assert server.light() == "lit"


def test_opening_hours_hold_for_a_machine_that_wakes_at_night(shop_at):
    server = shop_at("2027-01-05 12:00")
    for time, state in ("2027-01-08 02:00", "off"), ("2027-01-09 08:00", "lit"), ("2026-06-01 23:00", "off"):
        server.set_date(berlin(time))
        assert server.light() == state


def test_the_screen_is_dimmed_when_idle_and_a_touch_still_counts(shop_at):
    shop_at.level.write_text("30\n")
    server = shop_at("2027-01-05 12:00")
    client = server.client()
    client.touch, client.window(argb(RED))
    assert int(shop_at.level.read_text()) == 100, "though the last run has left it dim"
    server.skip(120), server.status()
    assert int(shop_at.level.read_text()) == 30
    server.tap(5, 5)
    assert int(shop_at.level.read_text()) == 100 and client.touch.wait("down")


def test_closing_time_waits_for_the_end_of_an_emergency(shop_at):
    server = shop_at("2027-01-05 21:55", recipe("An emergency message"))
    server.skip(120), server.ctl("app", "emergency", "start"), server.skip(600)
    assert server.light() == "lit" and int(shop_at.level.read_text()) == 100
    server.ctl("app", "emergency", "stop")
    assert server.light() == "off"


def test_an_emergency_is_bright_until_its_end(shop_at):
    server = shop_at("2027-01-05 12:00", recipe("An emergency message"))
    for words, level in ("brightness 0", 0), ("app emergency start", 100), ("brightness 20", 100), ("app emergency stop", 20):
        server.ctl(*words.split()), server.status()
        assert int(shop_at.level.read_text()) == level


def test_the_attract_film_costs_nothing_at_night(shop_at):
    server = shop_at("2027-01-05 06:55", recipe("An attract loop"))
    server.skip(90), show(server, "attract", GREEN)
    eventually(lambda: state_of(server, "attract") == "paused")
    server.skip(210)
    eventually(lambda: state_of(server, "attract") == "running")
    assert server.colors() == {GREEN}


def test_signage_in_three_zones(rig):
    server = rig(with_couriers(recipe("Signage in three zones")))
    apps = {color: show(server, name, color) for name, color in (("ticker", BLUE), ("page", GREEN), ("film", RED))}

    def zones():
        server.admin.roundtrip(), server.skip(1.01)
        for color, app in apps.items():
            app.roundtrip(), app.shown.post(argb(color))
        picture = server.pictures("A")[0]
        assert all(app.shown.size == ((box := bounds(picture, color))[2] - box[0], box[3] - box[1]) for color, app in apps.items())
        return [bounds(picture, color) for color in (RED, GREEN, BLUE)]

    first, second = [(0, 0, 45, 43), (45, 0, 64, 43), (0, 43, 64, 48)], [(38, 0, 64, 43), (0, 0, 38, 43), (0, 43, 64, 48)]
    for layout in first, second, first, second:
        assert zones() == layout
        server.skip(59)
    server.reload(with_couriers(recipe("Signage in three zones").replace("keep-awake = no", "z = 1")))
    assert zones() == first, "though the film's section is another"


def test_all_recipes_go_into_one_file(rig):
    titles = "An attract loop", "A staff menu", "A launcher, and a Home key", "An emergency message", "Opening hours", "Signage in three zones"
    server = rig(with_couriers("".join(map(recipe, titles))), env={"TZ": BERLIN, "RIG_DATE": str(berlin("2027-01-05 12:00"))})
    watcher = Watcher(server)
    film = show(server, "film", WHITE)
    film.bind("zwp_idle_inhibit_manager_v1").create_inhibitor(film.shown.surface), film.shown.draw(argb(WHITE))
    server.skip(90), watcher.wait("app attract started"), show(server, "shop", RED), show(server, "attract", GREEN), watcher.wait("app shop ended")
    # The first key ends the film and reaches no app, but still counts for the staff's.
    for code, pressed in (CTRL, 1), (F12, 1), (F12, 0), (CTRL, 0):
        server.order("i", KEY, code, pressed, 0, 0, "keyboard")
    show(server, "staff", BLUE), server.skip(0.2)
    assert server.colors() == {BLUE} and "read as one" not in server.log
    eventually(lambda: state_of(server, "attract") == "stopped")
