"""Clients with dmabufs: the kernel's own in a machine, and else the memfds that the mock devices take for them."""
import fcntl
import os
import struct
import subprocess

from PIL import Image

from .server import BUILD

BYTES = {"XR24": 4, "AR24": 4, "XB24": 4, "AB24": 4, "RG24": 3, "RG16": 2, "YUYV": 2, "NV12": 1, "YU12": 1}
Y_INVERT, IMPLICIT = 1, (0xFFFFFF, 0xFFFFFFFF)
UDMABUF_CREATE = 0x40187542


def fourcc(text):
    return int.from_bytes(text.encode(), "little")


class Dmabuf:
    def __init__(self, data):
        self.size = len(data) + -len(data) % 4096
        self.memory = os.memfd_create("dmabuf", os.MFD_CLOEXEC | os.MFD_ALLOW_SEALING)
        os.ftruncate(self.memory, self.size)
        self.write(data)
        if os.environ.get("LAMINA_IN_VM"):
            fcntl.fcntl(self.memory, fcntl.F_ADD_SEALS, fcntl.F_SEAL_SHRINK)
            with open("/dev/udmabuf", "rb", buffering=0) as device:
                self.fd = fcntl.ioctl(device, UDMABUF_CREATE, bytearray(struct.pack("IIQQ", self.memory, 1, 0, self.size)))
        else:
            self.fd = os.dup(self.memory)

    def write(self, data):
        os.pwrite(self.memory, data, 0)

    def __del__(self):
        os.close(self.fd)
        os.close(self.memory)


