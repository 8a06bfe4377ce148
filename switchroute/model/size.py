"""An instance's size, as a paper's table gives it."""

from dataclasses import dataclass

from switchroute.model.graph import GraphPacking, Network, SteinerProblem
from switchroute.model.result import Result
from switchroute.model.switchbox import Channel, Switchbox


@dataclass(frozen=True)
class Size:
    """`variables` is the nets times the edges of the whole grid or graph, blocked or not."""

    nets: int
    pins: int
    variables: int | None
    width: int | None = None
    height: int | None = None


def size_of(
    instance: Switchbox | Channel | GraphPacking | SteinerProblem | Network, result: Result
) -> Size:
    """The result has the model, the layers and a channel's tracks."""
    if isinstance(instance, Channel):
        size = size_of(instance.box(result.tracks or 0), result)
        return Size(size.nets, size.pins, None, size.width) if result.tracks is None else size
    if isinstance(instance, Switchbox):
        width, height, layers = instance.width, instance.height, result.layers or 1
        across, down = (width - 1) * height, width * (height - 1)
        wires = layers * (across + down)
        if result.model == "aligned":
            wires = layers // 2 * across + (layers + 1) // 2 * down
        nets, pins = len(instance.nets), sum(len(net.pins) for net in instance.nets)
        return Size(nets, pins, nets * (wires + (layers - 1) * width * height), width, height)
    edges = len(instance.graph.edges)
    if isinstance(instance, GraphPacking):
        nets = len(instance.nets)
        return Size(nets, sum(map(len, instance.nets.values())), nets * edges)
    if isinstance(instance, Network):
        return Size(1, sum(map(bool, instance.types.values())), edges)
    return Size(1, len(set(instance.terminals)), edges)
