"""The fewest tracks in which a channel can be routed."""

from functools import partial

import numpy as np

from switchroute.check import check_solution
from switchroute.engine.limits import Stopped
from switchroute.engine.run import Run
from switchroute.model import Channel, Result
from switchroute.routing.board import lay_board
from switchroute.routing.trial import Trial

_FIRST_EFFORT = 1.0


def fewest_tracks(channel: Channel, run: Run, start: Result | None) -> None:
    """Leave the run with a routing in the fewest tracks, once one fewer is proven too few.

    Counts are tried from the density up, each with limited effort, which grows on every pass. A
    routing stretches to any more tracks, so a count proven too few settles all below it.
    """
    trials: dict[int, Trial] = {}

    def trial(tracks: int) -> Trial:
        if tracks not in trials:
            side = run.side_run(partial(check_solution, channel, run.options, tracks=tracks))
            trials[tracks] = Trial(lay_board(channel.box(tracks), side), side)
        return trials[tracks]

    least = _least_tracks(channel, run)
    # With tracks for every net to change columns at every pin, more are unlikely to help.
    last = enough = least + 2 * len(channel.top) + 2
    if start is not None and start.tracks is not None:
        incumbent = trial(start.tracks).pipeline.incumbent
        incumbent.offer(incumbent.board.trees(start.nets))
        run.adopt(incumbent.run, enough := start.tracks)
    effort, reach = _FIRST_EFFORT, 4
    while least < enough:
        for tracks in range(least, min(enough, least + reach)):
            run.enter(f"{tracks} tracks")
            routable = trial(tracks).pursue(effort)
            if routable:
                run.adopt(trials[tracks].run, enough := tracks)
                run.notice(f"routed in {tracks} tracks")
                break
            if routable is False:
                least = tracks + 1
                run.notice(f"{tracks} tracks are too few", detail=True)
        effort, reach = 2 * effort, reach + 2
    if run.solution is None:
        run.notice(f"there is no routing in fewer than {last} tracks; more were not tried")
        raise Stopped


def _least_tracks(channel: Channel, run: Run) -> int:
    """The most nets between two columns, shared among the layers that run horizontally."""
    spans = np.zeros(len(channel.top), int)
    for net in channel.box(0).nets:
        columns = [pin.x for pin in net.pins]
        spans[min(columns) : max(columns)] += 1
    layers = {"aligned": max(1, run.options.layers // 2), "crossed": run.options.layers}
    return -(-int(spans.max()) // layers.get(run.options.model, 1))
