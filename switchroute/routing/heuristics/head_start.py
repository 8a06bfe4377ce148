"""Routings for an instance whose prices are slow in coming."""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from switchroute.engine.run import Run
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.preprocess import shared_pin


class HeadStart:
    """Negotiates before pricing begins, and beside it. On a small instance it does nothing."""

    def __init__(self, encoding: Encoding, run: Run) -> None:
        self._encoding, self._run, self._work = encoding, run, 0.0
        size, parameters = encoding.packing_bytes, encoding.parameters
        is_large = size > parameters.sparse_from and not encoding.model.design_rules
        self._is_needed = is_large and not shared_pin(encoding)
        # Where nets share nodes, prices add little to the bound, so the routing decides the gap.
        is_huge = size > parameters.sparse_thread_from
        self.needs_thread = is_large and (encoding.model.edge_disjoint or is_huge)
        self._budget = parameters.first_routing_work * size
        self._share = parameters.share_without_prices[self.needs_thread]
        self._restarts: Iterator[float] = iter(())

    def first_routing(self) -> Iterator[float]:
        if not self._is_needed:
            return
        from switchroute.routing.heuristics.sparse_search import SparseSearch  # slow to import

        run, spent = self._run, 0.0
        run.enter("route")
        run.raise_bound(self._encoding.distance_bound())
        search = SparseSearch(self._encoding, run, run.random.spawn(1)[0])
        self._restarts = search.restarts()
        for work in search.first_routing():
            yield work
            if (spent := spent + work) > self._budget:
                break

    def take_turn(self, pricing_work: float) -> None:
        """Go on until it has had its share."""
        while self._work < self._share * pricing_work and not self._run.closed:
            self._work += next(self._restarts, math.inf)

    @contextmanager
    def on_thread(self, pool: Executor) -> Iterator[None]:
        """Go on in the pool while the block runs, in place of taking turns."""
        is_over, self._work = threading.Event(), math.inf

        def go_on() -> None:
            while not is_over.is_set() and next(self._restarts, None) is not None:
                pass

        task = pool.submit(go_on)
        try:
            yield
        finally:
            is_over.set()
        task.result()
