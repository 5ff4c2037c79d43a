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
    "colons": CLEAN.replace(" = ", ": ").encode(),
    "as in a style sheet": CLEAN.replace("#0000ff", "#00f").replace("1.25", "125%").encode(),
    "continued": CLEAN.replace(" sh http", " \\\n  sh \\\n# a comment\n  http").encode(),
    "continued by indenting": CLEAN.replace("= sh -c", "=\n  sh\n\t-c").replace(" sh http", "\n  sh\n  http").encode(),
    "a word broken in two": CLEAN.replace("#top", "#t\\\nop").replace("\n", "\r\n").encode(),
    "comma": CLEAN.replace("1.25", "1,25").encode(),
    "indented": CLEAN.replace("\n", "  \n\t ").replace(" = ", "\u00a0=\t").encode(),
    "comments": CLEAN.replace("1.25", "1.25 ; larger").replace("[display]", "[display] # all").rstrip().encode(),
}


def check(tmp_path, content, *flags):
    path = tmp_path / "k.ini"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return subprocess.run([LAMINA, "--check-config", "--config", "k.ini", *flags], cwd=tmp_path, capture_output=True, text=True)


def but_for_root(log):
    return "".join(line for line in log.splitlines(True) if "runs as root" not in line)


def about_the_file(log):
    """Its lines, but those about a user or a program that this machine lacks."""
    return [line for line in but_for_root(log).splitlines() if not line.endswith(" here")]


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
    ("[other]", "there are [lamina], [display]"),
    ("# Weston\n[core]\nshell=kiosk-shell.so", "k.ini:2: [core] belongs in a weston.ini"),
    ("[input-method]\npath=", "belongs in a weston.ini"),
    ("[display]\nflip = sideways", "it takes no, horizontal or vertical"),
    ("[display]\nmargins = 1 2 3", "or four clockwise from the top"),
    ("[display]\nmargins = 41%", "shares up to 40%"),
    ("[display]\nmargins = -5", "margins cannot be '-5'"),
    ("[display]\nrotaet: 90", "did you mean 'rotate'?"),
    ("[display]\nbackground = #12345", "such as #102030"),
    ("[display]\nscale = 900%", "from 0.25 to 8"),
    ("[display]\nmode = 800x480@Hz", "such as 800x480"),
    ("[app a]\ncommand = \"\"", "a program and its arguments"),
    ("[app a]\ncommand = true\n--flag=1", "k.ini:3: '--flag=1' is neither a [section] nor KEY = VALUE, with a name of at most 47 bytes; a line that continues"),
    ("[app a]\ncommand = true\nhttps://example.test", "k.ini:3: 'https://example.test' is neither"),
    ("[app a]\ncommand = true\n  restrat = no", "k.ini:3: [app] has no key 'restrat'"),
    ("[app a]\ncommand = true \\\n  a \\\n  b\nz = high", "k.ini:5: z cannot"),
    ("[app a]\ncommand = echo Tür".encode("cp1252"), "k.ini:2: this line is in a code page"),
    ("[app]", "needs a name"),
    ("rotate = 90", "k.ini:1: 'rotate' comes before any section"),
    ("[display]\nrotate 90", "k.ini:2: 'rotate 90' is neither"),
    ("[display\n", "k.ini:1: '[display' is neither"),
    ("[app a]\ncommand = foot 'open", "with every quote closed"),
    ("[app a]\ncommand = foot \"a\" \u201cx\u201d", "k.ini:2: this line has curly quotes"),
    ("[input pad]\nrepeat-rate = 3", "belongs in a plain [input]"),
    ("[input]\nlayout = atlantis", "k.ini:2: the keyboard layout in [input] does not compile: 'atlantis'"),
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


@pytest.mark.parametrize("lines, wanted", [
    ('environment = A="b c"', "b c|"),
    ("environment = export A='b \"c\"'", 'b "c"|'),
    ("environment = A = b", "b|"),
    ('environment = "A=b c"', "b c|"),
    ('environment = A="b" and "c"', '"b" and "c"|'),
    ("environment = A=\u201cb c\u201d", "b c|"),
    ('command = "{folder}/My App/run"', "|"),
    ("command = '{folder}/My App/run'\nrestart = no", "|"),
    ('command = "{folder}/My App/run" "a b" c', "|a b|c|"),
    ('command = "{folder}/run a b"', "|a|b|"),
    ('command = "run a"\nenvironment = PATH={folder}', "|a|"),
    ("command = {folder}/run \u201ca b\u201d", "|a b|"),
    ("command = {folder}/run a \\\nrestart = no", "|a|\\|"),
    ("command = {folder}/run \\\n  DISPLAY=:1 \\\nUSER=me b", "|DISPLAY=:1|USER=me|b|"),
    ("COMMAND={folder}/run \\\nRESTART=no", "|\\|"),
    ("command = {folder}/run\n  --url=http://a/?b=c\n  B=1\n  restart = no", "|--url=http://a/?b=c|B=1|"),
])
def test_what_a_command_is_given(start, tmp_path, lines, wanted):
    for path in tmp_path / "run", tmp_path / "My App/run":
        path.parent.mkdir(exist_ok=True)
        path.write_text(f'#!/bin/sh\nprintf "%s|" "$A" "$@" >{tmp_path}/seen\n')
        path.chmod(0o755)
    command = "" if "command" in lines.lower() else f"command = {tmp_path}/run\n"
    start(config=f"[app a]\n{command}{lines}\n".replace("{folder}", str(tmp_path)))
    assert eventually(lambda: (tmp_path / "seen").exists() and (tmp_path / "seen").read_text()) == wanted


