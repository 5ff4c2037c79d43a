"""fifo and commit-timing."""
import time

import pytest
from support.client import Popup
from support.server import BLUE, GREEN, RED, WHITE, argb, bounds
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


def rigs_time(server):
    """Returns it with the white window whose feedback has told it."""
    window = server.client().window(argb(WHITE), app_id="other")
    now, = shown_at(commit(window, WHITE))
    window.draw(argb(WHITE))
    return now, window


def test_the_window_geometry_and_an_unmap_wait_with_their_commit(rig):
    server = rig()
    now, _ = rigs_time(server)
    window = server.client().window(argb(RED))
    timer = timer_of(window)
    set_time(timer, now + 100), window.post(argb(GREEN))
    set_time(timer, now + 200), window.xdg.set_window_geometry(30, 30, 20, 10), window.post(argb(BLUE))
    set_time(timer, now + 300), window.surface.attach(None, 0, 0), window.surface.commit(), window.client.roundtrip()
    for color in RED, GREEN, BLUE:
        assert (bounds(server.pictures("A")[0], color) == (0, 0, 64, 48)) == (color != BLUE) and server.focus() == "test"
        server.skip(101)
    assert server.colors() == {WHITE} and server.focus() == "other"


def test_a_window_that_comes_and_goes_in_waiting_commits_leaves_nothing(rig):
    server = rig()
    now, _ = rigs_time(server)
    window = server.client().window()
    set_time(timer_of(window), now + 100), window.post(argb(RED))
    window.surface.attach(None, 0, 0), window.surface.commit(), window.client.roundtrip()
    server.skip(101)
    assert server.colors() == {WHITE} and server.focus() == "other"


@pytest.mark.parametrize("has_parent", [True, False])
def test_a_commit_that_waits_is_not_for_the_next_role_object(rig, has_parent):
    server = rig()
    now, window = rigs_time(server)
    positioner = window.client.positioner((10, 10), (0, 0, 5, 5))
    popup = Popup(window, positioner, None)
    set_time(timer_of(popup), now + 100), popup.post(argb(RED)), popup.role.destroy()
    popup.xdg.get_popup(window.xdg if has_parent else None, positioner), window.client.roundtrip()
    server.skip(101)
    assert server.colors() == {WHITE}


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
