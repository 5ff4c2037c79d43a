"""The examples of the manual work as they are written."""
import re
import subprocess

import pytest
from PIL import Image
from support.server import BUILD, LAMINA, base_environment, colors
from support.wire import PATIENCE, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language, *pages):
    return [text for page in pages for text in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)]


@pytest.mark.parametrize("text", blocks("ini", *PAGES), ids=lambda text: text.split("]")[0].strip("[ "))
def test_a_configuration_is_valid(text):
    done = subprocess.run([LAMINA, "--check-config", "--config", "/dev/stdin"], input=text, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_scripted_test(tmp_path):
    [script] = blocks("sh", ROOT / "docs/screenshots.md")
    env = base_environment(tmp_path)
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, env={**env, "PATH": f"{BUILD}:{env['PATH']}"}, check=True, timeout=2 * PATIENCE)
    picture = Image.open(tmp_path / "now.png").convert("RGB")
    assert picture.size == (800, 480) and len(colors(picture.crop((0, 16, 60, 28)))) > 1, "the answer is on the second line"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file(page):
    links = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
