"""Takes steps on the real server, and keeps a record of what has been done to it. A step that cannot be taken returns False."""
import collections
import dataclasses
import os
import signal

from actors import NO_KEYS, Actor, Mismatch, View
from sight import Sight, records
from support.client import AT_BOTTOM, AT_TOP, OVERLAY, TOP
from support.rig import HEIGHT, TOUCH_DOWN, TOUCH_FRAME, TOUCH_UP, WIDTH, Rig
from support.server import eventually

APPS = "p", "q", "osk"
KEY_A, KEY_B, RESTART, BLANK_SECONDS = 30, 48, 2, 100


@dataclasses.dataclass
class Step:
    """What the present step has done."""

    typed_into: View  # that the keyboard was for, before it
    touch: tuple = None
    opened: View = None
    raised: View = None
    must_rise: View = None
    is_typing: bool = False
    is_catching_up: bool = False
    is_idle_reload: bool = False
    received: list = dataclasses.field(default_factory=list)
    crashed: list = dataclasses.field(default_factory=list)
    heard_while_waking: list = dataclasses.field(default_factory=list)


class World:
    def __init__(self, program=None):
        self.rules, self.hidden, self.removed, self.reloads = {}, set(), set(), 0
        self.actors, self.runs, self.ended_processes = {}, {}, []
        self.views, self.all_views, self.held, self.now = [], [], set(), 0
        self.field, self.field_seen, self.step = None, 0, Step(None)
        # The slot that was last touched or raised, unless a view has come since; and all apps that may have a claim on the keys.
        self.last_used, self.claimants = None, set()
        # By slot: those that were seen over it, and until when a window there takes the place of one that has gone.
        self.seen_over, self.waits_until = collections.defaultdict(set), {}
        # The apps whose next window may be in place of another; and what each showed when it last crashed.
        self.unsettled, self.lost = set(), collections.defaultdict(list)
        self.rig = Rig(self.config(), program)
        self.look()

    def config(self):
        lines = [f"[lamina]\nblank-after = {BLANK_SECONDS}s\n[input]\ncursor = no\n[display A]\n[display B]\n[app unused]\nz = {self.reloads}"]
        for name in sorted({*self.rules, *APPS} - self.removed):
            rule = self.rules.get(name, {})
            lines += [f"[app {name}]", *(f"{key} = {value}" for key, value in rule.items() if key != "box")]
            lines += ["position = {},{}\nsize = {}x{}".format(*rule["box"])] if "box" in rule else []
            if name in APPS:
                lines.append(f"command = sh -c 'setsid sleep 1000 & echo $! >{{folder}}/{name}; exec {{courier {name}}}'\nping-timeout = never")
                lines.append({"p": "", "q": "reset-after = 20s", "osk": "keyboard = yes"}[name])
        return "\n".join(lines)

    def close(self):
        self.rig.close()

    # What was asked for.

    def rule_of(self, view):
        return self.rules.get(view.owner) or (view.slot[1] == "window" and self.rules.get(view.slot[2])) or {}

    def z_of(self, view):
        rule = self.rule_of(view)
        return rule.get("z", 0 if "box" in rule else view.z)

    def height_of(self, view):
        is_free_bar = view.kind == "bar" and not {"z", "box"} & set(self.rule_of(view))
        return (view.level + (view.level >= TOP), 0) if is_free_bar else (TOP, self.z_of(view))

    def takes_input(self, view):
        rule = self.rule_of(view)
        return rule.get("input") != "no" and rule.get("alpha") != 0 and view.owner not in self.hidden

    def takes_keys(self, view):
        return self.takes_input(view) and view.keys != NO_KEYS and view.owner != "osk"

    def is_within(self, view, ancestor):
        return bool(view) and (view is ancestor or self.is_within(view.parent, ancestor))

    def view_of_color(self, color):
        return next((view for view in self.all_views if view.color == color), None)

    def may_hold(self, view):
        return view.ended and view.ended[0] != "closed" and self.now <= view.ended[1] + 10.01

    def has_snapshots(self):
        return any(map(self.may_hold, self.all_views))

    def pick(self, index, *kinds):
        views = [view for view in self.views if view.kind in kinds]
        return views[index % len(views)] if views else None

    # Keeping up with the server.

    def follow_runs(self):
        def states():
            apps = {line["name"]: line for line in records(self.rig.control.status()) if line["kind"] == "app"}
            is_done = all(app["state"] != "ending" and (app["state"] != "running" or app["pid"] != "0") for app in apps.values())
            return is_done and [apps]

        (apps,) = eventually(states)
        for name in APPS:
            pid = int(apps[name]["pid"]) if name in apps else 0
            if name in self.actors and pid != self.runs[name][0]:
                self.end_run(name, "reset")
            if pid and name not in self.actors:
                self.actors[name] = self.rig.connect(name, Actor, pid)
                self.runs[name] = pid, int((self.rig.folder / name).read_text())

    def end_run(self, name, how):
        self.actors.pop(name).close()
        self.ended_processes += self.runs[name]
        self.unsettled.add(name)
        self.lost[name] = [view for view in self.views if view.owner == name and view.kind == "window" and not view.parent]
        for view in self.all_views:
            if view.owner == name and (not view.ended or how == "reset"):
                if not view.ended and view.kind == "window":
                    self.waits_until[view.slot] = float("inf")
                view.ended = how, self.now
        self.views = [view for view in self.views if not view.ended]

    def come_to_rest(self):
        for _ in range(30):
            # The server must have what each has sent, before any is asked what it has heard.
            for actor in [actor for actor in self.actors.values() if actor.is_busy or actor.outgoing]:
                actor.roundtrip()
            self.rig.admin.roundtrip()
            for actor in self.actors.values():
                actor.is_busy = False
                actor.roundtrip()
            if menu := next((view for view in self.views if view.kind == "menu" and view.role.got("popup_done")), None):
                self.destroy(menu)
            elif not any(actor.is_busy for actor in self.actors.values()):
                return
        raise Mismatch("the server and its clients never come to rest")

    def collect(self):
        self.come_to_rest()
        received = [view for actor in self.actors.values() for view in actor.received]
        for actor in self.actors.values():
            actor.received = []
        return received

    def look(self):
        self.follow_runs()
        self.step.received += self.collect()
        self.sight = Sight(self)
        focus = self.sight.focus
        if focus and focus.has_field:
            self.field = focus
        if (focus and focus.has_field) or "finger" in self.held or self.sight.menu or self.step.touch:
            self.field_seen = self.now

    def take(self, step):
        """Returns what was seen before and after, or None."""
        old, self.step = self.sight, Step(self.field)
        if (old.focus and old.focus.has_field) or "finger" in self.held or old.menu:
            self.field_seen = self.now
        if getattr(self, step[0])(*step[1:]) is False:
            return None
        self.look()
        return old, self.sight

    # Views.

    def actor(self, owner):
        if owner not in self.actors and owner not in APPS:
            self.actors[owner] = Actor(self.rig.socket)
        return self.actors.get(owner)

    def add(self, kind, name, owner, slot, **more):
        count = len(self.all_views) + 1
        view = View(kind, name, owner, (count * 37 % 200 + 40, count * 101 % 200 + 40, count // 200 + 40), slot, **more)
        self.views.append(view)
        self.all_views.append(view)
        if kind != "menu":
            self.step.opened, self.last_used = view, None
            self.claimants |= {owner} if self.claimants else set()
        return view

    def forget_order(self, slot):
        for over in self.seen_over.values():
            over.discard(slot)
        self.seen_over[slot] = set()

    def window(self, owner, name, display="A", has_field=False, has_subsurface=False):
        if not self.actor(owner) or owner == "osk":
            return False
        slot, earlier = (owner, "window", name, display), [view for view in self.all_views if view.owner == owner]
        is_on_show = any(view.owner == owner for view in self.views)
        is_back = self.waits_until.pop(slot, 0) > self.now and not any(view.slot == slot for view in self.views)
        is_splash = not is_on_show and any(until == float("inf") for key, until in self.waits_until.items() if key[0] == owner)
        over_app = set.intersection(*(self.seen_over[view.slot] for view in earlier)) if earlier else set()
        view = self.add("window", name, owner, slot, has_field=has_field, has_subsurface=has_subsurface)
        if not is_back:
            self.forget_order(slot)
            self.seen_over[slot] = over_app if is_splash else set()
        if owner not in self.unsettled and (is_on_show or not earlier) and not (owner not in APPS and name in self.rules):
            self.step.must_rise = view
        self.actors[owner].open_window(view)

    def reopen(self, owner):
        """The next of the windows that its last run had."""
        if not self.lost[owner] or owner not in self.actors:
            return False
        view = self.lost[owner].pop(0)
        return self.window(owner, *view.slot[2:], view.has_field, view.has_subsurface)

    def dialog(self, index, has_field):
        if not (parent := self.pick(index, "window")) or parent.owner == "osk":
            return False
        self.actors[parent.owner].open_window(self.add("window", "dialog", parent.owner, parent.slot, parent=parent, has_field=has_field))

    def menu(self, x, y):
        parent = self.sight.focus
        if not parent or parent.kind != "window" or self.sight.menu or self.sight.is_behind:
            return False
        view = self.add("menu", "menu", parent.owner, parent.slot, parent=parent)
        self.actors[parent.owner].open_menu(view, x % parent.drawn[0], y % parent.drawn[1])

    def is_free(self, owner, name):
        return self.actor(owner) and not any(view.name == name for view in self.views)

    def bar(self, owner, name, display, level, is_at_top, reserves, keys):
        if not self.is_free(owner, name):
            return False
        view = self.add("bar", name, owner, (owner, "bar", name, display), level=level, keys=keys)
        self.actors[owner].open_bar(view, AT_TOP if is_at_top else AT_BOTTOM, 6, reserves)

    def layer(self, owner, name, display, box, z, is_glass):
        if not self.is_free(owner, name):
            return False
        self.actors[owner].open_layer(self.add("layer", name, owner, (owner, "layer", name, display), z=z, is_glass=is_glass), box)

    def keyboard(self, kind):
        if not self.is_free("osk", "keys"):
            return False
        view = self.add(kind, "keys", "osk", ("osk", kind, "keys", "A"), level=OVERLAY, z=1)
        if kind == "window":
            self.actors["osk"].open_window(view)
        elif kind == "bar":
            self.actors["osk"].open_bar(view, AT_BOTTOM, 12, True)
        else:
            self.actors["osk"].open_layer(view, (0, 36, 64, 12))

    def destroy(self, view, is_orderly=True):
        for other in [other for other in self.views if other.parent is view]:
            other.parent = view.parent if other.kind == "window" else view
            if other.kind == "menu":
                self.destroy(other)
        self.views.remove(view)
        view.ended = "closed", self.now
        self.actors[view.owner].destroy(view, is_orderly)
        self.actors[view.owner].roundtrip()

    def shut(self, index, is_orderly):
        if not (view := self.pick(index, "window", "bar", "layer", "menu")):
            return False
        self.unsettled.add(view.owner)
        if view.kind == "window":
            self.waits_until[view.slot] = self.now + 9.9
        self.destroy(view, is_orderly)

    def lag(self, owner):
        """It stops redrawing, or else catches up."""
        if not (actor := self.actors.get(owner)) or owner == "osk":
            return False
        actor.is_slow, self.step.is_catching_up = not actor.is_slow, actor.is_slow
        for view in list(actor.owed):
            actor.catch_up(view)

    # Input.

    def note_use(self, view):
        """Once an app has been used, nothing that it opens is in place of something else."""
        if view.owner == "osk":
            self.last_used, view = None, self.field
        self.unsettled.discard(view.owner)
        self.waits_until = {slot: until for slot, until in self.waits_until.items() if slot[0] != view.owner}

    def finger(self, number, kinds, display, x, y):
        for kind in kinds:
            self.rig.order("i", kind, number, 0, (x + 0.5) / WIDTH, (y + 0.5) / HEIGHT, "touchscreen", display)

    def press(self, number, display, x, y):
        self.finger(number, (TOUCH_DOWN, TOUCH_FRAME), display, x, y)
        self.step.touch, self.step.received = (display, x, y), self.collect()
        for view in self.step.received:
            self.note_use(view)
            if self.takes_keys(view):
                self.last_used = view.slot
            self.claimants.add(self.field.owner if view.owner == "osk" else view.owner)
        if not self.step.received:  # It may have been a snapshot, or the black around a window.
            self.last_used, self.claimants, self.waits_until = None, self.claimants | {view.owner for view in self.all_views}, {}

    def tap(self, *place):
        self.press(0, *place)
        self.finger(0, [TOUCH_UP], *place)

    def toggle_finger(self, *place):
        self.held ^= {"finger"}
        self.press(1, *place) if "finger" in self.held else self.finger(1, [TOUCH_UP], *place)

    def key(self):
        self.rig.key(KEY_A)
        self.step.is_typing = True
        if self.sight.focus and self.sight.on:
            self.note_use(self.sight.focus)

    def toggle_key(self):
        self.held ^= {"key"}
        self.rig.key(KEY_B, int("key" in self.held))
        if self.sight.focus and self.sight.on and "key" in self.held:
            self.note_use(self.sight.focus)

    def pass_time(self, seconds):
        self.rig.skip(seconds)
        self.now += seconds
        if (self.sight.focus and self.sight.focus.has_field) or "finger" in self.held or self.sight.menu:
            self.field_seen = self.now

    def skip(self, seconds):
        blanks = self.rig.log.count("the screen blanks")
        self.pass_time(seconds)
        self.follow_runs()
        if self.rig.log.count("the screen blanks") > blanks:
            self.wake()

    def wake(self):
        """A scanner's burst, with a finger that comes down in the midst of it."""
        self.rig.key(KEY_A, 1)
        self.finger(0, (TOUCH_DOWN, TOUCH_FRAME), "A", 9, 9)
        self.rig.key(KEY_A, 0)
        self.pass_time(0.15)
        self.rig.key(KEY_A)
        self.finger(0, [TOUCH_UP], "A", 9, 9)
        self.pass_time(0.05)
        self.rig.key(KEY_A)
        self.pass_time(0.11)
        self.follow_runs()
        self.step.heard_while_waking = self.collect()

    # Orders.

    def order(self, reply):
        self.rig.admin.until(lambda: reply.events)
        if not reply.got("done"):
            raise Mismatch(f"an order was answered with {reply.events}")
        reply.destroy()

    def bring_up(self, index):
        if not (view := self.pick(index, "window")) or view.owner == "osk":
            return False
        self.rig.ctl("raise", view.title)
        self.note_use(view)
        self.seen_over[view.slot] = set()
        self.step.raised, self.last_used = view, view.slot if self.takes_keys(view) else None
        self.step.must_rise = None if view.parent else view
        self.claimants.add(view.owner)

    def note_reappearing(self):
        self.last_used = None
        self.claimants |= {view.owner for view in self.all_views} if self.claimants else set()

    def hide(self, name):
        if name in self.removed:
            return False
        self.hidden ^= {name}
        self.rig.ctl("layer", name, "--hide" if name in self.hidden else "--show")
        self.note_reappearing()

    def crash(self, name):
        if name not in self.actors:
            return False
        self.step.crashed = [view for view in self.views if view.owner == name]
        os.kill(self.runs[name][0], signal.SIGKILL)
        eventually(lambda: not any(line.get("pid") == str(self.runs[name][0]) for line in records(self.rig.control.status())))
        self.end_run(name, "crashed")

    def restart(self, name):
        if name not in self.actors:
            return False
        self.rig.control.order_app(name, RESTART)
        self.rig.admin.roundtrip()
        self.end_run(name, "restarted")

    def reload(self, name=None, rule=None):
        self.reloads += 1
        self.step.is_idle_reload = name is None
        if name and rule != self.rules.get(name, {}):
            self.rules[name] = rule
            self.hidden.discard(name)
            self.note_reappearing()
        self.rig.reload(self.config())

    def remove(self, name):
        """Or else puts it back."""
        self.removed ^= {name}
        self.hidden.discard(name)
        self.rig.reload(self.config())
        if name in self.actors:
            self.end_run(name, "reset")
        for view in (view for view in self.all_views if view.owner == name):
            view.ended = "reset", self.now
            self.forget_order(view.slot)
            self.waits_until.pop(view.slot, None)

    def power(self, display, is_on):
        self.order(self.rig.control.set_power(display, is_on))

    def plug(self, display, is_plugged):
        self.rig.plug(display, is_plugged)
