"""The fewest empty rows and columns to add, wherever they help most.

Straight cuts say how many of each there must be. From there, every way to place them is tried.
A line more can also hurt, since two nets may share a corner of the grid in `manhattan`. So a
remedy is minimal only when all smaller ones have failed, and not just those with one line fewer.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, count

from switchroute.model import Channel, Remedy, Switchbox
from switchroute.routing.problem.preprocess import find_infeasibility
from switchroute.routing.problem.routing_graph import X, Y
from switchroute.routing.remedies.trials import Trials, size

# A new column (X) or row (Y), and how many old ones come before it.
Line = tuple[int, int]


def fewest_lines(trials: Trials) -> bool:
    """Returns whether the trials' best remedy is proven minimal."""
    search = _Search(trials)
    if search.is_hopeless():
        return False
    while True:
        search.spread()
        if trials.best and search.exhaust():
            return True
        if not trials.try_harder():
            return False


class _Search:
    def __init__(self, trials: Trials) -> None:
        self._trials, box = trials, trials.instance
        assert isinstance(box, Switchbox | Channel)
        if isinstance(box, Channel):  # whose tracks are all alike
            self._places = {X: range(len(box.top) + 1), Y: range(1, 2)}
            self._nets = len(box.box(0).nets)
        else:
            self._places = {X: range(box.width + 1), Y: range(box.height + 1)}
            self._nets = len(box.nets)
        self._least = {axis: self._needed(axis) for axis in (X, Y)}

    def _needed(self, axis: int) -> int:
        """How many such lines the straight cuts across them ask for, whatever else is added."""
        other = X + Y - axis
        between = [(other, place) for place in self._places[other][1:-1]]
        for lines in count():
            encoding, _ = self._trials.encoded(_remedy(between + self._evenly(axis, lines)))
            if all(cut.slack >= 0 or cut.axis != other for cut in encoding.critical_cuts):
                break
        return lines

    def is_hopeless(self) -> bool:
        """Whether a plain obstacle outlasts a new line in every place, and room in every cut."""
        lines = [(axis, place) for axis, places in self._places.items() for place in places]
        lines += self._evenly(X, self._least[X]) + self._evenly(Y, self._least[Y])
        proof = find_infeasibility(self._trials.encoded(_remedy(lines))[0])
        return proof is not None and not proof.is_straight_cut

    def spread(self) -> None:
        """A first remedy: ever more lines at even distances, less those that it can do without."""
        extra, most = 0, 2 * (self._nets + max(map(len, self._places.values())))
        while self._trials.best is None and extra <= most:
            lines = [
                each for axis in (X, Y) for each in self._evenly(axis, self._least[axis] + extra)
            ]
            if self._trials.helps(_remedy(lines)):
                self._trials.trim(lines, _remedy)
            extra = max(1, 2 * extra)

    def exhaust(self) -> bool:
        """Try each smaller remedy, the smallest first. True if none is left open."""
        trials, first_open = self._trials, None
        assert trials.best
        for remedy in self._all_below(size(trials.best)):
            if helps := trials.helps(remedy):
                break
            if helps is None and first_open is None:
                first_open = remedy
        return first_open is None or size(first_open) >= size(trials.best)

    def _all_below(self, limit: int) -> Iterator[Remedy]:
        for total in range(sum(self._least.values()), limit):
            for rows in range(self._least[Y], total - self._least[X] + 1):
                for across in self._all(Y, rows):
                    yield from (_remedy(across + down) for down in self._all(X, total - rows))

    def _all(self, axis: int, lines: int) -> Iterator[tuple[Line, ...]]:
        return combinations_with_replacement([(axis, at) for at in self._places[axis]], lines)

    def _evenly(self, axis: int, lines: int) -> list[Line]:
        places = self._places[axis]
        return [(axis, places[(2 * n + 1) * len(places) // (2 * lines)]) for n in range(lines)]


def _remedy(lines: Sequence[Line]) -> Remedy:
    def places(wanted: int) -> tuple[int, ...]:
        before = sorted(place for axis, place in lines if axis == wanted)
        return tuple(old + new for new, old in enumerate(before))

    return Remedy(rows=places(Y), columns=places(X))
