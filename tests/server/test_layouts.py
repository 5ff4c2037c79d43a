"""Each keyboard can have a layout of its own, and programs are told the usual one."""
import ctypes
import os

import pytest
from support.rig import KEY
from support.server import RED, argb, eventually

TWO, Y, SHIFT, CAPS_LOCK = 3, 21, 42, 58
FRENCH = "[display A]\n[input]\nlayout = fr\nvariant = oss\n[input scanner]\nlayout = us\n"
xkb = ctypes.CDLL("libxkbcommon.so.0")
xkb.xkb_context_new.restype = xkb.xkb_keymap_new_from_string.restype = xkb.xkb_state_new.restype = ctypes.c_void_p


def typed(keyboard):
    """As a toolkit reads the events."""
    keyboard.connection.roundtrip()
    text, context = "", ctypes.c_void_p(xkb.xkb_context_new(0))
    for event, arguments in keyboard.events:
        if event == "keymap":
            keymap = ctypes.c_void_p(xkb.xkb_keymap_new_from_string(context, os.pread(arguments[1], arguments[2], 0), 1, 0))
            state = ctypes.c_void_p(xkb.xkb_state_new(keymap))
        elif event == "modifiers":
            xkb.xkb_state_update_mask(state, *arguments[1:4], 0, 0, arguments[4])
        elif event == "key" and arguments[3]:
            text += chr(xkb.xkb_state_key_get_utf32(state, arguments[2] + 8)).strip("\0")
    return text


def listen(server):
    client = server.client()
    client.keyboard, client.window(argb(RED))
    return client.keyboard


def scan(server, code):
    for pressed in 1, 0:
        server.order("i", KEY, code, pressed, 0, 0, "scanner")


def test_a_scanner_beside_a_keyboard(rig):
    server = rig(FRENCH)
    keyboard = listen(server)
    server.key(TWO), scan(server, TWO), scan(server, TWO), server.key(TWO)
    assert typed(keyboard) == "é22é" and len(keyboard.got("keymap")) == 3


def test_the_keyboards_shift_and_caps_lock_do_not_change_a_scan(rig):
    server = rig(FRENCH)
    keyboard = listen(server)
    server.key(SHIFT, 1), scan(server, Y), server.key(Y), server.key(SHIFT, 0)
    server.key(CAPS_LOCK), scan(server, Y), server.key(Y)
    assert typed(keyboard) == "yYyY"


@pytest.mark.parametrize("config, text", [(FRENCH, "Yyy"), ("[display A]\n", "YYy")], ids=["two layouts", "one"])
def test_two_keyboards_hold_one_key(rig, config, text):
    server = rig(config)
    keyboard = listen(server)
    server.key(SHIFT, 1), server.order("i", KEY, SHIFT, 1, 0, 0, "scanner"), server.key(SHIFT, 0)
    scan(server, Y), server.key(Y)
    server.order("i", KEY, SHIFT, 0, 0, 0, "scanner"), server.key(Y)
    assert typed(keyboard) == text


def test_a_key_goes_up_though_a_reload_has_changed_its_devices_layout(rig):
    server = rig("[display A]\n[input]\nlayout = fr\nvariant = oss\n")
    keyboard = listen(server)
    server.order("i", KEY, SHIFT, 1, 0, 0, "scanner")
    server.reload(FRENCH)
    server.order("i", KEY, SHIFT, 0, 0, 0, "scanner"), server.key(Y)
    assert typed(keyboard) == "y"


def test_a_reload_changes_it_unless_it_does_not_compile(rig):
    server = rig(FRENCH)
    keyboard = listen(server)
    for layout in "de", "nowhere", "us":
        server.reload(FRENCH.replace("= us", f"= {layout}"))
        scan(server, Y)
    assert typed(keyboard) == "zzy" and "lamina.ini:6: the keyboard layout in [input scanner] does not compile: 'nowhere'" in server.log


def test_apps_and_tools_are_told_the_layout_and_the_cursor(start):
    script = "echo $XKB_DEFAULT_LAYOUT $XKB_DEFAULT_OPTIONS $XCURSOR_THEME $XCURSOR_SIZE"
    server = start(config="[input]\nlayout = de\noptions = ctrl:nocaps\ncursor-theme = DMZ-White\ncursor-size = 48\n"
                          f"[app a]\ncommand = sh -c '{script} >{{folder}}/told; sleep 600'\nenvironment = XCURSOR_SIZE=32\n")
    assert server.ctl("run", "sh", "-c", script).stdout == b"de ctrl:nocaps DMZ-White 48\n"
    eventually(lambda: (server.folder / "told").exists() and (server.folder / "told").read_text() == "de ctrl:nocaps DMZ-White 32\n")
