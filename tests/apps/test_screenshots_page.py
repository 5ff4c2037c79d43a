"""The examples of docs/screenshots.md work as they are written."""
import re
import subprocess

import pytest
from PIL import Image
from support.server import BUILD, RED, WHITE, base_environment, colors
from support.wire import PATIENCE, ROOT

PAGE = (ROOT / "docs/screenshots.md").read_text()
SECTIONS = {part.partition("\n")[0]: part for part in PAGE.split("\n## ")[1:]}


def example(heading):
    [text] = re.findall(r"```\w+\n(.*?)```", SECTIONS[heading], re.DOTALL)
    return text


@pytest.fixture
def shell(tmp_path):
    # The examples name no configuration, so an empty one of the user's hides the machine's.
    (tmp_path / ".config/lamina").mkdir(parents=True)
    (tmp_path / ".config/lamina/lamina.ini").touch()

    def run(script, status=0):
        env = base_environment(tmp_path)
        del env["XDG_RUNTIME_DIR"]
        done = subprocess.run(["sh", "-ec", script], cwd=tmp_path, env={**env, "PATH": f"{BUILD}:{env['PATH']}"}, timeout=3 * PATIENCE,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        assert done.returncode == status, done.stdout
    return run


def test_every_example_is_run():
    assert PAGE.count("```") == 2 * 6, "give the new one a test here"


def test_one_picture(shell, tmp_path):
    shell(example("One picture"))
    assert Image.open(tmp_path / "foot.png").size == (800, 480) and Image.open(tmp_path / "eyes.png").getpixel((320, 150))[:3] == WHITE


def test_the_scripted_test(shell, tmp_path):
    shell(example("A scripted test"))
    picture = Image.open(tmp_path / "now.png").convert("RGB")
    assert picture.size == (800, 480) and len(colors(picture.crop((0, 16, 60, 28)))) > 1, "the answer is on the second line"


def test_the_test_in_pytest_and_its_job(shell, tmp_path):
    job, test = example("A CI job"), tmp_path / "test_terminal.py"
    assert set(re.search(r"\.deb (.*)", job)[1].split()) <= set((ROOT / "tests/packages").read_text().split())
    [command] = re.findall(r" script:\n +- (.*)", job)
    test.write_text(example("A test in pytest"))
    shell(f"UPDATE=1 {command}")
    shell(command)
    assert RED not in colors(Image.open(tmp_path / "answer-diff.png"))
    test.write_text(test.read_text().replace("Grüße", "Grüsse").replace('"--retry"', '"--max-pixels=0"'))
    shell(command, status=1)
    assert RED in colors(Image.open(tmp_path / "answer-diff.png"))


def test_recording(shell, tmp_path):
    shell(example("Recording") + "ffmpeg -v error -i film.mkv -update 1 last.png")
    assert Image.open(tmp_path / "last.png").convert("L").crop((50, 0, 90, 14)).getextrema()[1] > 128, "what was typed"


def test_the_clipboard(shell, tmp_path):
    shell(example("The clipboard"))
    assert (tmp_path / "pasted.txt").read_text() == (tmp_path / "clipboard.txt").read_text() == "from the test\n"


def test_the_table_from_xdotool(shell, tmp_path):
    server, *steps = re.findall(r"`(lamina(?:ctl)? [^`]*)`", SECTIONS["From xvfb-run and xdotool"])
    app = "xterm -T 'My Inbox' -e sh -c 'stty raw; cat >typed' &"
    (tmp_path / "test").write_text("\n".join(["#!/bin/sh -e", app, *steps]))
    (tmp_path / "test").chmod(0o755)
    shell(server)
    assert len(steps) > 15 and (tmp_path / "typed").read_text().endswith("\x15Hello")
