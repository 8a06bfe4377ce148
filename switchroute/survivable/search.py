"""Branch-and-cut on one piece."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from switchroute.engine.branch import BranchAndCut
from switchroute.engine.loop import CutLoop, RoundLimit
from switchroute.engine.lp import LpSolution
from switchroute.engine.run import Run
from switchroute.graphs.arrays import Flags, Floats
from switchroute.model import Solution
from switchroute.survivable.branches import possible_branches
from switchroute.survivable.formulation import Formulation
from switchroute.survivable.heuristic import Designer
from switchroute.survivable.piece import Piece
from switchroute.survivable.separators import optional_separators, required_separators

# A network within this share of the best one is worth the local search.
_PROMISING = 0.01
_DESIGN_ROUNDS = 10
_ROOT = RoundLimit(stall_rounds=10)
_NODE = RoundLimit(stall_rounds=3)


class PieceRun(Run):
    """A piece's own bounds and best network, under the limits and counts of the whole run.

    `changed` is called whenever they may have moved. The whole run checks the networks.
    """

    def __init__(self, piece: Piece, whole: Run, changed: Callable[[], object]) -> None:
        super().__init__(whole.name, replace(whole.options, gap=0.0), lambda _: None)
        self.limits, self.scale, self.counts = whole.limits, whole.scale, whole.counts
        self.piece = piece
        self.network = np.ones(piece.edges, bool)
        self._whole, self._changed = whole, changed
        self._designer = Designer(piece)
        self._seen: set[bytes] = set()

    def report(self) -> None:
        self._changed()

    def enter(self, phase: str) -> None:
        self._whole.enter(phase)

    def design(self, x: Floats) -> None:
        """Offer a network guided by these edge values."""
        network = self._designer.build(x)
        fingerprint = np.packbits(network).tobytes()
        if self._cost(network) > (1 + _PROMISING) * self.upper or fingerprint in self._seen:
            return
        self._seen.add(fingerprint)
        self._offer(network)
        while not self.closed:
            self.limits.check()
            better = self._designer.improve(network, x)
            if self._cost(better) >= self._cost(network):
                return
            network = better
            self._offer(network)

    def search(self, kinds: Collection[str], max_cost: float) -> None:
        """Find the best network, or prove that none costs at most `max_cost`."""
        self.enter("lp")
        formulation = Formulation(self.piece, branches=possible_branches(self.piece))
        lp = formulation.program(self._designer.candidates | self.network)
        reserve = optional_separators(formulation, kinds)
        loop = CutLoop(lp, required_separators(formulation), self, reserve)

        def design(x: Floats) -> None:
            self.design(formulation.whole(x).y)

        def on_round(solution: LpSolution) -> None:
            self.raise_bound(solution.bound)
            self.enter("cuts")
            if (
                solution.feasible
                and not self.closed
                and self.counts.lp_rounds % _DESIGN_ROUNDS == 0
            ):
                design(solution.x)

        def cutoff() -> float:
            return min(max_cost, self.cutoff)

        root = loop.tighten(_ROOT, cutoff, on_round).solution
        if root.feasible and not self.closed:
            design(root.x)
            # Columns that no better network uses leave all later cuts, which makes those short.
            room = cutoff() - root.bound + 1e-6 + 1e-12 * abs(root.bound)
            useless = root.reduced_costs > max(room, 0)
            formulation.eliminate(useless)
            lp.set_bounds(lp.lower, np.where(useless, 0, lp.upper))
        if not self.closed:
            self.enter("search")
            BranchAndCut(loop, design, formulation.priority(), max_cost, _NODE, _NODE).search()

    def _cost(self, network: Flags) -> float:
        return float(self.piece.cost[network].sum())

    def _offer(self, network: Flags) -> None:
        cost = self._cost(network)
        if cost < self.upper:
            self.network = network
            self.offer(cost, lambda: Solution(cost, ()))
