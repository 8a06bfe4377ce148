"""What raises the bound once plain prices have done their part: better prices, then search."""

import math
import time
from collections.abc import Callable, Collection, Iterator
from functools import partial

from switchroute.engine.limits import Limits
from switchroute.engine.run import Run
from switchroute.routing import dear_vias
from switchroute.routing.board import Board
from switchroute.routing.closing import ClosingSearch
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.incumbent import Incumbent
from switchroute.routing.junction_search import JunctionSearch
from switchroute.routing.prices import Pricer
from switchroute.routing.tightening import can_tighten, tighten_prices
from switchroute.routing.valuation import Valuation

_VIA_COUNT_EFFORT = 30.0
_MOST_STEPS = 150
# A gap of this many typical weights is more than a junction search is likely to close.
_WIDE_GAP = 8
# The heuristics' share of the effort beside work on blossoms, and their effort before it branches.
_BESIDE_BLOSSOMS, _FIRST_LOOK = 0.3, 0.03


def conclude_from(valuation: Valuation, run: Run) -> None:
    """Give the run a valuation's bound, which may be more than any routing could cost."""
    if valuation.bound > valuation.packing.ceiling + 1e-6:
        run.prove_infeasible("even fractions of wires cannot all fit")
    else:
        run.raise_bound(valuation.bound)


class Proof:
    """`guide` is what the heuristics should steer by now. `solve` gives the steps of a side run.

    Once there is a `tree`, other threads can help with it.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        pricer: Pricer,
        classes: Collection[str],
        solve: Callable[[Board, Run], Iterator[float]],
    ) -> None:
        self._incumbent, self._board, self._run = incumbent, incumbent.board, incumbent.run
        self._pricer, self._classes, self._solve = pricer, classes, solve
        self._best = pricer.best
        self._has_blossoms = can_tighten(self._board, classes)
        self.guide = Guide(pricer.best, pricer.blend)
        self.tree: JunctionSearch | None = None

    def steps(self, limits: Limits) -> Iterator[tuple[float, float]]:
        """Yields the effort spent, and the heuristics' due as a multiple of it."""
        run = self._run
        for spent in self._better_prices(limits):
            conclude_from(self._best, run)
            if run.closed:
                return
            yield spent, _BESIDE_BLOSSOMS if self._has_blossoms else 0.5
        if self._has_blossoms and run.options.search == "auto":
            yield _FIRST_LOOK, 1
            yield from self._branch(limits)
        else:
            yield from self._close(limits)

    @property
    def heuristics_share(self) -> float:
        """Their due beside a junction search, which finds routings of its own."""
        gap = (self._run.upper - self._run.lower) / self._board.packing.typical_weight
        return 2 if _WIDE_GAP < gap < math.inf else _BESIDE_BLOSSOMS

    def _branch(self, limits: Limits) -> Iterator[tuple[float, float]]:
        run, closing = self._run, partial(ClosingSearch, self._incumbent, classes=self._classes)
        self.tree = JunctionSearch(self._incumbent, self._pricer, closing)
        steps = self.tree.steps(limits, run.random.spawn(1)[0])
        while not run.closed:
            limits.check()
            if not (spent := next(steps)):
                time.sleep(1e-3)  # the other thread holds the only node
            yield spent, self.heuristics_share

    def _close(self, limits: Limits) -> Iterator[tuple[float, float]]:
        run, closing = self._run, ClosingSearch(self._incumbent, self._best, self._classes)
        while not run.closed:
            spent = closing.advance(limits)
            if closing.lower == run.upper == math.inf:
                run.prove_infeasible("the search of the whole graph found no routing")
            run.raise_bound(closing.lower)
            yield spent, 3 if closing.has_far_to_go else 1

    def _better_prices(self, limits: Limits) -> Iterator[float]:
        board, pricer = self._board, self._pricer
        if self._has_blossoms:
            yield from self._follow(pricer, tighten_prices(board, pricer, self._run))
            self.guide = Guide(pricer.best, pricer.blend)
        elif dear_vias.via_costs_to_try(board):
            yield from self._count_vias_whole(limits)

    def _follow(self, pricer: Pricer, steps: Iterator[None]) -> Iterator[float]:
        before = pricer.effort
        for _ in steps:
            self._best = max(self._best, pricer.best, key=lambda valuation: valuation.bound)
            yield pricer.effort - before
            before = pricer.effort

    def _count_vias_whole(self, limits: Limits) -> Iterator[float]:
        board, packing = self._board, self._best.packing
        costs = dear_vias.via_costs_to_try(board)
        # Negotiation, too, does far better with vias at a moderate cost.
        pricer = Pricer(dear_vias.rebated(board, packing, costs[len(costs) > 1], 0), limits)
        yield from self._follow(pricer, pricer.converge(_MOST_STEPS))
        self.guide = Guide(pricer.best, pricer.blend)
        counter, effort = self._run.side_run(lambda solution: None), 0.0
        for spent in self._solve(dear_vias.counting_vias(board), counter):
            yield spent
            effort += spent
            if effort > _VIA_COUNT_EFFORT:
                break
        previous = -math.inf
        for cost in costs if counter.lower < math.inf else ():
            pricer = Pricer(dear_vias.rebated(board, packing, cost, counter.lower), limits)
            yield from self._follow(pricer, pricer.converge(_MOST_STEPS))
            if pricer.best.bound <= previous:
                break
            previous, self.guide = pricer.best.bound, Guide(pricer.best, pricer.blend)
