from support.server import BLACK, GREEN, RED, argb, colors


def test_displays_have_their_own_layers_or_mirror_another(start):
    server = start(size=None, config="""[display A]\nmode = 200x120\n[display B]\nmode = 100x100\nscale = 2
        [display C]\nmode = 100x100\nmirror = A\n[app second]\ndisplay = B\n""")
    client = server.client()
    touch, first, second = client.touch, client.window(argb(RED)), client.window(argb(GREEN), app_id="second")
    assert (first.size, second.size, client.globals().count("wl_output")) == ((200, 120), (50, 50), 2)
    assert client.bind("wl_output", index=1).wait("scale") == (2,)
    assert [colors(server.screenshot("--display", name)) for name in "ABC"] == [{RED: 24000}, {GREEN: 10000}, {RED: 6000, BLACK: 4000}]
    server.ctl("tap", 50, 50, "--display", "B")
    assert touch.wait("down")[2:] == (second.surface, 0, 25, 25)
    server.ctl("tap", 50, 50, "--display", "C")
    assert touch.wait("down", 2)[2:] == (first.surface, 0, 100, 60)


def test_a_mirror_goes_on_when_its_source_is_off(start):
    server = start(config="[display A]\n[display M]\nmirror = A\n")
    client = server.client()
    pointer, window = client.pointer, client.window(argb(RED))
    server.ctl("--display", "A", "screen", "off")
    feedback = client.bind("wp_presentation").feedback(window.surface)
    window.draw(argb(GREEN))
    assert feedback.got("presented") and colors(server.screenshot("--display", "M")) == {GREEN: 200 * 120}
    server.ctl("--display", "M", "click", 5, 5)
    pointer.wait("button", 2)


def test_rotate_at_run_time(server):
    client = server.client()
    output, window = client.output, client.window(argb(RED))
    server.ctl("rotate", 270)
    client.until(lambda: window.size == (120, 200))
    window.draw(argb(GREEN))
    assert output.got("mode")[-1][1:3] == (120, 200) and colors(server.screenshot("--panel")) == {GREEN: 200 * 120}
