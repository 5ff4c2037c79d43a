from support.server import BLUE, RED, argb, bounds, colors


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
