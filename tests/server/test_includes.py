"""Includes point one way."""
import graphlib
import re

from support.wire import ROOT

ORDER = ["compositor", "protocol", "layers", "hal"]


def includes(folder):
    """What each module includes. A module is a header with its source."""
    graph = {}
    for path in (ROOT / folder).rglob("*.[ch]"):
        module = str(path.relative_to(ROOT).with_suffix(""))
        graph.setdefault(module, set()).update(set(re.findall(r'#include "(\S+/\S+)\.h"', path.read_text())) - {module})
    return graph


def test_no_folder_includes_one_above_it():
    rank = lambda module: ORDER.index(module.split("/")[0])
    assert [(module, other) for folder in ORDER for module, others in includes(folder).items() for other in others if rank(other) < rank(module)] == []


def test_the_modules_of_the_compositor_form_no_cycle():
    assert "compositor/main" in graphlib.TopologicalSorter(includes("compositor")).static_order()
