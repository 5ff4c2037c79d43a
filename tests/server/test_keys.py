"""Which keys reach an app, and that none is lost or left down."""
import os

import pytest
from support.client import memory
from support.server import BLUE, RED, argb, eventually

ESCAPE, TAB, ENTER, CTRL, SHIFT, ALT, ALT_GR, SUPER, CAPS_LOCK = 1, 15, 28, 29, 42, 56, 100, 125, 58
Q, A, C, N, EQUALS, ACUTE, F5, F10, UP, KEYPAD_1, MENU, BACK, PRINT, UNNAMED = 16, 30, 46, 49, 13, 13, 63, 68, 103, 79, 127, 158, 99, 600
CTRL_MASK, SHORTCUT_MASKS = 4, 4 | 8 | 64


def listen(server, client=None):
    client = client or server.client()
    keyboard = client.keyboard
    client.window(argb(BLUE))
    return keyboard


def presses(keyboard):
    """Each key since the last call, with the modifiers that were down for it. None may be down still."""
    keyboard.connection.roundtrip()
    found, down, modifiers = [], set(), 0
    for event, arguments in keyboard.events:
        if event == "modifiers":
            modifiers = arguments[1]
        elif event == "key":
            assert (arguments[2] in down) != arguments[3]
            down ^= {arguments[2]}
            found += [(arguments[2], modifiers)] * arguments[3]
    keyboard.events.clear()
    assert not down and not modifiers
    return found


def chord(server, *codes):
    for code in codes:
        server.key(code, 1)
    for code in reversed(codes):
        server.key(code, 0)


def test_only_typing_reaches_an_app_without_shortcuts(rig):
    server = rig("[display A]\n[input]\nlayout = de\n[app test]\nshortcuts = no\n")
    keyboard = listen(server)
    for codes in [[CTRL, N], [ALT, TAB], [SUPER, A], [CTRL], [F5], [MENU], [BACK], [PRINT], [UNNAMED], [CTRL, SHIFT, N]]:
        chord(server, *codes)
    keyboard.connection.roundtrip()
    assert not any(mask & SHORTCUT_MASKS for _, mask, *_ in keyboard.got("modifiers")) and presses(keyboard) == []
    for codes in [[SHIFT, F10], [SHIFT, ESCAPE]]:
        chord(server, *codes)
        assert presses(keyboard) == [(SHIFT, 0)]
    for codes, mask in [([SHIFT, A], 1), ([ALT_GR, Q], 128), *(([code], 0) for code in (ESCAPE, TAB, ENTER, ACUTE, UP, KEYPAD_1, CAPS_LOCK))]:
        chord(server, *codes)
        assert presses(keyboard)[-1] == (codes[-1], mask)


def test_lists_allow_and_block_more(rig):
    server = rig("[display A]\n[app test]\nshortcuts = no\nallow-keys = Ctrl+C, f5 ctrl++\nblock-keys = Tab\n")
    keyboard = listen(server)
    for codes, wanted in [([CTRL, C], [(CTRL, 0), (C, CTRL_MASK)]), ([F5], [(F5, 0)]), ([CTRL, F5], []), ([CTRL, ALT, C], []), ([CTRL, EQUALS], []),
                          ([SHIFT, CTRL, EQUALS], [(SHIFT, 0), (CTRL, 1), (EQUALS, 5)]), ([TAB], []), ([SHIFT, TAB], [(SHIFT, 0)])]:
        chord(server, *codes)
        assert presses(keyboard) == wanted
    server.key(CTRL, 1)
    server.key(C, 1)
    assert presses(keyboard)[-1] == (C, CTRL_MASK), "Ctrl does not stay in force for a click"


@pytest.mark.parametrize("layout, wanted", [("us,fr", A), ("fr,us", Q), ("ru,us", A)])
def test_a_list_means_the_letter_that_the_app_will_see(rig, layout, wanted):
    server = rig(f"[display A]\n[input]\nlayout = {layout}\n[app test]\nshortcuts = no\nallow-keys = ctrl+a\n")
    keyboard = listen(server)
    chord(server, CTRL, A)
    chord(server, CTRL, Q)
    assert presses(keyboard) == [(CTRL, 0), (wanted, CTRL_MASK)]


