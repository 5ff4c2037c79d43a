"""Makes PNG files of every kind, of seeded noise."""
import random
import struct
import zlib

from PIL import Image

GREY, RGB, PALETTE, GREY_ALPHA, RGBA = 0, 2, 3, 4, 6
DEPTHS = {GREY: (1, 2, 4, 8, 16), RGB: (8, 16), PALETTE: (1, 2, 4, 8), GREY_ALPHA: (8, 16), RGBA: (8, 16)}
CHANNELS = {GREY: 1, RGB: 3, PALETTE: 1, GREY_ALPHA: 2, RGBA: 4}
# Colour type, depth, and whether a tRNS chunk makes some colours transparent.
PNG_KINDS = [(kind, depth, has_key) for kind in DEPTHS for depth in DEPTHS[kind] for has_key in (False, True)[:1 + (kind < GREY_ALPHA)]]
# Left, top, and the steps across and down.
PASSES = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)]


def chunk(name, data):
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


def packed(pixels, depth):
    bits = "".join(f"{sample:0{depth}b}" for pixel in pixels for sample in pixel)
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def make_png(size, kind, depth, interlaced, has_key):
    """The file, and the RGBA picture that it means."""
    rng, top = random.Random(depth * 8 + kind), 2**depth - 1
    rows = [[tuple(rng.randint(0, top) for _ in range(CHANNELS[kind])) for _ in range(size[0])] for _ in range(size[1])]
    palette = [(*rng.randbytes(3), rng.randrange(256) if has_key else 255) for _ in range(min(top, 255) + 1)]

    def meaning(pixel):
        if kind == PALETTE:
            return palette[pixel[0]]
        samples = [round(sample * 255 / top) for sample in pixel]
        alpha = samples.pop() if kind >= GREY_ALPHA else 0 if has_key and pixel == rows[0][0] else 255
        return (*(samples * 3)[:3], alpha)

    lines = [row[x::across] for x, y, across, down in (PASSES if interlaced else [(0, 0, 1, 1)]) for row in rows[y::down]]
    key = bytes(entry[3] for entry in palette) if kind == PALETTE else packed(rows[0][:1], 16)
    data = b"".join([b"\x89PNG\r\n\x1a\n", chunk(b"IHDR", struct.pack(">IIBBBBB", *size, depth, kind, 0, 0, interlaced)),
                     chunk(b"PLTE", b"".join(bytes(entry[:3]) for entry in palette)) * (kind == PALETTE), chunk(b"tRNS", key) * has_key,
                     chunk(b"IDAT", zlib.compress(b"".join(b"\0" + packed(line, depth) for line in lines if line))), chunk(b"IEND", b"")])
    return data, Image.frombytes("RGBA", size, bytes(sample for row in rows for pixel in row for sample in meaning(pixel)))
