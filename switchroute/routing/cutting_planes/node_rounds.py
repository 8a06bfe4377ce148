"""Pricing and separation at a node of the search, by the augmented Lagrangian alone.

With GLOP in every node, whole solves take about twice as long.
"""

from collections.abc import Callable, Container

from switchroute.engine.limits import Limits
from switchroute.engine.run import Run
from switchroute.routing import work
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.cutting_planes.separators.blossom import Blossoms, violated_blossoms
from switchroute.routing.cutting_planes.separators.crossing import Crossings, JoinCuts
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.rows import Rows


class NodeLoop:
    """One thread's. It separates blossoms or crossing cuts, if they are among the `classes`."""

    def __init__(
        self, encoding: Encoding, classes: Container[str], run: Run, limits: Limits
    ) -> None:
        self._run, self._has_blossoms = run, Blossoms.kind in classes
        self._join_cuts = JoinCuts(encoding, limits) if Crossings.kind in classes else None

    def tighten(self, generation: ColumnGeneration, cutoff: Callable[[], float]) -> None:
        """A few rounds, until the bound passes the cutoff or it is plain that it will not."""
        for _ in range(generation.packing.parameters.node_rounds):
            for _ in generation.converge(generation.packing.parameters.steps_per_round):
                if generation.best.bound > cutoff():
                    return
            if generation.best.proves_infeasible:
                return
            settled = (
                generation.is_within(generation.packing.parameters.near_optimal)
                and generation.master.cost < cutoff()
            )
            if cuts := self._separate(generation):
                self._run.count_cuts(cuts.kind)
                generation.add_cuts(cuts)
            elif settled:
                return

    def _separate(self, generation: ColumnGeneration) -> Rows | None:
        packing, master = generation.packing, generation.master
        if not (self._has_blossoms or self._join_cuts):
            return None
        generation.work += work.separation(packing.graph.nodes)
        if self._join_cuts:
            with self._run.separating(Crossings.kind):
                found = list(self._join_cuts.violated(master.joins))
                return Rows.joined(found) if found else None
        with self._run.separating(Blossoms.kind):
            usage = packing.edge_usage(master.trees, master.convex_weights)
            points = packing.point_weights(master.trees, master.convex_weights)
            return violated_blossoms(packing, usage, points)
