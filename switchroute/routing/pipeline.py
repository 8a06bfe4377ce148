"""The stages of a solve: preprocess, price, route, cut, close."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from switchroute.engine.loop import CutLoop, Effort
from switchroute.engine.lp import LinearProgram
from switchroute.engine.run import Run
from switchroute.engine.scale import round_up
from switchroute.routing.board import Board
from switchroute.routing.branching import follow_lp
from switchroute.routing.columns import Columns
from switchroute.routing.dear_vias import via_costs_to_try
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.heuristics.search import PrimalSearch
from switchroute.routing.incumbent import Incumbent
from switchroute.routing.preprocess import find_obstacle, fix_behind_critical_cuts
from switchroute.routing.prices import Pricer
from switchroute.routing.proof import Proof, conclude_from
from switchroute.routing.relaxation import build_loop
from switchroute.routing.separators.selection import chosen_classes
from switchroute.routing.sharing import take_turns, work_side_by_side
from switchroute.routing.tightening import can_tighten
from switchroute.routing.valuation import Valuation

_MOST_PRICE_STEPS, _STEPS_WITH_DEAR_VIAS = 500, 16
_LP_ARCS = 600
# The loop's budget: rounds, and rounds times columns.
_LP_ROUNDS, _LP_WORK = 12, 6000
# Blossoms soon lift the bound beyond what more of either would reach.
_STEPS_BEFORE_BLOSSOMS, _ROUNDS_BEFORE_BLOSSOMS = 40, 2


class Pipeline:
    """One board being solved into a run. `steps` does the work, pausing to tell its effort."""

    def __init__(self, board: Board, run: Run, any_routing: bool = False) -> None:
        self.incumbent = Incumbent(board, run)
        self._board, self._run = board, run
        self._any_routing = any_routing
        self._classes = chosen_classes(run.options)
        self._has_blossoms = can_tighten(board, self._classes)
        self._most_steps = _STEPS_WITH_DEAR_VIAS if via_costs_to_try(board) else _MOST_PRICE_STEPS

    def steps(self) -> Iterator[float]:
        """Runs until the run is closed; yields estimated seconds of work along the way."""
        board, run = self._board, self._run
        obstacle = find_obstacle(board)
        if obstacle:
            run.prove_infeasible(obstacle.reason, obstacle.nets)
            return
        if not board.packing.nets:
            self.incumbent.offer([])
            CutLoop(LinearProgram(np.zeros(0)), [], run).tighten()
            return
        run.enter("price")
        primal = PrimalSearch(self.incumbent, run.random.spawn(1)[0])
        with ThreadPoolExecutor(1, "switchroute-pricer") as helper:
            pricer = Pricer(board.packing, run.limits, helper if run.options.threads > 1 else None)
            yield from self._price(pricer, primal)
            pricer.work_alone()
        if not run.closed and "critical-cut" in self._classes:
            pricer.restrict(fix_behind_critical_cuts(board))
        if pricer.best.bound < math.inf:
            run.raise_bound(pricer.best.bound)
            run.enter("cut")
            self._cut(pricer.best)
        conclude_from(pricer.best, run)
        if not run.closed:
            yield from self._close(pricer, primal)

    def _price(self, pricer: Pricer, primal: PrimalSearch) -> Iterator[float]:
        """Raise the bound, and look for routings meanwhile: one that meets it ends the pricing."""
        run = self._run
        self._record(pricer.best)
        self.incumbent.offer(pricer.best.routing())
        spent = 0.0
        while not run.closed and self._is_worth_a_step(pricer):
            # Early prices are poor guides, but where steps are slow a first routing cannot wait.
            overdue = run.upper == math.inf and (self._any_routing or pricer.effort > 0.2)
            if pricer.steps % 4 == 0 and (overdue or pricer.steps >= 16):
                guide = Guide(pricer.best, pricer.blend)
                while primal.effort < (2 if overdue else 0.2) * pricer.effort:
                    primal.step(guide, run.limits)
                    if run.closed or (overdue and run.upper < math.inf):
                        break
            if not run.closed:
                pricer.step()
                self._record(pricer.best)
            before, spent = spent, pricer.effort + primal.effort
            yield spent - before

    def _is_worth_a_step(self, pricer: Pricer) -> bool:
        """Plain prices, which alone make a certificate, give way where `Proof` has better ones."""
        if pricer.converged or pricer.steps == self._most_steps:
            return False
        if self._has_blossoms and pricer.steps >= _STEPS_BEFORE_BLOSSOMS:
            blend = pricer.blend  # is it about to prove one unit more?
            return blend.overuse < 0.05 and round_up(pricer.best.bound) < blend.cost - 0.05
        return True

    def _record(self, valuation: Valuation) -> None:
        """Prices over the whole graph prove their bound to anyone: keep them as a certificate."""
        run, bound, scale = self._run, valuation.bound, self._run.scale
        steps_hold = scale.exact and scale.ceiling == math.inf
        claimed = max(0, round_up(bound) if steps_hold else math.floor(bound))
        run.certify(lambda: self._board.certificate(valuation.prices, claimed, scale))
        run.raise_bound(bound)

    def _cut(self, valuation: Valuation) -> None:
        """Run the cutting-plane loop on the arcs of least excess.

        A routing that uses any other arc costs more than `ceiling`, so that caps what it proves.
        """
        run, packing = self._run, valuation.packing
        excess = max(valuation.slack(run.lower), 0.05 * packing.typical_weight)
        excess = min(excess, 0.999 * valuation.excess_for(_LP_ARCS) - 1e-9)
        ceiling = math.floor(valuation.bound + excess)
        chosen = valuation.within(excess) | self.incumbent.arcs() | packing.arcs_of(valuation.trees)
        columns = Columns(packing, chosen)
        loop = build_loop(self._board, columns, run, self._classes, self.incumbent.conflicts)
        most = _ROUNDS_BEFORE_BLOSSOMS if self._has_blossoms else _LP_ROUNDS
        outcome = loop.tighten(
            Effort(rounds=min(most, 1 + _LP_WORK // (columns.count + 1)), stall_rounds=4),
            cutoff=lambda: min(ceiling, run.cutoff),
            on_round=lambda solution: run.raise_bound(min(solution.bound, ceiling + 1)),
        )
        if outcome.solution.feasible and not run.closed:
            follow_lp(self.incumbent, valuation, columns, outcome.solution.x)

    def _close(self, pricer: Pricer, primal: PrimalSearch) -> Iterator[float]:
        run = self._run
        run.enter("close")
        proof = Proof(self.incumbent, pricer, self._classes, lambda *side: Pipeline(*side).steps())
        if run.options.threads > 1:
            work_side_by_side(proof, primal, run)
        else:
            yield from take_turns(proof, primal, run)
