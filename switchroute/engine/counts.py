"""What a solve has done so far, as its result tells it."""

import threading
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from switchroute.model import SeparatorRecord


class Counts:
    """`nodes` are those of our own search trees, and one for each proof that CP-SAT is asked for.

    Its `decisions` are counted apart.
    """

    def __init__(self) -> None:
        self.lp_rounds = self.nodes = self.decisions = 0
        self._cuts: Counter[str] = Counter()
        self._separators: dict[str, SeparatorRecord] = {}
        self._lock = threading.Lock()

    @property
    def cuts(self) -> Counter[str]:
        with self._lock:
            return self._cuts.copy()

    @property
    def separators(self) -> dict[str, SeparatorRecord]:
        with self._lock:
            records = self._separators.items()
            return {kind: replace(each, cuts=self._cuts[kind]) for kind, each in records}

    def add_cuts(self, kinds: Iterable[str]) -> None:
        """Count violated cuts that enter an LP."""
        with self._lock:
            self._cuts.update(kinds)

    @contextmanager
    def separating(self, kind: str) -> Iterator[None]:
        """Count the block as one call of a separator."""
        started = time.perf_counter()
        yield
        with self._lock:
            record = self._separators.get(kind, SeparatorRecord())
            seconds = record.seconds + time.perf_counter() - started
            self._separators[kind] = SeparatorRecord(record.calls + 1, seconds=seconds)
