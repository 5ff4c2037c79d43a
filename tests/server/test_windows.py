import itertools

import pytest
from support.client import ACTIVATED, FULLSCREEN, Shell, SUSPENDED
from support.server import BLACK, BLUE, GREEN, RED, WHITE, argb, bounds, colors, near


def test_the_newest_window_fills_the_screen_and_has_the_keys(server):
    first, second = server.client(), server.client()
    keyboards = first.keyboard, second.keyboard
    old = first.window(argb(RED))
    assert (old.size, old.states) == ((200, 120), {FULLSCREEN, ACTIVATED})
    new = second.window(0x80008000)
    assert colors(server.screenshot()) == {(0, 128, 0): 200 * 120}
    server.ctl("key", "a")
    assert keyboards[1].wait("key", 2)[2:] == (30, 0)
    first.roundtrip()
    assert keyboards[0].got("leave") and not keyboards[0].got("key") and old.states == {FULLSCREEN, SUSPENDED}
    new.role.destroy()
    second.roundtrip()
    keyboards[0].wait("enter", 2)
    assert colors(server.screenshot()) == {RED: 200 * 120}


def test_decorations_are_left_to_the_server(server):
    client = server.client()
    decoration = client.bind("zxdg_decoration_manager_v1").get_toplevel_decoration(client.window().role)
    decoration.set_mode(1)
    assert decoration.wait("configure", 2) == (2,)


def test_a_window_that_is_too_wide_is_cropped_with_one_warning(start):
    server = start(size="48x64")
    window = server.client().window()
    for _ in range(3):
        window.draw(lambda x, y: argb(RED if x < 48 else GREEN), (50, 64))
    assert colors(server.screenshot()) == {RED: 48 * 64} and server.log.count("so it is cropped") == 1


def test_a_dialog_is_centred_over_its_parent_and_fits_the_screen(start):
    server = start(config="[app test]\nposition = 100,0\n")
    client = server.client()
    parent = client.window(argb(BLUE))
    dialog = client.window(argb(RED), size=(40, 20), parent=parent, app_id="other")
    assert dialog.size == (0, 0) and bounds(server.screenshot(), RED) == (130, 50, 170, 70)
    dialog.draw(argb(RED), (400, 100))
    assert dialog.size == (200, 100) and bounds(server.screenshot(), RED) == (0, 35, 200, 85)
    touch = client.touch
    client.roundtrip()
    server.ctl("tap", 199, 84)
    assert touch.wait("down")[2:] == (dialog.surface, 0, 398, 98)


STACK = "[app video]\nz = 0\n[app ui]\nz = 1\nalpha = 0,5\n[app alert]\napp-id = *.ALERT\nz = 2\nposition = 20,30\nsize = 60x40\ninput = no\n"
LOOKS = {"video": BLUE, "ui": RED, "org.example.alert": GREEN}


@pytest.mark.parametrize("order", itertools.permutations(LOOKS), ids="-".join)
def test_rules_stack_unrelated_apps_in_any_order(start, order):
    server = start(config=STACK)
    clients = {}
    for name in (*order, order[0]):
        if name in clients:
            clients[name].close()
        client = clients[name] = server.client()
        client.touch, client.keyboard
        window = client.window(argb(LOOKS[name]), app_id=name)
        window.role.set_fullscreen(None)
        client.roundtrip()
        assert window.states - {ACTIVATED} == {FULLSCREEN}
    picture = server.screenshot()
    assert colors(picture) == {(128, 0, 127): 200 * 120 - 2400, GREEN: 2400} and bounds(picture, GREEN) == (20, 30, 80, 70)
    server.ctl("key", "a")
    server.ctl("tap", 25, 35)
    assert clients["ui"].touch.wait("down")[4:] == (25, 35) and clients["ui"].keyboard.got("key")


def test_a_window_keeps_to_its_place(start):
    server = start(config="[display]\nbackground = #ffffff\n[app test]\nposition = 10,10\nsize = 50x50\n[app own]\nsize = own\n")
    client = server.client()
    window = client.window(argb(RED), size=(300, 300))
    client.subsurface(window.surface, 200, 120, argb(RED), -10, -10)
    client.present(window.surface)
    own = client.window(argb(GREEN), size=(20, 10), app_id="own")
    picture = server.screenshot()
    assert (bounds(picture, RED), bounds(picture, GREEN), picture.getpixel((0, 0))) == ((10, 10, 60, 60), (90, 55, 110, 65), WHITE)
    assert own.size == (0, 0)


