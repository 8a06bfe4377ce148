"""Reroutes a net that has a non-default rule, and then the nets that its wide wires upset."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from switchroute.layout.grouping import Planner
from switchroute.layout.parameters import LAYOUT
from switchroute.layout.rerouting import Rerouting, Task
from switchroute.layout.splice import Change, Splice, splice
from switchroute.layout.window.wide import WideWindow
from switchroute.routing.rerouting.sparse.negotiation import AMONG_OTHERS, negotiate

_BRIEF = AMONG_OTHERS._replace(stall_rounds=LAYOUT.wide_stall_rounds)


def reroute_wide(
    task: Task, net: int, is_open: bool, tapers: bool, is_upset: bool = False
) -> Splice | None:
    """With no new fault but perhaps antennas. It `tapers` at all pins, or only where it must.

    A net that finds no way out of its way stays where it is in the next try. One that `is_upset`
    itself does not upset other wide nets.
    """
    index, staying = task.metal.layout.nets.index_of, set[int]()
    staying.update(task.stack.ruled.keys() - {net} if is_upset else ())
    for _ in range(LAYOUT.wide_tries):
        outcome = _laid(task, net, is_open, tapers, staying)
        if outcome is None and tapers:
            return None
        faults = (outcome := _with_room(task, net, outcome)).new_local_faults if outcome else ()
        if outcome and not faults:
            return outcome
        stuck = {index[name] for fault in faults for name in fault.nets} - {net} - staying
        staying, tapers = staying | stuck, tapers or not stuck
    return None


def _laid(
    task: Task, net: int, is_open: bool, tapers: bool, staying: Collection[int]
) -> Splice | None:
    """The net's new wiring, with whatever faults it makes."""
    place = task.metal, task.stack, task.region, task.limits
    window = WideWindow(*place, net, is_open, tapers, staying, task.closed)
    if net not in window.nets:
        return None
    router = window.router()
    if not (negotiate(router, np.arange(1), _BRIEF, task.random) and router.is_routed[0]):
        return None
    wiring = window.wiring(router.edges(0))
    return splice(task.metal, task.stack, Change(task.region, {net: wiring}))


def _with_room(task: Task, net: int, outcome: Splice) -> Splice:
    """And then the nets in its way moved aside, the wide ones first."""
    nets, planner = task.metal.layout.nets, Planner(task.stack)

    def around(name: str) -> Task:
        places = [fault.place for fault in outcome.new_local_faults if name in fault.nets]
        region = planner.region(planner.footprint(places, LAYOUT.upset_margin))
        return replace(task, metal=outcome.after, region=region)

    names = dict.fromkeys(name for fault in outcome.new_local_faults for name in fault.nets)
    for other in (nets.index_of[name] for name in names):
        is_due = any(nets.names[other] in fault.nets for fault in outcome.new_local_faults)
        if is_due and other != net and other in task.stack.ruled and other not in task.stack.kept:
            step = reroute_wide(around(nets.names[other]), other, False, False, is_upset=True)
            outcome = outcome.then(step) if step else outcome
    if any(nets.names[net] in fault.nets for fault in outcome.new_local_faults):
        rerouting = Rerouting(later := around(nets.names[net]), later.window())
        rerouting.reroute(rerouting.named(outcome.new_local_faults), schedule=_BRIEF)
        outcome = outcome.then(rerouting.spliced() or Splice.none(outcome.after))
    return outcome
