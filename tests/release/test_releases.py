"""What was built with a release works with today's server."""
import os
import pathlib
import re
import subprocess

import pytest
from PIL import Image
from support import server as support
from support.client import Popup
from support.pattern import show
from support.server import BLUE, BUILD, GREEN, LAMINA, RED, WHITE, argb, bounds, colors, eventually, near
from support.wire import ROOT

EXAMPLES = {
    "hello": lambda picture: near(picture.getpixel((40, 30)), (128, 64, 0)),
    "slide": lambda picture: bounds(picture, WHITE) == (110, 10, 130, 30),
    "camera": lambda picture: bounds(picture, WHITE) == (0, 0, 64, 48),
    "button": lambda picture: bounds(picture, RED) == (0, 0, 120, 60),
}


@pytest.fixture(params=os.environ["LAMINA_RELEASES"].split())
def release(request):
    return BUILD / "releases" / request.param


@pytest.mark.parametrize("library", ["its own", "today's"])
@pytest.mark.parametrize("name", EXAMPLES)
def test_its_example(server, release, name, library):
    folder = BUILD if library == "today's" else release / "build"
    example = server.spawn(release / "build/examples" / name, env={"LD_LIBRARY_PATH": str(folder)})
    server.wait_picture(EXAMPLES[name])
    assert f"{folder}/liblamina.so.1" in pathlib.Path(f"/proc/{example.pid}/maps").read_text()
    if name == "button":
        server.ctl("tap", 10, 10)
        server.wait_picture(lambda picture: GREEN in colors(picture))


def test_its_module(devices, release, tmp_path):
    server = devices.start("--device", tmp_path / "frames", backend=release / "docs/examples/frame-pipe/frame-pipe.so", size="101x60")
    image = show(server).image
    eventually(lambda: (tmp_path / "frames").read_bytes().endswith(image.tobytes()), "the frame")


def test_its_splash(server, release):
    Image.new("RGB", (20, 20), RED).save(server.folder / "logo.png")
    splash = server.spawn(release / "build/lamina-splash", "logo.png")
    server.wait_picture(lambda picture: bounds(picture, RED))
    server.client().window(argb(GREEN))
    assert splash.wait(30) == 0


def test_its_laminactl(server, release, monkeypatch):
    monkeypatch.setattr(support, "LAMINACTL", release / "build/laminactl")
    client = server.client()
    client.touch, client.pointer, client.keyboard, client.window(argb(RED))
    for line in "wait test", "tap 9 9", "click 9 9", "type a", "key Return", "tap 9 9", "latency test", "layer test --position 10,20", "screen off", "screen on":
        server.ctl(*line.split())
    client.roundtrip()
    assert (len(client.touch.got("down")), len(client.pointer.got("button")), len(client.keyboard.got("key"))) == (2, 2, 4)
    assert bounds(server.screenshot(), RED) == (10, 20, 200, 120) and server.focus() == "test"
    server.ctl("rotate", 90)
    assert server.screenshot().size == (120, 200)


def test_a_dump_is_as_its_own(start, release):
    def dump(program):
        server = start(program=program)
        client = server.client()
        client.bar(argb(WHITE))
        client.layer(argb(WHITE), "child", parent=client.layer(argb(WHITE), z=1).role)
        dialog = client.window(argb(GREEN), size=(90, 60), parent=client.window(argb(BLUE)))
        Popup(dialog, client.positioner((20, 20), (0, 0, 1, 1)), argb(RED), 1)
        client.window(app_id="undrawn")
        state = server.dump()
        names = {layer["id"]: layer["name"] for layer in state["layers"]}
        layers = [layer | {"id": 0, "parent": names.get(layer["parent"]), "buffer": bool(layer["buffer"])} for layer in state["layers"] if layer["name"] != "undrawn"]
        return sorted(layers, key=lambda layer: layer["name"]), sorted(names.values()), [[*record] for record in (state["displays"][0], state["buffers"][0])]

    (layers, names, records), (its_layers, its_names, its_records) = dump(None), dump(release / "build/lamina")
    # Later versions only add members.
    assert [{key: layer[key] for key in its_layers[0]} for layer in layers] == its_layers and names == its_names
    assert [keys[:len(its_keys)] for keys, its_keys in zip(records, its_records)] == its_records


def test_the_oracle_finds_faults_of_the_last_release():
    """Some episodes fail sooner, on a command that it lacks."""
    done = subprocess.run([ROOT / "tests/oracle/run", "--server", BUILD / "releases/3e5b4c4/build/lamina", "--no-shrinking", "--steps", "1000", "--faults", "10"],
                          capture_output=True, text=True)
    assert done.returncode == 1 and done.stdout.count("Mismatch: rule ") >= 3, done.stdout + done.stderr


def test_its_packaged_configuration_and_that_of_its_manual_are_valid(release):
    texts = [(release / "compositor/packaging/lamina.ini").read_text()]
    texts += [text for page in (release / "docs").glob("*.md") for text in re.findall(r"```ini\n(.*?)```", page.read_text(), re.DOTALL)]
    assert len(texts) > 3
    for text in texts:
        done = subprocess.run([LAMINA, "--check-config", "--config", "/dev/stdin"], input=text, capture_output=True, text=True)
        assert done.returncode == 0, text + done.stderr
