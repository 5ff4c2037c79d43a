import contextlib

import pytest
from puppet import Puppet


@pytest.fixture
def puppet(start):
    """Starts puppets on a server. Each must end cleanly, and so with no leak under a sanitizer."""
    with contextlib.ExitStack() as stack:
        yield lambda *arguments: stack.enter_context(contextlib.closing(Puppet(*arguments)))


@pytest.fixture
def app(puppet, server):
    return puppet(server)
