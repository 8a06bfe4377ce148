"""Best-first tree search with dives. What a node is, and how it is bounded, is up to the caller."""

import heapq
import itertools
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar


class Bounded(Protocol):
    @property
    def bound(self) -> float:
        """No solution that the node covers costs less."""


Node = TypeVar("Node", bound=Bounded)


@dataclass(frozen=True)
class Evaluation(Generic[Node]):
    """The `children` that take a node's place, and the `work` that it took.

    With `dive`, the first child is next. Otherwise a child goes before the open nodes of equal
    bound, or if `postponed`, after them.
    """

    children: Sequence[Node] = ()
    work: float = 0.0
    dive: bool = False
    postponed: bool = False


class SearchTree(Generic[Node]):
    """The open nodes. `on_bound` hears the least bound left, at first and whenever one ends.

    Several threads may each `explore` the same tree. `work` is that of them all.
    """

    def __init__(self, root: Node, on_bound: Callable[[float], object]) -> None:
        self._on_bound, self.work = on_bound, 0.0
        self._numbers = itertools.count(1)
        self._open = [(root.bound, 0, root)]
        self._taken: dict[int, Node] = {}
        self._lock = threading.Lock()

    @property
    def open_nodes(self) -> int:
        """How many wait, besides those that threads have taken."""
        return len(self._open)

    @property
    def open_bound(self) -> float:
        """The least bound of those that wait."""
        return min((bound for bound, _, _ in self._open[:1]), default=math.inf)

    @property
    def is_finished(self) -> bool:
        with self._lock:
            return not self._open and not self._taken

    def explore(self, evaluate: Callable[[Node], Evaluation[Node]]) -> Iterator[float | None]:
        """Yields the work of each node, without end; None while there is no node to take.

        Only a dive keeps a node over a yield. So a caller that pauses holds up no other thread.
        """
        self._report()
        node = None
        while True:
            node = node or self._take()
            if node is None:
                yield None
            else:
                evaluation = evaluate(node)
                node = self._replace(node, evaluation)
                self._report()
                yield evaluation.work

    def _take(self) -> Node | None:
        with self._lock:
            if not self._open:
                return None
            *_, node = heapq.heappop(self._open)
            self._taken[id(node)] = node
            return node

    def _replace(self, done: Node, evaluation: Evaluation[Node]) -> Node | None:
        """Put a node's children in its place; returns the one to dive into, if any."""
        children = list(evaluation.children)
        with self._lock:
            self.work += evaluation.work
            del self._taken[id(done)]
            node = children.pop(0) if evaluation.dive else None
            for child in children:
                rank = next(self._numbers) * (1 if evaluation.postponed else -1)
                heapq.heappush(self._open, (child.bound, rank, child))
            if node is not None:
                self._taken[id(node)] = node
        return node

    def _report(self) -> None:
        with self._lock:
            bound = min([self.open_bound, *(each.bound for each in self._taken.values())])
        self._on_bound(bound)
