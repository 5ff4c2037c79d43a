"""This file comes last: once its framebuffer has been mapped, Linux 6.12 spins for ever in unloading virtio-gpu."""
import pathlib

from machine import Framebuffer
from support.pattern import show
from support.server import RED, colors
from test_fbdev import offsets_while_changing


def test_deferred_io_on_one_page_of_two_and_blanking(drivers, lamina):
    monitor = drivers.load("virtio_gpu", pages=2)
    server = lamina("--device", "/dev/fb0")
    window = show(server)
    assert offsets_while_changing(window, monitor) == {0} and Framebuffer().yres_virtual == 960
    server.ctl("screen", "off")
    monitor.wait(lambda picture: RED not in colors(picture))
    assert pathlib.Path("/sys/class/drm/card0-Virtual-1/dpms").read_text() == "Off\n"
    server.ctl("screen", "on")
    monitor.shows(window.image)
