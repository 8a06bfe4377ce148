"""A bound for boxes whose vias cost far more than their wires.

The LP saves a fraction of a via there, worth more wire than any search could make up. But vias
come whole: if no routing has fewer than V, then each costs at least its cost with cheaper vias,
plus V times the difference.
"""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, replace

from switchroute.engine.cut import Witness
from switchroute.engine.limits import Limits
from switchroute.engine.run import Run
from switchroute.engine.scale import CostScale
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.problem.packing import Rebate
from switchroute.routing.proof import Prover
from switchroute.routing.search.threads import SharedState


@dataclass
class ViaCount:
    """`best` is the column generation with the highest bound so far."""

    incumbent: Incumbent
    best: ColumnGeneration
    prover: Prover
    costs: Sequence[int]
    solve: Callable[[Incumbent], Iterator[float]]

    def steps(self, shared: SharedState, _: Limits) -> Iterator[float]:
        """Bound the number of vias, then price at rising via costs while that lifts the bound."""
        encoding, count, work = self.incumbent.encoding, self.incumbent.run.side_run(), 0.0
        shared.heuristic_share = encoding.parameters.share_beside_via_count
        # Negotiation, too, does far better with vias at a moderate cost.
        shared.guide = Guide((yield from self._price_at(self.costs[:2][-1], None)))
        is_via = encoding.routing_graph.is_via.astype(float)
        counting = replace(encoding, units=is_via, scale=CostScale())
        for spent in self.solve(Incumbent(counting, count)):
            yield spent
            if (work := work + spent) > encoding.parameters.via_count_work:
                break
        previous = -math.inf
        for cost in self.costs if count.lower < math.inf else ():
            generation = yield from self._price_at(cost, count)
            if generation.best.bound <= previous:
                break
            previous, shared.guide = generation.best.bound, Guide(generation)
            self.best = max(self.best, generation, key=lambda each: each.best.bound)

    def _price_at(self, cost: int, count: Run | None) -> Generator[float, None, ColumnGeneration]:
        """With vias at this cost. `count` bounds their number."""
        encoding, packing = self.incumbent.encoding, self.best.best.packing
        is_via = encoding.routing_graph.is_via[encoding.graph.edge]
        rebate = Rebate(is_via, float(packing.weight[is_via].max() - cost))
        if count:
            evidence, rebate = count.evidence, replace(rebate, fewest=count.lower)
            if evidence and evidence.bound >= count.lower:
                rebate = replace(rebate, witness=Witness(lambda: {"proof": evidence.proof()}))
        generation = ColumnGeneration(replace(packing, rebate=rebate), self.incumbent.run.limits)
        steps = generation.converge(encoding.parameters.steps_per_via_cost)
        yield from self.prover.follow(generation, steps)
        return generation
