"""On one layer, a routing is a planar drawing.

Put a hub into each face that has pins, with a spoke to each of them. No wire crosses those.
Contract each net's tree to a node: the graph that is left must be planar, with each hub's spokes in
the order of its face. A search through the orders of the spokes around the nets looks for such a
drawing. It is exponential, and so is bounded.
"""

from typing import NamedTuple

from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.faces import pins_by_face
from switchroute.routing.problem.routing_graph import LAYER

# For each face, the net of each pin around it; and such a pin, as a face and a place.
Faces = list[list[str]]
Spoke = tuple[int, int]


class Crossing(NamedTuple):
    """Nets of which two must cross, and the pins that force it, in order around their faces."""

    nets: tuple[str, ...]
    faces: list[list[int]]


def forced_crossing(encoding: Encoding) -> Crossing | None:
    """One of few nets and pins, if there is just one layer and the search finds any."""
    coordinates, pins = encoding.free_grid, encoding.routing_graph.pins
    if coordinates is None or coordinates[:, LAYER].any() or len(encoding.names) < 2:
        return None
    net_at = {pin: name for name in encoding.names for pin in pins[name]}
    faces = [order.tolist() for order in pins_by_face(encoding.graph, coordinates, encoding.pins)]

    def must_cross(faces: list[list[int]]) -> bool:
        nets = [[net_at[pin] for pin in face] for face in faces]
        return _no_order_fits(nets, encoding.parameters.max_drawing_steps)

    if not must_cross(faces):
        return None
    for spared in (*(pins[name] for name in encoding.names), *([pin] for pin in net_at)):
        fewer = [[pin for pin in face if pin not in spared] for face in faces]
        if fewer != faces and must_cross(fewer):
            faces = fewer
    faces = sorted((face for face in faces if len(face) > 1), key=len, reverse=True)
    left = {net_at[pin] for face in faces for pin in face}
    return Crossing(tuple(name for name in encoding.names if name in left), faces)


def _no_order_fits(faces: Faces, max_steps: int) -> bool:
    """Add one spoke after another, at each place around its net that keeps the drawing planar."""
    by_size = sorted(range(len(faces)), key=lambda face: -len(faces[face]))
    spokes = [(face, place) for face in by_size for place in range(len(faces[face]))]
    waiting: list[tuple[int, dict[str, list[Spoke]]]] = [(0, {})]
    steps = 0
    while waiting and steps < max_steps:
        done, around = waiting.pop()
        if done == len(spokes):
            return False
        net = faces[spokes[done][0]][spokes[done][1]]
        own = around.get(net, [])
        for at in range(max(len(own), 1)):
            trial, steps = around | {net: [*own[:at], spokes[done], *own[at:]]}, steps + done
            waiting += [(done + 1, trial)] * _is_planar(trial)
    return not waiting


def _is_planar(around: dict[str, list[Spoke]]) -> bool:
    """By Euler's formula, for the spokes in this order around each net."""
    hubs: dict[int, list[Spoke]] = {}
    for spoke in sorted(spoke for own in around.values() for spoke in own):
        hubs.setdefault(spoke[0], []).append(spoke)
    at_net, at_hub = (
        {spoke: order[index - 1] for order in each.values() for index, spoke in enumerate(order)}
        for each in (around, hubs)
    )
    regions = _orbits([{spoke: at_hub[at_net[spoke]] for spoke in at_net}])
    return len(around) + len(hubs) - len(at_net) + regions == 2 * _orbits([at_net, at_hub])


def _orbits(permutations: list[dict[Spoke, Spoke]]) -> int:
    unseen, count = set(permutations[0]), 0
    while unseen:
        reached, count = [unseen.pop()], count + 1
        for spoke in reached:
            new = {each[spoke] for each in permutations} & unseen
            unseen -= new
            reached += new
    return count
