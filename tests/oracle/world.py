"""Takes each step on the model and on the real server, and compares the two."""
import copy
import math
import os
import random
import signal

from model import APPS, ASKS, BOTTOM, DEMANDS, HEIGHT, MENU_COLOR, MENU_SIZE, NO_KEYS, OVERLAY, TOP, WAITS, WIDTH, App, Model, View
from PIL import Image, ImageChops
from support.client import XRGB, Client, Shell
from support.processes import is_alive, parent_of
from support.rig import POINTER_BY, TOUCH_DOWN, TOUCH_FRAME, TOUCH_MOVE, TOUCH_UP, Rig
from support.server import argb, eventually

KEY_A, KEY_B, KEY_F5, SLIDE = 30, 48, 63, 1 | 2
DIALOG_SIZE, PING_SECONDS = (24, 12), 3


class Mismatch(Exception):
    pass


def expect(what, got, wanted):
    if got != wanted:
        raise Mismatch(f"{what}: the server has {got}, and the model {wanted}")


class Actor(Client):
    """A client that obeys at once, and notes what it is sent. Each of its surfaces has a `label`."""

    def __init__(self, path):
        super().__init__(path)
        self.received, self.down, self.callbacks = [], set(), []
        self.focus = self.hovered = None
        self.is_busy = self.is_hung = self.is_always_pinged = False
        self.outputs = {name: self.bind("wl_output", index=index) for index, name in enumerate("ABC"[:self.globals().count("wl_output")])}
        self.field = self.bind("zwp_text_input_manager_v3").get_text_input(self.seat)
        self.field.handlers["enter"] = self.offer_field
        self.shell.handlers["ping"] = lambda serial: self.is_hung or self.reply(self.shell.pong, serial)
        self.keyboard.handlers = {"keymap": lambda _, fd, size: os.close(fd), "enter": lambda _, surface, keys: setattr(self, "focus", surface.label),
                                  "leave": self.on_leave, "key": self.on_key}
        self.touch.handlers["down"] = lambda serial, time, surface, *_: self.received.append(surface.label)
        self.pointer.handlers = {"enter": lambda _, surface, *point: setattr(self, "hovered", surface.label), "leave": lambda *_: setattr(self, "hovered", None)}
        self.data = self.bind("wl_data_device_manager")
        self.device = self.data.get_data_device(self.seat)
        self.device.handlers["enter"] = lambda serial, surface, *_: self.received.append(surface.label)

    def reply(self, request, *arguments):
        self.is_busy = True
        request(*arguments)

    def offer_field(self, surface):
        """It disables too, as toolkits do: its answer to an earlier enter may have come after this one."""
        self.reply(self.field.enable if getattr(surface.label, "has_field", False) else self.field.disable)
        self.field.commit()

    def on_leave(self, serial, surface):
        expect("keys left down", self.down, set())
        self.focus = None

    def on_key(self, serial, time, code, pressed):
        expect(f"whether key {code} was down", code in self.down, not pressed)
        self.down ^= {code}
        self.received += [self.focus] * pressed

    def forget(self, surface):
        self.focus, self.hovered = (None if label is surface.label else label for label in (self.focus, self.hovered))
        self.callbacks = [(each, callback) for each, callback in self.callbacks if each is not surface]
        surface.destroy()

    def draw(self, surface, size, color, commits=True):
        if size != vars(surface).get("drawn"):
            surface.drawn, buffer = size, self.buffer(*size, argb(color), XRGB)
            if child := vars(surface).get("child"):
                self.attach(child, buffer)
                child.commit()
                buffer = self.buffer(*size, 0)
            self.attach(surface, buffer)
            self.callbacks.append((surface, surface.frame()))
        if commits:
            self.reply(surface.commit)


