from support.server import GREEN, RED, argb, colors, eventually

is_on = lambda server: server.dump()["displays"][0]["on"]


def test_screen_off_and_on_keeps_the_picture_and_the_size(server):
    client = server.client()
    touch, window = client.touch, client.window(argb(RED))
    client.roundtrip()
    configures = window.role.got("configure")
    server.ctl("screen", "off")
    server.ctl("tap", 5, 5)
    assert not is_on(server)
    server.ctl("screen", "on")
    client.roundtrip()
    assert is_on(server) and colors(server.screenshot()) == {RED: 200 * 120}
    assert window.role.got("configure") == configures and not touch.events


def test_the_tap_that_wakes_the_screen_reaches_no_app(start):
    server = start(config="[lamina]\nblank-after = 1s\n")
    client = server.client()
    touch, _ = client.touch, client.window(argb(RED))
    eventually(lambda: not is_on(server))
    server.ctl("tap", 5, 5)
    server.ctl("tap", 7, 7)
    touch.wait("up")
    assert [down[4:] for down in touch.got("down")] == [(7, 7)] and len(touch.got("up")) == 1


def test_the_click_that_wakes_the_screen_reaches_no_app(start):
    server = start(config="[lamina]\nblank-after = 1s\n")
    client = server.client()
    pointer, _ = client.pointer, client.window(argb(RED))
    server.ctl("move", 10, 10)
    eventually(lambda: not is_on(server))
    server.ctl("click", 150, 100)
    server.ctl("click", 7, 7)
    client.roundtrip()
    assert len(pointer.got("button")) == 2 and pointer.got("motion")[-1][1:] == (7, 7)


def test_a_visible_inhibitor_keeps_the_screen_on(server):
    client = server.client()
    client.bind("zwp_idle_inhibit_manager_v1").create_inhibitor(client.window(argb(RED)).surface)
    client.roundtrip()
    server.reload("[lamina]\nblank-after = 100ms\n")
    server.ctl("wait", "--still", "500ms")
    assert is_on(server)
    server.client().window(argb(GREEN))
    eventually(lambda: not is_on(server))
