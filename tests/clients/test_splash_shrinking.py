"""A picture that is far larger than the display is shrunk as it is read."""
import struct
import subprocess
import zlib

import pytest
from PIL import Image, ImageChops, ImageDraw, ImageOps, ImageStat
from support.server import BUILD

SPLASH = BUILD / "lamina-splash"
PASSES = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)]


def save_interlaced(image, path):
    """Which PIL cannot do."""
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    rows = []
    for left, top, across, down in PASSES:
        size = (-((left - image.width) // across), -((top - image.height) // down))
        part = image.transform(size, Image.AFFINE, (across, 0, left + 0.5 - across / 2, 0, down, top + 0.5 - down / 2)).tobytes()
        rows += [b"\0" + part[start:start + 3 * size[0]] for start in range(0, len(part), 3 * size[0])]
    header = struct.pack(">IIBBBBB", *image.size, 8, 2, 0, 0, 1)
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(b"".join(rows), 1)) + chunk(b"IEND", b""))


def save_turned(image, path):
    exif = Image.Exif()
    exif[0x112] = 6
    image.transpose(Image.ROTATE_90).save(path, "JPEG", exif=exif, quality=95)


KINDS = {"PNG": lambda image, path: image.save(path, "PNG", compress_level=1), "interlaced PNG": save_interlaced, "turned JPEG": save_turned,
         "JPEG": lambda image, path: image.save(path, "JPEG", quality=95),
         "progressive JPEG": lambda image, path: image.save(path, "JPEG", quality=95, progressive=True)}


def scene(width, height):
    """With lines of one pixel, which only a mean of all pixels makes grey."""
    image = ImageOps.colorize(Image.linear_gradient("L").resize((width, height)), "navy", "orange")
    drawing = ImageDraw.Draw(image)
    drawing.ellipse((width // 2, 0, width, height // 2), "green")
    for x in range(0, width // 4, 2):
        drawing.line((x, 0, x, height), "white")
    return image


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("factor", [2, 4, 6, 16])
def test_it_looks_as_the_whole_does(tmp_path, kind, factor):
    KINDS[kind](image := scene(160 * factor, 120 * factor), tmp_path / "picture")
    shown = Image.frombytes("RGB", (160, 120), subprocess.check_output([SPLASH, "--render", "160x120", tmp_path / "picture"]), "raw", "BGRX")
    # Without their highest frequencies, the lines leave a faint ripple.
    assert max(ImageStat.Stat(ImageChops.difference(shown, image.reduce(factor))).mean) < {"PNG": 1, "progressive JPEG": 6}.get(kind, 3)


@pytest.mark.parametrize("kind", KINDS)
def test_its_memory_goes_with_the_display(tmp_path, kind):
    """Whole, the larger takes 48 MB."""
    peaks = []
    for size in (400, 300), (4001, 3001):
        KINDS[kind](scene(*size), tmp_path / "picture")
        measure = ["/usr/bin/time", "-f", "%M", SPLASH, "--render", "400x300", tmp_path / "picture"]
        peaks.append(int(subprocess.run(measure, capture_output=True, check=True).stderr))
    assert peaks[1] - peaks[0] < 10000


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "turned JPEG"])
@pytest.mark.parametrize("size, line", [((4000, 2), (0, 59, 160, 60)), ((2, 4000), (79, 0, 80, 120))])
def test_a_thin_one_keeps_a_line(tmp_path, kind, size, line):
    KINDS[kind](Image.new("RGB", size, "white"), tmp_path / "picture")
    shown = Image.frombytes("RGB", (160, 120), subprocess.check_output([SPLASH, "--render", "160x120", tmp_path / "picture"]), "raw", "BGRX")
    assert shown.getbbox() == line
