"""What outlasts an app's runs: its place in the order, and what laminactl has done to it."""
import pytest
from support.client import AT_TOP, XRGB
from support.processes import is_alive
from support.rig import TWO_DISPLAYS
from support.server import BLACK, BLUE, GREEN, RED, WHITE, argb, bounds, eventually

APP = "[display A]\n[app p]\ncommand = {courier p}\nping-timeout = never\n"


def window(client, color, name="own"):
    return client.window(app_id=name).post(argb(color))


def layers(client, color, name="own"):
    client.layer(argb(color), name, (64, 48))
    client.layer(argb(color), f"{name} badge", (8, 8))


def next_run(server, client, seconds=1):
    server.crash(client)
    server.skip(seconds)
    return server.connect("p")


KINDS = pytest.mark.parametrize("show", [window, layers])


@KINDS
@pytest.mark.parametrize("seconds", [1, 60], ids=["quick", "slow"])
@pytest.mark.parametrize("splash", [None, "splash"])
def test_a_restart_moves_nothing(rig, show, seconds, splash):
    server = rig(APP)
    show(app := server.connect("p"), RED)
    window(server.client(), BLUE, "front")
    app = next_run(server, app, seconds)
    for name in filter(None, [splash, "own"]):
        (show if name == "own" else window)(app, GREEN, name)
        assert (server.colors(), server.focus()) == ({BLUE}, "front")
        server.skip(seconds)
    server.ctl("layer", "front", "--hide")
    assert server.colors() == {GREEN}


def test_a_second_window_moves_nothing_at_the_restart_but_does_later(rig):
    server = rig(APP)
    window(app := server.connect("p"), RED), window(server.client(), BLUE, "front")
    app = next_run(server, app)
    window(app, GREEN), window(app, GREEN)
    assert server.colors() == {BLUE}
    server.skip(10)
    window(app, WHITE)
    assert (server.colors(), server.focus()) == ({WHITE}, "own")


def test_what_a_launcher_opens_after_a_touch_comes_to_the_front(rig):
    server = rig(APP)
    window(app := server.connect("p"), RED, "tool"), window(app, BLUE, "launcher")
    window(app := next_run(server, app), BLUE, "launcher")
    server.tap(5, 5)
    window(app, RED, "tool")
    assert server.colors() == {RED}


def test_an_app_that_was_stopped_starts_on_top(rig):
    server = rig(APP)
    window(server.connect("p"), RED), window(server.client(), BLUE, "front")
    server.ctl("app", "p", "stop"), server.ctl("app", "p", "start")
    window(server.connect("p"), GREEN)
    assert server.colors() == {GREEN}


@pytest.mark.parametrize("closes, color", [(False, BLUE), (True, GREEN)], ids=["after a crash", "long after it has closed"])
def test_a_rule_by_app_id_keeps_a_slot_for_the_next_connection(rig, closes, color):
    server = rig("[display A]\n[app own]\nshortcuts = no\n")
    first = window(server.client(), RED)
    window(server.client(), BLUE, "front")
    if closes:
        first.role.destroy(), first.client.roundtrip()
    first.client.close()
    eventually(lambda: not server.layer("own"))
    server.skip(60)
    window(server.client(), GREEN)
    assert server.colors() == {color}


def test_a_further_connection_with_a_rule_comes_to_the_front_though_an_earlier_one_has_crashed(rig):
    server = rig("[display A]\n[app own]\nshortcuts = no\n")
    first, _ = window(server.client(), RED), window(server.client(), BLUE)
    first.client.close()
    eventually(lambda: len(server.dump()["layers"]) == 2)
    window(server.client(), GREEN)
    assert server.colors() == {GREEN}


def test_layers_keep_the_order_in_which_the_new_run_makes_them(rig):
    server = rig(APP)
    app = server.connect("p")
    app.layer(argb(RED), "a"), app.layer(argb(BLUE), "b")
    app = next_run(server, app)
    app.layer(argb(BLUE), "b"), app.layer(argb(RED), "a")
    assert server.color_at(5, 5) == RED


