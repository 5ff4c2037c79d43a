"""The examples of the manual, and the demo apps."""
import re
import subprocess

from support.server import BLACK, BUILD, GREEN, RED, WHITE, bounds, colors, near
from support.wire import PATIENCE, ROOT

EXAMPLES = ROOT / "docs/examples"


def output(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def shows_hello(picture):
    orange = picture.getpixel((40, 30))
    return near(orange, (128, 64, 0)) and bounds(picture, orange) == (40, 30, 240, 150)


def ends_cleanly(server, process):
    server.stop()
    return process.wait(PATIENCE) == 0


def test_every_example_has_a_test_and_the_manual_quotes_only_them():
    sources = {path.stem: path.read_text() for path in EXAMPLES.glob("*.c") if "<lamina/lamina.h>" in path.read_text()}
    assert all(f"test_{name}" in globals() for name in sources)
    quotes = re.findall(r"```c\n(.*?)```", (ROOT / "docs/clients.md").read_text(), re.DOTALL)
    assert quotes and all(any("".join(quote.split()) in "".join(source.split()) for source in sources.values()) for quote in quotes)


def test_hello(start):
    server = start(size="320x200")
    hello = server.spawn(BUILD / "examples/hello")
    server.wait_picture(shows_hello)
    assert ends_cleanly(server, hello)


def test_slide(server):
    slide = server.spawn(BUILD / "examples/slide")
    picture = server.wait_picture(lambda picture: bounds(picture, WHITE) == (110, 10, 130, 30))
    assert bounds(picture, (0x20, 0x60, 0xC0)) == (100, 0, 180, 60) and ends_cleanly(server, slide)


def test_viewfinder(server):
    """With a camera it runs in tests/vm."""
    app = server.spawn(BUILD / "examples/viewfinder", "/dev/null", stderr=subprocess.PIPE, text=True)
    assert app.communicate(timeout=PATIENCE)[1].startswith("viewfinder: it is no camera: ") and app.returncode == 1


def test_camera(server):
    camera = server.spawn(BUILD / "examples/camera")
    server.wait_picture(lambda picture: bounds(picture, WHITE) == (0, 0, 64, 48))
    assert ends_cleanly(server, camera)


def test_button(server):
    server.spawn(BUILD / "examples/button")
    server.wait_picture(lambda picture: RED in colors(picture))
    server.ctl("tap", 10, 10)
    server.wait_picture(lambda picture: GREEN in colors(picture))
    server.stop()
    server.start()
    server.wait_picture(lambda picture: bounds(picture, GREEN) == (0, 0, 120, 60))


def test_the_demo_blends_three_processes(start):
    server = start(size="1280x720", config=(ROOT / "clients/demos/demo.ini").read_text(), env={"PATH": str(BUILD / "demos")})
    for name in "video", "overlay", "panel", "clock":
        server.ctl("wait", name)
    layers = [layer for layer in server.dump()["layers"] if layer["buffer"]]
    assert [layer["name"] for layer in layers] == ["clock", "panel", "overlay", "video"]
    assert len({layer["pid"] for layer in layers}) == 3
    blended = server.screenshot()
    server.ctl("layer", "video", "--hide")
    alone = server.screenshot()
    for point in (400, 20), (220, 350):  # the bar, and a dial
        assert BLACK != alone.getpixel(point) != blended.getpixel(point)


def test_painting(start):
    server = start(size="400x240")
    server.spawn(BUILD / "demos/paint")
    server.ctl("wait", "paint")
    server.ctl("swipe", 20, 20, 300, 20, "--duration", "100ms")
    server.ctl("swipe", 20, 80, 300, 80, "--duration", "100ms")
    strokes = {20: (0xFF, 0x5D, 0x8F), 80: (0xFF, 0xB4, 0x54)}
    server.wait_picture(lambda picture: all(near(picture.getpixel((x, y)), strokes[y]) for x in range(20, 300) for y in strokes))
    server.ctl("key", "space")
    server.wait_picture(lambda picture: not picture.crop((0, 0, 400, 200)).getbbox())


def test_only_the_api_is_exported():
    header = re.sub(r"/\*.*?\*/", "", (ROOT / "clients/liblamina/include/lamina/lamina.h").read_text(), flags=re.DOTALL)
    declared = set(re.findall(r"\b(lamina_\w+)\(", header)) - {"lamina_handler"}
    for option, library in ("-D", "liblamina.so"), ("-g", "liblamina.a"):
        assert set(output("nm", option, "--defined-only", "-j", BUILD / library).split()) - {"liblamina.o:"} == declared
    assert "[liblamina.so.1]" in output("readelf", "-d", BUILD / "liblamina.so")
