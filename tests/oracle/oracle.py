"""Random steps, and the search for the fewest that show a fault. A step is the name of a method of World, and its arguments."""
import itertools
import random

from model import HEIGHT, WIDTH
from support.wire import ProtocolError
from world import Mismatch, World

STEPS_IN_AN_EPISODE = 100
WINDOWS, BARS, LAYERS = "abcde", "xy", "mn"
BOXES = [(0, 0, 32, 48), (32, 0, 32, 48), (8, 8, 40, 24), (16, 36, 24, 12), (0, 0, 64, 48), (0, 0, 64, 44), (20, 4, 60, 30)]


def random_steps(chance):
    """Each episode has a taste of its own, so that some dwell on few things."""
    pick, maybe = chance.choice, lambda odds, value: value if chance.random() < odds else None
    displays, owners = pick(["A", "AAB", "AABC"]), pick(["fg", "p", "fp", "fgpq"])
    display, owner, window = lambda: pick(displays), lambda: pick(owners), lambda: pick(WINDOWS)
    view, app = lambda: pick([*WINDOWS * 3, *BARS, *LAYERS, "keys"]), lambda: pick(["p", "p", "p", "q", "osk"])
    values = {"z": lambda: pick([-1, 0, 1, 2]), "alpha": lambda: pick([0, 1, 1]), "input": lambda: pick([False, True]), "box": lambda: pick(BOXES),
              "display": display, "shortcuts": lambda: False, "hidden": lambda: pick([False, True]), "position": lambda: (chance.randrange(40), chance.randrange(30))}
    rule = lambda: {key: values[key]() for key, odds in dict(z=0.4, box=0.5, display=0.3, alpha=0.1, input=0.15, shortcuts=0.3).items() if chance.random() < odds}
    kinds = [
        (8, lambda: ("window", window(), owner(), maybe(0.3, display()), chance.random() < 0.4, pick([None, None, None, "less", "subsurface"]), maybe(0.1, window()))),
        (0.5, lambda: ("lone_dialog", window(), owner())),
        (2, lambda: ("twin", window(), maybe(0.3, display()))),
        (1.5, lambda: ("remap", view())),
        (4, lambda: ("dialog", window(), window(), chance.random() < 0.3)),
        (2, lambda: ("bar", pick(BARS), maybe(0.2, "typist") or owner(), maybe(0.5, display()), pick([1, 2, 3]), pick(["top", "bottom", "top", "bottom", None]), chance.random() < 0.7, pick(["none", "none", "asks", "demands"]), chance.random() < 0.5)),
        (2, lambda: ("keyboard",)),
        (2, lambda: ("layer", pick(LAYERS), owner(), display(), pick(BOXES), values["z"](), chance.random() < 0.4, chance.random() < 0.3)),
        (1, lambda: ("create_layer", pick(LAYERS), owner(), display(), chance.random() < 0.4)),
        (1, lambda: ("renew", pick(LAYERS))),
        (5, lambda: ("close", view())),
        (6, lambda: ("open_menu", view(), chance.randrange(60), pick([0, 3, chance.randrange(44)]))),
        (1, lambda: ("close_menu",)),
        (8, lambda: (pick(["tap", "press"]), display(), chance.randrange(WIDTH), chance.randrange(HEIGHT))),
        (2, lambda: ("press", display(), *(chance.randrange(side) for side in (WIDTH, HEIGHT) * 2))),
        (2, lambda: (pick(["key", "toggle_key", "shortcut", "shortcut"]),)),
        (4, lambda: (pick(["raise_window", "activate"]), window())),
        (1.5, lambda: ("order_app", app(), pick(["start", "start", "stop", "restart"]))),
        (4, lambda: (pick(["crash", "crash", "crash", "quit", "quit", "hang", "hang", "fall_asleep"]), app())),
        (0.3, lambda: ("crash", app(), True)),
        (1, lambda: ("push_mouse", pick([False, True]))),
        (0.5, lambda: ("disconnect", owner())),
        (5, lambda: ("skip", pick([0.1, 0.3, 0.3, 0.6, 1.1, 4, 9.9, 31]))),
        (4, lambda: ("reload", window(), rule()) if chance.random() < 0.8 else ("reload",)),
        (0.7, lambda: ("reload_app", app(), chance.random() < 0.7)),
        (5, lambda: ("override", view(), key := pick(["z", "z", "hidden", "hidden", "alpha", "input", "position"]), values[key]())),
        (2, lambda: (pick(["power", "plug"]), pick("ABC"), chance.random() < 0.6)),
    ]
    weights = [weight * pick([0.1, 1, 1, 2]) for weight, _ in kinds]
    while True:
        yield chance.choices(kinds, weights)[0][1](), chance.randrange(10**6)


def play(setting, steps, program=None, limit=None):
    """Returns the steps that could be taken, and the fault that the last of them showed, or None."""
    world, taken = World(setting["mirrored"], program), []
    try:
        try:
            for step, probe in steps:
                taken.append((step, probe))
                if not world.take(step):
                    taken.pop()
                    continue
                world.probe(probe, setting["hands_off"])
                if len(taken) == limit:
                    break
            world.finish()
        finally:
            world.end()
    except (Mismatch, ProtocolError, AssertionError, OSError) as fault:
        return taken, f"{type(fault).__name__}: {fault}"
    return taken, None


def shrink(setting, steps, fault, program):
    size = len(steps)
    while size := size // 2:
        for _ in range(3 if size == 1 else 1):
            for start in reversed(range(0, len(steps), size)):
                taken, found = play(setting, steps[:start] + steps[start + size:], program)
                if found and len(taken) < len(steps):
                    steps, fault = taken, found
    return steps, fault


def faults(first_seed, step_count, program=None):
    """Plays an episode for each seed from the first on, and yields a report for each that fails."""
    for seed in itertools.islice(itertools.count(first_seed), -(-step_count // STEPS_IN_AN_EPISODE)):
        chance = random.Random(seed)
        setting = {"mirrored": chance.random() < 0.4, "hands_off": chance.random() < 0.3}
        steps, fault = play(setting, random_steps(chance), program, STEPS_IN_AN_EPISODE)
        if fault:
            steps, fault = shrink(setting, steps, fault, program)
            yield "\n".join([f"Seed {seed}, {setting}, fails in {len(steps)} steps:", *(f"    {step}" for step, _ in steps), fault])