class World:
    def __init__(self, mirrored, program=None):
        self.model, self.mirrored, self.commands = Model(mirrored, ["p", "q", "osk"]), mirrored, {"p": 0, "q": 0, "osk": 0}
        self.rig = Rig(self.config(), program)
        self.clients, self.pids, self.things, self.menu, self.count, self.is_held = {}, {}, {}, None, 0, False
        for name in self.commands:
            self.connect(name)

    def config(self):
        lines = ["[input]\ncursor = no\n[display A]\n[display B]\n[display C]", *["mirror = A"] * self.mirrored]
        for name, rule in sorted(self.model.rules.items()):
            lines += [f"[app {name}]", *(f"{key} = {int(value) if isinstance(value, bool) else value}" for key, value in rule.items() if key != "box")]
            lines += ["position = {},{}\nsize = {}x{}".format(*rule["box"])] if "box" in rule else []
        for name, version in sorted(self.commands.items()):
            lines.append(f"[app {name}]\napp-id = none\ncommand = {{courier {name}}} {version}\nping-timeout = {PING_SECONDS}s\nkeyboard = {int(name == 'osk')}")
        return "\n".join(lines)

    def connect(self, name):
        self.clients[name] = self.rig.connect(name, Actor)
        self.pids[name] = self.clients[name].pid

    def client(self, owner):
        """None for an app that has no connection."""
        if owner not in self.clients and owner in ("f", "g", "typist"):
            client = self.clients[owner] = Actor(f"{self.rig.socket}.admin" if owner == "typist" else self.rig.socket)
            if owner == "typist":
                client.bind("zwp_input_method_manager_v2").get_input_method(client.seat)
        return self.clients.get(owner)

    def find(self, name):
        return next((view for view in self.model.views if view.name == name and not view.closed), None)

    def has_dialog(self, window):
        return any(view.parent and not view.closed and window.name in (view.parent.name, view.named_parent.name) for view in self.model.views)

    def new_view(self, kind, name, owner, display=None, **more):
        self.count += 1
        color = (self.count * 37 % 200 + 40, self.count * 101 % 200 + 40, self.count % 200 + 40)
        return View(kind, name, owner, color, asked=display and self.model.source[display], **more)

    def come_to_rest(self):
        for _ in range(20):
            self.rig.admin.roundtrip()
            for client in self.clients.values():
                client.is_busy = False
                client.roundtrip()
            if self.menu and self.menu.role.got("popup_done"):
                self.destroy_menu()
            elif not any(client.is_busy for client in self.clients.values()):
                break
        else:
            raise Mismatch("the server and its clients never come to rest")

    def flush(self, client):
        """Until the server has all that the client has sent, it may read the others in any order."""
        client.roundtrip()
        self.come_to_rest()

    # Each step returns False if it cannot be taken now.

    def begin_window(self, view):
        client = self.client(view.owner)
        window = self.things[view] = Shell(client)
        window.role, window.surface.label = window.xdg.get_toplevel(), view
        window.role.set_app_id(view.name)
        if view.has_subsurface:
            child = window.surface.child = client.compositor.create_surface()
            child.label = view
            client.subcompositor.get_subsurface(child, window.surface)
            window.surface.set_input_region(client.region())
        if view.parent:
            window.role.set_parent(self.things[view.parent].role)
        elif view.is_dialog:
            window.role.set_parent(unmapped := Shell(client).xdg.get_toplevel())
            unmapped.set_app_id(view.name)
            client.is_always_pinged = True
        if view.asked:
            window.role.set_fullscreen(client.outputs[view.asked])
        window.begin(None, None)
        size = lambda: window.role.got("configure")[-1][:2]
        draw = lambda commits=True: client.draw(window.surface, (size()[0] - view.slack, size()[1] - view.slack) if size()[0] else DIALOG_SIZE, view.color, commits)
        window.xdg.handlers["configure"] = lambda serial: window.is_open and (window.xdg.ack_configure(serial), draw())
        window.is_open, window.proxies = True, [window.role, window.xdg, *([child] if view.has_subsurface else [])]
        draw(commits=False)

    def window(self, name, owner, display, has_field, habit, dialog):
        """It may draw `less` than it is told, or in a `subsurface`. `dialog` names one that is drawn before its parent."""
        if self.find(name) or self.find(dialog) or name == dialog or not self.client(owner):
            return False
        views = [self.new_view("window", name, owner, display, has_field=has_field, slack=2 * (habit == "less"), has_subsurface=habit == "subsurface")]
        views += [self.new_view("window", dialog, owner, parent=views[0], named_parent=views[0], is_dialog=True, size=DIALOG_SIZE)] if dialog else []
        self.show_windows(views)

    def twin(self, name, display=None):
        """One more window with that app id."""
        first = self.find(name)
        if not first or first.kind != "window" or first.named_parent or first.is_dialog:
            return False
        self.show_windows([self.new_view("window", name, first.owner, display, has_field=not first.has_field)])

    def dialog(self, name, parent_name, has_field):
        parent = self.find(parent_name)
        if self.find(name) or not parent or parent.line()[0].is_dialog or self.has_dialog(parent):
            return False
        self.show_windows([self.new_view("window", name, parent.owner, parent=parent, named_parent=parent, is_dialog=True, size=DIALOG_SIZE, has_field=has_field)])

    def lone_dialog(self, name, owner):
        """Its parent is never mapped."""
        if self.find(name) or not self.client(owner):
            return False
        self.show_windows([self.new_view("window", name, owner, is_dialog=True, size=DIALOG_SIZE)])

    def show_windows(self, views):
        for view in views:
            self.begin_window(view)
        for view in reversed(views):
            self.things[view].surface.commit()
        self.model.show(*views)
        self.flush(self.client(views[0].owner))

    def bar(self, name, owner, display, level, edge, reserves, keys, ignores_bars=False):
        """Without an edge it fills the room, or with `ignores_bars` the display, and has a text field."""
        bars, client = [view for view in self.model.views if view.kind == "bar"], self.client(owner)
        if self.find(name) or not client or len(bars) >= 4 or sum(view.is_keyboard for view in bars) >= 2:
            return False
        stratum, height = {1: BOTTOM, 2: TOP, 3: OVERLAY}[level], 12 if owner == "osk" else 4
        interest = NO_KEYS if keys == "none" else WAITS if stratum < APPS else ASKS if keys == "asks" else DEMANDS
        view = self.new_view("bar", name, owner, display, level=stratum, edge=edge, reserves=reserves and bool(edge), has_field=not edge, keys=interest, size=(WIDTH, height),
                             ignores_bars=ignores_bars and not edge, is_keyboard=owner == "osk" or owner == "typist" and stratum > APPS and keys == "none")
        surface = client.compositor.create_surface()
        thing = self.things[view] = client.layer_shell.get_layer_surface(surface, view.asked and client.outputs[view.asked], level, name)
        thing.surface, thing.proxies, surface.label = surface, [thing], view
        thing.set_anchor({"top": 1, "bottom": 2, None: 3}[edge] | 4 | 8)
        thing.set_size(0, height if edge else 0)
        thing.set_exclusive_zone(-1 if view.ignores_bars else height * view.reserves)
        thing.set_keyboard_interactivity(["none", "demands", "asks"].index(keys))
        thing.handlers["configure"] = lambda serial, *size: thing.is_open and (thing.ack_configure(serial), client.draw(surface, size, surface.label.color))
        self.map(view)

    def map(self, view):
        client, thing = self.client(view.owner), self.things[view]
        thing.is_open, thing.surface.drawn = True, None
        thing.surface.commit()
        client.roundtrip()
        self.model.show(view)
        self.flush(client)

    def remap(self, name):
        """It is the same window or bar to laminactl, but a new one in the stack."""
        old = self.find(name)
        if not old or old.kind == "layer" or old.is_dialog or old.has_subsurface or self.menu or self.has_dialog(old):
            return False
        view, thing = copy.copy(old), self.things.pop(old)
        view.override, view.asked, view.z = dict(old.override), old.asked if old.kind == "bar" else None, -math.inf
        thing.is_open = False
        thing.surface.attach(None, 0, 0)
        thing.surface.commit()
        self.model.close(old)
        self.flush(self.client(old.owner))
        self.check()
        self.things[view], thing.surface.label = thing, view
        self.model.touched = view if self.model.touched is old else self.model.touched
        self.map(view)

    def keyboard(self):
        return self.bar("keys", "osk", None, 3, "bottom", True, "none")

    def undrawn(self, name):
        return next((view for view in self.model.undrawn if view.name == name), None)

    def create_layer(self, name, owner, display, is_grouped):
        """A grouped one lies in a clear layer, which has the name and the place."""
        if self.find(name) or self.undrawn(name) or not (client := self.client(owner)):
            return False
        view = self.new_view("layer", name, owner, display, keys=WAITS, created=self.model.tick())
        view.age, client.is_always_pinged = (view.created,), True
        surface, change, output = client.compositor.create_surface(), client.layers.create_transaction(), client.outputs[view.asked]
        inner = client.layers.create_layer(surface, "inner" if is_grouped else name, output)
        thing = self.things[view] = client.layers.create_color_layer(name, output) if is_grouped else inner
        thing.surface, thing.proxies, surface.label = surface, [inner, thing] if is_grouped else [thing], view
        if is_grouped:
            change.set_parent(inner, thing)
        change.apply()
        self.model.undrawn.append(view)
        self.flush(client)

    def renew(self, name):
        """Takes an undrawn layer into another and back, which makes it the newest."""
        if not (view := self.undrawn(name)):
            return False
        client = self.client(view.owner)
        for parent in (other := client.layers.create_color_layer("", client.outputs[view.asked])), None:
            change = client.layers.create_transaction()
            change.set_parent(self.things[view], parent)
            change.apply()
        other.destroy()
        view.created = self.model.tick()
        view.age = (view.created,)
        self.flush(client)

    def layer(self, name, owner, display, box, z, is_grouped, hides_first):
        """Draws the one of that name, which is created first if need be."""
        self.create_layer(name, owner, display, is_grouped)
        if not (view := self.undrawn(name)):
            return False
        self.model.undrawn.remove(view)
        client, thing, view.own = self.client(view.owner), self.things[view], {"box": box, "z": z}
        surface, inner, change = thing.surface, thing.proxies[0], client.layers.create_transaction()
        change.set_position(thing, *box[:2])
        change.set_z(thing, z)
        change.set_visible(inner, not hides_first)
        change.apply()
        client.draw(surface, box[2:], view.color)
        if hides_first:
            client.roundtrip()
            self.check()
            change = client.layers.create_transaction()
            change.set_visible(inner, True)
            change.apply()
        self.model.show(view)
        self.flush(client)

    def close(self, name, view=None):
        if not view and self.menu and self.menu.view.named_parent and self.menu.view.named_parent.name == name:
            return False  # until the dialog has grown, it may be covered, which closes its menu
        if not (view := view or self.find(name)):
            return False
        client, thing = self.client(view.owner), self.things.pop(view)
        if self.menu and self.menu.view is view:
            self.destroy_menu()
        thing.is_open = False
        for proxy in thing.proxies:
            proxy.destroy()
        if client.focus is view:
            client.down.clear()
        client.forget(thing.surface)
        self.model.close(view)
        self.flush(client)

    def open_menu(self, name, x, y):
        view = self.find(name)
        if self.menu or not view or view.kind == "layer" or view.is_keyboard or x >= view.size[0] or y >= view.size[1]:
            return False
        client, thing = self.client(view.owner), self.things[view]
        menu = self.menu = Shell(client)
        menu.view, menu.surface.label = view, "menu"
        menu.role = menu.xdg.get_popup(thing.xdg if view.kind == "window" else None, client.positioner(MENU_SIZE, (x, y, 1, 1), anchor=5, adjustment=SLIDE))
        if view.kind == "bar":
            thing.get_popup(menu.role)
        menu.role.grab(client.seat, 1)
        menu.surface.commit()
        client.roundtrip()
        if not menu.role.got("popup_done"):
            client.draw(menu.surface, MENU_SIZE, MENU_COLOR)
        self.model.open_menu(view, x, y)
        self.flush(client)

    def destroy_menu(self):
        menu, self.menu = self.menu, None
        menu.role.destroy()
        menu.xdg.destroy()
        if menu.client.focus == "menu":
            menu.client.down.clear()
        menu.client.forget(menu.surface)

    def close_menu(self):
        if not self.menu:
            return False
        client, self.model.menu = self.menu.client, None
        self.destroy_menu()
        self.flush(client)

    def hang_up(self, owner):
        if self.menu and self.menu.view.owner == owner:
            self.menu = None
        if client := self.clients.pop(owner, None):
            client.close()

    def disconnect(self, owner):
        if owner not in self.clients:
            return False
        self.hang_up(owner)
        self.model.disconnect(owner)

    def await_end(self, owner, endings):
        pid = self.pids.pop(owner)
        eventually(lambda: not is_alive(pid) and self.rig.log.count("starts again") >= endings, f"the end of {owner}")
        self.hang_up(owner)

    def crash(self, owner, stops_keeper=False):
        if owner not in self.pids:
            return False
        if stops_keeper and (keeper := parent_of(self.pids[owner])) != self.rig.process.pid:
            os.kill(keeper, signal.SIGSTOP)
        endings = self.rig.log.count("starts again")
        self.hang_up(owner)
        os.kill(self.pids[owner], signal.SIGKILL)
        self.await_end(owner, endings + 1)
        self.model.end(owner)

    def quit(self, owner):
        """It closes its views first, as toolkits do."""
        if owner not in self.pids:
            return False
        for view in reversed(self.model.living(owner)):
            self.close(view.name, view)
            self.model.settle()
        self.crash(owner)

    def may_lose_keyboard(self, owner):
        """As its run ends, a view that it has just closed can come back and send the keyboard away, when it no longer redraws."""
        return self.model.field_display and any(view.closed and view.owner == owner for view in self.model.views)

    def hang(self, owner):
        if owner not in self.pids or not any(view.kind != "bar" for view in self.model.living(owner)):
            return False
        if self.may_lose_keyboard(owner) or any(view.reserves and view.closed and self.model.is_present(view) for view in self.model.views):
            return False  # the room could change as the app ends, and the model knows only clients that obey
        self.clients[owner].is_hung, endings = True, self.rig.log.count("starts again")
        self.skip(PING_SECONDS)
        self.come_to_rest()
        self.model.settle()
        self.skip(PING_SECONDS)
        self.await_end(owner, endings + 1)
        self.model.end(owner)

    def fall_asleep(self, owner):
        """It closes its windows with a ping under way, and reads no more for a while. That is no hang."""
        if owner not in self.pids or owner not in self.clients or self.clients[owner].is_always_pinged:
            return False
        client = self.clients[owner]
        client.is_hung = True
        self.skip(PING_SECONDS)
        self.check()
        for view in reversed(self.model.living(owner)):
            self.close(view.name, view)
            self.model.settle()
        kills = self.rig.log.count("has not answered")
        self.skip(PING_SECONDS)
        expect("apps killed", self.rig.log.count("has not answered"), kills)
        client.is_hung = False

    def skip(self, seconds):
        self.rig.skip(seconds)
        for name in self.model.skip(seconds):
            self.connect(name)

    def reload(self, name=None, rule=None):
        if self.menu and any(view.slack and view.name == name for view in self.model.views):
            return False  # until it has shrunk, its old picture covers more than the model's
        before = self.config()
        if name:
            self.model.rules[name] = dict(sorted(rule.items()))
        self.apply_config(before)

    def apply_config(self, before):
        if self.config() != before:
            for view in self.model.views:
                view.override = {}
        self.rig.reload(self.config())
        for owner, app in self.model.apps.items():
            if app.is_stopped and self.config() != before:
                self.start_now(owner)

    def start_now(self, owner):
        app = self.model.apps[owner]
        app.due, app.started, app.is_stopped = None, self.model.now, False
        self.connect(owner)

    def order_app(self, owner, order):
        app, was_running = self.model.apps.get(owner), owner in self.pids
        if not app or self.may_lose_keyboard(owner) or any(view.reserves and view.closed for view in self.model.views):
            return False  # as for a hang
        endings = self.rig.log.count("starts again")
        reply = self.rig.control.order_app(owner, ["start", "stop", "restart"].index(order))
        self.rig.admin.roundtrip()
        if order == "stop":
            reply.wait("done")
            self.pids.pop(owner, None)
            self.hang_up(owner)
            self.model.disconnect(owner)
            app.due, app.is_stopped = None, True
        elif order == "restart" or not was_running:
            app.command = self.count = self.count + 1
            if was_running:
                self.await_end(owner, endings + 1)
                self.model.end(owner, is_replaced=True)
            else:
                self.start_now(owner)

    def raise_window(self, name):
        windows = [view for view in self.model.views if view.kind == "window" and view.name == name and not view.closed]
        if not windows:
            return False
        getattr(self.rig.control, "raise")(name).wait("done")
        self.model.bring_to_front(max(windows, key=lambda view: view.height))

    def activate(self, name):
        """Its client asks for that."""
        if not (view := self.find(name)) or view.kind != "window" or self.menu:
            return False
        client = self.client(view.owner)
        token = (activation := client.bind("xdg_activation_v1")).get_activation_token()
        token.commit()
        activation.activate(*token.wait("done"), self.things[view].surface)
        if self.model.may_activate(view.owner):
            self.model.bring_to_front(view)
        self.flush(client)

    def reload_app(self, owner, stays):
        """Gives it another command, or removes it."""
        if any(view.reserves for view in self.model.views) and any(view.override for view in self.model.views):
            return False  # as for a hang
        if self.may_lose_keyboard(owner) or any(app.is_stopped for app in self.model.apps.values()):
            return False
        before, endings, was_running = self.config(), self.rig.log.count("starts again"), owner in self.pids
        keeper = parent_of(self.pids[owner]) if was_running else None
        self.commands[owner] = self.count = self.count + 1
        if not stays:
            del self.commands[owner]
        self.apply_config(before)
        if stays:
            self.model.apps.setdefault(owner, App()).command = self.count
        if was_running:
            self.await_end(owner, endings + stays)
        if not stays:
            eventually(lambda: keeper in (None, self.rig.process.pid) or not is_alive(keeper), "the keeper's end")
            self.model.disconnect(owner)
            self.model.apps.pop(owner, None)
        elif was_running:
            self.model.end(owner, is_replaced=True)
        else:
            self.start_now(owner)

    def override(self, name, key, value):
        if not (view := self.find(name)) or sum(other.name == name and not other.closed for other in self.model.views) > 1:
            return False
        layer, change = self.rig.control.get_layer(name + " dialog" * (view.is_dialog and not view.parent)), self.rig.admin.layers.create_transaction()
        request = {"z": change.set_z, "alpha": change.set_alpha, "input": change.set_takes_input, "position": change.set_position, "hidden": change.set_visible}[key]
        request(layer, *(value if key == "position" else [not value if key == "hidden" else value]))
        change.apply()
        change.wait("applied")
        (view.own if view.kind == "layer" else view.override)[key] = value

    def power(self, display, on):
        if not self.exists(display):
            return False
        self.rig.control.set_power(display, on).wait("done")
        self.model.on = self.model.on | {display} if on else self.model.on - {display}

    def plug(self, display, plugged):
        self.rig.plug(display, plugged)
        self.model.plugged = self.model.plugged | {display} if plugged else self.model.plugged - {display}

    def exists(self, display):
        """A mirror is nothing without its monitor."""
        return display in self.model.plugged or self.model.source[display] == display

    def check_receiver(self, what, wanted):
        self.come_to_rest()
        received = [label for client in self.clients.values() for label in client.received]
        for client in self.clients.values():
            client.received.clear()
        expect(what, [*map(describe, received)], [describe(wanted)] if wanted else [])

    def tap(self, display, x, y):
        if not self.exists(display):
            return False
        self.rig.tap(x, y, display)
        self.check_receiver(f"the tap at {x},{y} of {display}", self.model.tap(display, x, y))

    def press(self, display, x, y, *goal):
        """A tap that is slow enough for all to come to rest under the finger. With a `goal`, its receiver drags something there."""
        if not self.exists(display):
            return False
        self.rig.touch((TOUCH_DOWN, TOUCH_FRAME), x, y, display)
        self.model.pressed = self.model.tap(display, x, y)
        self.check_receiver(f"the press at {x},{y} of {display}", self.model.pressed)
        self.check()
        if goal and isinstance(self.model.pressed, View):
            self.rig.touch((TOUCH_MOVE, TOUCH_FRAME), *goal, display)
            client = self.client(self.model.pressed.owner)
            client.device.start_drag(client.data.create_data_source(), self.things[self.model.pressed].surface, None, 0)
            client.roundtrip()
            self.check_receiver(f"the drag to {goal}", self.model.under(display, *goal)[1])
        self.rig.touch((TOUCH_UP,), x, y, display)
        self.model.pressed = None

    def key(self):
        self.rig.key(KEY_A)
        self.check_receiver("the key", self.model.key())

    def shortcut(self):
        self.rig.key(KEY_F5)
        self.check_receiver("the shortcut", self.model.shortcut())

    def push_mouse(self, right):
        for _ in range(16):
            self.rig.order("i", POINTER_BY, 0, 0, 13 if right else -13, -13, "mouse")
        if point := self.model.edge_of_the_displays(right):
            self.check_pointer(point)

    def check_pointer(self, point):
        for client in self.clients.values():
            client.roundtrip()
            client.received += [client.hovered] * bool(client.hovered)
        self.check_receiver(f"the pointer at {point}", self.model.under(*point)[1])

    def toggle_key(self):
        """Presses another key and leaves it down, or lets it go."""
        self.is_held = not self.is_held
        self.rig.key(KEY_B, int(self.is_held))
        self.check_receiver("the key", self.is_held and self.model.key())

    # The comparison

    def take(self, step):
        name, *arguments = step
        if getattr(self, name)(*arguments) is False:
            return False
        self.check()
        return True

    def check(self):
        self.come_to_rest()
        model = self.model
        model.settle()
        displays = [display for display in "ABC" if self.exists(display)]
        for display, picture in zip(displays, self.rig.pictures(displays)):
            wanted = Image.new("RGB", (WIDTH, HEIGHT))
            for _, pixels, color in model.parts(model.source[display]):
                wanted.paste(color, mask=Image.frombytes("1", wanted.size, pixels.to_bytes(WIDTH * HEIGHT // 8, "little"), "raw", "1;R"))
            if box := ImageChops.difference(picture, wanted).getbbox():
                point = next((x, box[1]) for x in range(*box[::2]) if picture.getpixel((x, box[1])) != wanted.getpixel((x, box[1])))
                names = {view.color: describe(view) for view in [*self.things, *model.views]} | {MENU_COLOR: "the menu", (0, 0, 0): "black"}
                expect(f"at {point} of {display}", *(names.get(each.getpixel(point), each.getpixel(point)) for each in (picture, wanted)))
        holders = [describe(client.focus) for client in self.clients.values() if client.focus]
        expect("the focus", holders, [describe(receiver) for receiver in [model.key_receiver()] if receiver])
        for view in model.views:
            if not view.closed:
                surface = self.things[view].surface
                outputs = [name for name, output in self.clients[view.owner].outputs.items() if surface.got("enter").count((output,)) > surface.got("leave").count((output,))]
                expect(f"the outputs of {describe(view)}", outputs, model.displays_of(view))

    def probe(self, seed, hands_off):
        """A key, and a tap that moves no focus. Both count as use, so with `hands_off` the pointer looks instead."""
        chance, model = random.Random(seed), self.model
        points = [(display, chance.randrange(WIDTH), chance.randrange(HEIGHT)) for display in chance.choices("ABC", k=12) if self.exists(display)]
        if not hands_off:
            self.key()
            for point in points:
                view, receiver = model.under(*point)
                if receiver and view is model.holder is model.menu[0] if model.menu else view in (None, model.holder) or not view.keys:
                    self.tap(*point)
                    return model.settle()
        for point in [point for point in points if point[0] in model.on][:1]:
            self.rig.control.move_pointer(*point).wait("done")
            self.check_pointer(point)

    def finish(self):
        self.come_to_rest()
        self.rig.pictures("A")
        asked = [pair for client in self.clients.values() for pair in client.callbacks]
        self.skip(2)
        self.come_to_rest()
        waiting = [describe(surface.label) for surface, callback in asked if not callback.events and surface.label != "menu"]
        expect("frame callbacks that never came", waiting, [])

    def end(self):
        for client in self.clients.values():
            client.close()
        self.rig.close()


def describe(label):
    return label if isinstance(label, str) else f"{'the placeholder of ' * bool(label.closed)}{label.kind} {label.name} of {label.owner}"
