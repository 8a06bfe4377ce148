"""The question whether a channel can be routed in a number of tracks, pursued in several ways."""

import math
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from switchroute.check import check_solution
from switchroute.engine.run import Run
from switchroute.model import Channel
from switchroute.routing import work
from switchroute.routing.channel import doglegs, wires
from switchroute.routing.feasibility import FeasibilityProbe
from switchroute.routing.heuristics.sparse_search import SparseSearch
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.encoding import encode
from switchroute.routing.problem.routing_graph import LAYER


class TrackAttempt:
    """Its own `run` gets the routing, or the proof that there is none.

    `roomier` is an attempt with one track more, whose routing it may squeeze.
    """

    def __init__(
        self, channel: Channel, tracks: int, density: int, run: Run, parameters: Parameters
    ) -> None:
        self._channel, self.tracks, self._density = channel, tracks, density
        self.run = run.side_run(partial(check_solution, channel, run.options, tracks=tracks))
        self.encoding = encode(channel.box(tracks), self.run, parameters)
        self._parameters = parameters
        self.run.raise_bound(self.encoding.distance_bound())
        self.roomier: TrackAttempt | None = None
        self._doglegs, self._squeezes = self._assign_tracks(), self._squeeze()

    @cached_property
    def _probe(self) -> FeasibilityProbe:
        return FeasibilityProbe(self.encoding, self.run)

    @cached_property
    def _sparse(self) -> SparseSearch:
        return SparseSearch(self.encoding, self.run, self.run.random)

    @property
    def can_be_priced(self) -> bool:
        return self.encoding.packing_bytes <= self._parameters.max_probe_bytes

    @property
    def is_small(self) -> bool:
        return self.encoding.packing_bytes <= self._parameters.small_channel_bytes

    def construct(self, budget: float) -> bool | None:
        """Only look for an assignment to tracks, with about this much work."""
        self._spend(self._doglegs, budget)
        return self.run.is_feasible

    def pursue(self, budget: float) -> bool | None:
        """Give each way about this much work; the exact solver has it first on a small channel."""
        is_small = self.is_small
        self._spend(self._doglegs, budget * self._parameters.small_share if is_small else budget)
        if self.roomier and not is_small:
            self._spend(self._squeezes, budget)
        if self.can_be_priced and self.run.is_feasible is None:
            self._probe.pursue(budget if is_small else budget * self._parameters.probe_share)
        elif not self.roomier and self.run.is_feasible is None:
            self._spend(self._sparse.first_routing(), budget)
        return self.run.is_feasible

    def improve(self, budget: float) -> None:
        """Shorten the routing by local search, and when that has settled, by the exact solver."""
        assert self.run.solution
        if not (self.is_small or self._sparse.is_settled):
            self._sparse.start_from(self.encoding.edges_of(self.run.solution.nets))
            while budget > 0 and not self._sparse.is_settled:
                budget -= self._sparse.improve()
        elif self.can_be_priced:
            self._probe.improve(budget)

    def _spend(self, steps: Iterator[float], budget: float) -> None:
        while self.run.is_feasible is None and budget > 0:
            self.run.enter("route")
            budget -= next(steps, math.inf)

    def _assign_tracks(self) -> Iterator[float]:
        encoding = self.encoding
        has_one_layer = encoding.model.layered and not encoding.routing_graph.place[-1, LAYER]
        if self.tracks < self._density or has_one_layer or not encoding.names:
            return
        pins = wires.pin_rows(self._channel, encoding)
        assignment = doglegs.left_edge(pins, self.tracks, int(self.run.random.integers(2**30)))
        may_overlap, moves = wires.has_two_vertical_layers(encoding), self._parameters.first_moves
        while not (may_overlap and _tracks_end_apart(assignment)) and not doglegs.remove_overlaps(
            assignment, moves, self._parameters
        ):
            yield work.track_moves(moves, self.tracks)
            moves, may_overlap = min(2 * moves, self._parameters.max_moves), False
        encoding.offer_edges(wires.edges_of(assignment, encoding), self.run)

    def _squeeze(self) -> Iterator[float]:
        """Let one track of the roomier routing fall onto the next, and negotiate from there."""
        while self.roomier and self.roomier.run.solution and self.tracks:
            roomy, row = self.roomier.encoding, int(self.run.random.integers(1, self.tracks + 1))
            trees = roomy.edges_of(self.roomier.run.solution.nets)
            yield from self._sparse.negotiate_from(wires.squeezed(trees, roomy, self.encoding, row))


def _tracks_end_apart(assignment: doglegs.Assignment) -> bool:
    """Whether no net begins on a track in the column where another ends on it."""
    left, right = assignment.net_on[:-1], assignment.net_on[1:]
    return not ((left != right) & (np.minimum(left, right) != doglegs.NO_NET)).any()
