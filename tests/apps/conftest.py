import subprocess

import pytest


@pytest.fixture(scope="session")
def film(tmp_path_factory):
    """A green one, and beside it film.html, which plays that in a loop."""
    path = tmp_path_factory.mktemp("film") / "film.webm"
    subprocess.run(["ffmpeg", "-v", "error", "-f", "lavfi", "-i", "color=0x00ff00:size=160x120:rate=10:duration=20", "-c:v", "libvpx", path], check=True)
    path.with_suffix(".html").write_text('<body style="margin: 0"><video src="film.webm" autoplay muted loop style="width: 100vw; height: 100vh" '
                                         'onclick="this.pause()">')
    return path
