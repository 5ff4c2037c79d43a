"""liblamina's apps under the server's supervision."""
import os
import signal

from PIL import Image
from support.processes import started
from support.server import BUILD, GREEN, RED, WHITE, argb, bounds, colors


def test_an_app_that_stops_answering_is_restarted(start):
    server = start(config=f"[app hello]\ncommand = {BUILD}/examples/hello\nping-timeout = 900ms\nz = 2\n")
    server.ctl("wait", "hello", "--still", "1500ms")
    assert server.log.count("is started") == 1
    os.kill(started(server)[0], signal.SIGSTOP)
    server.wait_log("hello has not answered")
    server.wait_log("is started", 2)


def test_the_last_picture_has_the_colour_layers_too(start):
    script = f"""import sys; sys.path[:0] = ['{os.path.dirname(__file__)}/..']; from support.client import *
c = Client('wayland-0'); change, surface = c.layers.create_transaction(), c.compositor.create_surface()
ground = c.layers.create_color_layer('ground', None); change.set_size(ground, 200, 120); change.set_color(ground, 0xffff0000); change.apply()
c.layers.create_layer(surface, 'dot', None); c.present(surface, c.buffer(5, 5, 0xffffffff))"""
    server = start("--restart", "sh", "-c", 'test -e ran && exec sleep 600; touch ran; exec /usr/bin/python3 -Bc "$0"', script)
    server.wait_log("is started", 2)
    assert colors(server.screenshot()) == {RED: 200 * 120 - 25, WHITE: 25}


def test_a_splash_from_the_configuration_leaves_for_good(start, tmp_path):
    Image.new("RGB", (20, 20), RED).save(tmp_path / "logo.png")
    server = start(config=f"[app splash]\ncommand = {BUILD}/lamina-splash {tmp_path}/logo.png\nrestart = no\n")
    server.wait_picture(lambda picture: bounds(picture, RED))
    server.client().window(argb(GREEN))
    server.wait_log("splash exited with status 0\n")
    assert colors(server.screenshot()) == {GREEN: 200 * 120}
