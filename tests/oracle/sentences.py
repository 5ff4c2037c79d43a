"""The ten rules of docs/shell.md, as things that must be true of what was seen before and after a step.

None works out where a view lies or who has the keys. Where the rules leave a choice, or the picture does not tell, it is silent.
"""
import itertools

from actors import DEMANDS, MENU_SIZE, NO_KEYS, Mismatch
from sight import holds, overlap
from support.client import TOP
from support.processes import is_alive
from support.server import bounds

SNAPSHOT_SECONDS, GRACE_SECONDS = 10, 0.6


def main_windows(sight):
    return [view for view in sight.stack if view.kind == "window" and not view.parent and view.owner != "osk"]


def is_typed_into(world, sight, view):
    """Its slot may have slid."""
    return sight.has_keyboard and world.field and view.slot[0] == world.field.slot[0]


def rivals(world, sight, view):
    """The windows whose place against it only the order decides."""
    return [other for other in main_windows(sight)
            if sight.display[other] == sight.display[view] and world.z_of(other) == world.z_of(view) and other is not view
            and not is_typed_into(world, sight, other) and not is_typed_into(world, sight, view)]


def one_order(world, old, new):
    step = world.step
    if step.touch:
        display, x, y = step.touch
        shown = world.view_of_color(old.pictures[display].getpixel((x, y)))
        has_dead_glass = any(view.is_glass and world.may_hold(view) for view in world.all_views)
        if shown in old.box and world.takes_input(shown) and display in old.on and not old.menu and not has_dead_glass:
            glasses = [glass for glass in old.glasses_over(shown) if holds(old.box[glass], x, y)]
            if step.received != (glasses[:1] or [shown]):
                yield f"{shown} shows at {step.touch}, and the touch went to {step.received}"
        if not old.has_keyboard and not new.has_keyboard and main_windows(old) != main_windows(new):
            yield f"a touch made {main_windows(old)} into {main_windows(new)}"
    view = step.opened or step.raised
    if view in new.box and view.kind == "window":
        for other in new.stack[:new.stack.index(view)]:
            if other.slot == view.slot and not world.is_within(other, view):
                yield f"{view} is the newest of its slot, and lies under {other}"


def a_rule_binds(world, old, new):
    for view in world.all_views:
        rule, shown_on = world.rule_of(view), new.shown_on(view)
        is_free = view.owner == "osk" or (view.parent and new.focus and new.focus.slot == view.slot)
        if shown_on and (rule.get("alpha") == 0 or view.owner in world.hidden):
            yield f"{view} shows, though it is hidden or has {rule}"
        if rule.get("input") == "no" and (view is new.focus or view in world.step.received):
            yield f"{view} gets input, though it has {rule}"
        if shown_on and "display" in rule and shown_on != [rule["display"]]:
            yield f"{view} shows on {shown_on}, though it has {rule}"
        if shown_on and "box" in rule and not is_free and not is_typed_into(world, new, view) and not (view.parent and view.ended):
            x, y, width, height = rule["box"]
            left, top, right, bottom = box = bounds(new.pictures[shown_on[0]], view.color)
            if left < x or top < y or right > x + width or bottom > y + height:
                yield f"{view} covers {box}, though it has {rule}"
    ranked = [view for view in new.stack if view.owner != "osk" and not is_typed_into(world, new, view)]
    for upper, lower in itertools.combinations(ranked, 2):
        if new.display[upper] == new.display[lower] and world.height_of(upper) < world.height_of(lower):
            yield f"{upper} lies over {lower}, against their strata or Z"


def what_moves_a_slot(world, old, new):
    view = world.step.must_rise
    for other in rivals(world, new, view) if view in main_windows(new) else []:
        if other.slot != view.slot and new.is_above(other, view):
            yield f"{view} should be on top of its Z, and lies under {other}"
    for view in main_windows(new):
        for other in rivals(world, new, view):
            if other.owner != view.owner and new.is_above(other, view):
                if view.slot in world.seen_over[other.slot]:
                    yield f"{other} has jumped over {view}"
                world.seen_over[view.slot].add(other.slot)


