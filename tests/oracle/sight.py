"""What the server shows and has delivered, once all is at rest."""
import os

from support.server import colors

GLASS = (1, 1, 1)


def records(reply):
    """The lines of a dump or a status, each with its `kind`."""
    with os.fdopen(reply.wait("records")[0]) as file:
        lines = [line.rstrip("\n").split("\t") for line in file]
    reply.destroy()
    return [{field.split(":")[0]: field.split("=", 1)[1] for field in line[1:]} | {"kind": line[0]} for line in lines]


def overlap(a, b):
    return max(a[0], b[0]) < min(a[2], b[2]) and max(a[1], b[1]) < min(a[3], b[3])


def holds(box, x, y):
    return box[0] <= x < box[2] and box[1] <= y < box[3]


class Sight:
    def __init__(self, world):
        dump = records(world.rig.control.dump())
        self.pictures = dict(zip("AB", world.rig.pictures("AB"), strict=True))
        self.counts = {name: colors(picture) for name, picture in self.pictures.items()}
        displays = [line for line in dump if line["kind"] == "display" and line["name"] in "AB"]
        self.on = [line["name"] for line in displays if line["on"] == "1"]
        self.lit = [line["name"] for line in displays if line["on"] == line["connected"] == "1"] or self.on
        self.focus = next((actor.focus for actor in world.actors.values() if actor.focus), None)
        self.menu = next((view for view in world.views if view.kind == "menu"), None)
        self.is_behind = any(actor.owed for actor in world.actors.values())
        # The living views from the top down, each with its display and its box.
        self.stack, self.display, self.box = [], {}, {}
        named = {view.title if view.kind == "window" else view.name: view for view in world.views}
        for line in dump:
            view = line["kind"] == "layer" and named.get(line["title"] or line["name"])
            if view and view not in self.box:
                x, y, width, height = map(int, line["bounds"].split(","))
                self.stack.append(view)
                self.display[view], self.box[view] = line["display"], (x, y, x + width, y + height)
        self.keyboard_on = {name for view in world.all_views if view.owner == "osk" for name in self.shown_on(view)}
        # After a reset its snapshot has no colour to be told by.
        self.has_keyboard = self.keyboard_on or any(view.owner == "osk" and world.may_hold(view) for view in world.all_views)
        self.glasses = [view for view in self.stack if view.is_glass and world.takes_input(view)]
        for glass in self.glasses:
            if place := world.rule_of(glass).get("box"):
                left, top, right, bottom = self.box[glass]
                self.box[glass] = left, top, max(min(right, place[0] + place[2]), left), max(min(bottom, place[1] + place[3]), top)

    def shown_on(self, view):
        return [name for name, counts in self.counts.items() if view.color in counts]

    def is_above(self, view, other):
        return self.stack.index(view) < self.stack.index(other)

    def glasses_over(self, view):
        return [glass for glass in self.glasses if self.display[glass] == self.display[view] and self.is_above(glass, view)]

    def can_be_touched(self, view):
        """Whether some pixel of it is on a lit display, and under no glass."""
        if view not in self.box or self.display[view] not in self.lit:
            return False
        picture = self.pictures[self.display[view]].copy()
        for left, top, right, bottom in (self.box[glass] for glass in self.glasses_over(view)):
            picture.paste(GLASS, (left, top, right, bottom))
        return view.color in colors(picture)
