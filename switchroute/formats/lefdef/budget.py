"""Counts a design's shapes before they are made, and refuses those that memory cannot hold."""

from switchroute.engine.memory import require_memory
from switchroute.formats.lefdef.tokens import MAX_COPIES, Tokens
from switchroute.model.errors import TooLarge

# Measured for reading and checking an array of vias, each of which is a fault.
BYTES_PER_SHAPE = 1000
# Asking the system for its free memory takes as long as reading some hundred shapes.
_SHAPES_PER_LOOK = 100_000


class Budget:
    """One count for cells, pins, wiring, blockages, fills, and the arrays in definitions."""

    def __init__(self) -> None:
        self._shapes, self._copies, self._allowed = 0, 0, _SHAPES_PER_LOOK

    def add(self, tokens: Tokens, shapes: int) -> None:
        self._shapes += shapes
        if self._shapes > self._allowed:
            try:
                require_memory(self._shapes * BYTES_PER_SHAPE, f"{self._shapes:,} shapes")
            except TooLarge as fault:
                place = tokens.error(fault.cause)
                raise TooLarge(place.cause, place.file, place.line) from None
            self._allowed = self._shapes + _SHAPES_PER_LOOK

    def add_copies(self, tokens: Tokens, shapes: int) -> None:
        """Those that a via or a macro repeats. They are made at once, so their limit is lower."""
        self._copies += shapes
        if self._copies > MAX_COPIES:
            cause = f"the arrays in vias and macros are past the limit of {MAX_COPIES:,} shapes"
            raise tokens.error(cause)
        self.add(tokens, shapes)
