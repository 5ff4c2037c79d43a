"""A well-behaved app on top of the wire."""
import functools
import os
import struct

from .wire import Connection

ARGB, XRGB = 0, 1
MAXIMIZED, FULLSCREEN, ACTIVATED, SUSPENDED = 1, 2, 4, 9
BACKGROUND, BOTTOM, TOP, OVERLAY = range(4)
AT_TOP, AT_BOTTOM = 1 | 4 | 8, 2 | 4 | 8


def memory(data=b"", size=None):
    fd = os.memfd_create("test", os.MFD_CLOEXEC | os.MFD_ALLOW_SEALING)
    os.write(fd, data)
    os.ftruncate(fd, len(data) if size is None else size)
    return fd


def bound(interface):
    return functools.cached_property(lambda self: self.bind(interface))


class Client(Connection):
    compositor = bound("wl_compositor")
    subcompositor = bound("wl_subcompositor")
    shm = bound("wl_shm")
    seat = bound("wl_seat")
    output = bound("wl_output")
    viewporter = bound("wp_viewporter")
    layer_shell = bound("zwlr_layer_shell_v1")
    layers = bound("lamina_layers_v1")
    dmabuf = bound("zwp_linux_dmabuf_v1")
    pointer = functools.cached_property(lambda self: self.seat.get_pointer())
    keyboard = functools.cached_property(lambda self: self.seat.get_keyboard())
    touch = functools.cached_property(lambda self: self.seat.get_touch())

    @functools.cached_property
    def shell(self):
        shell = self.bind("xdg_wm_base")
        shell.handlers["ping"] = shell.pong
        return shell

    def pool(self, data=b"", size=None):
        fd = memory(data, size)
        try:
            return self.shm.create_pool(fd, len(data) if size is None else size)
        finally:
            os.close(fd)

    def buffer(self, width, height, fill, format=ARGB, stride=None):
        """`fill` is premultiplied 0xAARRGGBB, a function of x and y that gives that, or the bytes."""
        if callable(fill):
            fill = b"".join(struct.pack("I", fill(x, y)) for y in range(height) for x in range(width))
        elif isinstance(fill, int):
            fill = struct.pack("I", fill) * (width * height)
        pool = self.pool(fill)
        buffer = pool.create_buffer(0, width, height, stride or width * 4, format)
        pool.destroy()
        return buffer

    def attach(self, surface, buffer):
        surface.attach(buffer, 0, 0)
        surface.damage_buffer(0, 0, 16384, 16384)

    def present(self, surface, buffer=None):
        """Commits, and waits until that is on screen."""
        if buffer:
            self.attach(surface, buffer)
        callback = surface.frame()
        surface.commit()
        return callback.wait("done")[0]

    def region(self, *rectangles):
        region = self.compositor.create_region()
        for rectangle in rectangles:
            region.add(*rectangle)
        return region

    def window(self, fill=None, **arguments):
        return Window(self, fill, **arguments)

    def bar(self, fill, level=TOP, edge=AT_BOTTOM, height=20, zone=None, drawn=None, name="bar", output=None, keys=0):
        """A layer surface along an edge, which reserves its height unless `zone` is given."""
        surface = self.compositor.create_surface()
        role = surface.role = self.layer_shell.get_layer_surface(surface, output, level, name)
        role.set_anchor(edge)
        role.set_size(0, height)
        role.set_exclusive_zone(height if zone is None else zone)
        role.set_keyboard_interactivity(keys)
        surface.commit()
        serial, *size = role.wait("configure")
        role.ack_configure(serial)
        self.attach(surface, self.buffer(*(drawn or size), fill))
        surface.commit()
        self.roundtrip()
        return surface

    def layer(self, fill, name="layer", size=(20, 20), z=0, parent=None):
        """A layer as liblamina makes it."""
        surface, change = self.compositor.create_surface(), self.layers.create_transaction()
        surface.role = self.layers.create_layer(surface, name, None)
        change.set_z(surface.role, z)
        change.set_parent(surface.role, parent)
        change.apply()
        self.attach(surface, self.buffer(*size, fill))
        surface.commit()
        self.roundtrip()
        return surface

    def text_field(self):
        """One that is enabled whenever the client has the keys."""
        field = self.bind("zwp_text_input_manager_v3").get_text_input(self.seat)
        field.handlers["enter"] = lambda surface: (field.enable(), field.commit())
        return field

    def subsurface(self, parent, width, height, fill, x=0, y=0):
        surface = self.compositor.create_surface()
        surface.role = self.subcompositor.get_subsurface(surface, parent)
        surface.role.set_position(x, y)
        self.attach(surface, self.buffer(width, height, fill))
        surface.commit()
        return surface

    def positioner(self, size, anchor_rect, anchor=6, gravity=8, adjustment=0):
        positioner = self.shell.create_positioner()
        positioner.set_size(*size)
        positioner.set_anchor_rect(*anchor_rect)
        positioner.set_anchor(anchor)
        positioner.set_gravity(gravity)
        positioner.set_constraint_adjustment(adjustment)
        return positioner


class Shell:
    def __init__(self, client):
        self.client = client
        self.surface = client.compositor.create_surface()
        self.xdg = client.shell.get_xdg_surface(self.surface)
        self.xdg.handlers["configure"] = self.xdg.ack_configure

    def begin(self, fill, size):
        self.surface.commit()
        self.xdg.wait("configure")
        if fill is not None:
            self.draw(fill, size)

    def draw(self, fill, size=None):
        self.client.present(self.surface, self.client.buffer(*(size or self.size), fill))

    def post(self, fill, size=None):
        """Draws without waiting for a frame, which is slow to come for what is covered."""
        self.client.attach(self.surface, self.client.buffer(*(size or self.size), fill))
        self.surface.commit()
        self.client.roundtrip()
        return self


class Window(Shell):
    """Draws at the size that it is given, unless it has one of its own."""

    def __init__(self, client, fill, size=None, app_id="test", parent=None):
        super().__init__(client)
        self.role = self.xdg.get_toplevel()
        self.role.set_app_id(app_id)
        if parent:
            self.role.set_parent(parent.role)
        self.begin(fill, size)

    size = property(lambda self: self.role.got("configure")[-1][:2])
    states = property(lambda self: set(self.role.got("configure")[-1][2]))


class Popup(Shell):
    def __init__(self, parent, positioner, fill, grab_serial=None):
        super().__init__(parent.client)
        self.role = self.xdg.get_popup(parent.xdg, positioner)
        if grab_serial is not None:
            self.role.grab(self.client.seat, grab_serial)
        self.begin(fill, None)

    place = property(lambda self: self.role.got("configure")[-1])
    size = property(lambda self: self.place[2:])
