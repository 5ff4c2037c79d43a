"""Each property of a layer, and transactions, seen in pixels."""
import concurrent.futures
import errno

import pytest
from PIL import Image
from puppet import Event, Recorder, fourcc
from support.server import BLACK, BLUE, GREEN, RED, WHITE, argb, bounds, colors, near
from support.wire import ProtocolError


def quarters(app):
    """40x20, red and green above blue and white."""
    layer = app.create("quarters", 40, 20, fourcc("XR24"))
    buffer = app.dequeue(layer)
    for color, x, y in (RED, 0, 0), (GREEN, 20, 0), (BLUE, 0, 10), (WHITE, 20, 10):
        app.fill(buffer, argb(color), x, y, 20, 10)
    app.queue(layer, buffer)
    app.sync()
    return layer


def test_position_and_size(server, app):
    layer = app.layer(RED, position=(30, 40))
    assert bounds(server.screenshot(), RED) == (30, 40, 70, 60)
    app.set(layer, size=(100, 10), position=(-20, 115))
    assert bounds(server.screenshot(), RED) == (0, 115, 80, 120)
    app.set(layer, size=(0, 0), position=(0, 0))
    assert bounds(server.screenshot(), RED) == (0, 0, 40, 20)


def test_z_then_age_order_layers_of_several_processes(server, app, puppet):
    older = app.layer(RED)
    puppet(server).layer(GREEN)
    assert server.pixel(0, 0) == GREEN
    app.set(older, z=1)
    assert server.pixel(0, 0) == RED
    app.set(older, z=-1)
    assert server.pixel(0, 0) == GREEN


def test_alpha_visibility_and_destruction(server, app):
    app.layer(BLUE)
    layer = app.layer(RED, alpha=0.25)
    assert near(server.pixel(0, 0), (64, 0, 191))
    app.set(layer, alpha=1, visible=0)
    assert server.pixel(0, 0) == BLUE
    app.set(layer, visible=1)
    assert server.pixel(0, 0) == RED
    app.destroy(layer)
    app.sync()
    assert server.pixel(0, 0) == BLUE


def test_crop(server, app):
    layer = quarters(app)
    app.set(layer, crop=(20, 10, 10, 5), position=(5, 5))
    picture = server.screenshot()
    assert colors(picture).keys() == {BLACK, WHITE} and bounds(picture, WHITE) == (5, 5, 15, 10)
    app.set(layer, crop=())
    assert colors(server.screenshot())[RED] == 200


def test_transforms(server, app):
    layer = quarters(app)
    upright = server.screenshot().crop((0, 0, 40, 20))
    for transform in range(8):
        turned = upright.rotate(-90 * transform, expand=True)
        expected = Image.new("RGB", (200, 120))
        expected.paste(turned.transpose(Image.FLIP_LEFT_RIGHT) if transform >= 4 else turned)
        app.set(layer, transform=transform)
        assert server.screenshot().tobytes() == expected.tobytes(), transform


def test_colour_layer(server, app):
    app.layer(BLUE, size=(200, 120))
    app.set(app.create_color("tint"), size=(30, 10), position=(1, 2), color=0x80FF0000)
    picture = server.screenshot()
    tint = picture.getpixel((1, 2))
    assert near(tint, (128, 0, 127)) and bounds(picture, tint) == (1, 2, 31, 12)


def test_children_follow_their_parent(server, app):
    group = app.create_color("group")
    child = app.layer(RED, parent=group, position=(10, 10))
    app.set(group, position=(50, 20))
    assert bounds(server.screenshot(), RED) == (60, 30, 100, 50)
    app.set(group, alpha=0.5)
    assert near(server.pixel(60, 30), (128, 0, 0))
    app.set(group, visible=0)
    assert colors(server.screenshot()).keys() == {BLACK}
    app.set(child, parent=0)
    assert bounds(server.screenshot(), RED) == (10, 10, 50, 30)


def test_nothing_shows_before_apply(server, app):
    one, two = app.layer(RED), app.layer(GREEN, position=(100, 0))
    before = server.screenshot().tobytes()
    with app.transaction() as change:
        for step in (("set_position", change, one, 0, 50), ("queue_in", change, two, app.filled(two, BLUE)), ("set_size", change, two, 8, 8)):
            app.call(*step)
            app.sync()
            assert server.screenshot().tobytes() == before
    picture = server.screenshot()
    assert (bounds(picture, RED), bounds(picture, BLUE)) == ((0, 50, 40, 70), (100, 0, 108, 8))


