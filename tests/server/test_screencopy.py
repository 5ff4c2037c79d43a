from PIL import Image
from support.pattern import change
from support.server import GREEN, RED, argb


def test_a_capture_with_damage_waits_for_a_change(server):
    window, viewer = server.client().window(argb(RED)), server.client(admin=True)
    manager, buffer = viewer.bind("zwlr_screencopy_manager_v1"), viewer.buffer(200, 120, 0, 1)
    frames = []
    for _ in range(2):
        frames.append(manager.capture_output(0, viewer.output))
        frames[-1].copy_with_damage(buffer)
        frames[0].wait("ready")
    server.ctl("wait", "--still", "50ms")
    viewer.roundtrip()
    assert frames[0].got("damage") == [(0, 0, 200, 120)] and not frames[1].got("ready")
    window.image = Image.new("RGB", window.size, RED)
    change(window, GREEN, (3, 4, 8, 10))
    assert frames[1].wait("damage") == (3, 4, 5, 6)
