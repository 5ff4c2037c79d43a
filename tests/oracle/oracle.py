"""Random steps, and the search for the fewest that show a fault. A step is the name of a method of World, and its arguments."""
import itertools
import random

import sentences
from actors import ASKS, DEMANDS, NO_KEYS, Mismatch
from support.rig import HEIGHT, WIDTH
from support.wire import ProtocolError
from world import BLANK_SECONDS, World

STEPS_IN_AN_EPISODE = 100
BOXES = [(0, 0, 32, 48), (32, 0, 32, 48), (8, 8, 40, 24), (16, 36, 24, 12), (0, 0, 64, 48), (0, 0, 64, 44), (0, 0, 16, 48)]


def random_steps(chance):
    """Each episode has a taste of its own, so that some dwell on few things."""
    pick, number = chance.choice, chance.randrange
    displays, owners = pick(["A", "AAB", "AB"]), pick(["fp", "pq", "fpq", "fgpq"])

    def odds(share):
        return chance.random() < share

    def place():
        return pick(displays), number(WIDTH), pick([number(HEIGHT), 44])

    def rule():
        values = {"z": (0.4, [-1, 0, 1]), "box": (0.6, BOXES), "display": (0.2, displays), "alpha": (0.05, [0]), "input": (0.15, ["no"])}
        return {key: pick(choices) for key, (share, choices) in values.items() if odds(share)}

    def window(owner, name):
        return "window", owner, name, pick(displays), odds(0.3), odds(0.2)

    def restart():
        """It may be slow, and begin with a splash window."""
        app = pick("pq")
        splash = [window(app, "splash"), ("skip", pick([0.1, 11]))] * odds(0.4)
        return [(pick(["crash", "crash", "restart"]), app), ("skip", pick([1, 4, 9, 31])), *splash, ("reopen", app), ("reopen", app)]

    kinds = [
        (10, lambda: [window(pick(owners), pick("abc"))]),
        (4, lambda: [("dialog", number(99), odds(0.3)) for _ in range(pick([1, 1, 2]))]),
        (2, lambda: [("menu", number(99), number(99))]),
        (2, lambda: [("bar", pick(owners), pick("xy"), pick(displays), pick([1, 2, 3]), odds(0.5), odds(0.7), pick([NO_KEYS, NO_KEYS, ASKS, DEMANDS]))]),
        (3, lambda: [("layer", pick(owners), pick("mn"), pick(displays), pick(BOXES), pick([-1, 0, 1]), odds(0.3))]),
        (2, lambda: [("keyboard", pick(["bar", "bar", "window", "layer"]))]),
        (7, lambda: [("shut", number(99), odds(0.5))]),
        (1.5, lambda: [("lag", pick(owners))]),
        (10, lambda: [("tap", *place())]),
        (2, lambda: [("toggle_finger", *place())]),
        (4, lambda: [(pick(["key", "toggle_key"]),)]),
        (3, lambda: [("bring_up", number(99))]),
        (1, lambda: [("hide", pick("pq"))]),
        (3, restart),
        (1, lambda: [("crash", pick(["p", "q", "osk"]))]),
        (4, lambda: [("skip", pick([0.1, 0.3, 0.55, 1.1, 4, 9, 21, BLANK_SECONDS + 1]))]),
        (4, lambda: [("reload", pick("ppqqab"), rule()) if odds(0.7) else ("reload",)]),
        (0.3, lambda: [("remove", pick("pq"))]),
        (1.5, lambda: [(pick(["power", "plug"]), pick("AB"), odds(0.6))]),
    ]
    weights = [weight * pick([0.1, 1, 1, 2]) for weight, _ in kinds]
    while True:
        yield from chance.choices(kinds, weights)[0][1]()


def play(steps, program=None, limit=None, only=None):
    """Returns the steps that could be taken, and the fault that the last of them showed, or None."""
    world, taken = World(program), []
    try:
        try:
            for step in steps:
                taken.append(step)
                if sights := world.take(step):
                    sentences.check(world, *sights, only)
                else:
                    taken.pop()
                if len(taken) == limit:
                    break
        finally:
            world.close()
    except (Mismatch, ProtocolError, AssertionError, OSError) as fault:
        return taken, f"{type(fault).__name__}: {fault}"
    return taken, None


def shrink(steps, fault, program, only):
    size = len(steps)
    while size := size // 2:
        for _ in range(2 if size == 1 else 1):
            for start in reversed(range(0, len(steps), size)):
                taken, found = play(steps[:start] + steps[start + size:], program, only=only)
                if found and len(taken) < len(steps):
                    steps, fault = taken, found
    return steps, fault


def faults(first_seed, step_count, program=None, only=None, shrinks=True):
    """Plays an episode for each seed from the first on, and yields a report for each that fails."""
    for seed in itertools.islice(itertools.count(first_seed), -(-step_count // STEPS_IN_AN_EPISODE)):
        steps, fault = play(random_steps(random.Random(seed)), program, STEPS_IN_AN_EPISODE, only)
        if fault:
            steps, fault = shrink(steps, fault, program, only) if shrinks else (steps, fault)
            yield "\n".join([f"Seed {seed} fails in {len(steps)} steps:", *(f"    {step}," for step in steps), fault])
