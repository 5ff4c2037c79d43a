"""The buffer queue, in each mode."""
import errno
import json
import time

import pytest
from puppet import Event
from support.server import BLUE, GREEN, RED, WHITE, argb, bounds, colors

PERIOD = 1e9 / 60
ENDS = Event.PRESENTED, Event.DISCARDED


@pytest.mark.parametrize("interval", [1, 3])
def test_fifo_shows_every_frame_for_its_interval(server, app, interval):
    app.listen()
    layer = app.layer()
    app.interval(layer, interval)
    assert [app.draw(layer, (n, n, n)) for n in range(1, 11)] == list(range(1, 11))
    ends = app.wait(*ENDS, count=10)
    assert [(end["type"], end["frame"]) for end in ends] == [(Event.PRESENTED, n) for n in range(1, 11)]
    assert all(b["time"] - a["time"] > (interval - 0.5) * PERIOD for a, b in zip(ends, ends[1:]))
    assert server.pixel(0, 0) == (10, 10, 10)


def test_newest_wins_drops_what_was_not_shown(server, app):
    app.listen()
    layer = app.layer(visible=0)
    app.interval(layer, 0)
    for n in range(1, 51):
        app.draw(layer, (n, n, n))
    with app.transaction() as change:
        app.set_visible(change, layer, 1)
        app.queue_in(change, layer, app.filled(layer, RED))
    ends = app.wait(*ENDS, count=51)
    assert [(end["type"], end["frame"]) for end in ends] == [(Event.DISCARDED, n) for n in range(1, 51)] + [(Event.PRESENTED, 51)]
    assert server.pixel(0, 0) == RED


@pytest.mark.parametrize("interval, count", [(0, 2), (0, 3), (1, 2), (1, 3)])
def test_a_buffer_that_is_shown_is_never_handed_out(server, app, interval, count):
    layer = app.layer(GREEN)
    app.interval(layer, interval)
    app.count(layer, count)
    used = set()
    for _ in range(4):
        held = [app.filled(layer, RED) for _ in range(count - 1)]
        used.update(held)
        app.set(layer, position=(len(used), 0), alpha=0.5)
        app.set(layer, alpha=1)
        assert colors(server.screenshot())[GREEN] == 800
        app.refusal(errno.EAGAIN, "try_dequeue", layer)
        app.refusal(errno.EDEADLK, "dequeue", layer)
        for buffer in held:
            app.fill(buffer, argb(GREEN))
            app.queue(layer, buffer)
    assert len(used) == count


def test_without_blocking_the_descriptor_tells_of_a_free_buffer(server, app):
    app.listen()
    layer = app.layer(RED)
    app.count(layer, 2)
    change = app.begin()
    app.queue_in(change, layer, app.filled(layer, GREEN))
    app.refusal(errno.EAGAIN, "try_dequeue", layer)
    app.refusal(errno.EDEADLK, "dequeue", layer)
    app.apply(change)
    while not app.got(Event.RELEASED):
        assert app.poll(30000) == 1
        app.dispatch(0)
    app.try_dequeue(layer)
    assert (app.got(Event.RELEASED)[0]["frame"], app.answer["age"]) == (1, 2)


def test_age_and_stale_area(server, app):
    layer = app.layer()
    app.count(layer, 2)

    def dequeue(age, stale):
        buffer = app.dequeue(layer)
        assert (app.answer["age"], app.answer["stale"]) == (age, stale)
        return buffer

    app.queue(layer, dequeue(0, [0, 0, 40, 20]))
    app.queue(layer, dequeue(0, [0, 0, 40, 20]), 1, 2, 3, 4)
    app.queue(layer, dequeue(2, [1, 2, 3, 4]), 35, 15, 99, 99)
    buffer = dequeue(2, [35, 15, 5, 5])
    app.cancel(layer, buffer)
    app.refusal(errno.EINVAL, "queue", layer, buffer)
    app.refusal(errno.EINVAL, "cancel", layer, buffer)
    assert dequeue(0, [0, 0, 40, 20]) == buffer


