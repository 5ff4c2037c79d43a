"""The oracle's clients. They draw each view in a colour of its own, and note what they are sent."""
import dataclasses
import os

from support.client import ARGB, XRGB, Client, Shell
from support.server import argb

DIALOG_SIZE, MENU_SIZE, SLIDE = (24, 12), (20, 10), 1 | 2
NO_KEYS, DEMANDS, ASKS = range(3)


class Mismatch(Exception):
    pass


@dataclasses.dataclass(eq=False)
class View:
    """What a step has made. Nothing here is worked out from the rules."""

    kind: str  # window, bar, layer or menu
    name: str
    owner: str
    color: tuple
    slot: tuple
    parent: "View" = None
    keys: int = ASKS
    level: int = 0
    z: int = 0
    has_field: bool = False
    has_subsurface: bool = False
    is_glass: bool = False  # clear, but it takes touches
    surface: object = None
    child: object = None
    drawn: tuple = None
    proxies: tuple = ()  # in the order in which they are destroyed
    ended: tuple = None  # how and when

    title = property(lambda self: "#{:02x}{:02x}{:02x}".format(*self.color))

    def __repr__(self):
        return f"<{'dialog' if self.parent and self.kind == 'window' else self.kind} {self.name} of {self.owner}>"


class Actor(Client):
    def __init__(self, path):
        super().__init__(path)
        self.received, self.faults, self.down, self.owed = [], [], set(), {}
        self.focus, self.is_busy, self.is_slow = None, False, False
        self.outputs = {name: self.bind("wl_output", index=index) for index, name in enumerate("AB")}
        self.field = self.bind("zwp_text_input_manager_v3").get_text_input(self.seat)
        self.field.handlers["enter"] = self.offer_field
        self.keyboard.handlers = {
            "keymap": lambda _, fd, size: os.close(fd),
            "enter": lambda _, surface, keys: setattr(self, "focus", surface.view),
            "leave": self.on_leave,
            "key": lambda serial, time, code, pressed: self.note(("key", code), pressed, self.focus),
        }
        self.touch.handlers = {
            "down": lambda serial, time, surface, finger, *_: self.note(("finger", finger), True, surface.view),
            "up": lambda serial, time, finger: self.note(("finger", finger), False, None),
        }

    def offer_field(self, surface):
        """It disables too, as toolkits do: its answer to an earlier enter may have come after this one."""
        self.is_busy = True
        self.field.enable() if surface.view.has_field else self.field.disable()
        self.field.commit()

    def on_leave(self, serial, surface):
        self.focus, self.down = None, {press for press in self.down if press[0] != "key"}

    def note(self, press, is_down, view):
        if (press in self.down) == bool(is_down):
            self.faults.append(f"{press} went {'down twice' if is_down else 'up, but was not down'}")
        self.down ^= {press}
        self.received += [view] * is_down

    def draw(self, view, size):
        self.is_busy = True
        if size != view.drawn:
            view.drawn = size
            buffer = self.buffer(*size, 0, ARGB) if view.is_glass else self.buffer(*size, argb(view.color), XRGB)
            if view.child:
                self.attach(view.child, buffer)
                view.child.commit()
                buffer = self.buffer(*size, 0)
            self.attach(view.surface, buffer)
        view.surface.commit()

    def answer(self, view, role, serial, size):
        self.owed[view] = role, serial, size
        if not (self.is_slow and view.drawn):
            self.catch_up(view)

    def catch_up(self, view):
        role, serial, size = self.owed.pop(view)
        role.ack_configure(serial)
        self.draw(view, size)

    def adopt(self, view, surface, *proxies):
        view.surface, view.proxies, surface.view = surface, (*proxies, surface), view

    def open_window(self, view):
        shell = Shell(self)
        role = shell.xdg.get_toplevel()
        role.set_app_id(view.name)
        role.set_title(view.title)
        if view.parent:
            role.set_parent(view.parent.role)
        elif view.slot[-1] == "B":
            role.set_fullscreen(self.outputs["B"])
        view.role, view.xdg = role, shell.xdg
        self.adopt(view, shell.surface, role, shell.xdg)
        if view.has_subsurface:
            view.child = self.compositor.create_surface()
            view.child.view = view
            view.proxies = (self.subcompositor.get_subsurface(view.child, view.surface), view.child, *view.proxies)

        def configure(serial):
            told = role.got("configure")[-1][:2]
            self.answer(view, shell.xdg, serial, told if all(told) else DIALOG_SIZE)

        shell.xdg.handlers["configure"] = configure
        shell.surface.commit()

    def open_menu(self, view, x, y):
        shell = Shell(self)
        view.role = shell.xdg.get_popup(view.parent.xdg, self.positioner(MENU_SIZE, (x, y, 1, 1), adjustment=SLIDE))
        view.role.grab(self.seat, 1)
        self.adopt(view, shell.surface, view.role, shell.xdg)
        shell.xdg.handlers["configure"] = lambda serial: self.answer(view, shell.xdg, serial, MENU_SIZE)
        shell.surface.commit()

    def open_bar(self, view, edge, height, reserves):
        surface = self.compositor.create_surface()
        role = self.layer_shell.get_layer_surface(surface, self.outputs[view.slot[-1]], view.level, view.name)
        role.set_anchor(edge)
        role.set_size(0, height)
        role.set_exclusive_zone(height * reserves)
        role.set_keyboard_interactivity(view.keys)
        role.handlers["configure"] = lambda serial, *size: self.answer(view, role, serial, size)
        self.adopt(view, surface, role)
        surface.commit()

    def open_layer(self, view, box):
        surface, change = self.compositor.create_surface(), self.layers.create_transaction()
        role = self.layers.create_layer(surface, view.name, self.outputs[view.slot[-1]])
        change.set_z(role, view.z)
        change.set_position(role, *box[:2])
        change.apply()
        self.adopt(view, surface, role)
        self.draw(view, box[2:])

    def destroy(self, view, is_orderly=True):
        """One that is not orderly destroys its surface before it can have heard that the keys have left that."""
        self.owed.pop(view, None)
        for proxy in view.proxies:
            proxy.handlers.clear()
            if is_orderly and proxy is view.surface:
                self.roundtrip()
            proxy.destroy()
        self.focus = None if self.focus is view else self.focus
