"""The question whether an instance has any routing, pursued a little at a time."""

import math

from switchroute.engine.run import Run
from switchroute.routing.pipeline import Pipeline
from switchroute.routing.problem.encoding import Encoding


class FeasibilityProbe:
    """Its side `run` gets the routing, or the proof that there is none."""

    def __init__(self, encoding: Encoding, side: Run) -> None:
        self.run = side
        self.pipeline = Pipeline(encoding, side, any_routing=True)
        self._steps = self.pipeline.steps()

    def pursue(self, work: float) -> bool | None:
        """Do about this much work, or stop when the answer is known."""
        while self.run.is_feasible is None and work > 0:
            work -= next(self._steps, math.inf)
        return self.run.is_feasible

    def improve(self, work: float) -> None:
        """Do about this much more, now for a shorter routing."""
        while work > 0:
            work -= next(self._steps, math.inf)
