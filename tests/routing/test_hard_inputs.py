"""Small inputs that once stalled, and large ones that must get a routing at once."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import switchroute
from switchroute.engine.events import Progress
from switchroute.engine.scale import CostScale
from switchroute.generate import generate
from switchroute.model import Block, EdgeRule, GraphPacking, Net, Pin, Switchbox, WeightedGraph
from switchroute.routing.heuristics.scheduler import HeuristicScheduler
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem import planarity
from switchroute.routing.root_pricing import RootPricing
from tests.cli.running import CASES
from tests.routing.boxes import (
    classic,
    crowded,
    layered,
    planted_tiles,
    small_box,
    with_three_more_nets,
)
from tests.routing.flow_mip import flow_mip, grid_edges
from tests.routing.solving import encoded, without_heuristics


def solved(name, *model, **options):
    instance = switchroute.read(CASES / name)
    result = switchroute.solve(instance, *model, time_limit=120, **options)
    switchroute.verify(instance, result)
    return result.status, result.upper_bound


def test_nets_of_many_inner_pins():
    assert solved("20-inner-pins.sbx") == ("optimal", 49)
    assert solved("40-inner-pins.sbx") == ("optimal", 145)
    box = with_three_more_nets(switchroute.read(CASES / "20-inner-pins.sbx"), 0)
    result = switchroute.solve(box, time_limit=120)
    assert (result.status, result.upper_bound) == ("optimal", 103)


def test_weights_of_any_size():
    assert solved("near-ties.stp", "2ncon") == ("optimal", 14999999978)
    assert solved("costly-vias.sbx", "crossed", via_cost=1000, threads=2) == ("optimal", 5036)


@pytest.mark.parametrize("seed", range(12))
def test_compressed_weights_keep_the_order_of_all_sums(seed):
    chance = np.random.default_rng(seed)
    weights = (
        (chance.integers(0, 4, 6) * 10**9 + chance.integers(0, 5, 6) * chance.choice([-1, 1]))
        .clip(0)
        .astype(float)
    )
    uses = chance.integers(1, 3, 6)
    scale = CostScale.of(weights).compressed(weights, uses.astype(float))
    counts = np.indices(uses + 1).reshape(6, -1).T
    units, real = counts @ scale.units(weights), counts @ weights
    assert scale.strides and units.max() < 10**5
    assert [*map(scale.real, units.tolist())] == real.tolist()
    assert (np.diff([scale.real(each) for each in range(int(units.max()))]) > 0).all()


@pytest.mark.parametrize("seed", range(8))
def test_a_box_whose_weights_nearly_tie(seed):
    box, chance = small_box(seed, plain=True), random.Random(seed)
    extra = {edge: chance.randrange(4) for edge in grid_edges(box, "knock-knee", 1, 1)}

    def weighted(base):
        return replace(
            box,
            edges=tuple(EdgeRule(*u[:2], *v[:2], base + more, 1) for (u, v), more in extra.items()),
        )

    expected, result = flow_mip(weighted(1000)), switchroute.solve(weighted(10**10))
    edges, rest = divmod(round(expected or 0), 1000)
    assert result.upper_bound == (expected and edges * 10**10 + rest)
    assert result.status in ("optimal", "infeasible")


def board(seed):
    """One layer with holes and walls, whose pins lie mostly beside them."""
    chance = random.Random(seed)
    width, height = chance.randint(5, 7), chance.randint(5, 6)
    holes = {
        (chance.randrange(1, width - 1), chance.randrange(1, height - 1))
        for _ in range(chance.randint(1, 2))
    }
    free = [(x, y) for x in range(width) for y in range(height) if (x, y) not in holes]
    beside = [(x, y) for x, y in free if any(max(abs(x - a), abs(y - b)) == 1 for a, b in holes)]
    places = list(dict.fromkeys(chance.sample(beside, 3) + chance.sample(free, 9)))
    pins = [Pin(*place) for place in places[: chance.randint(6, 7)]]
    chance.shuffle(pins)
    nets = tuple(Net(str(net + 1), tuple(pins[net::3])) for net in range(3))
    return Switchbox(
        f"board-{seed}", width, height, nets, tuple(Block(*hole, *hole) for hole in holes)
    )


def test_one_layer_agrees_with_the_flow_mip(monkeypatch):
    without_heuristics(monkeypatch)
    outcomes = Counter()
    for seed in range(90):
        box = board(seed)
        result = switchroute.solve(box, "crossed", layers=1, search="cp-sat", threads=1)
        if "must cross, and" in (result.reason or ""):
            box = replace(box, nets=tuple(net for net in box.nets if net.name in result.conflict))
            outcomes["crossing"] += 1
        assert result.upper_bound == flow_mip(box, "crossed", layers=1), seed
        outcomes["searched"] += result.nodes > 0 and result.status == "optimal"
    assert min(outcomes["crossing"], outcomes["searched"]) >= 3, outcomes


@pytest.mark.parametrize("seed", range(40))
def test_a_board_that_is_built_around_a_routing_is_never_refuted(seed):
    """Nets grow at random until the board is full, and what they leave becomes blocks."""
    chance, side = random.Random(seed), 14
    cells = [(x, y) for x in range(side) for y in range(side)]
    owner = dict(zip(chance.sample(cells, 12), [1, 2, 3, 4, 5, 6, 0, 0, 0, 0, 0, 0], strict=True))
    for _ in range(3000):
        (x, y), (dx, dy) = (
            chance.choice([*owner]),
            chance.choice([(0, 1), (1, 0), (0, -1), (-1, 0)]),
        )
        if (x + dx, y + dy) in cells:
            owner.setdefault((x + dx, y + dy), owner[x, y])
    regions = [[cell for cell in owner if owner[cell] == net] for net in range(7)]
    nets = (
        Net(str(net), tuple(Pin(*cell) for cell in chance.sample(own, min(len(own), 6))))
        for net, own in enumerate(regions)
        if net
    )
    box = Switchbox(
        "full", side, side, tuple(nets), tuple(Block(*cell, *cell) for cell in regions[0])
    )
    assert planarity.forced_crossing(encoded(box, "crossed", layers=1)[0]) is None


def test_crossings_that_walls_and_mirror_images_force():
    assert solved("walled-crossing.sbx", "crossed", layers=1) == ("infeasible", None)
    same, mirrored = [["a", "b", "c"]] * 2, [["a", "b", "c"], ["c", "b", "a"]]
    assert planarity._no_order_fits(same, 1000) and not planarity._no_order_fits(mirrored, 1000)


def as_packing(box, layers=2):
    """A box on free layers as a graph file has it."""
    edges = grid_edges(box, "crossed", layers, 1)
    number = {
        node: index for index, node in enumerate(sorted({node for edge in edges for node in edge}))
    }
    graph = WeightedGraph(
        tuple(number.values()),
        tuple((number[u], number[v], weight) for (u, v), (weight, _) in edges.items()),
        {index: node for node, index in number.items()},
    )
    return GraphPacking(
        box.name,
        graph,
        {net.name: tuple(number[p.x, p.y, p.layer] for p in net.pins) for net in box.nets},
    )


def test_a_graph_with_grid_coordinates_gets_crossing_cuts():
    result = switchroute.solve(as_packing(layered("modified-dense"), 3), threads=1)
    assert (result.status, result.upper_bound) == ("optimal", 479)
    assert result.cuts["crossing"] and "ladder" in result.strategy.cuts
    result = switchroute.solve(as_packing(layered("dense"), 3), cuts=("crossing",), threads=1)
    assert result.upper_bound == 464 and result.cuts["ladder"]
    for seed in range(12):
        box = board(seed)
        assert switchroute.solve(as_packing(box)).upper_bound == flow_mip(box, "crossed"), seed


def test_branching_on_resources_agrees_with_the_flow_mip(monkeypatch):
    without_heuristics(monkeypatch)
    branched = 0
    for seed in range(100, 140):
        result = switchroute.solve(crowded(seed), cuts="none", certify=True, threads=1)
        if result.nodes > 1:
            assert result.upper_bound == pytest.approx(flow_mip(crowded(seed)), abs=1e-6), seed
            branched += 1
    assert branched >= 3


@pytest.mark.parametrize(
    ("options", "phase"),
    [({}, "cuts"), ({"gap": 0.01}, "lp"), ({"parameters": Parameters(first_routing_due=0)}, "lp")],
)
def test_heuristics_wait_for_pricing_unless_a_routing_is_wanted_sooner(options, phase, monkeypatch):
    events, step = [], HeuristicScheduler.step
    monkeypatch.setattr(
        HeuristicScheduler, "step", lambda *given: events.append("step") or step(*given)
    )
    switchroute.solve(classic("difficult"), threads=1, progress=events.append, **options)
    before = events[: events.index("step")]
    assert [each.phase for each in before if isinstance(each, Progress)][-1] == phase


def test_pricing_that_crawls_goes_on_beside_the_heuristics(monkeypatch):
    parameters = Parameters(
        sparse_from=0, slow_work=0, slow_steps=2, min_gap_closed=1e9, max_parity_nodes=0
    )
    steps, finish = [], RootPricing._finish
    monkeypatch.setattr(
        RootPricing,
        "_finish",
        lambda *given: (steps.append(w) or w for w in finish(*given)),
    )
    box = classic("difficult")
    result = switchroute.solve(
        box, threads=1, parameters=parameters, start=switchroute.solve(box, gap=0.5, threads=1)
    )
    assert steps and switchroute.verify(box, result).certified_bound == result.upper_bound == 464


def test_a_large_box_is_routed_before_it_is_priced():
    parameters = Parameters(sparse_from=0)
    box, events = generate(40, 30, routable=True), []
    result = switchroute.solve(
        box, gap=0.02, parameters=parameters, progress=events.append, threads=1
    )
    assert next(each for each in events if getattr(each, "upper_bound", None)).phase == "route"
    assert [each.stage for each in result.stages][:3] == ["preprocess", "route", "lp"]
    assert result.stages[1].lower_bound > 0
    assert result.gap <= 0.02


@pytest.mark.parametrize("model", ["knock-knee", "manhattan", "aligned", "crossed"])
def test_what_is_too_large_to_price_gets_a_routing_and_a_valid_bound(model):
    boxes = [small_box(seed, largest=5, most_nets=3, layers=2) for seed in range(40)]
    optima = [switchroute.solve(box, model).upper_bound for box in boxes]
    parameters = Parameters(max_packing_bytes=-1)
    for box, optimum in zip(boxes, optima, strict=True):
        if optimum is not None:
            result = switchroute.solve(box, model, time_limit=20, parameters=parameters)
            switchroute.verify(box, result)
            assert result.lower_bound <= optimum + 1e-9 <= result.upper_bound + 2e-9, box.name


def test_infeasibility_is_told_before_a_conflict_is_named_within_its_budget():
    def solve(**parameters):
        said = []
        options = {"threads": 1, "progress": said.append, "parameters": Parameters(**parameters)}
        result = switchroute.solve(classic("modified-dense"), "manhattan", **options)
        story = [getattr(event, "text", None) or event.phase for event in said]
        assert story[story.index("explain") - 1].startswith("infeasible: ")
        return result.status, len(result.conflict), "without any one" in result.reason

    assert solve() == ("infeasible", 17, True)
    assert solve(conflict_work=1e-9) == solve(conflict_probe_work=1e-9) == ("infeasible", 19, False)


def test_many_nets_on_wide_edges_are_routed_without_prices():
    box, optimum = planted_tiles(30, 20, 1200, seed=1)
    parameters = Parameters(max_packing_bytes=0)
    result = switchroute.solve(box, gap=0.01, time_limit=20, threads=1, parameters=parameters)
    assert result.lower_bound == optimum <= result.upper_bound <= 1.01 * optimum
