import subprocess

from support.server import base_environment
from support.wire import ROOT


def test_makes_share_a_folder_and_only_other_settings_cause_a_rebuild(tmp_path):
    header = tmp_path / "generated/build_config.h"

    def make(*settings):
        return subprocess.Popen(["make", "-s", "-o", "dependencies", f"BUILD={tmp_path}", *settings, header], cwd=ROOT, env=base_environment(tmp_path))

    assert make().wait() == 0
    first = header.stat()
    for _ in range(10):
        assert [run.wait() for run in [make() for _ in range(6)]] == [0] * 6
    assert (header.stat().st_mtime_ns, [*header.parent.iterdir()]) == (first.st_mtime_ns, [header])
    assert make("PREFIX=/opt").wait() == 0 and '"/opt/lib/lamina"' in header.read_text()
