"""docs/shell.md as a program. It knows nothing of the server. Boxes are (x, y, width, height); times are microseconds."""
import functools
import math

WIDTH, HEIGHT, SECOND = 64, 48, 10**6
FULL, BLACK, MENU_COLOR, MENU_SIZE = (0, 0, WIDTH, HEIGHT), (0, 0, 0), (255, 255, 255), (20, 12)
DORMANT, BOTTOM, APPS, TOP, OVERLAY = range(5)
NO_KEYS, WAITS, ASKS, DEMANDS = range(4)


@functools.cache
def mask(box):
    """The box's pixels on a display, as bits."""
    x, y, width, height = box
    row = sum(1 << column for column in range(max(x, 0), min(x + width, WIDTH)))
    return sum(row << line * WIDTH for line in range(max(y, 0), min(y + height, HEIGHT)))


def within(box, room):
    return *(max(min(box[i], room[i] + room[i + 2] - box[i + 2]), room[i]) for i in (0, 1)), *box[2:]


def centred(size, over):
    return *(over[i] + int((over[i + 2] - size[i]) / 2) for i in (0, 1)), *size


class View:
    """`kind` is window, bar or layer. A placeholder has the time that it `closed`."""
    parent = named_parent = display = asked = size = edge = closed = None
    level, keys, used, slack, command, heir_until = APPS, ASKS, 0, 0, 0, 0  # it draws `slack` less than it is told to
    has_field = has_subsurface = reserves = is_keyboard = is_dialog = is_stand_in = run_ended = False

    def __init__(self, kind, name, owner, color, **more):
        vars(self).update(kind=kind, name=name, owner=owner, color=color, own={}, override={}, **more)

    def line(self):
        """It and its ancestors, the eldest first."""
        return [*self.parent.line(), self] if self.parent else [self]


class App:
    started, delay, due, last_used, command = 0, 0, None, 0, 0  # `due` is when it starts again
    is_stopped = False


