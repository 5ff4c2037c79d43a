import pytest
from support.client import OVERLAY, Popup
from support.rig import BUTTON, TOUCH_CANCEL, TOUCH_DOWN, TOUCH_UP, TWO_DISPLAYS
from support.server import BLACK, BLUE, GREEN, RED, argb, bounds, colors

KEYBOARD = "[app keyboard]\ncommand = {courier keyboard}\ntrusted = yes\nkeyboard = %s\n"


def test_an_input_method_serves_the_focused_field(server):
    app, other = server.client(), server.client(admin=True)
    manager = other.bind("zwp_input_method_manager_v2")
    method, second = manager.get_input_method(other.seat), manager.get_input_method(other.seat)
    second.wait("unavailable")
    field = app.bind("zwp_text_input_manager_v3").get_text_input(app.seat)
    keyboard, _ = app.keyboard, app.window(argb(RED))
    field.wait("enter")
    field.enable()
    field.set_surrounding_text("abc", 1, 1)
    field.set_cursor_rectangle(20, 30, 2, 10)
    field.commit()
    app.flush()
    method.wait("done")
    assert method.got("activate") and method.got("surrounding_text") == [("abc", 1, 1)]
    candidates = other.compositor.create_surface()
    method.get_input_popup_surface(candidates)
    grab = method.grab_keyboard()
    method.commit_string("é")
    method.commit(1)
    other.present(candidates, other.buffer(30, 10, argb(BLUE)))
    assert field.wait("done") == (1,) and field.got("commit_string") == [("é",)]
    assert bounds(server.screenshot(), BLUE) == (20, 40, 50, 50)
    server.ctl("key", "a")
    grab.wait("key", 2)
    field.disable()
    field.commit()
    app.roundtrip()
    method.wait("deactivate")
    assert not keyboard.got("key") and BLUE not in colors(server.screenshot())


@pytest.mark.parametrize("configured", ["yes", "no"], ids=["by its section", "as the input method"])
def test_the_keyboard_is_on_the_display_of_the_field_and_follows_that(rig, configured):
    config = TWO_DISPLAYS + KEYBOARD % configured + "[app form]\ndisplay = "
    server = rig(config + "B")
    keyboard, form = server.connect("keyboard"), server.client()
    if configured == "no":
        keyboard.bind("zwp_input_method_manager_v2").get_input_method(keyboard.seat)
    keyboard.bar(argb(RED), OVERLAY)
    form.text_field()
    window = form.window(argb(BLUE), app_id="form")
    form.until(lambda: window.size == (64, 28))
    assert (server.colors("A"), server.colors("B")) == ({BLACK}, {BLUE, RED})
    server.reload(config + "A")
    assert (server.colors("A"), server.colors("B")) == ({BLUE, RED}, {BLACK})


def test_a_reload_makes_a_trusted_app_the_keyboard(rig):
    server = rig("[display A]\n" + KEYBOARD % "no")
    server.connect("keyboard").bar(argb(RED), OVERLAY)
    assert RED in server.colors()
    server.reload("[display A]\n" + KEYBOARD % "yes")
    assert server.colors() == {BLACK} and server.log.count("is started") == 1


def test_the_keyboard_does_not_take_the_keys_from_a_window_that_it_squeezes_out_of_sight(rig):
    server = rig("[display A]\n[app lid]\nsize = 64x28\nz = 1\ninput = no\n" + KEYBOARD % "yes")
    server.connect("keyboard").bar(argb(RED), OVERLAY)
    lid = server.client().window(app_id="lid")
    lid.client.present(lid.surface, lid.client.buffer(64, 28, argb(GREEN), 1))
    form = server.client()
    form.keyboard, form.text_field()
    window = form.window(argb(BLUE))
    form.until(lambda: window.size == (64, 28))
    assert server.colors() == {GREEN, RED} and server.focus() == "test" and not form.keyboard.got("leave")


@pytest.mark.parametrize("down, up", [(BUTTON, BUTTON), (TOUCH_DOWN, TOUCH_UP), (TOUCH_DOWN, TOUCH_CANCEL)], ids=["button", "finger", "cancelled finger"])
def test_the_keyboard_stays_until_the_press_that_ends_the_typing_is_over(rig, down, up):
    server, code = rig("[display A]\n[input]\ncursor = no\n" + KEYBOARD % "yes"), 0x110 * (down == BUTTON)
    server.connect("keyboard").bar(argb(RED), OVERLAY)
    field = (form := server.client()).text_field()
    window = form.window(argb(BLUE))
    form.until(lambda: window.size == (64, 28))
    server.order("i", down, code, 1, 0.5, 0.5, "device")
    field.disable()
    field.commit()
    form.roundtrip()
    assert window.size == (64, 28) and RED in server.colors()
    server.skip(5)
    server.order("i", up, code, 0, 0.5, 0.5, "device")
    assert RED in server.colors()
    server.skip(0.6)
    form.until(lambda: window.size == (64, 48))
    assert RED not in server.colors()


def test_a_reload_gives_an_input_method_the_new_repeat_rate(server):
    client = server.client(admin=True)
    grab = client.bind("zwp_input_method_manager_v2").get_input_method(client.seat).grab_keyboard()
    grab.wait("repeat_info")
    server.reload("[input]\nrepeat-rate = 7\n")
    assert grab.wait("repeat_info", 2) == (7, 600)


