"""The core problem: all nets are solved exactly on the arcs that look best."""

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.routing.cp_sat.arc_model import ArcModel
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.problem.rows import Rows


class CoreProblem:
    """Gives CP-SAT the arcs of the master, the incumbent and least reduced cost; more if easy."""

    def __init__(self, incumbent: Incumbent, random: np.random.Generator) -> None:
        self._incumbent, self._random = incumbent, random
        self._parameters = incumbent.encoding.parameters
        self._width, self._work_limit = 0.0, self._parameters.exact_work
        self._cuts: Rows | None = None

    def step(self, guide: Guide, limits: Limits) -> float:
        incumbent, lagrangian = self._incumbent, guide.lagrangian
        if guide.packing.cuts is not self._cuts:  # far better prices: begin anew
            self._cuts = guide.packing.cuts
            self._width = self._parameters.core_width_with_cuts
            self._work_limit = self._parameters.exact_work_with_cuts
        widest = lagrangian.threshold_for(self._parameters.max_exact_arcs)
        widest /= guide.packing.typical_weight
        chosen = guide.arcs_within(min(self._width, widest)) | incumbent.arcs()
        target, seed = incumbent.run.cutoff, int(self._random.integers(2**31))
        finding = ArcModel(lagrangian, target, chosen).solve(limits, self._work_limit, seed)
        incumbent.offer(finding.trees)
        if finding.complete:
            self._width += self._parameters.core_width_step
        else:
            self._width = max(0.0, self._width - self._parameters.core_width_step)
            self._work_limit *= self._parameters.exact_work_growth
        return finding.work