def test_the_rules_of_an_app_hold_whatever_it_calls_its_window_and_for_it_alone(rig):
    server = rig("[display A]\n[app test]\nz = 0\n[app kiosk]\ncommand = {courier kiosk}\nshortcuts = no\n")
    keyboard = listen(server, server.connect("kiosk"))
    chord(server, F5)
    other = listen(server)
    chord(server, CTRL, N)
    assert presses(keyboard) == [] and presses(other) == [(CTRL, 0), (N, CTRL_MASK)]


@pytest.mark.parametrize("before, after", [("yes", "no"), ("no", "yes")])
def test_a_reload_leaves_no_key_down(rig, before, after):
    server = rig(f"[display A]\n[app test]\nshortcuts = {before}\n")
    keyboard = listen(server)
    server.key(CTRL, 1)
    server.key(N, 1)
    server.reload(f"[display A]\n[app test]\nshortcuts = {after}\n")
    server.admin.roundtrip()
    keyboard.connection.roundtrip()
    assert keyboard.got("modifiers")[-1][1] == CTRL_MASK * (after == "yes")
    server.key(N, 0)
    server.key(CTRL, 0)
    assert len(presses(keyboard)) == 2 * (before == "yes")


def test_a_key_that_does_not_exist_is_refused(start):
    server = start(config="[app a]\nallow-keys = ctrl+c ctrl+nonsense\n")
    assert server.process.wait() == 1 and ":2: allow-keys cannot be" in server.log


def typist(server):
    client = server.client(admin=True)
    keyboard = client.bind("zwp_virtual_keyboard_manager_v1").create_virtual_keyboard(client.seat)
    keyboard.keymap(*client.keyboard.wait("keymap"))
    return keyboard


def burst(keyboard, codes):
    for index, code in enumerate(codes):
        keyboard.modifiers(code % 2, 0, 0, 0)
        keyboard.key(0, code, 1)
        keyboard.key(0, code, 0)
        if index < 300:  # Small writes fill a socket soonest.
            keyboard.connection.roundtrip()
    keyboard.modifiers(0, 0, 0, 0)
    keyboard.connection.roundtrip()


def test_a_burst_waits_for_its_app_whole_and_in_order_though_the_focus_moves_on(server):
    keyboard, codes = listen(server), [2 + index * 7 % 10 for index in range(8192)]
    burst(source := typist(server), codes)
    other = server.client()
    other.keyboard, other.window(argb(RED))
    burst(source, [A])
    assert presses(other.keyboard) == [(A, 0)]
    keyboard.wait("leave")
    assert keyboard.events[-1][0] == "leave" and presses(keyboard) == [(code, code % 2) for code in codes]


def test_each_key_of_a_burst_comes_with_its_keymap(server):
    keyboard, source = listen(server), typist(server)
    burst(source, [A] * 300)
    for letter in "xyz":
        text = "xkb_keymap{xkb_keycodes{<K>=38;};xkb_types{};xkb_compat{};xkb_symbols{key<K>{[%s]};};};" % letter
        source.keymap(1, fd := memory(text.encode()), len(text))
        os.close(fd)
        burst(source, [A])
    source.connection.close()
    keyboard.wait("key", 606)
    last = [os.pread(arguments[1], arguments[2], 0) if event == "keymap" else "key" for event, arguments in keyboard.events if event in ("keymap", "key")][-9:]
    assert [f" {letter} ]".encode() in text for letter, text in zip("xyz", last[::3])] == [True] * 3


def test_an_app_that_leaves_with_keys_waiting_costs_nothing(server):
    descriptors = lambda: len(os.listdir(f"/proc/{server.process.pid}/fd"))
    source = typist(server)
    source.connection.roundtrip()
    before, keyboard = descriptors(), listen(server)
    burst(source, [A] * 400)
    keyboard.connection.close()
    eventually(lambda: descriptors() <= before)
