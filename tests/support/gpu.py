"""Clients of the mock GPU, and of decoders with tiles."""
import os
import struct

from .dmabuf import Dmabuf, fourcc, share
from .pattern import pixels

LINEAR, IMPLICIT, TILED = 0, 0x00FFFFFFFFFFFFFF, 1 << 56 | 2
SAMSUNG, SAND128, ALLWINNER = 4 << 56 | 2, 7 << 56 | 4, 9 << 56 | 1
INVERT = bytes(range(255, -1, -1))
SCANOUT = 1


def add_gpu(devices, number=128, of_card=False, stand_in="/dev/null"):
    """Returns its device's number. The card's own GPU shares its implicit layouts."""
    (devices.folder / f"renderD{number}").symlink_to(stand_in)
    if of_card:
        (devices.folder / f"sys/class/drm/renderD{number}/device/drm/card0").mkdir(parents=True)
    return os.stat(stand_in).st_rdev


def halves(modifier):
    return divmod(modifier, 1 << 32)


def drawn(client, image, modifier=TILED, format="XR24", flags=0):
    """A buffer as the mock GPU makes it, whose bytes are of no use to anything else."""
    data = pixels(image) if format == "XR24" else image.convert("RGBa").tobytes("raw", "BGRa")
    return share(client, image.size, data if modifier == LINEAR else data.translate(INVERT), format, flags, modifier=halves(modifier))


class Feedback:
    """`tranches` has the flags and the pairs of format and modifier of each, as last sent."""

    def __init__(self, client, surface=None):
        self.client, self.count, self.pending = client, 0, []
        self.proxy = client.dmabuf.get_surface_feedback(surface) if surface else client.dmabuf.get_default_feedback()
        self.proxy.handlers.update(format_table=self.take_table, main_device=lambda device: setattr(self, "device", device[0] | device[1] << 32),
                                   tranche_flags=lambda flags: self.pending.append((flags, set())), tranche_formats=self.take_indices, done=self.finish)
        self.proxy.wait("done")

    def take_table(self, fd, size):
        self.table = [(struct.pack("I", format).decode(), modifier) for format, modifier in struct.iter_unpack("I4xQ", os.pread(fd, size, 0))]
        os.close(fd)

    def take_indices(self, words):
        indices = [half for word in words for half in (word & 0xFFFF, word >> 16)]
        # They rise, so a 0 at the end only pads the last word.
        self.pending[-1][1].update(self.table[index] for index in (indices if indices[-1] else indices[:-1]))

    def finish(self):
        self.tranches, self.pending, self.count = self.pending, [], self.count + 1

    main = property(lambda self: self.tranches[-1][1])
    scanout = property(lambda self: self.tranches[0][1] if self.tranches[0][0] == SCANOUT else None)


def cut(data, width, tile_width, tile_height):
    """The rows of tiles of a plane, each tile as its bytes. The last ones are padded."""
    rows = [data[at:at + width] for at in range(0, len(data), width)]
    rows += [b""] * (-len(rows) % tile_height)
    return [[b"".join(row[x:x + tile_width].ljust(tile_width, b"\xa5") for row in rows[y:y + tile_height]) for x in range(0, width, tile_width)]
            for y in range(0, len(rows), tile_height)]


def decoded(client, size, data, modifier):
    """A buffer of NV12 `data` as a decoder lays it out, sent as mpv sends it."""
    (width, height), stride = size, size[0] + -size[0] % 32
    luma, chroma = data[:width * height], data[width * height:]
    if modifier == SAND128:
        padded = height + -height % 16
        columns = zip(cut(luma, width, 128, padded)[0], cut(chroma, width, 128, padded // 2)[0])
        memory, offset, modifier = b"".join(a + b for a, b in columns), 128 * padded, modifier | padded * 3 // 2 << 8
    elif modifier == LINEAR:
        memory, offset, stride = data, len(luma), width
    else:
        side = 32 if modifier == ALLWINNER else 16
        parts = [b"".join(map(b"".join, cut(plane, width, side, rows))) for plane, rows in ((luma, side), (chroma, 32 if modifier == ALLWINNER else 8))]
        memory, offset, stride = b"".join(parts), len(parts[0]), width + -width % side
    dmabuf, params = Dmabuf(memory), client.dmabuf.create_params()
    for index in range(2):
        params.add(dmabuf.fd, index, index * offset, stride, *halves(modifier))
    buffer = params.create_immed(*size, fourcc("NV12"), 0)
    params.destroy()
    return buffer
