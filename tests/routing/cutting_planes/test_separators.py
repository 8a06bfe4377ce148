"""No cut removes a routing, and the exact separators miss nothing, on enumerated tiny boxes."""

import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from switchroute.engine.cut import CutMatrix
from switchroute.engine.limits import Limits
from switchroute.engine.pool import CutPool
from switchroute.model import EdgeRule
from switchroute.routing.arc_lp.formulation import build_loop
from switchroute.routing.cutting_planes.arc_columns import ArcColumns
from switchroute.routing.cutting_planes.separators.classes import CLASSES
from switchroute.routing.cutting_planes.separators.interface import Context
from switchroute.routing.cutting_planes.separators.noncrossing import NoncrossingPartitions
from switchroute.routing.cutting_planes.separators.partition import Partitions
from switchroute.routing.parameters import DEFAULTS
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.problem.preprocess import find_infeasibility
from switchroute.routing.strategy import cut_classes
from tests.routing.boxes import CROSSING, LAYERED, parse, small_box
from tests.routing.enumeration import all_routings, all_trees, as_points
from tests.routing.solving import encoded

WIDE = [
    replace(box, edges=(EdgeRule(0, 1, 1, 1, 1, 2), EdgeRule(1, 0, 1, 1, 1, 2))) for box in CROSSING
]


def check_cuts(box, model, directed, random):
    """Separate mixtures of trees, and hold every cut and row against every routing."""
    encoding, run = encoded(box, model, cuts=tuple(CLASSES))
    packing = encoding.packing
    if find_infeasibility(encoding) or not packing.nets:
        return Counter()
    columns = ArcColumns(packing, packing.allowed, directed)
    classes = cut_classes(encoding, run.options, (), on_arc_lp=True)
    loop = build_loop(Incumbent(encoding, run), columns, classes, run)
    choices = [
        sorted(all_trees(packing.graph, *net), key=len)[:12]
        for net in zip(packing.terminals, packing.allowed, strict=True)
    ]
    for _ in range(12):
        mixture = [[trees[random.integers(len(trees))] for trees in choices] for _ in range(2)]
        x = as_points(columns, mixture).mean(axis=0)
        if random.random() < 0.4:
            x *= random.random(len(x))
        for separator in (*loop.separators, *loop.reserve):
            separator.separate(x, loop.pool)
    cuts = [*loop.pool, *loop.lp.rows]
    matrix = CutMatrix(cuts)
    assert all(len(set(cut.columns)) == len(cut.columns) for cut in cuts)
    for point in as_points(columns, all_routings(packing)):
        violated = np.flatnonzero(matrix.violations(point) > 1e-9)
        assert not len(violated), (box, cuts[violated[0]])
    return Counter(cut.kind for cut in loop.pool)


@pytest.mark.parametrize("directed", [True, False])
def test_every_knock_knee_cut_holds_for_every_routing(directed):
    random = np.random.default_rng(0)
    boxes = [*CROSSING, *WIDE, *(small_box(seed, largest=3, most_nets=3) for seed in range(40))]
    found = sum((check_cuts(box, "knock-knee", directed, random) for box in boxes), Counter())
    assert set(found) == set(CLASSES) - {"crossing", "ladder", "blossom", "clash"} - (
        set() if directed else {"flow-balance", "parity"}
    )


@pytest.mark.parametrize("model", ["manhattan", "aligned", "crossed"])
def test_other_models_get_only_the_cuts_that_hold_there(model):
    random = np.random.default_rng(1)
    found = sum((check_cuts(box, model, True, random) for box in LAYERED), Counter())
    assert not set(found) & {"partition", "alternating-cycle", "grid", "parity"}
    assert ("crossing" in found) == (model == "crossed")


@pytest.mark.parametrize(
    "text",
    [
        "size 3 3; top 1 0 1; bottom 1 0 1",
        "size 4 2; top 1 0 1 0; bottom 0 1 0 1",
        "size 3 3; top 0 1 0; left 0 1 0; right 0 1 1",
        "size 3 3; top 1 0 0; bottom 1 0 1; block 1 0 1 0; pin 1 1 1",
        "size 3 3; top 1 0 0; bottom 0 1 1; block 2 0 2 0; block 0 2 0 2",
    ],
)
def test_the_partition_separator_agrees_with_enumeration_of_all_partitions(text):
    encoding, run = encoded(parse(text))
    graph, (terminals,) = encoding.graph, encoding.packing.terminals
    columns = ArcColumns(encoding.packing, encoding.packing.allowed, directed=False)
    separator = Partitions(Context(Incumbent(encoding, run), columns, run.limits))
    others = np.setdiff1d(np.arange(graph.nodes), terminals)
    cuts, needed = [], []
    for groups in itertools.product(*(range(i + 1) for i in range(len(terminals)))):
        for rest in itertools.product(set(groups), repeat=len(others)):
            label = np.empty(graph.nodes, int)
            label[terminals], label[others] = groups, rest
            cuts.append(label[graph.tail[columns.arc]] != label[graph.head[columns.arc]])
            needed.append(len(set(groups)) - 1)
    random, outcomes = np.random.default_rng(2), Counter()
    for _ in range(150):
        x = np.minimum(random.random(columns.count) * 0.6 + random.uniform(0.1, 1), 1)
        pool = CutPool()
        separator.separate(x, pool)
        violated = bool((np.array(cuts) @ x < np.array(needed) - 1e-6).any())
        assert bool(len(pool)) == violated
        outcomes[violated] += 1
    assert min(outcomes[True], outcomes[False]) > 5


def noncrossing_joins(net_at, nets):
    """The joins of every way to link each pin to a later one of its net, with no two crossing."""
    later = [
        [None, *(j for j in range(i + 1, len(net_at)) if net_at[j] == net)]
        for i, net in enumerate(net_at)
    ]
    for partners in itertools.product(*later):
        links = [(i, j) for i, j in enumerate(partners) if j]
        if not any(a < c < b <= d for (a, b), (c, d) in itertools.combinations(links, 2)) and len(
            {j for _, j in links}
        ) == len(links):
            yield np.bincount([net_at[i] for i, _ in links], minlength=nets)


def test_limits_on_joins_hold_for_every_noncrossing_partition_and_spare_their_mixtures():
    random, found = np.random.default_rng(3), 0
    for _ in range(30):
        net_at = random.integers(0, 4, 9)
        partitions = NoncrossingPartitions(net_at, 4, DEFAULTS)
        every, weights = np.array([*noncrossing_joins(net_at, 4)]), random.random(4)
        assert partitions.best(weights) @ weights == pytest.approx((every @ weights).max())
        mixture = random.dirichlet(np.full(len(every), 0.05)) @ every
        assert not list(partitions.violated(mixture, Limits()))
        whole = np.maximum(partitions.pins - 1, 0)
        limits = list(partitions.violated(whole, Limits()))
        assert bool(limits) != (every == whole).all(axis=1).any()
        assert all((every @ weights).max() == most < whole @ weights for weights, most in limits)
        found += len(limits)
    assert found > 20
