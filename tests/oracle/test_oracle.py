import oracle
import pytest

window = lambda name, owner, display=None, has_field=False, habit=None, dialog=None: ("window", name, owner, display, has_field, habit, dialog)
layer = lambda is_grouped=False, hides_first=False: ("layer", "m", "p", "A", (0, 0, 64, 48), 0, is_grouped, hides_first)
RESTART = ("crash", "p"), ("skip", 0.3)
# What a short run is not sure to come upon.
RARE = {
    "a field in an overlay": [("keyboard",), ("bar", "x", "f", None, 3, None, False, "asks"), window("a", "g")],
    "a field in a window that is nearly covered": [("keyboard",), ("reload", "b", {"box": (0, 0, 64, 44)}), window("b", "g"), ("reload", "a", {"z": -1}),
                                                   window("a", "f", has_field=True, habit="less"), ("tap", "A", 30, 45)],
    "the keyboard follows a window to another display": [("keyboard",), window("a", "f", has_field=True), ("reload", "a", {"display": "B"})],
    "a bar of the input method that is no keyboard": [window("a", "f", "B", has_field=True), ("bar", "x", "typist", None, 2, None, False, "asks"), ("tap", "B", 9, 9)],
    "a field in a window that draws in a subsurface": [("keyboard",), ("reload", "a", {"z": -1}), window("a", "f", has_field=True, habit="subsurface"),
                                                       ("reload", "b", {"box": (0, 0, 64, 48)}), window("b", "g"), ("tap", "A", 9, 9), ("override", "a", "z", 1)],
    "the mouse on a display that goes dark": [window("a", "f", "B"), ("push_mouse", False), ("plug", "A", False), ("plug", "C", False), ("push_mouse", False)],
    "a keeper that is stopped": [("crash", "p", True)],
    "a dialog without a parent": [("lone_dialog", "d", "p"), ("crash", "p")],
    "a dialog that outlives its parent": [window("a", "p", dialog="c"), ("close", "a"), ("quit", "p")],
    "a bar before the window": [window("a", "p"), *RESTART, ("bar", "x", "p", None, 2, "top", False, "none")],
    "a layer that is drawn while hidden": [layer(), *RESTART, layer(hides_first=True)],
    "a group that is taken apart": [layer(is_grouped=True), ("quit", "p")],
    "a covered subsurface that shrinks for the keyboard": [("keyboard",), window("b", "f", has_field=True), ("reload", "d", {"box": (8, 8, 40, 24)}),
                                                           window("d", "g", has_field=True, habit="subsurface"), ("tap", "A", 24, 3), ("reload", "d", {"z": 0}),
                                                           ("layer", "n", "f", "A", (0, 0, 64, 44), 2, True, False)],
    "a press that ends the typing": [("keyboard",), window("a", "f"), ("dialog", "d", "a", True), ("press", "A", 1, 1)],
    "a field in an overlay that is newer than the keyboard": [("keyboard",), ("bar", "x", "f", None, 3, None, False, "asks", True)],
    "a dialog whose parent lies under its twin": [window("a", "f"), ("twin", "a"), ("dialog", "d", "a", False), ("tap", "A", 32, 24), ("close", "d")],
    "a twin that a dialog opens": [window("a", "f"), ("dialog", "d", "a", False), ("twin", "a"), ("dialog", "e", "d", False)],
    "a twin that names the same display": [window("a", "f"), ("twin", "a", "A"), ("dialog", "d", "a", False)],
    "a window after one that inherited nothing": [window("a", "p"), *RESTART, window("a", "p"), window("b", "p"), ("twin", "a")],
    "a layer that is older than an heir": [layer(), *RESTART, ("create_layer", "n", "p", "A", False), layer(), ("layer", "n", *layer()[2:])],
    "a layer that is made newer than an heir": [("layer", "n", *layer()[2:]), layer(), *RESTART, ("create_layer", "m", "p", "A", False), ("create_layer", "n", "p", "A", False),
                                                ("renew", "m"), ("layer", "n", *layer()[2:]), layer()],
    "an older heir with another Z": [strip := ("layer", "n", "p", "A", (0, 0, 9, 9), 1, False, False), window("a", "f"), layer(), *RESTART, layer(), strip],
    "a window after a hidden heir": [window("a", "p"), ("override", "a", "hidden", True), *RESTART, window("a", "p"), ("twin", "a")],
    "a window after an heir and another's": [window("a", "p"), *RESTART, window("a", "p"), window("b", "f"), ("twin", "a")],
    "a window after an heir that is in use": [window("a", "p"), ("reload", "b", {"box": (0, 0, 9, 9)}), window("b", "f"), *RESTART, window("a", "p"), ("tap", "A", 30, 30), ("twin", "a")],
    "a crash under a splash window": [window("a", "p"), window("b", "f"), *RESTART, window("c", "p"), ("crash", "p"), ("skip", 0.6), window("c", "p"), window("a", "p")],
    "a prompt of the input method": [("bar", "x", "typist", None, 2, "top", False, "none"), ("bar", "y", "typist", None, 3, None, False, "asks")],
    "a splash window with the app's id": [window("a", "p"), window("b", "f"), *RESTART, window("a", "p"), ("twin", "a"), ("close", "a")],
    "a splash window with another id": [window("a", "p"), ("override", "a", "hidden", True), *RESTART, window("c", "p"), ("close", "c"), window("a", "p")],
    "a ping that is under way when the window goes": [window("a", "p"), ("fall_asleep", "p")],
    "a hidden bar that is mapped again": [("bar", "x", "f", None, 2, "top", False, "none"), ("override", "x", "hidden", True), ("remap", "x")],
    "a token for a covered window while the keyboard shows": [("keyboard",), window("a", "f"), window("b", "g", has_field=True), ("activate", "a")],
    "a twin that is raised over a dialog": [window("a", "f"), ("twin", "a"), ("dialog", "d", "a", False), ("activate", "a"), ("raise_window", "d")],
    "a dialog beside a moved overlay that has shrunk for the keyboard": [("bar", "y", "g", "A", 3, None, False, "none", False), ("keyboard",), window("e", "g", has_field=True),
                                                                         ("override", "y", "position", (1, 20)), ("dialog", "d", "e", True)],
    "a menu on a wall": [("reload", "a", {"box": (20, 4, 60, 30)}), window("b", "f", "B"), window("a", "p"), ("open_menu", "a", 50, 3), ("crash", "p")],
}


@pytest.mark.parametrize("first_seed", [1, 11, 21])
def test_the_server_does_as_the_model_does(first_seed):
    report = next(oracle.faults(first_seed, 1000), None)
    assert not report, report


@pytest.mark.parametrize("name", RARE)
def test_a_rare_case(name):
    taken, fault = oracle.play({"mirrored": False, "hands_off": True}, [(step, 1) for step in RARE[name]])
    assert (len(taken), fault) == (len(RARE[name]), None)
