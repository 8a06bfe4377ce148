"""The router's entry points. What most solves do not need is imported late, for a quick start."""

from contextlib import nullcontext

from switchroute.engine.run import Run
from switchroute.model import Channel, GraphPacking, InputError, Result, Switchbox
from switchroute.model.options import require_choice
from switchroute.routing.arc_lp.bound import lp_bound
from switchroute.routing.conflict import explain_infeasibility
from switchroute.routing.cutting_planes.separators.classes import CLASSES
from switchroute.routing.parameters import DEFAULTS, Parameters
from switchroute.routing.pipeline import stages
from switchroute.routing.problem.encoding import Encoding, encode
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.problem.models import routing_model
from switchroute.routing.problem.routing_graph import RoutingGraph
from switchroute.routing.strategy import choose
from switchroute.routing.warm_up import help_with_compiling

Routable = Switchbox | Channel | GraphPacking | RoutingGraph


def solve(
    instance: Routable, run: Run, start: Result | None, parameters: Parameters = DEFAULTS
) -> None:
    _require_routing_cuts(run)
    with help_with_compiling(run.limits) if run.options.threads > 1 else nullcontext():
        if start and not isinstance(instance, RoutingGraph):
            from switchroute.routing.completion import completed

            start = completed(instance, run, start, parameters)
        encoding = _route(instance, run, start, parameters)
        if run.reason and run.options.relax:
            from switchroute.routing.remedies import relax

            assert not isinstance(instance, RoutingGraph)
            relax(instance, run, parameters, _route)
        if encoding and run.reason and not run.conflict:
            explain_infeasibility(encoding, run)


def _route(
    instance: Routable, run: Run, start: Result | None, parameters: Parameters
) -> Encoding | None:
    """Returns the encoding, if its nets were priced."""
    nets = start.nets if start else None
    if isinstance(instance, Channel):
        from switchroute.routing.channel.tracks import route_channel

        if not (left := route_channel(instance, run, start, parameters)):
            return None
        instance, nets = left
    encoding = encode(instance, run, parameters)
    if isinstance(instance, Switchbox) and run.solution:  # whose bound a time limit must not lose
        run.raise_bound(encoding.distance_bound())
    if nets is not None:
        encoding.offer_edges(encoding.edges_of(nets), run)
    strategy = choose(encoding, run.options)
    run.follow(strategy.record)
    if not strategy.prices:
        from switchroute.routing.unpriced import route_unpriced

        route_unpriced(encoding, run, nets)
        return None
    for _ in stages(Incumbent(encoding, run), strategy):
        pass
    return encoding


def bounds(
    instance: Routable, run: Run, formulation: str, parameters: Parameters = DEFAULTS
) -> None:
    _require_routing_cuts(run)
    # Nets that share no node cannot be kept apart by edge variables alone.
    offered = ("ucb", "dcb") if routing_model(run.options.model).edge_disjoint else ("dcb",)
    require_choice("formulation", formulation, offered)
    if isinstance(instance, Channel):
        if instance.tracks is None:
            raise InputError("the bound of a channel needs its number of tracks; give --tracks")
        instance = instance.box(instance.tracks)
    lp_bound(encode(instance, run, parameters, compress=False), run, directed=formulation == "dcb")


def _require_routing_cuts(run: Run) -> None:
    for kind in run.options.cuts or ():
        require_choice("cut class", kind, CLASSES)