def test_a_bar_comes_back_to_its_outer_place(rig):
    server = rig(APP)
    (app := server.connect("p")).bar(argb(RED), edge=AT_TOP, height=5)
    server.client().bar(argb(BLUE), edge=AT_TOP, height=5)
    next_run(server, app, 20).bar(argb(GREEN), edge=AT_TOP, height=5)
    assert (server.color_at(9, 2), server.color_at(9, 7)) == (GREEN, BLUE)


@KINDS
@pytest.mark.parametrize("name", ["p", "own"], ids=["by section", "by name"])
def test_an_override_lasts_until_its_section_changes(rig, show, name):
    server = rig(APP)
    show(app := server.connect("p"), RED)
    server.ctl("layer", name, "--position", "10,20")
    show(next_run(server, app), GREEN)
    server.reload(APP + "[app another]\nz = 1\n")
    assert (server.color_at(30, 10), server.color_at(30, 30)) == (BLACK, GREEN)
    assert server.color_at(2, 2) == (GREEN if (show, name) == (layers, "own") else BLACK)
    server.reload(APP + "shortcuts = no\n")
    assert server.colors() == {GREEN}


@KINDS
def test_a_section_can_be_hidden_before_it_shows_anything(rig, show):
    server = rig(APP)
    server.ctl("layer", "P", "--hide")
    show(app := server.connect("p"), RED, "p"), window(app, RED, "second")
    assert server.colors() == {BLACK}
    server.ctl("layer", "p", "--show")
    assert server.colors() == {RED} and not any(layer["hidden"] for layer in server.dump()["layers"])
    assert b"cannot be a parent" in server.ctl("layer", "p", "--parent", "P", status=1).stderr
    assert b"no layer named 'q'" in server.ctl("layer", "q", "--hide", status=1).stderr


def test_a_liblamina_app_can_take_a_property_back_but_not_by_restarting(rig):
    def move(client, layer, x):
        change = client.layers.create_transaction()
        change.set_position(layer.role, x, 0), change.apply(), client.roundtrip()
        return bounds(server.pictures("A")[0], RED)[0]

    server = rig(APP)
    (app := server.connect("p")).layer(argb(RED), "own")
    server.ctl("layer", "own", "--position", "30,0")
    layer = (app := next_run(server, app)).layer(argb(RED), "own")
    assert [move(app, layer, 1), move(app, layer, 2)] == [30, 2]


@KINDS
@pytest.mark.parametrize("name", ["p", "own"], ids=["by section", "by name"])
def test_raise_wait_and_close(rig, show, name):
    server = rig(APP)
    show(app := server.connect("p"), RED), window(server.client(), BLUE, "front")
    server.ctl("raise", name), server.ctl("wait", name)
    assert server.colors() == {RED} and server.focus() != "front"
    shown = show(app := next_run(server, app, 20), GREEN)
    assert server.colors() == {GREEN} and server.focus() != "front"
    server.ctl("close", name)
    if shown:
        shown.role.wait("close"), shown.role.destroy(), app.roundtrip()
    server.ctl("wait", name, "--gone")
    assert server.colors() == {BLUE}


def test_screen_off_lasts_over_a_reload(rig):
    server = rig(TWO_DISPLAYS)
    server.ctl("screen", "off")
    server.reload(TWO_DISPLAYS + "background = #ff0000\n[lamina]\nblank-after = 5m\n")
    assert [display["state"] for display in server.status()["displays"]] == ["off", "off"]


def test_a_reset_ends_what_the_command_has_left_behind(rig):
    server = rig("[display A]\n[app p]\ncommand = sh -c '{courier p} & sleep 0.1'\nrestart = no\nreset-after = 2m\n")
    window(app := server.connect("p"), RED)
    server.wait_log("exited with status 0")
    server.tap(5, 5)
    server.skip(120)
    eventually(lambda: not is_alive(app.pid))


