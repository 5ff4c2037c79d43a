import codecs
import os
import subprocess

import pytest
from support.server import BLUE, GREEN, LAMINA, RED, argb, base_environment, eventually
from support.wire import ROOT

URL = "https://example.test/a;b?x=1&y=2#top" + "z" * 500
CLEAN = f"""# A kiosk
[display]
background = #0000ff
scale = 1.25
[app page]
command = sh -c 'printf %s "$1|$NOTE" >$HOME/seen; exec sleep 600' sh {URL}
environment = NOTE=a ; b # c
"""
SAVED = {
    "clean": CLEAN.encode(),
    "bom": codecs.BOM_UTF8 + CLEAN.encode(),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "capitals": CLEAN.replace("[display]", "[ Display ]").replace("scale", "SCALE").replace("0000ff", "0000FF").encode(),
    "quotes": CLEAN.replace("#0000ff", '"#0000ff"').replace("1.25", "'1.25'").replace(URL, f'"{URL}"').encode(),
    "a comment in a code page": CLEAN.replace("A kiosk", "Tür").encode("cp1252"),
    "comma": CLEAN.replace("1.25", "1,25").encode(),
    "indented": CLEAN.replace("\n", "  \n\t ").replace(" = ", "\u00a0=\t").encode(),
    "comments": CLEAN.replace("1.25", "1.25 ; larger").replace("[display]", "[display] # all").rstrip().encode(),
}


def check(tmp_path, content, *flags):
    path = tmp_path / "k.ini"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return subprocess.run([LAMINA, "--check-config", "--config", "k.ini", *flags], cwd=tmp_path, capture_output=True, text=True)


@pytest.mark.parametrize("kind", SAVED)
def test_a_file_as_people_save_it(start, tmp_path, kind):
    (tmp_path / "k.ini").write_bytes(SAVED[kind])
    server = start("--config", tmp_path / "k.ini")
    seen = server.folder / "seen"
    assert eventually(lambda: seen.exists() and seen.read_text()) == f"{URL}|a ; b # c"
    assert server.pixel(0, 0) == BLUE and server.client().window().size == (160, 96)


@pytest.mark.parametrize("content, words", [
    ("[display]\n\nrotaet = 90", "k.ini:3: [display] has no key 'rotaet'; did you mean 'rotate'?"),
    ("[display]\nrotation = 90", "did you mean 'rotate'?"),
    ("[display]\nlayout = de", "did you mean 'layout' in [input]?"),
    ("[display]\nxyzzy = 1", "it has enabled, mode, format"),
    ("[display]\nrotate = 45", "k.ini:2: rotate cannot be '45'; it takes 0, 90, 180 or 270"),
    ("[display]\nscale =", "scale cannot be ''"),
    ("[dispaly]", "k.ini:1: there is no section [dispaly]; did you mean [display]?"),
    ("[core]", "there are [lamina], [display]"),
    ("[app a]\ncommand = echo Tür".encode("cp1252"), "k.ini:2: this line is in a code page"),
    ("[app]", "needs a name"),
    ("rotate = 90", "k.ini:1: 'rotate' comes before any section"),
    ("[display]\nrotate: 90", "k.ini:2: 'rotate: 90' is neither"),
    ("[display\n", "k.ini:1: '[display' is neither"),
    ("[app a]\ncommand = foot 'open", "with every quote closed"),
    ("[app a]\ncommand = foot \u201cx\u201d", "curly quotes"),
    ("[input pad]\nlayout = de", "belongs in a plain [input]"),
    ("[input]\nlayout = atlantis", "layout in [input] does not compile"),
    ("[input]\ncalibration = 1 1 0 1 1 0", "six numbers"),
    ("[display A]\nmirror = B", "k.ini:1: mirror"),
    ("[lamina]\nversion = 2", "needs a later Lamina"),
    ("[display]\nmode = \x1b[2J", "'?[2J'"),
    (b"\x89PNG\0\0\0", "not text"),
    (b"#" * 2**21, "over the limit"),
], ids=lambda value: repr(value[:30]))
def test_an_error_names_the_place_and_the_cure(tmp_path, content, words):
    done = check(tmp_path, content)
    assert done.returncode == 1 and words in done.stderr


