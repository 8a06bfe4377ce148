"""The question whether a channel can be routed in a number of tracks, pursued in several ways."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from switchroute.check import check_solution, check_wires
from switchroute.engine.run import Run
from switchroute.engine.scale import plain
from switchroute.model import Channel, RoutedNet, Solution
from switchroute.routing import work
from switchroute.routing.channel import doglegs, wires
from switchroute.routing.channel.squeezing import squeezed
from switchroute.routing.feasibility import FeasibilityProbe
from switchroute.routing.heuristics.sparse_search import SparseSearch
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.encoding import encode
from switchroute.routing.problem.models import routing_model


class TrackAssignment:
    """Assigns the nets to tracks. Its memory follows the wire, since it builds no graph.

    Its own `run` gets the routing. `roomier` is an attempt with one track more.
    """

    is_small = False

    def __init__(
        self, channel: Channel, tracks: int, density: int, run: Run, parameters: Parameters
    ) -> None:
        self._channel, self.tracks, self._density = channel, tracks, density
        self.run = run.side_run(partial(check_solution, channel, run.options, tracks=tracks))
        self._parameters, self._doglegs = parameters, self._assign_tracks()
        self.roomier: TrackAssignment | None = None
        self._annealing: Iterator[float] = iter(())
        self._box, has_vias = channel.box(tracks), routing_model(run.options.model).layered
        self._weights = np.array([1.0, run.options.via_cost if has_vias else 0.0])
        self._begin()

    def _begin(self) -> None:
        """Settle the unit of cost, and a first bound: each net spans the box around its pins."""
        places = ([(pin.x, pin.y) for pin in net.pins] for net in self._box.nets)
        wire, _ = self.run.to_units(self._weights)
        self.run.raise_bound(wire * sum(int(np.ptp(own, axis=0).sum()) for own in places))

    def offer(self, nets: tuple[RoutedNet, ...]) -> None:
        """Give the run these wires, which are known to be a routing."""
        tally = check_wires(self._channel, self.run.options, nets, self.tracks)
        pairs = zip(nets, tally.lengths, strict=True)
        measured = tuple(replace(net, length=plain(length)) for net, length in pairs)
        self._offer(Solution(plain(tally.cost), measured, tally.vias))

    def _offer(self, solution: Solution) -> None:
        amounts = sum(net.length for net in solution.nets), solution.vias
        self.run.offer(float(self.run.scale.units(self._weights) @ amounts), lambda: solution)

    def construct(self, budget: float) -> bool | None:
        """Only look for an assignment to tracks, with about this much work."""
        self._spend(self._doglegs, budget)
        return self.run.is_feasible

    def pursue(self, budget: float) -> bool | None:
        return self.construct(budget)

    def improve(self, budget: float) -> None:
        self.anneal(budget)

    def anneal(self, budget: float) -> float:
        """Shorten the routing, if an assignment gave it. Returns what is left of the budget."""
        while budget > 0 and (spent := next(self._annealing, None)) is not None:
            self.run.limits.check()
            budget -= spent
        return budget

    def abandon(self) -> None:
        """Let go of the routing, and of the roomier attempt: either may take hundreds of MB."""
        self.run.solution = self.roomier = None

    def _spend(self, steps: Iterator[float], budget: float) -> None:
        while self.run.is_feasible is None and budget > 0:
            self.run.enter("route")
            budget -= next(steps, math.inf)

    def _assign_tracks(self) -> Iterator[float]:
        options, names = self.run.options, [net.name for net in self._box.nets]
        if self.tracks < self._density or not wires.has_two_directions(options):
            return
        number = {net.name: index for index, net in enumerate(self._box.nets) if len(net.pins) > 1}
        if not number:
            return
        pairs = zip(self._channel.top, self._channel.bottom, strict=True)
        pins = np.array([[number.get(name, doglegs.NO_NET) for name in pair] for pair in pairs])
        assignment = doglegs.left_edge(pins, self.tracks, int(self.run.random.integers(2**30)))
        may_overlap, moves = wires.has_two_vertical_layers(options), self._parameters.first_moves
        while not (may_overlap and _tracks_end_apart(assignment)) and not doglegs.remove_overlaps(
            assignment, moves, self._parameters
        ):
            yield work.track_moves(moves, self.tracks)
            moves, may_overlap = min(2 * moves, self._parameters.max_moves), False
        self._offer(wires.solution_of(assignment, names, options))
        if not (self.is_small or may_overlap):
            self._annealing = self._anneal(assignment, names)

    def _anneal(self, assignment: doglegs.Assignment, names: list[str]) -> Iterator[float]:
        given, via_cost = self._parameters, float(self._weights[1])
        most = given.max_annealing_work / work.track_moves(1, self.tracks)
        batches = math.ceil(
            min(given.annealing_moves * assignment.net_on.size, most) / given.max_moves
        )
        for temperature in np.linspace(1, 0.1, batches + 1) * given.annealing_temperature:
            is_routing = doglegs.anneal(assignment, given.max_moves, temperature, via_cost, given)
            yield work.track_moves(given.max_moves, self.tracks)
        if is_routing or doglegs.remove_overlaps(assignment, given.max_moves, given):
            self._offer(wires.solution_of(assignment, names, self.run.options))


class TrackAttempt(TrackAssignment):
    """It also negotiates, squeezes the roomier routing, and may prove that there is none."""

    def _begin(self) -> None:
        self.encoding = encode(self._box, self.run, self._parameters)
        self._squeezes = self._squeeze()
        self.run.raise_bound(self.encoding.distance_bound())
        self.is_small = self.encoding.packing_bytes <= self._parameters.small_channel_bytes

    @cached_property
    def _probe(self) -> FeasibilityProbe:
        return FeasibilityProbe(self.encoding, self.run)

    @cached_property
    def _sparse(self) -> SparseSearch:
        return SparseSearch(self.encoding, self.run, self.run.random)

    @property
    def can_be_priced(self) -> bool:
        return self.encoding.packing_bytes <= self._parameters.max_probe_bytes

    def offer(self, nets: tuple[RoutedNet, ...]) -> None:
        self.encoding.offer_edges(self.encoding.edges_of(nets), self.run)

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
        """Shorten the routing: by annealing, by local search, and then by the exact solver."""
        if (budget := self.anneal(budget)) <= 0:
            return
        assert self.run.solution
        if not (self.is_small or self._sparse.is_settled):
            self._sparse.start_from(self.encoding.edges_of(self.run.solution.nets))
            while budget > 0 and not self._sparse.is_settled:
                budget -= self._sparse.improve()
        elif self.can_be_priced:
            self._probe.improve(budget)

    def _squeeze(self) -> Iterator[float]:
        """Let one track of the roomier routing fall onto the next, and negotiate from there."""
        while isinstance(self.roomier, TrackAttempt) and self.roomier.run.solution and self.tracks:
            roomy, row = self.roomier.encoding, int(self.run.random.integers(1, self.tracks + 1))
            trees = roomy.edges_of(self.roomier.run.solution.nets)
            yield from self._sparse.negotiate_from(squeezed(trees, roomy, self.encoding, row))


def _tracks_end_apart(assignment: doglegs.Assignment) -> bool:
    """Whether no net begins on a track in the column where another ends on it."""
    left, right = assignment.net_on[:-1], assignment.net_on[1:]
    return not ((left != right) & (np.minimum(left, right) != doglegs.NO_NET)).any()
