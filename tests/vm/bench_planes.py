"""The benchmark of planes, which `make bench-vm` runs in the machine: the server's CPU time for a frame at 1920x1080 on vkms."""
import pathlib
import statistics

from support.dmabuf import add_layer, painted_pixels, solid
from support.server import BLUE, GREEN, RED

SIZE, FRAMES, ROUNDS, GOAL = (1920, 1080), 60, 5, 0.2


def cpu_seconds(server):
    return sum(int((task / "schedstat").read_text().split()[0]) for task in pathlib.Path(f"/proc/{server.process.pid}/task").iterdir()) / 1e9


def measure(server, step):
    """The median of the rounds in milliseconds, and the pixels painted, for a frame."""
    times = []
    for _ in range(ROUNDS + 1):
        pixels, start = painted_pixels(server), cpu_seconds(server)
        for frame in range(FRAMES):
            step(frame)
        times.append((cpu_seconds(server) - start) * 1000 / FRAMES)
    return statistics.median(times[1:]), (painted_pixels(server) - pixels) // FRAMES


def scenes(server):
    server.wait_health("ok")
    client, admin = server.client(), server.client(admin=True)
    buffers = [solid(client, SIZE, color) for color in (RED, GREEN, BLUE)]
    video, pointer = add_layer(client, "video", buffers[0]), admin.bind("zwlr_virtual_pointer_manager_v1").create_virtual_pointer(None)

    def move(frame):
        pointer.motion_absolute(0, 100 + 20 * frame, 100 + 10 * frame, *SIZE)
        pointer.frame()
        admin.roundtrip()
        client.present(video)

    yield "video", measure(server, lambda frame: client.present(video, buffers[frame % 3]))
    add_layer(client, "ui", client.buffer(*SIZE, 0x40202020))
    yield "video under a UI", measure(server, lambda frame: client.present(video, buffers[frame % 3]))
    yield "cursor over both", measure(server, move)


def test_cpu_for_a_frame(vkms, lamina):
    results = []
    for arguments in [], ["--disable", "planes"]:
        server = lamina(*arguments, size="1920x1080")
        results.append(dict(scenes(server)))
        server.stop()
    print("\n| Scene | Planes, ms | Pixels | Painted, ms | Pixels | Share | Goal |")
    for name, (time, pixels) in results[0].items():
        painted_time, painted = results[1][name]
        print(f"| {name} | {time:.2f} | {pixels} | {painted_time:.2f} | {painted} | {time / painted_time:.2f} | {'met' if time <= GOAL * painted_time else 'MISSED'} |")
        assert pixels == 0 < painted
