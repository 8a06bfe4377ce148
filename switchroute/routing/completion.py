"""Makes a first routing from a start that holds only some of the nets."""

from dataclasses import replace

from switchroute.engine.run import Run
from switchroute.model import Channel, GraphPacking, Result, Switchbox
from switchroute.model.keeping import remainder
from switchroute.routing.feasibility import FeasibilityProbe
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.encoding import encode


def completed(
    instance: Switchbox | Channel | GraphPacking, run: Run, start: Result, parameters: Parameters
) -> Result | None:
    """The start with wires for all nets, or None if the others find no way round it soon."""
    if isinstance(instance, Channel):
        assert start.tracks is not None
        instance = instance.box(start.tracks)
    if len(start.nets) == len(instance.nets):
        return start
    side, rest = run.side_run(), remainder(instance, run.options.model, start.nets)
    FeasibilityProbe(encode(rest, side, parameters), side).pursue(parameters.completion_work)
    if side.solution is None:
        run.notice("no routing was found around the start's nets, so the solve begins without it")
        return None
    return replace(start, nets=start.nets + side.solution.nets)
