"""The examples of the manual work as they are written."""
import re
import subprocess

import pytest
from support.server import LAMINA
from support.wire import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language, *pages):
    return [text for page in pages for text in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)]


@pytest.mark.parametrize("text", blocks("ini", *PAGES), ids=lambda text: text.split("]")[0].strip("[ "))
def test_a_configuration_is_valid(text):
    done = subprocess.run([LAMINA, "--check-config", "--config", "/dev/stdin"], input=text, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file(page):
    links = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
