"""Branching on the shapes of trees finds what a flow MIP finds."""

import math
from collections import Counter
from functools import cache
from itertools import islice

import pytest

import switchroute
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.proof import ProofNode
from switchroute.routing.search.branch_and_price import BranchAndPrice
from switchroute.routing.search.branching import Brancher
from switchroute.routing.search.threads import SharedState
from switchroute.routing.strategy import choose
from tests.routing.boxes import crowded, layered, on_one_layer
from tests.routing.flow_mip import flow_mip
from tests.routing.solving import encoded, without_heuristics


@pytest.mark.parametrize("threads", [1, 2])
def test_branch_and_price_alone_agrees_with_the_flow_mip(threads, monkeypatch):
    without_heuristics(monkeypatch)
    outcomes = Counter()
    for seed in range(100, 200):
        result = switchroute.solve(crowded(seed), threads=threads)
        if result.nodes or "blossom" in result.cuts:
            assert result.status in ("optimal", "infeasible")
            assert result.upper_bound == pytest.approx(optimum(seed), abs=1e-6), seed
            outcomes[result.status] += 1
            outcomes["branched"] += result.nodes > 1
    assert min(outcomes[key] for key in ("optimal", "infeasible", "branched")) >= 2, outcomes


@pytest.mark.parametrize("share", [0, 1e9])
def test_a_node_that_is_too_hard_for_cp_sat_is_split_on_a_resource(share, monkeypatch):
    without_heuristics(monkeypatch)
    monkeypatch.setattr(Brancher, "on_shape", lambda *_: [])
    splits, finish = Counter(), BranchAndPrice._finish

    def counting(search, *arguments):
        evaluation = finish(search, *arguments)
        splits[seed] += len(evaluation.children) == 2
        return evaluation

    monkeypatch.setattr(BranchAndPrice, "_finish", counting)
    parameters = Parameters(leaf_work_limit=1e-9, failed_targets_share=share, root_rounds=0)
    for seed in range(100, 200):
        result = switchroute.solve(crowded(seed), threads=1, parameters=parameters)
        if result.nodes:
            switchroute.verify(crowded(seed), result)
            assert result.status in ("optimal", "infeasible")
            assert result.upper_bound == pytest.approx(optimum(seed), abs=1e-6), seed
    assert splits.total() >= 3 and (max(splits.values()) == 1) == (share == 0), splits


@cache
def optimum(seed):
    return flow_mip(crowded(seed))


def test_branching_on_vias_and_layers_agrees_with_the_flow_mip(monkeypatch):
    without_heuristics(monkeypatch)
    kinds, on_shape = Counter(), Brancher.on_shape

    def counting(*arguments):
        candidates = on_shape(*arguments)
        kinds.update(type(each.decisions[0]).__name__ for each in candidates)
        return candidates

    monkeypatch.setattr(Brancher, "on_shape", counting)
    for seed in (2, 12):
        box = on_one_layer(seed)
        optimum, before = flow_mip(box, "crossed"), kinds.total()
        assert switchroute.solve(box, "crossed", threads=1).upper_bound == pytest.approx(optimum)
        assert kinds.total() == before  # so few arcs go to CP-SAT
        result = switchroute.solve(box, "crossed", threads=1, parameters=Parameters(few_arcs=0))
        assert result.status in ("optimal", "infeasible")
        assert result.upper_bound == pytest.approx(optimum), seed
    assert kinds["ViaDecision"] and kinds["PointDecision"], kinds


def searching(gap):
    """A tree that has taken its root, where the best routing is so far above the bound."""
    parameters = Parameters(rounding_share=0, trial_candidates=1, flat_nets=0)
    encoding, run = encoded(layered("pedagogical"), "crossed", parameters)
    root = ColumnGeneration(encoding.packing, run.limits)
    list(root.converge(100))
    run.raise_bound(root.best.bound)
    run.upper = run.lower + gap
    strategy, shared = choose(encoding, run.options), SharedState(Guide(root))
    tree = BranchAndPrice(Incumbent(encoding, run), strategy, root, root.best, ProofNode())
    list(islice(tree.steps(shared, run.limits), 2))
    return tree, shared


def test_the_heuristics_share_grows_with_the_gap_to_a_routing():
    narrow, wide, widest, none = (
        searching(gap)[1].heuristic_share for gap in (2, 30, 900, math.inf)
    )
    assert 0.5 == narrow == none < wide < widest == 3


def test_a_waiting_node_keeps_no_reduced_costs():
    tree, _ = searching(30)
    assert tree._strategy.search.stops_at_few_arcs  # for which a node works them out
    kept = ["reduced_costs" in vars(waiting.start.best) for *_, waiting in tree._tree._open]
    assert kept == [False, False]