def row_lengths(format, size):
    """The bytes of a row and the rows, for each plane."""
    width, height = size
    return [(width * BYTES[format], height), *{"NV12": [(width, height // 2)], "YU12": [(width // 2, height // 2)] * 2}.get(format, [])]


def share(client, size, data, format="XR24", flags=0, scattered=False, modifier=(0, 0)):
    """A wl_buffer of packed `data`, with its `dmabufs`. `scattered` gives each plane a dmabuf, an offset and a stride of its own."""
    params, dmabufs, start = client.dmabuf.create_params(), [] if scattered else [Dmabuf(data)], 0
    for index, (length, rows) in enumerate(row_lengths(format, size)):
        offset, stride = (64 * (index + 1), length + 32 * (index + 1)) if scattered else (start, length)
        if scattered:
            dmabufs.append(Dmabuf(bytes(offset) + b"".join(data[start + row * length:][:length].ljust(stride, b"\xa5") for row in range(rows))))
        params.add(dmabufs[-1].fd, index, offset, stride, *modifier)
        start += length * rows
    buffer = params.create_immed(*size, fourcc(format), flags)
    buffer.dmabufs = dmabufs
    params.destroy()
    return buffer


def solid(client, size, color):
    return share(client, size, bytes((*color[::-1], 255)) * (size[0] * size[1]))


def noise(rng, size, format):
    """Premultiplied."""
    if format != "AR24":
        return rng.randbytes(sum(length * rows for length, rows in row_lengths(format, size)))
    image = Image.frombytes("RGBA", size, rng.randbytes(size[0] * size[1] * 4))
    image.paste((0, 0, 0, 0), (0, 0, size[0] // 2, size[1] // 2))
    return image.convert("RGBa").tobytes()


def reference(size, *layers):
    """What the reference painter makes of layers, from the bottom up. Each is a dictionary as `record` takes it."""
    def record(size, data=b"", format=None, position=(0, 0), shown=(0, 0), alpha=256, transform=0, encoding=0, color=0, **rest):
        stride = size[0] * BYTES[format] if format else 0
        return struct.pack("7i2I3i", *position, *shown, alpha, transform, encoding, color, fourcc(format or ""), *size, stride) + data

    scene = struct.pack("2i", *size) + b"".join(record(**layer) for layer in layers)
    return Image.frombytes("RGB", size, subprocess.run([BUILD / "reference"], input=scene, stdout=subprocess.PIPE, check=True).stdout, "raw", "BGRX")


def add_layer(client, name, buffer=None, **properties):
    """A surface that is a layer of lamina_layers_v1, with its `role`."""
    surface = client.compositor.create_surface()
    surface.role = client.layers.create_layer(surface, name, None)
    if buffer:
        place(client, surface, buffer, **properties)
    return surface


def place(client, surface, buffer=None, **properties):
    """Changes a layer in one transaction, and waits until that is on screen."""
    change = client.layers.create_transaction()
    for name, value in properties.items():
        getattr(change, f"set_{name}")(surface.role, *(value if isinstance(value, tuple) else [value]))
    if buffer:
        client.attach(surface, buffer)
    callback = surface.frame()
    change.commit_surface(surface.role, 0)
    change.apply()
    callback.wait("done")


def offered(server):
    """The versions of linux-dmabuf that a new client sees."""
    return [version for _, name, version in server.client().registry.got("global") if name == "zwp_linux_dmabuf_v1"]


def painted_pixels(server):
    return server.dump()["displays"][0]["painted_pixels"]


def planes(server):
    """Where each layer that is on a plane lies, by its name."""
    return {layer["name"]: layer["plane"] for layer in server.dump()["layers"] if layer["plane"]}


class RandomScene:
    """A few layers of every kind. `formats` are those of dmabufs, and `scales` is how often one is scaled."""

    def __init__(self, client, size, rng, formats, scales):
        self.client, self.size, self.rng, self.formats, self.scales = client, size, rng, formats, scales
        self.layers = [{"surface": add_layer(client, f"layer{i}"), "z": i, "is_shown": False} for i in range(5)]

    def give_buffer(self, layer, change, is_alike):
        rng, client = self.rng, self.client
        if not is_alike:
            is_full, is_dmabuf = rng.random() < 0.3, rng.random() < 0.65
            size = self.size if is_full else tuple(2 * rng.randint(4, side // 3) for side in self.size)
            layer.update(size=size, format=rng.choice(self.formats if is_dmabuf else ["AR24", "AR24", "XR24"]), is_dmabuf=is_dmabuf,
                         position=(0, 0) if is_full else self.somewhere(), shown=(0, 0), alpha=256, transform=0, encoding=rng.randrange(4), is_shown=True)
        (width, height), format = layer["size"], layer["format"]
        data, rows = noise(rng, layer["size"], format), (0, height)
        if is_alike and BYTES[format] == 4 and rng.random() < 0.5:
            rows = sorted(rng.sample(range(height), 2))
            start, end = (4 * width * row for row in rows)
            data = layer["data"][:start] + data[start:end] + layer["data"][end:]
        layer["data"] = data
        buffer = share(client, (width, height), data, format, scattered=rng.random() < 0.3) if layer["is_dmabuf"] else client.buffer(width, height, data, int(format == "XR24"))
        # A client may draw into a buffer as soon as it is released.
        buffer.handlers["release"] = lambda: ([dmabuf.write(bytes(dmabuf.size)) for dmabuf in vars(buffer).pop("dmabufs", [])], buffer.destroy())
        surface = layer["surface"]
        surface.role.set_encoding(layer["encoding"])
        surface.attach(buffer, 0, 0)
        surface.damage_buffer(0, rows[0], width, rows[1] - rows[0])
        change.commit_surface(surface.role, 0)

    def somewhere(self):
        return tuple(self.rng.randint(-side // 8, side * 3 // 4) for side in self.size)

    def alter(self, layer, change):
        rng, choice = self.rng, self.rng.random()
        if "size" not in layer or choice < 0.5:
            self.give_buffer(layer, change, "size" in layer and choice < 0.3)
        elif choice < 0.6:
            layer.update(position=self.somewhere(), shown=(0, 0))
        elif choice < 0.7:
            other = rng.choice(self.layers)
            layer["z"], other["z"] = other["z"], layer["z"]
        elif choice < 0.85:
            layer["is_shown"] = not layer["is_shown"]
        elif choice < 0.9:
            layer["alpha"] = rng.choice([256, 128, 200])
        elif choice < 0.9 + self.scales:
            layer.update(position=(0, 0), shown=tuple(rng.randint(side // 2, side) for side in self.size))
        else:
            layer.update(transform=rng.choice([0, 0, 1, 4]))

    def step(self):
        """Makes some changes in one transaction, and returns the picture that is due."""
        change = self.client.layers.create_transaction()
        for layer in self.rng.sample(self.layers, self.rng.randint(1, 2)):
            self.alter(layer, change)
        for layer in self.layers:
            role = layer["surface"].role
            change.set_z(role, layer["z"])
            if "size" in layer:
                change.set_position(role, *layer["position"])
                change.set_size(role, *layer["shown"])
                change.set_alpha(role, layer["alpha"] / 256)
                change.set_transform(role, layer["transform"])
                change.set_visible(role, layer["is_shown"])
        change.apply()
        change.wait("applied")
        return reference(self.size, *sorted((layer for layer in self.layers if layer["is_shown"]), key=lambda layer: layer["z"]))
