import contextlib

import pytest
from service import boot


@pytest.fixture(scope="session")
def guest(tmp_path_factory):
    with contextlib.closing(boot(tmp_path_factory.mktemp("service") / "root")) as machine:
        machine.await_shell()
        yield machine
        (machine.folder / "journal.log").write_text(machine.run("journalctl -b"))
