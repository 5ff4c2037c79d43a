import pytest
from support.client import ACTIVATED, OVERLAY, XRGB
from support.rig import BUTTON, POINTER_BY, TWO_DISPLAYS
from support.server import BLUE, GREEN, RED, argb

KEY_A, KEY_TAB = 30, 15


@pytest.mark.parametrize("off, keys", [("A", 2), ("B", 0)])
def test_the_keys_depend_on_the_display_of_the_focus(start, off, keys):
    server = start(config="[display A]\n[display B]\n[app test]\ndisplay = B\n")
    client = server.client()
    keyboard, _ = client.keyboard, client.window(argb(RED))
    server.ctl("--display", off, "screen", "off")
    server.ctl("key", "a")
    client.roundtrip()
    assert len(keyboard.got("key")) == keys


def test_the_keys_stay_where_the_user_put_them_while_that_window_can_be_seen(start):
    server = start(config="[app left]\nsize = 100x120\n[app right]\nposition = 100,0\n[app bar]\nsize = 9x9\ninput = no\n")
    client = server.client()
    left, right, _ = (client.window(argb(BLUE), app_id=name) for name in ("left", "right", "bar"))
    server.ctl("tap", 50, 50)
    for name, z, active in ("bar", 5, left), ("right", -1, left), ("left", -2, left):
        server.ctl("layer", name, "--z", z)
        server.dump()
        client.roundtrip()
        assert ACTIVATED in active.states


@pytest.mark.parametrize("rule", ["", "z = 0"], ids=["full-screen", "with an alpha channel"])
def test_a_window_that_is_covered_again_loses_the_keys(start, rule):
    server = start(config=f"[app b]\n{rule}\n")
    for name in "ab":
        server.client().window(argb(BLUE), app_id=name)
    server.ctl("layer", "b", "--hide")
    server.ctl("tap", 9, 9)
    server.ctl("layer", "b", "--show")
    assert server.focus() == "b"


@pytest.mark.parametrize("change", [["--alpha", 0], ["--hide"], ["--position", "200,0"]], ids=lambda change: change[0])
def test_a_window_that_cannot_be_seen_has_no_keys(server, change):
    for name in "ab":
        server.client().window(argb(BLUE), app_id=name)
    server.ctl("tap", 9, 9)
    server.ctl("layer", "b", *change)
    assert server.focus() == "a"


@pytest.mark.parametrize("event", ["rises", "appears"])
def test_a_layer_that_was_tapped_keeps_the_keys_from_a_window_beneath_it(server, event):
    server.client().window(argb(BLUE))
    server.client().layer(argb(RED), z=5)
    assert server.focus() == "test"
    server.ctl("tap", 9, 9)
    server.ctl("layer", "test", "--z", 1) if event == "rises" else server.client().window(argb(GREEN))
    assert server.focus() == "layer"


def test_keys_that_reach_a_layer_for_want_of_a_window_do_not_keep_them_from_one(server):
    server.client().layer(argb(RED), z=5)
    server.ctl("key", "a")
    server.client().window(argb(BLUE))
    assert server.focus() == "test"


def test_a_reload_that_brings_two_windows_together_leaves_the_newer_on_top_with_the_keys(rig):
    server = rig(TWO_DISPLAYS + "[app old]\ndisplay = B\n")
    for name, color in ("old", BLUE), ("new", RED):
        server.client().window(argb(color), app_id=name)
    server.reload(TWO_DISPLAYS + "[app old]\ndisplay = A\n")
    assert (server.colors(), server.focus()) == ({RED}, "new")


@pytest.mark.parametrize("used, other", ["AB", "BA"])
def test_a_window_on_another_display_takes_no_keys_until_that_in_use_goes_dark(rig, used, other):
    server = rig(TWO_DISPLAYS + f"[app till]\ndisplay = {used}\n[app sign]\ndisplay = {other}\n")
    server.client().window(argb(BLUE), app_id="till")
    server.tap(5, 5, used)
    server.client().window(argb(RED), app_id="sign")
    assert server.focus() == "till"
    for darken in lambda dark: server.plug(used, not dark), lambda dark: server.ctl("--display", used, "screen", "off" if dark else "on"):
        for dark in True, False:
            darken(dark)
            assert server.focus() == ("sign" if dark else "till")


def test_a_key_is_released_for_the_window_that_got_its_press(rig):
    server = rig()
    first, second = server.client(), server.client()
    first.keyboard, second.keyboard, first.window(argb(BLUE))
    server.key(KEY_A, 1)
    second.window(argb(RED))
    server.key(KEY_A, 0)
    first.roundtrip(), second.roundtrip()
    assert [key[2:] for key in first.keyboard.got("key")] == [(KEY_A, 1), (KEY_A, 0)]
    assert second.keyboard.got("enter")[0][2] == [] == second.keyboard.got("key")