def test_laminactl_moves_a_stock_window_and_its_commits_do_not_undo_that(server):
    window = server.client().window(argb(RED))
    server.ctl("layer", "test", "--position", "10,20", "--size", "100x60", "--alpha", "0.5")
    window.draw(argb(GREEN))
    picture = server.screenshot()
    assert picture.getbbox() == (10, 20, 110, 80) and near(picture.getpixel((50, 50)), (0, 128, 0))


def test_dialogs_and_the_keys_follow_what_laminactl_does_to_a_window(server):
    client = server.client()
    parent = client.window(argb(BLUE))
    dialog = client.window(argb(RED), size=(40, 20), parent=parent)
    other = client.window(argb(GREEN), app_id="other")
    server.ctl("layer", "test", "--z", 3)
    assert colors(server.screenshot()) == {RED: 800, BLUE: 200 * 120 - 800}
    client.until(lambda: ACTIVATED in dialog.states and ACTIVATED not in other.states)
    server.ctl("layer", "test", "--hide")
    assert colors(server.screenshot()) == {GREEN: 200 * 120}
    client.until(lambda: ACTIVATED in other.states)


def test_a_window_outlives_the_parent_that_laminactl_gave_it(server):
    server.client().window(argb(RED))
    frame = server.client()
    frame.window(argb(BLUE), app_id="frame")
    server.ctl("layer", "test", "--parent", "frame")
    frame.close()
    server.wait_picture(lambda picture: not server.layer("frame") and colors(server.screenshot()) == {RED: 200 * 120})


def test_a_dialog_that_is_older_than_its_parent_follows_a_reload(server):
    client = server.client()
    dialog, parent = client.window(argb(RED), size=(40, 20), app_id="dialog"), client.window(argb(BLUE))
    dialog.role.set_parent(parent.role)
    client.roundtrip()
    server.reload("[app test]\nz = 4\n")
    assert bounds(server.screenshot(), RED) == (80, 50, 120, 70)


def test_a_dialog_that_had_to_shrink_grows_back(server):
    client = server.client()
    dialog = client.window(argb(RED), size=(180, 20), parent=client.window(argb(BLUE)))
    for degrees, size in (90, (120, 20)), (0, (180, 20)):
        server.ctl("rotate", degrees)
        client.until(lambda: dialog.size == size)
        dialog.draw(argb(RED))


def test_a_dialog_that_has_grown_back_may_choose_its_size_again(start):
    server = start(size="400x300")
    client, other = server.client(), server.client()
    dialog = client.window(argb(GREEN), size=(150, 200), parent=client.window(argb(BLUE)))
    other.bar(argb(RED), height=150)
    for size, then in ((150, 150), other.close), ((150, 200), client.roundtrip):
        client.until(lambda: dialog.size == size)
        dialog.draw(argb(GREEN))
        then()
    dialog.draw(argb(GREEN), (300, 250))
    server.ctl("tap", 2, 2)
    client.until(lambda: ACTIVATED not in dialog.states)
    assert dialog.size == (300, 250)


def test_the_dialog_of_a_covered_window_is_covered_too(server):
    client = server.client()
    parent = client.window(argb(BLUE))
    server.client().window(argb(RED), app_id="front")
    client.window(parent=parent).post(argb(GREEN), (50, 50))
    assert colors(server.screenshot()) == {RED: 200 * 120} and server.focus() == "front"
    server.ctl("layer", "front", "--hide")
    assert colors(server.screenshot())[GREEN] == 2500 and server.focus() == "test dialog"


@pytest.mark.parametrize("change, box", [(["--position", "40,20"], (120, 70, 160, 90)), (["--size", "100x60"], (30, 20, 70, 40)), (["--alpha", "0"], None)])
def test_a_dialog_goes_where_laminactl_takes_its_parent(server, change, box):
    client = server.client()
    client.window(argb(RED), size=(40, 20), parent=client.window(argb(BLUE)))
    server.ctl("layer", "test", *change)
    assert bounds(server.screenshot(), RED) == box


def test_a_parent_counts_that_is_named_before_it_is_mapped(server):
    client = server.client()
    parent = client.window()
    dialog = client.window(argb(RED), size=(40, 20), parent=parent)
    parent.draw(argb(BLUE))
    assert dialog.size == (0, 0) and colors(server.screenshot()) == {RED: 800, BLUE: 200 * 120 - 800}


