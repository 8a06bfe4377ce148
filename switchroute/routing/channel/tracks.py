"""The fewest tracks in which a channel can be routed."""

import math

import numpy as np

from switchroute.engine.limits import Stopped
from switchroute.engine.run import Evidence, Run
from switchroute.model import Channel, Result, RoutedNet
from switchroute.routing.channel.attempt import TrackAttempt
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.models import routing_model


def fewest_tracks(channel: Channel, run: Run, start: Result | None, parameters: Parameters) -> None:
    """Leave the run with a routing in the fewest tracks, once one fewer is proven too few."""
    search = _TrackSearch(channel, run, parameters)
    if start is not None and start.tracks is not None:
        attempt = search.attempt(start.tracks)
        attempt.encoding.offer_edges(attempt.encoding.edges_of(start.nets), attempt.run)
        search.pursue(start.tracks, 0)
    search.construct()
    search.climb()
    search.descend()


def first_routing(
    channel: Channel, run: Run, parameters: Parameters
) -> tuple[RoutedNet, ...] | None:
    """One in the channel's own tracks, unless there is none."""
    assert channel.tracks is not None
    attempt = TrackAttempt(channel, channel.tracks, _density(channel), run, parameters)
    work = parameters.first_track_work
    run.enter("route")
    while attempt.pursue(work) is None:
        run.raise_bound(attempt.run.lower)
        work = min(2 * work, parameters.max_track_work)
    return attempt.run.solution.nets if attempt.run.solution else None


class _TrackSearch:
    """Fewer than `least` tracks are proven too few, and the run has a routing in `run.tracks`.

    A routing stretches to any more tracks, so a count that is too few settles all below it.
    """

    def __init__(self, channel: Channel, run: Run, parameters: Parameters) -> None:
        self._channel, self._run, self._parameters = channel, run, parameters
        self._attempts: dict[int, TrackAttempt] = {}
        self._density = _density(channel)
        self._refutation: Evidence | None = None  # that of `least` - 1, unless a cut shows it
        per_track = routing_model(run.options.model).nets_per_track(run.options.layers)
        self._least = -(-self._density // per_track)

    def attempt(self, tracks: int) -> TrackAttempt:
        if tracks not in self._attempts:
            self._run.enter(f"{tracks} tracks")
            given = self._channel, tracks, self._density, self._run, self._parameters
            self._attempts[tracks] = TrackAttempt(*given)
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
            attempts = self._attempts.items()
            self._attempts = {n: each for n, each in attempts if tracks - 2 < n <= tracks}
        elif routable is False:
            if tracks >= self._least:
                self._least, self._refutation = tracks + 1, self._attempts[tracks].run.evidence
            run.notice(f"{tracks} tracks are too few", detail=True)
        return routable is not None

    def construct(self) -> None:
        """A routing at once, if an assignment to a few more tracks than the density gives one."""
        if self._run.solution or self.attempt(self._density).is_small:
            return
        work = self._parameters.construction_work * len(self._channel.top)
        for spare in self._parameters.spare_tracks:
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
        while run.tracks is not None and self._least < run.tracks:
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