def test_damage_may_be_several_rectangles(server, app):
    app.listen()
    layer = app.layer(RED, size=(200, 120))
    for frame in range(2, 6):
        app.wait(Event.PRESENTED, count=frame - 1)
        before = server.dump()["displays"][0]["painted_pixels"]
        buffer = app.filled(layer, RED)
        for corner in (0, 0, 2, 2), (198, 118, 2, 2):
            app.fill(buffer, argb((0, 0, frame)), *corner)
        app.add_damage(layer, 0, 0, 2, 2)
        app.queue(layer, buffer, 198, 118, 2, 2)
    app.wait(Event.PRESENTED, count=5)
    assert server.dump()["displays"][0]["painted_pixels"] - before < 1000
    assert colors(server.screenshot())[0, 0, 5] == 8


def test_a_small_update_costs_the_same_in_any_layer(start, puppet):
    costs = []
    for size in (100, 100), (1920, 1080):
        server = start(size="1920x1080")
        app = puppet(server)
        app.listen()
        layer = app.layer(RED, size=size)
        app.count(layer, 2)
        counts = []
        for frame in range(2, 12):
            buffer = app.dequeue(layer)
            stale = app.answer["stale"]
            app.fill(buffer, argb(RED), *stale)
            app.fill(buffer, argb((0, frame, 0)), 8, 8, 16, 16)
            app.queue(layer, buffer, 8, 8, 16, 16)
            app.wait(Event.PRESENTED, count=frame)
            counts.append(server.dump()["displays"][0])
        assert stale == [8, 8, 16, 16] and server.pixel(8, 8) == (0, 11, 0)
        costs.append([counts[-1][key] - counts[-5][key] for key in ("painted_pixels", "layer_pixels")])
    assert costs[0] == costs[1] and 0 < costs[0][0] <= 4 * 32 * 32


def test_resizing(server, app):
    layer = app.layer(RED)
    old = app.filled(layer, GREEN)
    app.resize(layer, 70, 50)
    app.queue(layer, old)
    server.wait_picture(lambda picture: bounds(picture, GREEN) == (0, 0, 40, 20))
    for color in BLUE, WHITE, RED:
        app.draw(layer, color)
        server.wait_picture(lambda picture: bounds(picture, color) == (0, 0, 70, 50))
    assert {(b["width"], b["height"]) for b in server.dump()["buffers"] if b["pid"]} == {(70, 50)}


def test_a_layer_in_an_open_transaction_takes_no_other_frame(server, app):
    layer = app.layer()
    with app.transaction() as change:
        app.queue_in(change, layer, app.filled(layer, RED))
        app.refusal(errno.EBUSY, "queue", layer, buffer := app.filled(layer, GREEN))
    app.queue(layer, buffer)
    server.wait_picture(lambda picture: GREEN in colors(picture))


def test_frame_events(server, app):
    app.listen()
    layer = app.layer(RED)
    app.wait(Event.FRAME)
    change = app.begin()
    app.request_frame(change, layer)
    app.abandon(change)
    with app.transaction() as change:
        app.request_frame(change, layer)
    assert [event["layer"] for event in app.wait(Event.FRAME, count=2)] == [layer, layer]


def test_latency_agrees_with_the_presented_events(server, app):
    app.listen()
    began = time.monotonic_ns()
    layer = app.layer(name="timed")
    for n in range(5):
        app.draw(layer, (n, n, 9))
    presented = [event["time"] for event in app.wait(Event.PRESENTED, count=5)]
    frames = json.loads(server.ctl("latency", "timed", "--json").stdout)["frames"]
    assert [frame["presented"] for frame in frames] == presented
    assert all(began < frame["queued"] <= frame["latched"] <= frame["presented"] for frame in frames)
    assert len(server.ctl("latency", "timed").stdout.splitlines()) == 6