@pytest.mark.parametrize("grab", ["begins", "ends"])
def test_no_key_sticks_when_an_input_method_takes_the_keyboard_or_lets_it_go(rig, grab):
    server = rig()
    app, other = server.client(), server.client(admin=True)
    _, fd, size = app.keyboard.wait("keymap")
    app.window(argb(BLUE))
    method, typist = other.bind("zwp_input_method_manager_v2").get_input_method(other.seat), other.bind("zwp_virtual_keyboard_manager_v1").create_virtual_keyboard(other.seat)
    typist.keymap(1, fd, size)
    if grab == "begins":
        server.key(KEY_TAB, 1)
    keys = method.grab_keyboard()
    other.roundtrip()
    if grab == "ends":
        server.key(KEY_TAB, 1)
        typist.key(*keys.wait("key")[1:])
        keys.release()
        other.roundtrip()
    server.key(KEY_TAB, 0)
    app.roundtrip()
    assert [key[2:] for key in app.keyboard.got("key")] == [(KEY_TAB, 1), (KEY_TAB, 0)]


def test_the_keys_stay_while_a_window_catches_up_with_its_room(start):
    server = start(config="[app new]\nz = 1\n")
    server.client().window(argb(BLUE), app_id="old")
    server.ctl("tap", 9, 9)
    (other := server.client()).bar(argb(GREEN), OVERLAY)
    server.client().window(argb(RED), app_id="new")
    server.ctl("layer", "new", "--hide")
    server.ctl("tap", 9, 9)
    server.ctl("layer", "new", "--show")
    other.close()
    server.wait_picture(lambda picture: picture.getpixel((9, 115)) == BLUE)
    assert server.focus() == "new"


def test_of_two_layers_in_one_group_the_upper_has_the_keys(server):
    client = server.client()
    group = client.layers.create_color_layer("group", None)
    upper, _ = client.layer(argb(RED), "upper", z=1, parent=group), client.layer(argb(BLUE), "lower", (40, 40), parent=group)
    assert client.keyboard.wait("enter")[1] is upper


def test_a_trusted_overlay_that_cannot_type_is_no_keyboard(server):
    server.client().window(argb(BLUE))
    admin = server.client(admin=True)
    overlay = admin.bar(argb(RED), OVERLAY, height=120, zone=0)
    admin.present(overlay, admin.buffer(200, 120, argb(RED), XRGB))
    assert server.focus() is None


def test_one_that_has_taken_the_keys_over_gives_them_back(rig):
    server = rig(TWO_DISPLAYS + "[app till]\ndisplay = B\n[app prompt]\ndisplay = B\nsize = 9x9\n")
    server.client().window(argb(BLUE), app_id="sign"), server.client().window(argb(BLUE), app_id="till")
    server.tap(30, 30, "B")
    prompt = server.client().window(argb(RED), app_id="prompt")
    assert server.focus() == "prompt"
    server.tap(5, 5, "B")
    prompt.role.destroy(), prompt.client.roundtrip()
    assert server.focus() == "till"


def test_typing_does_not_hold_the_keys_on_a_display(rig):
    server = rig(TWO_DISPLAYS + "[app sign]\ndisplay = B\n")
    server.client().window(argb(RED), app_id="sign")
    server.key(KEY_A)
    server.client().window(argb(BLUE), app_id="till")
    assert server.focus() == "till"


def test_a_wall_has_the_keys_and_its_dialog_on_the_display_that_is_lit(rig):
    server = rig(TWO_DISPLAYS + "[app test]\nsize = 200%x100%\n")
    window = server.client().window(argb(BLUE))
    server.ctl("--display", "A", "screen", "off")
    window.client.window(parent=window).post(argb(RED), (20, 10))
    assert RED in server.colors("B") and server.focus() == "test dialog"


@pytest.mark.parametrize("kind", ["key", "button"])
def test_what_is_down_is_released_when_its_surface_is_destroyed(rig, kind):
    server = rig()
    client = server.client()
    device, window = client.keyboard if kind == "key" else client.pointer, client.window(argb(RED))
    server.key(KEY_A, 1) if kind == "key" else server.order("i", BUTTON, 272, 1, 0, 0, "mouse")
    window.surface.destroy(), client.roundtrip()
    assert [event[3] for event in device.got(kind)] == [1, 0]


@pytest.mark.parametrize("code, modifiers", [(29, (0, 0)), (97, (4, 0)), (58, (0, 0))], ids=["blocked", "its twin", "a lock"])
def test_a_blocked_modifier_has_no_effect(rig, code, modifiers):
    server = rig("[display A]\n[app test]\nblock-keys = Control_L Caps_Lock\n")
    client = server.client()
    client.keyboard, client.window(argb(RED))
    server.key(code, 1), server.key(KEY_A), client.roundtrip()
    assert client.keyboard.got("modifiers")[-1][1:4:2] == modifiers


def test_the_mouse_clicks_nothing_on_a_display_that_has_gone_dark(rig):
    server = rig(TWO_DISPLAYS)
    client = server.client()
    client.pointer, client.window(argb(RED))
    server.order("i", POINTER_BY, 0, 0, 1, 0, "mouse")
    server.plug("A", False)
    server.order("i", BUTTON, 272, 1, 0, 0, "mouse"), client.roundtrip()
    assert not client.pointer.got("button")