def test_the_example_is_valid_with_and_without_its_comment_marks(tmp_path):
    example = (ROOT / "compositor/packaging/lamina.ini").read_text()
    for content in (example, example.replace("\n;", "\n")):
        done = check(tmp_path, content)
        assert (done.stderr, done.stdout) == ("", "k.ini is valid\n")


@pytest.mark.parametrize("name", ["lamina.ini", "calibration.ini"])
def test_files_of_format_version_1_open(tmp_path, name):
    done = check(tmp_path, (ROOT / "tests/formats/1" / name).read_bytes())
    assert (done.stderr.replace("lamina: warning: [app browser]: there is no user kiosk here\n", ""), done.returncode) == ("", 0)


def test_a_user_who_does_not_exist_gets_a_warning(tmp_path):
    done = check(tmp_path, "[app a]\ncommand = true\nuser = no-such-user\n")
    assert done.returncode == 0 and "there is no user no-such-user" in done.stderr


def test_the_users_own_file_is_found(tmp_path):
    (tmp_path / ".config/lamina").mkdir(parents=True)
    (tmp_path / ".config/lamina/lamina.ini").write_text("[display]\n")
    done = subprocess.run([LAMINA, "--check-config"], env=base_environment(tmp_path), capture_output=True, text=True)
    assert done.stdout == f"{tmp_path}/.config/lamina/lamina.ini is valid\n"


def test_flags_win_over_the_file(start):
    server = start("--rotate", "0", config="[display HEADLESS-1]\nrotate = 90\nmode = 64x48\n")
    assert server.screenshot().size == (200, 120)


def test_a_reload_applies_a_good_file_and_ignores_a_bad_one(start):
    server = start(config="[display]\nbackground = ff0000\n")
    assert server.pixel(0, 0) == RED
    server.reload("[display]\nbackground = 00ff00\nrotate = 90\n[input]\nlayout = de\nrepeat-rate = 7\n")
    server.reload("[display]\nbackground = 0000ff\nrotate = sideways\n")
    assert server.pixel(0, 0) == GREEN and server.screenshot().size == (120, 200) and "lamina.ini:3" in server.log
    keyboard = server.client().keyboard
    assert keyboard.wait("repeat_info") == (7, 600)
    _, fd, size = keyboard.wait("keymap")
    assert b"German" in os.pread(fd, size, 0)


def test_a_reload_refuses_a_layout_that_does_not_compile_and_all_else_in_that_file(start):
    server = start(config="[input]\nlayout = de\n")
    server.reload("[input]\nlayout = ger\n[display]\nbackground = ff0000\n")
    _, fd, size = server.client().keyboard.wait("keymap")
    assert b"German" in os.pread(fd, size, 0) and server.pixel(0, 0) != RED and "stays as it was" in server.log


def test_a_layout_that_does_not_compile_does_not_keep_the_kiosk_from_starting(start):
    _, fd, size = start(config="[input]\nlayout = ger\n").client().keyboard.wait("keymap")
    assert b"English (US)" in os.pread(fd, size, 0)


@pytest.mark.parametrize("more", ["", "repeat-rate = 7\n"], ids=["the same file", "another"])
def test_a_reload_keeps_num_lock_the_layout_group_and_the_cursor(rig, more):
    server = rig(config := "[display A]\n[input]\nlayout = us,de\noptions = grp:caps_toggle\n")
    client = server.client()
    keyboard, _ = client.keyboard, client.window(argb(RED))
    server.ctl("move", 9, 9)
    for code in 69, 58:
        server.key(code)
    server.reload(config + more)
    client.window(argb(RED))
    assert keyboard.got("modifiers")[-1][3:] == (0x10, 1) and len(keyboard.got("keymap")) == 1 and len(server.colors()) > 1
