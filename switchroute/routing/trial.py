"""The question whether a board has any routing, pursued a little at a time."""

import math

from switchroute.engine.run import Run
from switchroute.routing.board import Board
from switchroute.routing.pipeline import Pipeline


class Trial:
    """`routable` is None until the side run has a routing or a proof that there is none."""

    def __init__(self, board: Board, side: Run) -> None:
        self.run = side
        self.pipeline = Pipeline(board, side, any_routing=True)
        self._steps = self.pipeline.steps()

    @property
    def routable(self) -> bool | None:
        if self.run.solution is not None:
            return True
        return False if self.run.lower == math.inf else None

    def pursue(self, effort: float) -> bool | None:
        """Work for about `effort` seconds, or until the answer is known."""
        while self.routable is None and effort > 0:
            effort -= next(self._steps, math.inf)
        return self.routable

    def improve(self, effort: float) -> None:
        """Go on for about `effort` seconds, now for a shorter routing."""
        while effort > 0:
            effort -= next(self._steps, math.inf)
