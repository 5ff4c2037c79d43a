"""wlr-gamma-control, on a mock card without atomic commits. tests/vm has a real driver with them."""
import os
import struct

import pytest
from support.client import memory
from support.devices import HDMI
from support.server import eventually
from support.wire import ProtocolError

PLAIN, WARM = (0xFFFF,) * 3, (0xFFFF, 0xC000, 0x8000)


def control_of(server):
    client = server.client(admin=True)
    return client.bind("zwlr_gamma_control_manager_v1").get_gamma_control(client.output)


def set_ramps(control, data):
    control.set_gamma(fd := memory(data))
    os.close(fd)
    control.connection.roundtrip()


def warm(control):
    size, = control.wait("gamma_size")
    set_ramps(control, b"".join(struct.pack("H", top * i // (size - 1)) for top in WARM for i in range(size)))


def wait_whites(devices, *whites):
    eventually(lambda: {crtc: tuple(white) for crtc, *white in devices.events("gamma")} == dict(enumerate(whites)), "the tables")


def test_a_display_and_its_mirror_have_the_tables_while_the_tool_runs(devices):
    devices.add_card(legacy=1, gamma_size=256, type2=HDMI, crtcs=3, crtcs2=3)
    server = devices.start()
    control = control_of(server)
    warm(control)
    wait_whites(devices, WARM, WARM)
    control_of(server).wait("failed")
    assert "another tool has its gamma table" in server.log
    control.connection.close()
    wait_whites(devices, PLAIN, PLAIN)
    warm(control_of(server))
    wait_whites(devices, WARM, WARM)
    server.stop()
    wait_whites(devices, PLAIN, PLAIN)


def test_ramps_that_are_too_short(devices):
    devices.add_card(legacy=1, gamma_size=256)
    with pytest.raises(ProtocolError, match="a file of 1536 bytes"):
        set_ramps(control_of(devices.start()), bytes(1535))


def test_a_display_without_a_table_says_so(server):
    control_of(server).wait("failed")
    assert "it has no gamma table" in server.log