class Model:
    def __init__(self, mirrored, apps):
        self.source = {"A": "A", "B": "B", "C": "A" if mirrored else "C"}
        self.on, self.plugged, self.apps = set("ABC"), set("ABC"), {name: App() for name in apps}
        self.views, self.undrawn, self.rules, self.now, self.last_use = [], [], {}, 0, 0
        self.holder = self.used_display = self.touched = self.menu = self.field_display = self.field_view = self.pressed = None
        self.settle()

    def tick(self):
        self.now += 1
        return self.now

    # Where a view lies

    def is_present(self, view):
        return not view.closed or self.now < view.line()[0].present_until

    def place(self, view, may_reserve):
        rule, parent = self.rules.get(view.name, {}) if view.kind == "window" and not view.parent else {}, view.parent
        view.display = parent.display if parent else self.source[view.is_keyboard and not view.asked and self.field_display or rule.get("display") or view.asked or "A"]
        room, look = self.room[view.display], {"z": 0, "alpha": 1, "input": True, "hidden": view.owner == "osk" and not self.field_display}
        look |= {key: getattr(parent, key) for key in ("alpha", "input")} if parent else rule | view.own
        is_lifted = view.is_keyboard and self.holder and self.holder.level >= TOP and (view.owner == "osk" or view.owner != self.holder.owner)
        look |= {"z": 1} if is_lifted else {}
        look |= view.override
        view.z, view.alpha, view.hidden = parent.z if parent else look["z"], look["alpha"], look["hidden"] or bool(parent and parent.hidden)
        view.input, view.stratum = look["input"] and self.is_present(view), DORMANT if not self.is_present(view) else OVERLAY if is_lifted else view.level
        view.is_fullscreen = view.kind == "window" and not view.is_dialog and not rule.keys() & {"z", "alpha", "box"}
        view.spills = parent.spills if parent else "box" in rule and sum(rule["box"][::2]) > WIDTH
        if view.closed and not view.run_ended and not self.is_present(view) and self.living(view.owner, view.display):
            view.hidden = True
        if view.kind == "bar" and not view.edge:
            room = FULL if view.ignores_bars else room
            box = (0, room[1] + (room[3] - view.size[1]) // 2, *view.size) if view.closed and view.size[1] < room[3] else (*room[:2], *view.size) if view.closed else room
        elif view.kind == "bar":
            height = view.size[1]
            box = (0, room[1] if view.edge == "top" else room[1] + room[3] - height, WIDTH, height)
            if view.reserves and may_reserve and not view.hidden and self.is_present(view):
                self.room[view.display] = (0, room[1] + height * (view.edge == "top"), WIDTH, room[3] - height)
        else:
            box = within(centred(view.size, parent.box if parent else room), room) if view.is_dialog else look.get("box", room)
        view.box = (*look.get("position", box[:2]), *box[2:])
        view.size = view.size if view.closed or view.is_dialog else tuple(side - view.slack for side in view.box[2:])
        if not view.closed or view.kind != "window":
            view.inset = within(centred(view.size, (0, 0, *view.box[2:])), (0, 0, *view.box[2:]))[:2]
        view.picture = (view.box[0] + view.inset[0], view.box[1] + view.inset[1], *view.size)
        view.height = (view.z, view.line()[0].age, len(view.line()))

    def seen_from(self, display, view, box):
        """A box of the view's display, as another has it."""
        return (box[0] + (ord(view.display) - ord(display)) * WIDTH, *box[1:])

    def displays_of(self, view):
        return [each for each in sorted(set(self.source.values())) if each == view.display or view.spills and mask(self.seen_from(each, view, view.box))]

    def parts(self, display):
        """What the display shows, from the bottom: the view, or None for the menu; its pixels; its colour."""
        for view in sorted(self.views, key=lambda view: (view.stratum, view.height)):
            if display in self.displays_of(view) and not view.hidden and view.alpha:
                box, picture = (mask(self.seen_from(display, view, each)) for each in (view.box, view.picture))
                yield view, box * view.is_fullscreen, BLACK
                yield view, box & picture, view.color
        if self.menu and display in self.displays_of(self.menu[0]):
            view, (x, y) = self.menu
            yield None, mask(self.seen_from(display, view, (view.picture[0] + x, view.picture[1] + y, *MENU_SIZE))), MENU_COLOR

    def seen(self):
        seen = set()
        for display in "ABC":
            covered = 0
            for view, pixels, _ in reversed(list(self.parts(display))):
                seen |= {view} if view and pixels & ~covered else set()
                covered |= pixels if view and not view.is_keyboard else 0
        return seen

    def settle(self):
        self.views = [view for view in self.views if not view.closed or not self.has_expired(view.line()[0])]
        self.holder = self.holder if self.holder in self.views else None
        old_z = {view: view.z for view in self.views if view.used}
        self.arrange()
        self.step_back()
        self.arrange()
        self.forget_the_sunken(old_z)
        seen = self.in_sight = self.seen()
        holder = max((view for view in seen if view.keys and view.input), key=self.claim, default=None)
        if self.menu and self.menu[0] is not holder and (holder is not self.holder or self.menu[0] not in seen):
            self.menu = None
        self.holder = holder
        if holder and holder.has_field and self.key_receiver() is holder:
            self.field_view = holder
        self.field_display = holder.display if holder and holder is self.field_view and not holder.closed else self.pressed and self.field_display
        self.field_view = self.field_display and self.field_view
        self.arrange(with_keyboards=True)

    def arrange(self, with_keyboards=False):
        self.room = dict.fromkeys("ABC", FULL)
        for dialog in self.views:
            if (named := dialog.named_parent) and not dialog.closed:
                dialog.parent = self.stand_in(dialog, named)
        for view in sorted(self.views, key=lambda view: (view.kind != "bar", len(view.line()), not view.reserves, -view.level, view.age)):
            self.place(view, with_keyboards or not view.is_keyboard)

    def stand_in(self, dialog, parent):
        head = parent
        while head.named_parent:
            head = head.named_parent
        twins = [view for view in self.living(head.owner) if (view.name, view.asked or "A") == (head.name, head.asked or "A") and not view.override and not view.is_dialog]
        top = max((view for view in twins if view is head or view.appeared < dialog.appeared), key=lambda view: view.age) if head in twins else head
        return top if top is not head and (parent is head or top.appeared > parent.appeared) else parent

    def forget_the_sunken(self, old_z):
        for view, z in old_z.items():
            if view.z < z and view.keys >= ASKS and any(other.keys >= ASKS and other.input and other.z <= z and other.height[:2] > view.height[:2] and
                                                        (other.display, other.stratum) == (view.display, view.stratum) for other in self.views):
                view.used = 0

    # Who gets a touch, and who the keys

    def light(self, source):
        return max((1 + (name in self.plugged) for name in self.on if self.source[name] == source and (name in self.plugged or name == source)), default=0)

    def claim(self, view):
        return (self.light(view.display), (view.stratum, view.height) if view.keys == DEMANDS else (), view.used,
                view.display == self.used_display, view.keys, -ord(view.display), view.height)

    def key_receiver(self):
        """A view, "menu" or None."""
        return "menu" if self.menu and self.menu[0] is self.holder else self.holder if self.holder and not self.holder.closed else None

    def under(self, display, x, y):
        """The view there, or None; and what its client is told of: the view, "menu", or None for a placeholder and for black."""
        for view, pixels, color in reversed(list(self.parts(self.source[display]))):
            if pixels >> y * WIDTH + x & 1 and (view or self.menu[0]).input:
                return (view, None if view.closed or color == BLACK else view) if view else (self.menu[0], "menu")
        return None, None

    def edge_of_the_displays(self, right):
        """Where the mouse ends up when it is pushed to the top left or right, or None if all is dark."""
        sources = sorted(set(self.source.values()), reverse=right)
        display = max(sources, key=self.light)
        return (display, (WIDTH - 1) * right, 0) if self.light(display) else None

    def use(self, view, counts=True):
        if view.keys:
            self.used_display, self.last_use = view.display, self.tick()
            for each in view.line() * counts:
                each.used, each.heir_until = self.last_use * 2 + (each is view), 0

    def key(self):
        if not self.holder or not self.light(self.holder.display):
            return None
        self.use(self.holder, counts=self.holder.keys >= ASKS or self.holder.used > 0)
        return self.key_receiver()

    def shortcut(self):
        receiver = self.key()
        return receiver if receiver and (self.holder.kind != "window" or self.rules.get(self.holder.line()[0].name, {}).get("shortcuts", True)) else None

    def bring_to_front(self, view):
        view = view.line()[0]
        view.age = (self.tick(),)
        self.arrange()
        while dialogs := [other for other in self.views if other.parent is view]:
            view = dialogs[-1]
        self.use(view)

    def may_activate(self, owner):
        return any(view and not view.closed and view.owner == owner and view in self.in_sight for view in (self.holder, self.touched))

    def tap(self, display, x, y):
        view, receiver = self.under(display, x, y)
        if display not in self.on:
            return None
        if self.menu and not (view and view.is_keyboard or receiver and view.owner == self.menu[0].owner):
            self.menu = None
            return None
        if view:
            self.use(view)
        if receiver:
            self.touched = view if receiver is view else None
        return receiver

    def open_menu(self, view, x, y):
        if view in self.in_sight and view.owner in [each.owner for each in (self.holder, self.touched) if each and not each.closed]:
            room = self.room[view.display] if view.kind == "window" else FULL
            if len(self.displays_of(view)) > 1:
                room = (*view.box[:3], min(view.box[3], HEIGHT - view.box[1]))
            box = within((view.picture[0] + x, view.picture[1] + y, *MENU_SIZE), room)
            self.menu = view, (box[0] - view.picture[0], box[1] - view.picture[1])

    # Views that come and go, and apps that restart

    def living(self, owner, display=None):
        return [view for view in self.views if view.owner == owner and not view.closed and display in (None, view.display)]

    def show(self, *views):
        for view in views:
            view.appeared, view.command, view.heir_until = self.tick(), self.apps.get(view.owner, App).command, 0
            view.age = view.age if view.kind == "layer" else (view.appeared,)
            self.views.append(view)
        self.arrange()
        for view in views:
            own = [other for other in self.views if other.closed and not other.parent and other.owner == view.owner]
            likeness = lambda other: 2 * (other.name == view.name) + (other.display == view.display)
            kin = [other for other in own if other.run_ended and (other.kind, other.is_dialog) == (view.kind, view.is_dialog) and likeness(other) and not view.parent]
            heir_of = min(kin, key=lambda other: (-likeness(other), other.age), default=None)
            if old := heir_of or self.splash_of(view):
                view.age = min(old.age, view.age) if heir_of else (old.age[0], self.tick())
                view.used, view.override, view.z = max(view.used, old.used), dict(old.override) if heir_of or old.is_stand_in else view.override, -math.inf
                view.is_stand_in = heir_of and (old.name != view.name or old.is_stand_in)
                view.heir_since, view.heir_until = (view.appeared, self.now + 30 * SECOND) if heir_of else (old.heir_since, old.heir_until)
                for other in self.living(view.owner) + self.undrawn:
                    if other.kind == view.kind == "layer" and other.owner == view.owner and other.created < view.created and (other in self.undrawn or other.z == view.own["z"]):
                        other.age = min(other.age, (*view.age[:-1], view.age[-1] - 1, math.inf, other.created))
            elif view.keys:
                view.used = max(view.used, max((other.used for other in self.views if (view.keys >= ASKS or other.keys < ASKS) and
                                 (view.height > other.height if other.display == view.display else view.display == self.used_display)), default=0))
                if not view.parent and (app := self.apps.get(view.owner)):
                    view.used, app.last_used = max(view.used, app.last_used), 0
            gone = [other for other in own if other is heir_of or other.display == view.display and (not other.run_ended or other.command != view.command)]
            self.views = [other for other in self.views if other.line()[0] not in gone]

    def splash_of(self, view):
        windows = [other for other in self.views if (other.kind, other.parent, other.display) == ("window", None, view.display) and other is not view]
        top = max((other for other in windows if other.owner == view.owner), key=lambda other: other.age, default=None)
        if top and view.kind == "window" and not (view.is_dialog or top.is_dialog or top.run_ended) and self.now < top.heir_until:
            return (top.is_stand_in or top.name == view.name) and all(other.age < (top.heir_since,) for other in windows) and top

    def has_expired(self, view):
        app = self.apps.get(view.owner)
        if not app or app.is_stopped or not view.run_ended:
            return not app or app.is_stopped or self.now >= view.closed + (1 if self.living(view.owner) else 10) * SECOND
        if not app.due and self.now >= app.started + 10 * SECOND:
            app.last_used = max(app.last_used, view.used)
            return True

    def step_back(self):
        for view in self.views:
            if view.run_ended and any((view.stratum, view.height) > (other.stratum, other.height) and mask(view.box) & mask(other.box)
                                      for other in self.living(view.owner, view.display)):
                view.present_until = 0

    def close(self, view, is_lost=False):
        view.closed, view.is_stand_in = self.tick(), self.now < view.heir_until and view.is_stand_in
        view.present_until = view.closed + is_lost * SECOND // 4
        if self.menu and self.menu[0] is view:
            self.menu = None
        self.holder = None if self.holder is view else self.holder
        for dialog in self.views:
            if dialog.named_parent is view and not is_lost:
                dialog.is_dialog, dialog.age = view.is_dialog, (*dialog.line()[0].age, 1)
                dialog.parent = dialog.named_parent = view.named_parent
        if view.parent and not is_lost:
            self.views.remove(view)

    def disconnect(self, owner):
        self.undrawn = [view for view in self.undrawn if view.owner != owner]
        for view in self.living(owner):
            self.close(view, is_lost=True)

    def end(self, owner, is_replaced=False):
        self.disconnect(owner)
        app = self.apps[owner]
        is_afresh = is_replaced or not app.delay or self.now - app.started > 30 * SECOND
        app.delay = SECOND // 4 if is_afresh else min(2 * app.delay, 30 * SECOND)
        app.due = self.tick() + app.delay
        for view in self.views:
            if view.owner == owner and not view.run_ended:
                view.run_ended = True
                if self.last_use <= view.present_until:
                    view.present_until = self.now + 10 * SECOND

    def skip(self, seconds):
        """Returns the apps that start."""
        self.now += round(seconds * SECOND)
        starting = [name for name, app in self.apps.items() if app.due and self.now >= app.due]
        for name in starting:
            self.apps[name].due, self.apps[name].started = None, self.now
        return starting
