"""The fewest tracks in which a channel can be routed."""

import math

import numpy as np

from switchroute.engine.limits import Stopped
from switchroute.engine.run import Evidence, Run
from switchroute.model import Channel, Result, RoutedNet, Switchbox
from switchroute.routing.channel import wires
from switchroute.routing.channel.attempt import TrackAssignment, TrackAttempt
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.models import routing_model


def route_channel(
    channel: Channel, run: Run, start: Result | None, parameters: Parameters
) -> tuple[Switchbox, tuple[RoutedNet, ...] | None] | None:
    """Settle the number of tracks. Returns the box whose wire is then to be shortened, with a first
    routing; or None if the run has all that it will get."""
    search = _TrackSearch(channel, run, parameters)
    nets = start.nets if start else None
    if channel.tracks is None:
        nets = search.fewest_tracks(start)
    else:
        run.tracks = channel.tracks
        if search.is_wide or not nets:
            nets = search.first_routing(channel.tracks, nets)
    if search.is_wide and nets:
        run.notice("this channel is too large for its graph, so the search ends here")
        return None
    assert run.tracks is not None
    return channel.box(run.tracks), nets


class _TrackSearch:
    """Fewer than `least` tracks are proven too few, and the run has a routing in `run.tracks`.

    A routing stretches to any more tracks, so a count that is too few settles all below it.
    A channel that `is_wide` gets no graph, and so nothing but assignments to tracks.
    """

    def __init__(self, channel: Channel, run: Run, parameters: Parameters) -> None:
        self._channel, self._run, self._parameters = channel, run, parameters
        self._attempts: dict[int, TrackAssignment] = {}
        self._density = _density(channel)
        self._refutation: Evidence | None = None  # that of `least` - 1, unless a cut shows it
        per_track = routing_model(run.options.model).nets_per_track(run.options.layers)
        self._least = -(-self._density // per_track)
        has_room = channel.tracks is None or channel.tracks >= self._density
        is_large = self._density * len(channel.top) > parameters.max_channel_area
        self.is_wide = is_large and has_room and wires.has_two_directions(run.options)

    def fewest_tracks(self, start: Result | None) -> tuple[RoutedNet, ...]:
        """Leave the run with a routing in the fewest tracks, once one fewer is proven too few."""
        if start is not None and start.tracks is not None:
            self.attempt(start.tracks).offer(start.nets)
            self.pursue(start.tracks, 0)
        self.construct()
        self.climb()
        self.descend()
        assert self._run.tracks is not None
        return self._annealed(self._run.tracks)

    def first_routing(
        self, tracks: int, start: tuple[RoutedNet, ...] | None
    ) -> tuple[RoutedNet, ...] | None:
        """One in so many tracks, unless there is none."""
        attempt, work = self.attempt(tracks, "route"), self._parameters.first_track_work
        self._run.scale = attempt.run.scale  # in which its bound is
        if start:
            attempt.offer(start)
        while attempt.pursue(work) is None:
            self._run.raise_bound(attempt.run.lower)
            work = min(2 * work, self._parameters.max_track_work)
        if not attempt.run.solution:
            return None
        self._run.adopt(attempt.run, tracks)
        return self._annealed(tracks)

    def _annealed(self, tracks: int) -> tuple[RoutedNet, ...]:
        best = self._attempts[tracks]
        best.anneal(math.inf)
        self._run.adopt(best.run, tracks)
        assert best.run.solution
        return best.run.solution.nets

    def attempt(self, tracks: int, phase: str | None = None) -> TrackAssignment:
        if tracks not in self._attempts:
            self._run.enter(phase or f"{tracks} tracks")
            given = self._channel, tracks, self._density, self._run, self._parameters
            self._attempts[tracks] = (TrackAssignment if self.is_wide else TrackAttempt)(*given)
        return self._attempts[tracks]

    def pursue(self, tracks: int, work: float) -> bool:
        """Work on one count; True if it is now decided."""
        self._run.enter(f"{tracks} tracks")
        return self._conclude(tracks, self.attempt(tracks).pursue(work))

    def _conclude(self, tracks: int, routable: bool | None) -> bool:
        run = self._run
        if routable:
            run.adopt(self._attempts[tracks].run, tracks)
            run.notice(f"routed in {tracks} tracks")
            for outdone in self._attempts.keys() - {tracks - 1, tracks}:
                self._attempts.pop(outdone).abandon()
        elif routable is False:
            if tracks >= self._least:
                self._least, self._refutation = tracks + 1, self._attempts[tracks].run.evidence
            run.notice(f"{tracks} tracks are too few", detail=True)
        return routable is not None

    def construct(self) -> None:
        """A routing at once, if an assignment to a few more tracks than the density gives one."""
        if self._run.solution or self.attempt(self._density).is_small:
            return
        given = self._parameters
        work = given.construction_work * len(self._channel.top)
        for spare in given.spare_tracks_if_wide if self.is_wide else given.spare_tracks:
            tracks = self._density + spare
            if self._conclude(tracks, self.attempt(tracks).construct(work)):
                return

    def climb(self) -> None:
        """Find any routing, from the density up. Each pass goes further and tries harder."""
        # That leaves two tracks for every column's pins to change places.
        most = self._density + 2 * len(self._channel.top)
        work, reach = self._parameters.first_track_work, self._parameters.tracks_per_pass
        while self._run.solution is None:
            if self._least > most:
                self._run.notice(f"there is no routing in up to {most} tracks; more were not tried")
                raise Stopped
            first = max(self._density, self._least)
            for tracks in range(first, min(first + reach, most + 1)):
                if self.pursue(tracks, work):
                    break
            else:
                work, reach = 2 * work, reach + self._parameters.tracks_per_pass

    def descend(self) -> None:
        """Try one track fewer, shortening the best routing meanwhile."""
        run, work = self._run, self._parameters.first_track_work
        assignable = self._density if self.is_wide else 0
        while run.tracks is not None and max(self._least, assignable) < run.tracks:
            best = self.attempt(run.tracks - 1).roomier = self._attempts[run.tracks]
            if not self.pursue(run.tracks - 1, work):
                given = self._parameters
                share = given.share_of_small_best if best.is_small else given.share_of_best
                best.improve(work * share)
                run.adopt(best.run, run.tracks)
                work = min(2 * work, self._parameters.max_track_work)
        if self._refutation and self._refutation.bound == math.inf:
            run.fewer_tracks = self._refutation


def _density(channel: Channel) -> int:
    """The most nets that must pass between two columns."""
    spans = np.zeros(len(channel.top), int)
    for net in channel.box(0).nets:
        columns = [pin.x for pin in net.pins]
        spans[min(columns) : max(columns)] += 1
    return int(spans.max())
