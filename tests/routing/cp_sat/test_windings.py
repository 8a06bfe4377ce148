"""Winding equations refute paths that cross, and no others."""

from itertools import pairwise

import numpy as np
import pytest

import switchroute
from switchroute.routing.cp_sat import arc_model
from switchroute.routing.cp_sat.sat import SatModel
from switchroute.routing.cp_sat.windings import Path, add_windings
from tests.routing.boxes import parse
from tests.routing.solving import encoded, without_heuristics
from tests.routing.test_hard_inputs import board

ACROSS = [(0, 1), (1, 1), (2, 1)]


@pytest.mark.parametrize(
    ("other", "fits"),
    [
        ([(1, 0), (1, 1), (1, 2)], False),
        ([(1, 0), (2, 0), (3, 0), (3, 1), (3, 2), (2, 2), (1, 2)], True),
        ([(0, 0), (1, 0), (2, 0)], True),
    ],
)
def test_two_fixed_paths(other, fits):
    encoding, run = encoded(parse("size 4 3; pin a 0 1; pin a 2 1"), "crossed", layers=1)
    graph, places, model, paths = encoding.graph, encoding.free_grid, SatModel(), []
    node = {(x, y): index for index, (x, y, _) in enumerate(places.tolist())}
    arc = {ends: index for index, ends in enumerate(zip(graph.tail, graph.head, strict=True))}
    for net, points in enumerate((ACROSS, other)):
        nodes = [node[point] for point in points]
        arcs = np.array([arc[ends] for ends in pairwise(nodes)])
        paths.append(Path(net, nodes[0], nodes[-1], arcs, model.variables(len(arcs))))
        for variable in paths[-1].variables.tolist():
            model.exactly_one([variable])
    add_windings(model, graph, places, paths)
    answer = model.solve(run.limits, 1.0, 0, "")
    assert answer.complete and (answer.values is not None) == fits


def test_a_search_on_one_layer_gets_them(monkeypatch):
    without_heuristics(monkeypatch)
    calls = []
    monkeypatch.setattr(arc_model, "add_windings", lambda *given: calls.append(given))
    for seed in range(30):
        switchroute.solve(board(seed), "crossed", layers=1, search="cp-sat", threads=1)
    assert calls