def test_the_keyboard_stays_for_a_menu_that_the_end_of_the_typing_brings(rig):
    server = rig("[display A]\n" + KEYBOARD % "yes")
    keyboard = server.connect("keyboard")
    method = keyboard.bind("zwp_input_method_manager_v2").get_input_method(keyboard.seat)
    keyboard.bar(argb(RED), OVERLAY)
    field = (form := server.client()).text_field()
    window = form.window(argb(BLUE))
    form.until(lambda: window.size == (64, 28))
    field.disable()
    field.commit()
    form.roundtrip()
    server.skip(0.5)
    menu = Popup(window, form.positioner((9, 9), (1, 1, 1, 1)), argb(GREEN))
    server.skip(60)
    form.roundtrip(), keyboard.roundtrip()
    assert window.size == (64, 28) and not method.got("deactivate")
    menu.role.destroy()
    form.roundtrip()
    server.skip(0.6)
    form.until(lambda: window.size == (64, 48))
    method.wait("deactivate")


def test_an_input_method_serves_a_field_of_version_2(rig):
    server = rig("[display A]\n" + KEYBOARD % "yes")
    keyboard, app = server.connect("keyboard"), server.client()
    method = keyboard.bind("zwp_input_method_manager_v2").get_input_method(keyboard.seat)
    keyboard.bar(argb(RED), OVERLAY)
    field, window = app.bind("zwp_text_input_manager_v2").get_text_input(app.seat), app.window(argb(BLUE))
    field.enable(window.surface)
    field.set_surrounding_text("abc", 1, 1)
    field.set_content_type(0, 9)
    field.update_state(field.wait("enter")[0], 3)
    assert field.wait("input_panel_state")[0] == 1
    keyboard.roundtrip()
    assert method.got("surrounding_text")[-1] == ("abc", 1, 1) and method.got("content_type")[-1] == (0, 10), "a date"
    field.events.clear()
    method.set_preedit_string("ka", 2, 2), method.commit(0)
    method.delete_surrounding_text(1, 0), method.commit_string("か"), method.commit(0)
    keyboard.roundtrip()
    field.hide_input_panel()
    app.roundtrip()
    assert field.events == [("preedit_cursor", (2,)), ("preedit_string", ("ka", "")), ("delete_surrounding_text", (1, 0)), ("commit_string", ("か",)),
                            ("preedit_string", ("", "")), ("input_panel_state", (0, 0, 0, 0, 0))]
    server.skip(0.6)
    assert RED not in server.colors()


@pytest.mark.parametrize("rule, box", [("size = 40x48", (0, 0, 40, 28)), ("position = 0,38", (0, 18, 64, 28)), ("position = 8,30\nsize = 20x12", (8, 16, 28, 28))],
                         ids=["shrinks", "slides without a size", "slides"])
def test_the_window_of_the_field_stays_in_sight(rig, rule, box):
    server = rig(f"[display A]\n[app form]\n{rule}\n[app page]\nsize = 64x30\nz = {int('position' in rule)}\ninput = no\n" + KEYBOARD % "yes")
    server.connect("keyboard").bar(argb(RED), OVERLAY)
    server.client().window(argb(GREEN), app_id="page")
    (form := server.client()).text_field()
    window = form.window(argb(BLUE), app_id="form")
    form.roundtrip(), form.roundtrip()
    window.post(argb(BLUE))
    assert bounds(server.pictures("A")[0], BLUE) == box and server.focus() == "form"


def test_a_window_that_will_not_shrink_is_scrolled_to_its_caret(rig):
    server = rig("[display A]\n" + KEYBOARD % "yes")
    server.connect("keyboard").bar(argb(RED), OVERLAY)
    field = (form := server.client()).text_field()
    form.window(lambda x, y: argb(GREEN if 40 <= y < 44 else BLUE))
    field.set_cursor_rectangle(3, 40, 0, 4), field.commit(), form.roundtrip()
    assert bounds(server.pictures("A")[0], GREEN) == (0, 24, 64, 28)


def test_a_layer_with_a_field_slides(rig):
    server = rig("[display A]\n" + KEYBOARD % "yes")
    server.connect("keyboard").bar(argb(RED), OVERLAY)
    (pad := server.client()).text_field()
    pad.layer(argb(BLUE), "pad", (10, 10))
    server.ctl("layer", "pad", "--position", "5,35")
    pad.roundtrip()
    assert bounds(server.pictures("A")[0], BLUE) == (5, 18, 15, 28)


def test_a_layer_that_cannot_slide_is_told_of_a_lower_display_and_the_other_display_is_left_alone(rig):
    server = rig(TWO_DISPLAYS + KEYBOARD % "yes")
    keyboard = server.connect("keyboard")
    keyboard.bar(argb(RED), OVERLAY), keyboard.layer(argb(GREEN), "hint", (5, 5))
    pad = server.client()
    outputs, field = [pad.bind("wl_output", index=index) for index in (0, 1)], pad.text_field()
    sizes = lambda: pad.roundtrip() or [output.got("mode")[-1][1:3] for output in outputs]
    pad.layer(argb(BLUE), "pad", (64, 48))
    assert sizes() == [(64, 28), (64, 48)]
    field.disable(), field.commit(), pad.roundtrip()
    server.skip(0.6)
    assert sizes() == [(64, 48), (64, 48)]
