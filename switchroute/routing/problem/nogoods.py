"""The rows that a design rule check teaches a solver, as it finds faults in its routings."""

import threading
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Floats, Ints


class Nogood(NamedTuple):
    """A routing has a fault if it uses all edges that are `present`, and none that is `absent`:

        sum of x over the present - sum of x over the absent <= number of the present - 1

    One with nets `on_old_wires` holds only while those have not been rerouted.
    """

    present: tuple[int, ...]
    absent: tuple[int, ...]
    on_old_wires: tuple[int, ...] = ()

    def excess(self, use: Floats) -> float:
        """By how much these values of the edges violate it."""
        return use[[*self.present]].sum() - use[[*self.absent]].sum() - len(self.present) + 1


# From the edges of some trees and the nets on their old wires, a nogood for each fault.
RuleCheck = Callable[[Sequence[Ints], Sequence[int]], Iterable[Nogood]]


class Nogoods:
    """All that are `known` so far, in the order in which they were found, by any thread."""

    def __init__(self, check: RuleCheck) -> None:
        self.known: list[Nogood] = []
        self._check, self._seen, self._lock = check, set[Nogood](), threading.Lock()

    def separate(self, trees: Sequence[Ints], on_old_wires: Sequence[int] = ()) -> list[Nogood]:
        """Those that this routing violates, by the rule check. They are then known."""
        with self._lock:
            found = list(dict.fromkeys(self._check(trees, on_old_wires)))
            self.known += [nogood for nogood in found if nogood not in self._seen]
            self._seen.update(found)
        return found

    def violated(self, use: Floats, by: float) -> list[Nogood]:
        """The known ones that these values of the edges violate by more than so much."""
        return [each for each in self.known[:] if not each.on_old_wires and each.excess(use) > by]


def as_entries(nogoods: Sequence[Nogood], edges: int) -> tuple[Ints, Ints]:
    """Where each begins, and the entries: e for a present edge, ~e for an absent, edges + net."""
    rows = [
        [*present, *(edges + net for net in old), *(~edge for edge in absent)]
        for present, absent, old in nogoods
    ]
    first = np.cumsum([0, *map(len, rows)])
    return first, np.array([entry for row in rows for entry in row], np.int64)
