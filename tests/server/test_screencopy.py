from support.server import RED, argb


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
    window.surface.damage(3, 4, 5, 6)
    window.client.present(window.surface)
    assert frames[1].wait("damage") == (3, 4, 5, 6)
