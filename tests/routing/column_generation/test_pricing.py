"""The pricer is exact, and its bound and reduced costs hold at any prices."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from switchroute.engine.cut import Cut
from switchroute.generate import generate
from switchroute.graphs import net_solver
from switchroute.graphs.steiner_dp import SteinerTable
from switchroute.jit.vectors import lanes
from switchroute.routing.column_generation import master
from switchroute.routing.column_generation.duals import quantum
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.column_generation.lagrangian import lagrangian_bound
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.variables import JOINS
from tests.routing.boxes import classic, crowded, layered
from tests.routing.enumeration import all_trees, routable_encodings, steiner_points
from tests.routing.solving import encoded, random_prices


def test_the_recursion_with_point_costs_bounds_every_tree_and_is_exact_for_small_ones():
    rng = np.random.default_rng(0)
    for seed in range(16):
        packing = encoded(crowded(seed, (3, 4)))[0].packing
        graph, pins, plan = packing.graph, packing.terminals[0], packing.plans[0]
        cost = np.where(packing.allowed[0], rng.integers(1, 4, graph.edges)[graph.edge], np.inf)
        trees = all_trees(graph, pins, packing.allowed[0])
        for highest in (0.1, 10):
            point_cost = rng.random((len(pins), graph.nodes)) * highest
            table = SteinerTable(graph, cost, pins, plan, point_cost)
            through, values = table.through(), [np.inf]
            for tree in trees:
                point_costs = (
                    point_cost[place] for place in steiner_points(graph, pins, tree).items()
                )
                values.append(cost[tree].sum() + sum(point_costs))
                assert through[tree].max() <= values[-1] + 1e-9
            assert table.value <= min(values) + 1e-9
            assert highest > 1 or table.value == pytest.approx(min(values))


def test_further_threads_price_to_the_same_bits():
    parameters = Parameters(min_parallel_work=1e-9)
    encoding, run = encoded(classic("difficult"), "aligned", parameters)
    with ThreadPoolExecutor(1) as helper:
        alone, shared = (
            ColumnGeneration(encoding.packing, run.limits, each) for each in ((), (helper, helper))
        )
        for _ in range(8):
            alone.step()
            shared.step()
    assert shared.best.bound == alone.best.bound > 0
    assert np.array_equal(shared.master.trees.arcs, alone.master.trees.arcs)


@pytest.mark.parametrize("most_entries", [0, 10**6])
def test_at_any_prices_each_routing_survives_for_its_own_cost(most_entries):
    parameters = Parameters(max_table_entries=most_entries)
    random, eliminated = np.random.default_rng(0), 0
    for encoding, run, routings in routable_encodings(parameters=parameters):
        packing = encoding.packing
        lagrangian = lagrangian_bound(packing, random_prices(packing, random), run.limits)
        for index in random.permutation(len(routings))[:4]:
            cost, arcs = packing.cost(routings[index]), packing.arcs_of(routings[index])
            assert lagrangian.bound <= cost
            assert lagrangian.surviving(cost)[arcs].all()
            eliminated += (packing.allowed & ~lagrangian.surviving(cost)).sum()
    assert eliminated > 100


def test_a_bound_that_is_still_coming_back_from_its_first_fall_has_not_stalled():
    encoding, run = encoded(
        generate(53, 35, routable=True, seed=0), parameters=Parameters(stall_steps=12)
    )
    generation = ColumnGeneration(encoding.packing, run.limits)
    first, generation.has_routing = generation.best.bound, True
    list(generation.converge(13))
    assert generation.best.bound == first and not generation.converged
    list(generation.converge(60))
    assert generation.best.bound > first + 10


def under_a_cut_on_joins(factor):
    """A packing in which the first net's joins on both layers have this factor in a cut."""
    encoding, run = encoded(layered("pedagogical"), "crossed")
    joins = encoding.packing.variables.of(JOINS, np.arange(2), 0)
    return encoding.packing.with_cuts([Cut("crossing", joins, np.full(2, -factor), 0.0)]), run


@pytest.mark.skipif(not lanes(), reason="this processor has no vectors")
@pytest.mark.parametrize("eighths", range(1, 9))
def test_no_factor_of_a_crossing_cut_keeps_a_net_out_of_the_lanes(eighths, monkeypatch):
    packing, run = under_a_cut_on_joins(eighths / 8)
    prices = np.append(np.zeros(packing.resources), 1 + quantum(packing))
    with monkeypatch.context() as patch:
        patch.setattr(net_solver, "solve_nets", None)
        in_lanes = lagrangian_bound(packing, prices, run.limits)
    monkeypatch.setattr(net_solver, "lanes", lambda: 0)
    assert list(in_lanes.costs.joins) == [0]
    assert np.array_equal(in_lanes.best, lagrangian_bound(packing, prices, run.limits).best)


def test_only_the_first_steps_after_new_cuts_move_the_multipliers_more_than_once(monkeypatch):
    periods, minimise = [], master.minimise

    def watched(columns, point, penalty, sweeps, period, spare):
        periods.append(period)
        return minimise(columns, point, penalty, sweeps, period, spare)

    monkeypatch.setattr(master, "minimise", watched)
    packing, run = under_a_cut_on_joins(1.0)
    generation = ColumnGeneration(packing.narrowed(cuts=None), run.limits)
    list(generation.converge(2))
    generation.add_cuts(packing.cuts.cuts)
    list(generation.converge(7))
    assert periods == [12] * 2 + [4] * 4 + [12] * 3