def snapshots(world, old, new):
    for view in world.all_views:
        how, when = view.ended or (None, None)
        for display in new.shown_on(view) if how else []:
            if how == "reset" or view.kind == "menu" or world.now > when + SNAPSHOT_SECONDS + 0.01:
                yield f"{view} still shows, {world.now - when:g} s after it was {how}"
            if any(other.slot == view.slot and other.kind != "menu" and new.shown_on(other) for other in world.views):
                yield f"{view} still shows beside a living view of its slot"
            for other in new.stack if how == "closed" and not new.is_behind else []:
                is_solid = new.display[other] == display and new.shown_on(other) and not other.parent and "box" not in world.rule_of(other)
                if is_solid and bounds(new.pictures[display].crop(new.box[other]), view.color):
                    yield f"{view} was closed, and shows over {other}"
        is_plain = view.kind == "window" and not view.parent and not old.has_keyboard and not new.has_keyboard
        is_plain = is_plain and not any(each.parent for each in world.views + world.step.crashed)
        if view in world.step.crashed and is_plain and old.shown_on(view) and not new.shown_on(view):
            yield f"{view} has crashed, and left no snapshot"


def what_is_covered_has_no_keys(world, old, new):
    focus = new.focus
    if not focus or new.has_keyboard or new.menu or new.is_behind or not new.on:
        return
    if focus.is_glass:
        if new.display[focus] not in new.lit:
            yield f"{focus} has the keys on a dark display"
    elif not any(view.slot == focus.slot and new.can_be_touched(view) for view in new.stack):
        yield f"{focus} has the keys, and cannot be seen or touched"


def who_has_the_keys(world, old, new):
    step, focus = world.step, new.focus
    if step.is_typing and old.on and (focus is not old.focus or step.received != [focus] * bool(focus)):
        yield f"{old.focus} had the keys, the key went to {step.received}, and {focus} has them now"
    if step.is_catching_up and focus is not old.focus and not old.menu:
        yield f"a client has redrawn, and the keys went from {old.focus} to {focus}"
    if new.has_keyboard or new.is_behind or (not focus and world.has_snapshots()):
        return
    takers = [view for view in new.stack if world.takes_keys(view) and new.can_be_touched(view)]
    demanding = [view for view in takers if view.keys == DEMANDS and view.level >= TOP]
    focus = focus.parent if focus and focus.kind == "menu" else focus
    if focus and focus.keys == DEMANDS and focus.level >= TOP:
        return
    if demanding or (takers and not focus):
        yield f"{focus} has the keys, and not one of {demanding or takers}"
        return
    if world.last_used in [view.slot for view in takers] and focus.slot != world.last_used:
        yield f"{focus} has the keys, though {world.last_used} was used last"
    owner, view = old.focus, step.must_rise
    is_newcomer = view in takers and view.kind == "window" and owner in new.box and not world.is_within(owner, view)
    if is_newcomer and new.display[owner] == new.display[view] and new.is_above(view, owner) and owner.keys != DEMANDS and not world.is_within(focus, view):
        yield f"{view} has come up above {owner}, and {focus} has the keys"
    for view in takers if focus and focus.slot[0] not in world.claimants else []:
        is_eager = view.kind == "window" or (view.kind == "bar" and view.level >= TOP and view.keys != NO_KEYS)
        is_earlier = new.display[view] < new.display[focus]
        if is_earlier or (is_eager and view.slot != focus.slot and new.display[view] == new.display[focus] and new.is_above(view, focus)):
            yield f"{focus} has the keys unasked, though {view} comes before it"


