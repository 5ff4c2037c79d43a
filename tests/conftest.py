import contextlib

import pytest
from support.devices import Devices
from support.rig import Rig
from support.server import BUILD, Server


@pytest.fixture
def start():
    """Starts servers, with the arguments of Server. Each must end cleanly."""
    with contextlib.ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(contextlib.closing(Server(*arguments, **options)))


@pytest.fixture
def server(start):
    """A headless server of 200x120."""
    return start()


@pytest.fixture
def rig():
    """Starts servers, with the arguments of Rig."""
    with contextlib.ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(contextlib.closing(Rig(*arguments, **options)))


@pytest.fixture
def devices(tmp_path, start):
    if not (BUILD / "modules/drm.so").exists():
        pytest.skip("the mocks need libdrm, which this build leaves out")
    assert (BUILD / "mock_devices.so").exists(), "make check builds it"
    return Devices(tmp_path, start)
