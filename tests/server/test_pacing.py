"""fifo and commit-timing."""
import time

import pytest
from support.server import BLUE, GREEN, RED, WHITE, argb
from support.wire import ProtocolError


def fifo_of(window):
    return window.client.bind("wp_fifo_manager_v1").get_fifo(window.surface)


def timer_of(window):
    return window.client.bind("wp_commit_timing_manager_v1").get_timer(window.surface)


def commit(window, color):
    """Returns the feedback."""
    feedback = window.client.bind("wp_presentation").feedback(window.surface)
    window.client.attach(window.surface, window.client.buffer(8, 8, argb(color)))
    window.surface.commit()
    return feedback


def shown_at(feedback):
    feedback.connection.until(lambda: feedback.got("presented") or feedback.got("discarded"))
    return [(high << 32 | low) + nanoseconds / 1e9 for high, low, nanoseconds, *_ in feedback.got("presented")]


def set_time(timer, seconds):
    timer.set_timestamp(0, int(seconds), int(seconds % 1 * 1e9))


def test_each_commit_of_a_burst_gets_a_refresh_of_its_own(server):
    window = server.client().window(argb(WHITE))
    fifo = fifo_of(window)
    burst = [(fifo.wait_barrier(), fifo.set_barrier(), commit(window, color))[-1] for color in (RED, GREEN, BLUE) * 3]
    times = [time for feedback in burst for time in shown_at(feedback)]
    assert len(times) == 9 and all(later - earlier > 0.016 for earlier, later in zip(times, times[1:], strict=False))
    assert server.pixel(100, 60) == BLUE


@pytest.mark.parametrize("hide", [lambda server: server.client().window(argb(BLUE), app_id="cover"), lambda server: server.ctl("screen", "off")],
                         ids=["covered", "screen off"])
def test_a_barrier_does_not_hold_a_window_that_is_not_seen_for_ever(server, hide):
    window = server.client().window(argb(WHITE))
    hide(server)
    fifo = fifo_of(window)
    burst = [(fifo.wait_barrier(), fifo.set_barrier(), commit(window, RED))[-1] for _ in range(3)]
    assert shown_at(burst[-1]) == []


def test_a_commit_waits_for_its_time_and_later_ones_behind_it(rig):
    server = rig()
    window = server.client().window(argb(WHITE))
    now, = shown_at(commit(window, RED))
    set_time(timer_of(window), now + 100)
    commit(window, GREEN), commit(window, BLUE), window.client.roundtrip()
    server.skip(50)
    assert server.color_at(32, 24) == RED
    server.skip(51)
    assert server.color_at(32, 24) == BLUE


@pytest.mark.parametrize("ahead", [-1, 0.05, 0.058, 0.066])
def test_a_commit_is_never_shown_before_its_time(server, ahead):
    window = server.client().window(argb(WHITE))
    set_time(timer_of(window), wanted := time.monotonic() + ahead)
    assert shown_at(commit(window, RED))[0] >= wanted


def test_commits_that_wait_are_limited_and_go_with_their_surface(server):
    window = server.client().window(argb(WHITE))
    timer_of(window).set_timestamp(1, 0, 0)
    feedback = commit(window, RED)
    window.role.destroy(), window.xdg.destroy(), window.surface.destroy()
    assert shown_at(feedback) == []
    window = window.client.window(argb(WHITE))
    timer_of(window).set_timestamp(1, 0, 0)
    for _ in range(1024):
        window.surface.commit()
    window.client.roundtrip()
    window.surface.commit()
    with pytest.raises(ProtocolError, match="1024"):
        window.client.roundtrip()


def outlive(handle, window):
    window.role.destroy(), window.xdg.destroy(), window.surface.destroy()
    return handle


@pytest.mark.parametrize("offence, message", [
    (lambda window: (fifo_of(window), fifo_of(window)), "already has a fifo"),
    (lambda window: (timer_of(window), timer_of(window)), "already has a timer"),
    (lambda window: timer_of(window).set_timestamp(0, 0, 10**9), "a second or more"),
    (lambda window: [timer.set_timestamp(0, 1, 0) for timer in [timer_of(window)] * 2], "already has a time"),
    (lambda window: outlive(fifo_of(window), window).set_barrier(), "surface is gone"),
    (lambda window: outlive(timer_of(window), window).set_timestamp(0, 1, 0), "surface is gone")])
def test_requests_that_break_the_rules(server, offence, message):
    window = server.client().window(argb(WHITE))
    offence(window)
    with pytest.raises(ProtocolError, match=message):
        window.client.roundtrip()
