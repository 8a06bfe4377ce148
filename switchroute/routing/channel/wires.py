"""A channel's routings as edges: from an assignment to tracks, or from one with a track more."""

import numpy as np

from switchroute.graphs.arrays import Ints, ranges
from switchroute.model import Channel
from switchroute.routing.channel.doglegs import NO_NET, Assignment
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.routing_graph import LAYER, X, Y

_VERTICAL, _HORIZONTAL, _SECOND_VERTICAL = range(3)


def pin_rows(channel: Channel, encoding: Encoding) -> Ints:
    """Each column's top and bottom net, of those that need a wire."""
    number = {name: net for net, name in enumerate(encoding.names)}
    pairs = zip(channel.top, channel.bottom, strict=True)
    return np.array([[number.get(name, NO_NET) for name in pair] for pair in pairs])


def has_two_vertical_layers(encoding: Encoding) -> bool:
    """Then a top and a bottom pin's wires can overlap."""
    return encoding.model.layered and encoding.routing_graph.place[-1, LAYER] >= _SECOND_VERTICAL


def edges_of(assignment: Assignment, encoding: Encoding) -> list[Ints]:
    """Each net's. A bottom pin that overlaps another net goes up to the second vertical layer."""
    net_on, pins, nets = assignment.net_on, assignment.pins, len(encoding.names)
    gap, track = np.nonzero(net_on != NO_NET)
    net, bottom = net_on[gap, track], net_on.shape[1] + 1
    parts = [_steps(net, gap - 1, track + 1, _HORIZONTAL, X)]
    # Where each net's horizontal wire meets a vertical one.
    column, row, net = np.append(gap - 1, gap), np.tile(track + 1, 2), np.tile(net, 2)
    meets = net_on[column, row - 1] != net_on[column + 1, row - 1]
    meets |= (pins[column] == net[:, None]).any(axis=1)
    pin_column, side = np.nonzero(pins != NO_NET)
    column, row = np.append(column[meets], pin_column), np.append(row[meets], side * bottom)
    owner = np.append(net[meets], pins[pin_column, side])
    keys, wire = np.unique(column * nets + owner, return_inverse=True)
    low, high = np.full(len(keys), bottom), np.zeros(len(keys), np.int64)
    np.minimum.at(low, wire, row)
    np.maximum.at(high, wire, row)
    column, net = np.divmod(keys, nets)
    lowest_from_top = np.full(len(pins), -1)
    lowest_from_top[column[low == 0]] = high[low == 0]
    is_raised = (low > 0) & (low <= lowest_from_top[column])
    layer, length = np.where(is_raised, _SECOND_VERTICAL, _VERTICAL), high - low
    place = column.repeat(length), ranges(low, length), layer.repeat(length)
    parts.append(_steps(net.repeat(length), *place, Y))
    is_on_track = (row > 0) & (row < bottom)
    via, row = wire[is_on_track], row[is_on_track]
    parts.append(_steps(net[via], column[via], row, np.minimum(layer[via], _HORIZONTAL), LAYER))
    parts += [_steps(net[is_raised], column[is_raised], bottom, below, LAYER) for below in (0, 1)]
    return _by_net(encoding, np.concatenate(parts))


def squeezed(trees: list[Ints], roomy: Encoding, tight: Encoding, row: int) -> list[Ints]:
    """The edges of a routing with one track more, when this row falls onto the next."""
    net = np.arange(len(trees)).repeat([*map(len, trees)])
    ends = [roomy.routing_graph.place[nodes[np.concatenate(trees)]] for nodes in roomy.graph.ends]
    for place in ends:
        place[:, Y] -= place[:, Y] > row
    return _by_net(tight, np.column_stack((net, *ends)))


def _steps(net: Ints, x: Ints, y: Ints | int, layer: Ints | int, axis: int) -> Ints:
    """Rows of a net and the places of an edge's two ends."""
    start = np.stack(np.broadcast_arrays(x, y, layer), axis=1)
    return np.column_stack((net, start, start + (np.arange(3) == axis)))


def _by_net(encoding: Encoding, steps: Ints) -> list[Ints]:
    """The edges of these steps, of those that the model's graph has."""
    graph, size = encoding.graph, encoding.routing_graph.place[-1] + 1
    ends = (np.minimum(steps[:, columns], size - 1) for columns in (slice(1, 4), slice(4, 7)))
    one, other = (np.ravel_multi_index(tuple(place.T[::-1]), size[::-1]) for place in ends)
    edge = np.full(len(one), -1)
    for slot in range(np.diff(graph.start).max()):
        arc = np.minimum(graph.start[one] + slot, graph.arcs - 1)
        is_it = (graph.tail[arc] == one) & (graph.head[arc] == other)
        edge[is_it] = graph.edge[arc[is_it]]
    net, edge = np.divmod(np.unique((steps[:, 0] * graph.edges + edge)[edge >= 0]), graph.edges)
    return np.split(edge, net.searchsorted(np.arange(1, len(encoding.names))))
