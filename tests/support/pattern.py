"""A picture in which a swapped channel, a wrong stride or a turn cannot hide, and a window that shows it."""
from PIL import Image

from .server import BLUE, GREEN, RED, WHITE

CORNERS = {RED: (0, 0), GREEN: (1, 0), BLUE: (0, 1), WHITE: (1, 1)}


def pattern(size):
    """Gradients, with a block of colour in each corner."""
    ramp = Image.linear_gradient("L")
    image = Image.merge("RGB", [part.resize(size) for part in (ramp.rotate(90), ramp, Image.radial_gradient("L"))])
    width, height = size[0] // 4, size[1] // 4
    for color, (right, bottom) in CORNERS.items():
        x, y = right * (size[0] - width), bottom * (size[1] - height)
        image.paste(color, (x, y, x + width, y + height))
    return image


def turned(image, degrees):
    """Clockwise, as on a panel."""
    return image.rotate(-degrees, expand=True)


def pixels(image):
    return image.convert("RGBA").tobytes("raw", "BGRA")


def show(server, **arguments):
    """A new window, with the pattern in `image`."""
    window = server.client().window(**arguments)
    window.image = pattern(window.size)
    window.draw(pixels(window.image))
    return window


def change(window, color, box):
    """Paints one box of the window, and reports only that as damage."""
    window.image.paste(color, box)
    window.surface.attach(window.client.buffer(*window.image.size, pixels(window.image)), 0, 0)
    window.surface.damage_buffer(*box[:2], box[2] - box[0], box[3] - box[1])
    window.client.present(window.surface)
