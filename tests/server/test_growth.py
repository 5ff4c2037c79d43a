"""Large inputs give the right result, or are refused at a stated limit. tests/bench/growth has their times."""
import resource
import subprocess

import pytest
from support.processes import is_alive
from support.server import BLUE, LAMINA, RED, argb, base_environment, eventually
from support.wire import PATIENCE, ProtocolError


def check(tmp_path, text):
    (tmp_path / "test.ini").write_text(text)
    done = subprocess.run([LAMINA, "--check-config", "--config", tmp_path / "test.ini"], capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    return done.stderr


@pytest.mark.parametrize("order", [1, -1], ids=["from the top", "from the end"])
def test_a_chain_of_dialogs_has_a_limit(server, order):
    client = server.client()
    windows = [client.window(None).post(argb(RED if number == 64 else BLUE), (8, 8)) for number in range(66)]
    for number in range(64)[::order]:
        windows[number + 1].role.set_parent(windows[number].role)
    windows[65].role.set_parent(windows[0].role)
    windows[65].role.set_parent(None), windows[65].surface.attach(None, 0, 0), windows[65].surface.commit()
    client.roundtrip()
    assert server.pixel(100, 60) == RED
    child, parent = (windows[65], windows[64]) if order == 1 else (windows[0], windows[65])
    child.role.set_parent(parent.role)
    with pytest.raises(ProtocolError, match="limit of 64 dialogs in one chain"):
        client.roundtrip()


def test_many_apps_end_with_all_that_they_have_started(start):
    server = start(config="".join(f"[app a{n}]\ncommand = sh -c 'setsid sleep 600 & echo $! >>pids; wait'\n" for n in range(50)))
    pids = eventually(lambda: (server.folder / "pids").exists() and len(found := (server.folder / "pids").read_text().split()) == 50 and found)
    assert server.stop() == 0 and not any(map(is_alive, pids))


def test_a_long_file_gets_every_warning_though_its_reader_is_slow(tmp_path):
    (tmp_path / "test.ini").write_text("[app a]\n" + "".join(f"environment = V{number % 10000}=x\n" for number in range(20000)))
    reader = f"{LAMINA} --check-config --config {tmp_path}/test.ini 2>&1 | (sleep 0.5; grep -c 'is set twice')"
    assert subprocess.run(reader, shell=True, capture_output=True, timeout=PATIENCE).stdout == b"10000\n"


def test_no_warning_hides_another(tmp_path):
    displays = "".join(f"[display D{number}]\n" for number in range(9))
    warnings = check(tmp_path, displays + "[app a]\ncommand = no-such >log\ncheck = nor-this\nenvironment = A=1\nenvironment = A=$B\n"
                     "out-of-order = /etc/passwd\n[app b]\nfrozen-after = 1s\nstart-timeout = 1s\n")
    for words in ("[display D7] is not used", "[display D8] is not used", "'>log' is passed on", "no program 'no-such'", "no program 'nor-this'",
                  "A is set twice", "A is set as it is written", "is not PNG or JPEG", "frozen-after does nothing", "start-timeout does nothing"):
        assert words in warnings


def test_a_start_without_descriptors_says_so(tmp_path):
    statuses = set()
    for limit in range(5, 45):
        done = subprocess.run([LAMINA, "--backend", "headless", "true"], env=base_environment(tmp_path), capture_output=True, text=True, timeout=PATIENCE,
                              preexec_fn=lambda limit=limit: resource.setrlimit(resource.RLIMIT_NOFILE, (limit, limit)))
        statuses.add(done.returncode)
        assert done.returncode == 0 or "Too many open files" in done.stderr, limit
    assert statuses == {0, 1}