def test_an_app_keeps_only_so_many_empty_slots(rig):
    server = rig(APP)
    app = server.connect("p")
    for number in range(300):
        app.layers.create_color_layer(f"layer {number}", None).destroy()
    app.roundtrip()
    assert len(server.dump()["slots"]) == 256


def test_the_log_says_why_the_keys_or_a_slot_have_moved(rig):
    server = rig(APP)
    app = server.connect("p")
    app.present(app.window().surface, app.buffer(64, 48, argb(RED), XRGB))
    window(server.client(), BLUE, "front")
    for act, line in [(lambda: server.ctl("raise", "p"), "with position 3: it is raised"),
                      (lambda: None, "the keys go to 'test': its slot was last touched or raised"),
                      (lambda: server.client().bar(argb(WHITE), height=8), "'test' of p lies at 64x40@0,0 on A, with position 3: a bar"),
                      (lambda: server.crash(app), "the keys go to the snapshot of 'test'")]:
        act()
        server.wait_log(line)
    assert server.log.count("the keys go to") == 4


def twins(client, color):
    window(client, color), window(client, color)


def tree(client, color):
    client.layers.create_color_layer("unseen", None)
    client.layer(argb(color), "child", parent=client.layer(argb(color), "first").role)
    client.layer(argb(color), "second")


def colors_alone(client, color):
    change, ground = client.layers.create_transaction(), client.layers.create_color_layer("own", None)
    change.set_size(ground, 64, 48), change.set_color(ground, argb(color)), change.apply(), client.roundtrip()


@pytest.mark.parametrize("show", [twins, tree, colors_alone])
def test_all_the_first_views_of_a_slow_start_lie_where_the_app_lay(rig, show):
    server = rig(APP)
    show(app := server.connect("p"), RED), window(server.client(), BLUE, "front")
    show(next_run(server, app, 60), GREEN)
    assert server.colors() == {BLUE}
    server.ctl("raise", "p"), server.ctl("wait", "p")
    assert GREEN in server.colors()


def test_a_hidden_layer_of_the_new_run_leaves_the_snapshot(rig):
    server = rig(APP)
    (app := server.connect("p")).layer(argb(RED), "main", (64, 48))
    app = next_run(server, app)
    surface, change = app.compositor.create_surface(), app.layers.create_transaction()
    role = app.layers.create_layer(surface, "sprite", None)
    change.set_visible(role, 0), change.set_z(role, -1), change.apply()
    app.attach(surface, app.buffer(9, 9, argb(BLUE))), surface.commit(), app.roundtrip()
    assert server.colors() == {RED}


def test_a_layer_goes_back_to_its_own_parent_when_the_given_one_has_not_lasted(rig):
    def show(client):
        other, change = client.layer(argb(BLUE), "other"), client.layers.create_transaction()
        own = client.layer(argb(BLUE), "own")
        change.set_position(own.role, 30, 0), change.set_position(other.role, 0, 25), change.apply()
        client.layer(argb(RED), "child", (5, 5), parent=own.role)

    server = rig(APP)
    show(app := server.connect("p"))
    server.ctl("layer", "child", "--parent", "other")
    assert bounds(server.pictures("A")[0], RED)[:2] == (0, 25)
    show(next_run(server, app))
    assert bounds(server.pictures("A")[0], RED)[:2] == (30, 0)


def test_an_app_can_move_a_clear_layer_again(server):
    client = server.client()
    group, change = client.layers.create_color_layer("group", None), client.layers.create_transaction()
    client.layer(argb(RED), parent=group)
    server.ctl("layer", "group", "--position", "30,0"), server.ctl("raise", "group")
    change.set_position(group, 7, 0), change.apply(), client.roundtrip()
    assert bounds(server.screenshot(), RED)[0] == 7


def test_the_older_of_two_dialogs_can_be_raised(server):
    main = server.client().window(argb(BLUE))
    main.client.window(argb(RED), size=(8, 8), app_id="older", parent=main)
    main.client.window(argb(BLUE), size=(20, 20), parent=main)
    server.ctl("raise", "older")
    assert server.pixel(100, 60) == RED