@pytest.mark.parametrize("interval", [0, 1])
def test_no_frame_shows_half_a_transaction(server, app, interval):
    """Step n puts three layers at x = n, and gives each a new buffer of the grey n."""
    layers = [app.layer((1, 1, 1), position=(1, 30 * row)) for row in range(3)]
    for layer in layers:
        app.interval(layer, interval)
    recorder, seen = Recorder(server), set()

    def animate():
        for step in range(2, 61):
            with app.transaction() as change:
                for row, layer in enumerate(layers):
                    app.set_position(change, layer, step, 30 * row)
                    app.queue_in(change, layer, app.filled(layer, (step,) * 3))
                    app.sync()
            while step % 10 == 0 and max(seen | {0}) < step and not recording.done():
                app.dispatch(1)

    def record():
        while 60 not in seen:
            picture = recorder.next()
            step = max(colors(picture))[0]
            expected = Image.new("RGB", picture.size)
            for row in range(3):
                expected.paste((step,) * 3, (step, 30 * row, step + 40, 30 * row + 20))
            assert picture.tobytes() == expected.tobytes()
            seen.add(step)

    with concurrent.futures.ThreadPoolExecutor() as pool:
        recording = pool.submit(record)
        animate()
        recording.result()
    assert len(seen) >= 6


@pytest.mark.parametrize("end", ["abandon", "cycle", "bad value"])
def test_a_failed_transaction_changes_nothing(server, app, end):
    one = app.layer(RED)
    two = app.layer(GREEN, parent=one, position=(100, 0))
    before = server.screenshot().tobytes()
    change = app.begin()
    app.set_position(change, one, 9, 9)
    app.queue_in(change, one, app.filled(one, BLUE))
    if end == "abandon":
        app.abandon(change)
    elif end == "cycle":
        app.set_parent(change, one, two)
        assert "cycle" in app.refusal(errno.ELOOP, "apply", change)
    else:
        app.refusal(errno.EINVAL, "set_alpha", change, two, "nan")
        assert "alpha" in app.refusal(errno.EINVAL, "apply", change)
    app.sync()
    assert server.screenshot().tobytes() == before
    # This damage counts from the frame that the server never took.
    app.queue(one, app.filled(one, BLUE), 0, 0, 1, 1)
    server.wait_picture(lambda picture: colors(picture).get(BLUE) == 800)


def test_a_layer_may_go_before_its_transaction(server, app):
    one, two = app.layer(RED), app.layer(GREEN)
    with app.transaction() as change:
        app.queue_in(change, two, app.filled(two, BLUE))
        app.set_position(change, one, 7, 7)
        app.destroy(two)
    picture = server.screenshot()
    assert colors(picture).keys() == {BLACK, RED} and bounds(picture, RED) == (7, 7, 47, 27)


def test_a_transaction_may_be_larger_than_the_socket(server, app):
    layers = [app.create_color("dot") for _ in range(1000)]
    with app.transaction() as change:
        for index, layer in enumerate(layers):
            app.set_position(change, layer, index % 200, index // 200)
            app.set_size(change, layer, 1, 1)
            app.set_color(change, layer, argb(RED))
    assert colors(server.screenshot())[RED] == 1000


def test_touches_pass_through_a_layer_that_takes_no_input(server, app):
    app.listen()
    below, above = app.layer(RED), app.layer(GREEN)
    server.ctl("tap", 5, 5)
    app.set(above, takes_input=0)
    server.ctl("tap", 5, 5)
    assert [event["layer"] for event in app.wait(Event.TOUCH_DOWN, count=2)] == [above, below]


def test_laminactl_changes_a_liblamina_layer(server, app):
    app.layer(RED, name="mine")
    app.layer(BLUE, size=(200, 120))
    server.ctl("layer", "mine", "--z", 2, "--alpha", 0.5, "--position", "10,20")
    picture = server.screenshot()
    mixed = picture.getpixel((10, 20))
    assert near(mixed, (128, 0, 127)) and bounds(picture, mixed) == (10, 20, 50, 40)
    server.ctl("layer", "mine", "--hide")
    assert colors(server.screenshot()).keys() == {BLUE}
    server.ctl("layer", "mine", "--show", "--alpha", 1, "--crop", "0,0,20,10", "--transform", 90)
    assert bounds(server.screenshot(), RED) == (10, 20, 20, 40)
    assert b"no layer named" in server.ctl("layer", "absent", "--hide", status=1).stderr


def test_laminactl_changes_a_stock_window(server, app):
    server.client().window(argb(GREEN), app_id="stock")
    app.layer(RED, size=(200, 120), z=1)
    server.ctl("layer", "stock", "--z", 2, "--position", "10,20", "--size", "100x60")
    assert bounds(server.screenshot(), GREEN) == (10, 20, 110, 80)
    server.ctl("layer", "stock", "--alpha", 0.5)
    assert near(server.pixel(50, 50), (127, 128, 0))
    server.ctl("layer", "stock", "--hide")
    assert colors(server.screenshot()).keys() == {RED}


def test_the_server_refuses_bad_requests(server):
    for request, values, code in [("set_alpha", [2], 0), ("set_transform", [8], 0), ("set_size", [0, 5], 0),
                                  ("set_crop", [0, 0, -1, -1], 0), ("commit_surface", [1], 2), ("set_z", [1], 1)]:
        client = server.client()
        layer, change = client.layers.create_color_layer("bad", None), client.layers.create_transaction()
        if code == 1:
            change.apply()
        getattr(change, request)(layer, *values)
        with pytest.raises(ProtocolError) as caught:
            client.roundtrip()
        assert (caught.value.interface, caught.value.code) == ("lamina_transaction_v1", code)