@pytest.mark.parametrize("rule, colors_shown", [("", [BLACK, RED]), ("[app till]\ndisplay = A\n", [RED, BLACK])], ids=["no rule", "a rule"])
def test_a_window_fills_the_display_that_it_asks_for_unless_a_rule_names_one(start, rule, colors_shown):
    server = start(config="[display A]\n[display B]\n" + rule)
    window = Shell(client := server.client())
    role = window.xdg.get_toplevel()
    role.set_app_id("till")
    role.set_fullscreen(client.bind("wl_output", index=1))
    window.begin(argb(RED), (200, 120))
    assert [server.screenshot("--display", name).getpixel((9, 9)) for name in "AB"] == colors_shown


@pytest.mark.parametrize("main_size, offset, box", [((2, 2), 0, (0, 0, 200, 120)), ((200, 120), -10, (0, 0, 190, 110))], ids=["within", "sticking out"])
def test_subsurfaces_count_for_the_geometry(server, main_size, offset, box):
    window = server.client().window()
    window.client.subsurface(window.surface, 200, 120, argb(RED), offset, offset)
    window.draw(argb(BLUE), main_size)
    assert bounds(server.screenshot(), RED) == box


@pytest.mark.parametrize("change, left", [("move", 60), ("grow", 60), ("offset", 60), ("unmap", 90), ("end its role", 90), ("destroy", 90), ("laminactl", 60)])
def test_the_geometry_follows_a_nested_subsurface(server, change, left):
    client = server.client()
    window = client.window()
    middle = client.subsurface(window.surface, 5, 5, argb(GREEN))
    inner = client.subsurface(middle, 20, 5, argb(GREEN), 40, 0)
    middle.commit()
    window.draw(argb(RED), (20, 20))
    assert bounds(server.screenshot(), RED)[2] == 70 + 20
    middle.role.set_desync()
    inner.role.set_desync()
    if change == "move":
        inner.role.set_position(60, 0)
        middle.commit()
    elif change == "grow":
        client.attach(inner, client.buffer(40, 5, argb(GREEN)))
        inner.commit()
    elif change == "offset":
        inner.offset(20, 0)
        inner.commit()
    elif change == "unmap":
        inner.attach(None, 0, 0)
        inner.commit()
    elif change == "laminactl":
        server.ctl("layer", "subsurface", "--position", "20,0")  # the outer one
    else:
        (inner if change == "destroy" else inner.role).destroy()
    client.roundtrip()
    assert bounds(server.screenshot(), RED)[2] == left + 20


def test_a_name_means_the_window_that_has_a_picture(server):
    client = server.client()
    client.window(argb(BLUE))
    client.window()
    server.ctl("wait", "test")
    server.ctl("layer", "test", "--hide")
    assert colors(server.screenshot()) == {BLACK: 200 * 120}


def test_an_override_outlasts_a_bar_a_new_app_id_and_a_reload_of_the_same_file(start):
    server = start(config=(config := "[app test]\nz = 1\n"))
    window = server.client().window(argb(RED))
    server.ctl("layer", "test", "--position", "10,20")
    server.client().bar(argb(BLUE), edge=1 | 4 | 8, height=5)
    window.role.set_app_id("other")
    window.client.roundtrip()
    server.reload(config)
    assert bounds(server.screenshot(), RED)[:2] == (10, 20)
    server.reload("[app other]\nz = 2\n")
    assert bounds(server.screenshot(), RED)[:2] == (0, 5)


def test_a_dialog_stays_on_the_screen_when_its_parent_is_put_into_another_layer(server):
    client = server.client()
    client.window(argb(RED), size=(40, 20), parent=client.window(argb(BLUE)))
    client.layer(argb(GREEN), "frame")
    server.ctl("layer", "frame", "--position", "150,0")
    server.ctl("layer", "test", "--parent", "frame")
    assert bounds(server.screenshot(), RED) == (160, 50, 200, 70)


def test_a_window_that_is_a_frame_behind_with_its_size_is_called_cropped_only_if_it_stays_so(rig):
    server = rig()
    window = server.client().window(argb(RED))
    server.client().bar(argb(BLUE))
    window.client.until(lambda: window.size == (64, 28))
    window.post(argb(RED), (64, 48))
    window.post(argb(RED))
    server.skip(5)
    assert "cropped" not in server.log
    window.post(argb(RED), (64, 48))
    server.skip(2)
    server.wait_log("cropped")
