import os

import pytest
from support.rig import BUTTON, POINTER_TO, TOUCH_CANCEL, TOUCH_DOWN, TOUCH_MOVE, TOUCH_UP
from support.server import BLUE, GREEN, RED, argb, bounds
from support.wire import ProtocolError

COPY, MOVE, ASK = 1, 2, 4
HALVES = "[display A]\n[input]\ncursor = no\n[app left]\nsize = 32x48\n[app right]\nposition = 32,0\n"


class Drag:
    """From a red window at the left, with a green icon, to a blue one at the right."""

    def __init__(self, server, by, version=3):
        self.server, self.by = server, by
        self.left, self.right = server.client().window(argb(RED), app_id="left"), server.client().window(argb(BLUE), app_id="right")
        self.target = self.right.client.bind("wl_data_device_manager", version).get_data_device(self.right.client.seat)
        self.right.client.roundtrip()
        self.manager = self.left.client.bind("wl_data_device_manager")
        self.device = self.manager.get_data_device(self.left.client.seat)

    def act(self, finger, x=5, y=5):
        if self.by == "finger":
            self.server.touch([finger], x, y)
        elif finger != TOUCH_UP:
            self.server.touch([POINTER_TO], x, y)
        if self.by == "mouse" and finger != TOUCH_MOVE:
            self.server.order("i", BUTTON, 0x110, int(finger == TOUCH_DOWN), 0, 0, "mouse")
        self.sync()

    def sync(self):
        self.right.client.roundtrip()
        self.left.client.roundtrip()

    def start(self):
        client = self.left.client
        self.source, icon = self.manager.create_data_source(), client.compositor.create_surface()
        self.source.offer("text/plain")
        self.source.set_actions(COPY | MOVE | ASK)
        self.device.start_drag(self.source, self.left.surface, icon, 0)
        client.attach(icon, client.buffer(4, 4, argb(GREEN)))
        icon.offset(-2, -2)
        icon.commit()
        client.roundtrip()

    def bring_over(self):
        self.act(TOUCH_DOWN)
        self.start()
        self.act(TOUCH_MOVE, 40, 20)
        return self.target.got("enter")[-1][4]

    def bring_over_and_accept(self):
        offer = self.bring_over()
        offer.accept(0, "text/plain")
        offer.set_actions(COPY, COPY)
        self.sync()

    def news(self):
        self.sync()
        return [event for event, _ in self.source.events if event not in ("target", "action")]


@pytest.fixture(params=["mouse", "finger"])
def drag(rig, request):
    return Drag(rig(HALVES), request.param)


def test_data_is_dropped_on_another_app(drag):
    offer = drag.bring_over()
    drag.act(TOUCH_MOVE, 42, 30)
    assert drag.target.got("enter")[0][2:4] == (8.5, 20.5) and drag.target.got("motion")[-1][1:] == (10.5, 30.5)
    assert bounds(drag.server.pictures("A")[0], GREEN) == (40, 28, 44, 32)
    offer.accept(0, "text/plain")
    offer.set_actions(COPY | MOVE, MOVE)
    drag.sync()
    assert offer.events == [("offer", ("text/plain",)), ("source_actions", (7,)), ("action", (MOVE,))]
    assert drag.source.events == [("target", ("text/plain",)), ("action", (MOVE,))]
    drag.act(TOUCH_UP)
    assert drag.target.got("drop") and drag.server.colors() == {RED, BLUE}
    reading, writing = os.pipe()
    offer.receive("text/plain", writing)
    offer.finish()
    assert drag.news() == ["dnd_drop_performed", "send", "dnd_finished"]
    os.write(drag.source.got("send")[0][1], b"data")
    assert os.read(reading, 9) == b"data"
    os.close(reading), os.close(writing)


@pytest.mark.parametrize("ending", ["not accepted", "no action", "moved off", "target gone", "never finished"])
def test_a_drag_that_comes_to_nothing_is_cancelled(drag, ending):
    offer = drag.bring_over()
    offer.accept(0, None if ending == "not accepted" else "text/plain")
    offer.set_actions(*[0 if ending == "no action" else COPY] * 2)
    if ending == "target gone":
        drag.right.role.destroy()
    drag.sync()
    if ending == "moved off":
        drag.act(TOUCH_MOVE, 9, 9)
    drag.act(TOUCH_UP)
    offer.destroy()
    assert drag.news() == ["dnd_drop_performed"] * (ending == "never finished") + ["cancelled"] and drag.target.got("leave")


def test_a_drag_needs_a_press_on_its_own_client(drag):
    drag.act(TOUCH_DOWN, 40, 20)
    drag.start()
    assert drag.news() == ["cancelled"] and not drag.target.got("enter") and GREEN not in drag.server.colors()


@pytest.mark.parametrize("how", ["source", "client"])
def test_a_drag_ends_with_its_source_and_input_goes_on(drag, how):
    drag.bring_over()
    drag.source.destroy() if how == "source" else drag.left.client.close()
    if how == "source":
        drag.sync()
    drag.target.wait("leave")
    drag.left = drag.right
    pointer, touch = drag.right.client.pointer, drag.right.client.touch
    drag.act(TOUCH_UP)
    drag.act(TOUCH_DOWN, 40, 20)
    assert not drag.target.got("drop") and (pointer.got("button") or touch.got("down")) and GREEN not in drag.server.colors()


def test_a_finger_that_is_cancelled_drops_nothing(rig):
    drag = Drag(rig(HALVES), "finger")
    drag.bring_over_and_accept()
    drag.act(TOUCH_CANCEL)
    assert drag.news() == ["cancelled"] and not drag.target.got("drop")


def test_an_app_goes_while_one_finger_drags_within_it_and_another_is_down(rig):
    drag = Drag(server := rig(HALVES), "finger")
    drag.act(TOUCH_DOWN)
    drag.start()
    server.order("i", TOUCH_DOWN, 1, 0, 0.2, 0.2, "touchscreen")
    drag.left.role.destroy(), drag.left.xdg.destroy(), drag.left.surface.destroy()
    assert drag.news() == ["cancelled"] and RED not in server.colors()


def test_a_target_that_is_behind_learns_where_the_drop_is(rig):
    drag = Drag(rig(HALVES), "finger")
    drag.bring_over_and_accept()
    for step in range(300):
        drag.server.touch([TOUCH_MOVE], 40 + step % 2, 20)
    drag.server.touch([TOUCH_MOVE, TOUCH_UP], 60, 40)
    drag.target.wait("drop")
    assert len(drag.target.got("motion")) < 300 and drag.target.got("motion")[-1][1:] == (28.5, 40.5)


def test_a_target_of_version_1_gets_a_copy(rig):
    drag = Drag(rig(HALVES), "mouse", version=1)
    offer = drag.bring_over()
    drag.act(TOUCH_UP)
    offer.destroy()
    assert drag.news() == ["dnd_drop_performed", "dnd_finished"] and drag.source.got("action") == [(COPY,)]


@pytest.mark.parametrize("offence, code", [(lambda offer: offer.finish(), 0), (lambda offer: offer.set_actions(8, 0), 1),
                                           (lambda offer: offer.set_actions(3, 3), 2), (lambda offer: offer.set_actions(1, 2), 2)])
def test_a_target_that_breaks_the_rules_is_dropped_alone(rig, offence, code):
    drag = Drag(rig(HALVES), "mouse")
    offence(drag.bring_over())
    with pytest.raises(ProtocolError, match=f"wl_data_offer: {code}"):
        drag.sync()
    drag.right = drag.left
    drag.act(TOUCH_UP)
    assert drag.news() == ["cancelled"]
