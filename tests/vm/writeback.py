"""What vkms shows, with all its planes: from a writeback on the server's own descriptor."""
import contextlib
import ctypes
import mmap
import os
import pathlib
import re
import select
import struct
from ctypes import byref, c_int32, c_uint32, c_uint64, c_void_p

from machine import SHARE, borrowed_card, opened
from PIL import Image
from support.dmabuf import fourcc
from support.qemu import Monitor
from support.server import eventually
from support.wire import PATIENCE

ATOMIC, WRITEBACK_CONNECTORS, WRITEBACK, ALLOW_MODESET = 3, 5, 18, 0x400
GET_RESOURCES, GET_CONNECTOR, GET_PROPERTY, GET_PROPERTIES = 0xC04064A0, 0xC05064A7, 0xC04064AA, 0xC02064B9
drm = ctypes.CDLL("libdrm.so.2", use_errno=True)
drm.drmModeAtomicAlloc.restype = c_void_p


def ask(fd, request, layout, *values):
    data = ctypes.create_string_buffer(struct.pack(layout, *values), request >> 16 & 0x3FFF)
    assert drm.drmIoctl(fd, ctypes.c_ulong(request), data) == 0
    return data.raw


def find_connector():
    """Its id, and those of its properties. The server's descriptor is not to learn of it."""
    with opened("/dev/dri/card0") as fd:
        assert drm.drmSetClientCap(fd, ATOMIC, c_uint64(1)) == drm.drmSetClientCap(fd, WRITEBACK_CONNECTORS, c_uint64(1)) == 0
        connectors, ids, values = (c_uint32 * 2)(), (c_uint32 * 16)(), (c_uint64 * 16)()
        ask(fd, GET_RESOURCES, "4Q4I", 0, 0, ctypes.addressof(connectors), 0, 0, 0, 2, 0)
        about = ask(fd, GET_CONNECTOR, "4Q5I", 0, 0, ctypes.addressof(ids), ctypes.addressof(values), 0, 16, 0, 0, connectors[1])
        assert struct.unpack_from("I", about, 52) == (WRITEBACK,)
        return connectors[1], {ask(fd, GET_PROPERTY, "2QI", 0, 0, id)[24:56].rstrip(b"\0").decode(): id for id in ids if id}


def planes_in_use():
    """The format and the place of each plane that is on, as the kernel has them."""
    state = next(pathlib.Path("/sys/kernel/debug/dri").glob("[0-9]/state")).read_text()
    return re.findall(r"\n\tcrtc=crtc-\d+\n\tfb=[1-9].*?format=(\w+).*?crtc-pos=(\S+)", state, re.DOTALL)


class Writeback(Monitor):
    """Look only while the picture is still: a flip that meets the writeback is refused."""

    def __init__(self, server):
        super().__init__(type("Folder", (), {"folder": SHARE}), None)
        eventually(lambda: server.status()["health"] != "dark", "the first frame")
        display, self.stack = server.dump()["displays"][0], contextlib.ExitStack()
        self.size = (display["width"], display["height"])[::-1 if display["rotation"] % 180 else 1]
        self.crtc = int(display["state"].split(", ")[1].split()[1])
        self.fd = self.stack.enter_context(borrowed_card(server)).fileno()
        self.connector, self.properties = find_connector()
        handle, pitch, length, offset, self.framebuffer = c_uint32(), c_uint32(), c_uint64(), c_uint64(), c_uint32()
        assert drm.drmModeCreateDumbBuffer(self.fd, *self.size, 32, 0, byref(handle), byref(pitch), byref(length)) == 0
        four = c_uint32 * 4
        assert drm.drmModeAddFB2(self.fd, *self.size, fourcc("XR24"), four(handle), four(pitch), four(), byref(self.framebuffer), 0) == 0
        assert drm.drmModeMapDumbBuffer(self.fd, handle, byref(offset)) == 0
        self.pixels, self.pitch = self.stack.enter_context(mmap.mmap(self.fd, length.value, offset=offset.value)), pitch.value
        self.picture()

    def picture(self):
        request, fence = c_void_p(drm.drmModeAtomicAlloc()), c_int32(-1)
        for name, value in ("CRTC_ID", self.crtc), ("WRITEBACK_FB_ID", self.framebuffer.value), ("WRITEBACK_OUT_FENCE_PTR", ctypes.addressof(fence)):
            drm.drmModeAtomicAddProperty(request, self.connector, self.properties[name], c_uint64(value))
        result = drm.drmModeAtomicCommit(self.fd, request, ALLOW_MODESET, None)
        drm.drmModeAtomicFree(request)
        assert result == 0, os.strerror(-result)
        assert select.select([fence.value], [], [], PATIENCE)[0]
        os.close(fence.value)
        return Image.frombytes("RGB", self.size, self.pixels[:], "raw", "BGRX", self.pitch)

    def has_gamma_table(self):
        ids, values = (c_uint32 * 16)(), (c_uint64 * 16)()
        ask(self.fd, GET_PROPERTIES, "2Q3I", ctypes.addressof(ids), ctypes.addressof(values), 16, self.crtc, 0)
        return any(value and ask(self.fd, GET_PROPERTY, "2QI", 0, 0, id)[24:56].rstrip(b"\0") == b"GAMMA_LUT" for id, value in zip(ids, values))

    def close(self):
        self.stack.close()
