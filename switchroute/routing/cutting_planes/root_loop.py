"""The cutting-plane loop at the root, for every routing model.

    solve     GLOP solves the restricted master: trees as columns, capacities and cuts as rows
    round     an integral vertex is a routing
    separate  the separators cut off a fractional one, and the pool picks the rows
    price     a few steps of column generation give the new rows duals, and so raise the bound

It ends when the gap is closed, nothing is violated, or the bound stalls.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from switchroute.routing import work
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.cutting_planes.arc_columns import ArcColumns
from switchroute.routing.cutting_planes.master_lp import Vertex, solve_master
from switchroute.routing.cutting_planes.master_pool import MasterPool
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass, Separator
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.problem.rows import Rows


class RootLoop:
    """Tightens a column generation. Making the loop solves and rounds the first vertex."""

    def __init__(self, incumbent: Incumbent, generation: ColumnGeneration, strategy) -> None:
        self._incumbent, self._run, self._generation = incumbent, incumbent.run, generation
        self._separators: dict[str, Separator] = {}
        self._is_out_of_budget, self._separation_work = False, 0.0
        self._regular, self._reserve = strategy.root_cuts, strategy.reserve
        self._vertex = self._solve()

    def rounds(self) -> Iterator[float]:
        """Yields the work done, after each step that may have raised the bound."""
        generation, bounds = self._generation, [self._generation.best.bound]
        for _ in range(
            self._generation.packing.parameters.root_rounds if self._regular or self._reserve else 0
        ):
            stalled = self._has_stalled(bounds)
            cuts = self._separate(self._regular)
            if self._reserve and (stalled or not cuts) and not self._is_nearly_closed():
                more = self._separate(self._reserve)
                cuts = more or cuts
                stalled = stalled and (not more or self._has_stalled(bounds[:-1]))
            settled = generation.converged or generation.is_within(
                self._generation.packing.parameters.near_optimal / 2
            )
            if stalled or (settled and not cuts):
                return
            if cuts:
                self._run.count_cuts(cuts.kind)
                generation.add_cuts(cuts)
            yield self._vertex.work + self._separation_work
            self._separation_work = 0.0
            # Where the simplex is slow, longer rounds keep it to a part of the work.
            extra = int(self._vertex.work / generation.step_work)
            yield from generation.converge(
                self._generation.packing.parameters.steps_per_round + extra
            )
            bounds.append(generation.best.bound)
            self._vertex = self._solve()
            yield 0.0

    def _is_nearly_closed(self) -> bool:
        """Whether a better routing has so few arcs to choose from that a search is quickest."""
        if self._run.upper == math.inf or self._run.options.certify:
            return False
        return bool(
            self._generation.best.surviving(self._run.cutoff).sum()
            <= self._generation.packing.parameters.few_arcs
        )

    def _has_stalled(self, bounds: list[float]) -> bool:
        """Whether the last rounds gained next to nothing, though the prices have caught up."""
        generation, rounds = self._generation, self._generation.packing.parameters.stall_rounds
        if len(bounds) <= rounds or not generation.is_within(
            self._generation.packing.parameters.near_optimal / 3
        ):
            return False
        return (
            bounds[-1] - bounds[-1 - rounds]
            < self._generation.packing.parameters.min_round_gain * generation.packing.typical_weight
        )

    def _solve(self) -> Vertex:
        """Solve the restricted master, and offer its vertex if that is a routing."""
        run, generation, packing = self._run, self._generation, self._generation.packing
        budget = max(
            self._generation.packing.parameters.min_simplex_work,
            self._generation.packing.parameters.simplex_share * generation.step_work,
        )
        vertex = solve_master(generation.master, packing.typical_weight, budget, run.limits)
        if vertex.out_of_budget and not self._is_out_of_budget:
            self._is_out_of_budget = True
            run.notice(
                "the master LP is too large for the simplex's budget; "
                "the augmented Lagrangian's point stands in for its vertex"
            )
        run.lp_rounds += 1
        run.report()
        if vertex.is_integral:
            self._incumbent.offer(packing.routing_within(vertex.trees))
        return vertex

    def _separate(self, classes: Sequence[CutClass]) -> Rows | None:
        """Run these separators on the vertex, and take the best violated rows from the pool."""
        vertex, run, packing = self._vertex, self._run, self._generation.packing
        x = self._context.columns.point(vertex.trees, vertex.convex_weights)
        for each in classes:
            run.limits.check()
            with run.separating(each.kind):
                if each.kind not in self._separators:
                    self._separators[each.kind] = each.build(self._context)
                self._separators[each.kind].separate(x, self._pool)
            self._separation_work += work.separation(packing.graph.nodes)
            if each.is_expensive:
                self._separation_work += work.expensive_separation(
                    packing.graph.nodes, packing.nets
                )
        return self._pool.take(vertex, packing.cuts)

    @cached_property
    def _context(self) -> Context:
        packing, incumbent = self._generation.packing, self._incumbent
        columns = ArcColumns(packing, packing.allowed)
        return Context(incumbent.encoding, columns, incumbent.conflicts, self._run.limits)

    @cached_property
    def _pool(self) -> MasterPool:
        return MasterPool(self._context.columns, self._run.options.certify)