@pytest.mark.parametrize("lines, size", [("mode = 320\u00d7240", (320, 240)), ("mode = 320 x 240 @ 59,94 Hz", (320, 240)), ("mode = 320*240@60Hz", (320, 240)),
                                         ("mode = 32x24\nrotate = 90\u00b0", (24, 32)), ("mode:32x24\nrotate:360", (32, 24))])
def test_a_size_as_people_write_it(start, lines, size):
    assert start(config=f"[display]\n{lines}\n", size=None).screenshot().size == size


def test_a_turn_to_the_left_and_a_layout_in_capitals(start):
    server = start(config="[display]\nrotate = -90\n[input]\nlayout = DE\n")
    _, fd, size = server.client().keyboard.wait("keymap")
    assert server.dump()["displays"][0]["rotation"] == 270 and b"German" in os.pread(fd, size, 0)


@pytest.mark.parametrize("lines, words", [
    ("command = true\n\n[app A]", "4: line 1 has begun [app a] already"),
    ("z = 1\nZ = 2", "3: line 2 has given Z already"),
    ("environment = A=1\nenvironment = A=2", "3: A is set twice"),
    ("environment = A=1 B=2", "2: 'B=2' is a part of A"),
    ("environment = A=1 # why", "2: '# why' is a part of A"),
    ('environment = PATH="$PATH:/opt"', "2: PATH is set as it is written"),
    ("command = true # why", "2: '#' is no comment"),
    ("command = A=1 true", "2: 'A=1' is taken for the program"),
    *[(f"command = true {word}", f"2: '{word}' is passed on as it is") for word in (">", ">log", "2>&1", "&", "&&", "|", "a;", "$HOME", "~/a", "--dir=~/a")],
    ("command = true \u2013kiosk", "2: '\u2013kiosk' begins with a long dash"),
    ("command = true \u2018a b\u2019", "2: '\u2018a' begins with a curly quote"),
    ("command = true \u201ca\u201d", "2: the curly quotes are read as straight"),
    ("command = true \\", "2: '\\' continues nothing"),
    ("command = env\n  DISPLAY=:1 true", "3: this sets a key; if it is a part of the command"),
    ("z = 1\ncommand = no-such-program", "3: there is no program 'no-such-program' here"),
    ("command = /opt/My App/run", "2: there is no program '/opt/My' here; a path with a space needs quotes"),
    ('command = "/opt/My App/run"', "2: there is no program '/opt/My App/run' here"),
    ("command = true\nenvironment = PATH=/nowhere", "2: there is no program 'true'"),
])
def test_what_is_suspect_gets_a_warning_and_the_file_opens(tmp_path, lines, words):
    done = check(tmp_path, f"[app a]\n{lines}\n")
    assert done.returncode == 0 and done.stderr.startswith(f"lamina: warning: k.ini:{words}") and but_for_root(done.stderr).count("\n") == 1


@pytest.mark.parametrize("line", ["command = sh -c 'a >b & echo $A # c'", "command = env A=1 true https://a.test/?b=1&c=2;d#e", r"command = true \' '>' 5$",
                                  "environment = A=1\nenvironment = B='$A # c'", "environment = A=http://b/#c"])
def test_what_is_meant_gets_no_warning(tmp_path, line):
    assert but_for_root(check(tmp_path, f"[app a]\n{line}\n").stderr) == ""


def test_the_example_is_valid_with_and_without_its_comment_marks(tmp_path):
    example = (ROOT / "compositor/packaging/lamina.ini").read_text()
    for content in (example, example.replace("\n;", "\n")):
        done = check(tmp_path, content)
        assert (about_the_file(done.stderr), done.stdout) == ([], "k.ini is valid\n")


@pytest.mark.parametrize("name", ["lamina.ini", "calibration.ini"])
def test_files_of_format_version_1_open(tmp_path, name):
    done = check(tmp_path, (ROOT / "tests/formats/1" / name).read_bytes())
    assert (about_the_file(done.stderr), done.returncode) == ([], 0)


def test_a_user_who_does_not_exist_gets_a_warning(tmp_path):
    done = check(tmp_path, "[app a]\ncommand = true\nuser = no-such-user\n")
    assert done.returncode == 0 and "k.ini:3: there is no user no-such-user" in done.stderr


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
