"""The TSPLIB reader: distances, matrix layouts and faults."""

import contextlib
import csv
import random

import pytest
from ortools.sat.python import cp_model

from switchroute.formats import tsplib
from switchroute.formats.source import Source
from switchroute.model import InputError
from tests.survivable.solving import data_folder

POINTS = """NAME : three
TYPE : TSP (by someone)
DIMENSION: 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 2.5e0 0
3 -30 40.2
FIXED_EDGES_SECTION
3 2
-1
EOF
"""


def parse(text):
    return tsplib.parse(Source.decode(text.encode(), "t.tsp"))


def weights(text):
    return [weight for _, _, weight in parse(text).graph.edges]


def matrix(layout, numbers):
    header = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    return f"{header}EDGE_WEIGHT_SECTION\n{numbers}\n"


def test_reads_points_and_fixed_edges():
    assert tsplib.recognises(Source.decode(POINTS.encode()))
    found = parse(POINTS)
    assert (found.name, found.types) == ("three", {1: 2, 2: 2, 3: 2})
    assert [found.graph.edges[index][:2] for index in found.forced] == [(2, 3)]
    assert found.graph.coordinates[3] == (-30, 40.2)


@pytest.mark.parametrize(
    ("metric", "expected"),
    [
        ("EUC_2D", [3, 50, 52]),
        ("CEIL_2D", [3, 51, 52]),
        ("ATT", [1, 16, 17]),
        ("MAN_2D", [3, 70, 73]),
        ("MAX_2D", [3, 40, 40]),
    ],
)
def test_rounds_as_tsplib_does(metric, expected):
    assert weights(POINTS.replace("EUC_2D", metric)) == expected


def test_geo_reads_minutes_on_both_sides_of_the_equator():
    """0.50 is 50 minutes, and a degree of a meridian is 111.3 km."""
    text = "DIMENSION 3\nEDGE_WEIGHT_TYPE GEO\nNODE_COORD_SECTION\n1 0 0\n2 0.50 0\n3 -0.50 0"
    assert weights(text) == [93, 93, 186]


@pytest.mark.parametrize(
    ("layouts", "numbers"),
    [
        ("FULL_MATRIX", "0 12 13 14 12 0\n23 24 13 23 0 34 14 24 34 0"),
        ("UPPER_ROW LOWER_COL", "12 13 14 23 24 34"),
        ("LOWER_ROW UPPER_COL", "12 13 23 14 24 34"),
        ("UPPER_DIAG_ROW LOWER_DIAG_COL", "0 12 13 14 0 23 24 0 34 0"),
        ("LOWER_DIAG_ROW UPPER_DIAG_COL", "0 12 0 13 23 0 14 24 34 0"),
    ],
)
def test_reads_every_matrix_layout(layouts, numbers):
    for layout in layouts.split():
        assert weights(matrix(layout, numbers)) == [12, 13, 14, 23, 24, 34]


def shortest_tour(graph):
    model = cp_model.CpModel()
    arcs = [(*ends, w) for u, v, w in graph.edges for ends in ((u - 1, v - 1), (v - 1, u - 1))]
    used = [model.new_bool_var("") for _ in arcs]
    model.add_circuit([(u, v, x) for (u, v, _), x in zip(arcs, used, strict=True)])
    model.minimize(cp_model.LinearExpr.weighted_sum(used, [w for _, _, w in arcs]))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value


@pytest.mark.parametrize(
    "name", ["burma14", "ulysses16", "gr17", "fri26", "bayg29", "bays29", "att48", "berlin52"]
)
def test_distances_give_the_published_optimal_tour(name):
    folder = data_folder("tsplib")
    tours = dict(csv.reader((folder / "tours.csv").read_text().splitlines()))
    graph = tsplib.parse(Source.open(folder / f"{name}.tsp")).graph
    assert shortest_tour(graph) == int(tours[f"{name}.tsp"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (POINTS.replace("TSP (", "ATSP ("), ":2: the TYPE cannot be 'ATSP'"),
        (POINTS.replace(": 3", ": 99999999"), ":3: DIMENSION must be from 1 to"),
        (POINTS.replace(": 3", ": 4"), ":5: DIMENSION is 4 but 3 nodes"),
        (POINTS.replace("EUC_2D", "XRAY1"), ":4: the EDGE_WEIGHT_TYPE cannot be"),
        (POINTS.replace("2 2.5", "1 2.5"), ":7: node 1 is listed twice"),
        (POINTS.replace("2.5e0", "1e999"), ":7: keep coordinates within"),
        (POINTS.replace("3 2\n", "3 3\n"), ":10: write the two different ends"),
        (matrix("UPPER_ROW", "1 2 3"), ":4: UPPER_ROW for 4 nodes takes 6 numbers, not 3"),
        (matrix("UPPER_ROW", "1 2 3\n4 -5 6"), ":6: a weight must be"),
        (matrix("FULL_MATRIX", "0 1 1 1\n2" + " 1" * 11), ":6: the weights 2 to 1 and back differ"),
    ],
)
def test_names_the_line_and_the_fault(text, message):
    with pytest.raises(InputError, match=f"t.tsp{message}"):
        parse(text)


def test_damaged_text_gives_a_network_or_an_input_error():
    rng = random.Random(0)
    for text in (POINTS, matrix("UPPER_ROW", "1 2 3 4 5 6")) * 300:
        start = rng.randrange(len(text))
        junk = rng.choice(["", "\n", ":", " ", "nan", "9" * 5000, "-"])
        with contextlib.suppress(InputError):
            assert parse(text[:start] + junk + text[start + rng.randrange(9) :]).name