def the_keyboard_belongs_to_a_field(world, old, new):
    if new.focus and new.focus.owner == "osk":
        yield "the keyboard has the keys"
    field = world.field
    if new.keyboard_on and (field not in new.box or world.now > world.field_seen + GRACE_SECONDS + 0.01):
        yield "the keyboard shows for no field"
        return
    if new.keyboard_on and new.keyboard_on != {new.display[field]}:
        yield f"the keyboard is on {new.keyboard_on}, and {field} on {new.display[field]}"
    for keyboard in (view for view in new.stack if view.owner == "osk"):
        if new.focus and new.focus.has_field and not new.shown_on(keyboard) and not new.menu:
            yield f"{new.focus} has a field, and no keyboard shows"
        if new.keyboard_on and overlap(new.box[keyboard], new.box[field]) and not (new.is_behind and field.parent):
            yield f"the keyboard at {new.box[keyboard]} hides {field} at {new.box[field]}"
        is_demanded = new.focus and new.focus.keys == DEMANDS
        is_touched = world.step.received == [keyboard] and world.step.touch[0] in old.lit
        if is_touched and not is_demanded and (not new.focus or new.focus.slot != world.step.typed_into.slot):
            yield f"the keyboard of {world.step.typed_into} was touched, and {new.focus} has the keys"


def releases_follow_presses(world, old, new):
    for name, actor in world.actors.items():
        yield from (f"for {name}, {fault}" for fault in actor.faults)
        if stuck := {press for press in actor.down if press[0] not in world.held}:
            yield f"{name} still has {stuck} down"
    if world.step.heard_while_waking:
        yield f"what woke the screen reached {world.step.heard_while_waking}"


def dialogs_can_be_seen(world, old, new):
    if new.menu and new.focus is new.menu and sum(counts.get(new.menu.color, 0) for counts in new.counts.values()) != MENU_SIZE[0] * MENU_SIZE[1]:
        yield f"{new.menu} has the keys, and cannot be seen whole"
    dialog = next((view for view in new.stack if new.focus and view.slot == new.focus.slot), None)
    if not dialog or not dialog.parent or new.menu or not new.on or new.is_behind:
        return
    box, display = new.box[dialog], new.display[dialog]
    over = [view for view in new.stack[:new.stack.index(dialog)] if new.display[view] == display and overlap(new.box[view], box)]
    if same := [view for view in over if view.owner != "osk" and world.height_of(view) == world.height_of(dialog)]:
        yield f"{dialog} lies under {same}"
    is_whole = new.counts[display].get(dialog.color) == (box[2] - box[0]) * (box[3] - box[1])
    if display not in new.lit or not (over or is_whole or world.has_snapshots()):
        yield f"{dialog} at {box} on {display} cannot be seen whole"


def nothing_is_left_and_a_reload_keeps(world, old, new):
    if left := [pid for pid in world.ended_processes if is_alive(pid)]:
        yield f"the processes {left} have outlived their app"
    world.ended_processes.clear()
    if world.step.is_idle_reload and (new.pictures, new.focus, new.stack, new.on) != (old.pictures, old.focus, old.stack, old.on):
        yield f"a reload that touched no view has changed the picture, the power or the focus: {old.focus} to {new.focus}"
    for view in main_windows(new):
        has_bars = any(other.kind == "bar" and other.owner == view.owner for other in world.all_views)
        if (box := world.rule_of(view).get("box")) and not has_bars and not is_typed_into(world, new, view):
            x, y, width, height = box
            if new.box[view] != (x, y, x + width, y + height):
                yield f"{view} lies at {new.box[view]}, and a fresh start would put it at {box}"


SENTENCES = [one_order, a_rule_binds, what_moves_a_slot, snapshots, what_is_covered_has_no_keys, who_has_the_keys,
             the_keyboard_belongs_to_a_field, releases_follow_presses, dialogs_can_be_seen, nothing_is_left_and_a_reload_keeps]


def check(world, old, new, only=None):
    """`only` is the number of the one sentence that counts."""
    for number, sentence in enumerate(SENTENCES, 1):
        for fault in sentence(world, old, new):
            if only in (None, number):
                raise Mismatch(f"rule {number}: {fault}")
