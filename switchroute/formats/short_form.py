"""The short JSON form of a routing: each net's name and its straight segments.

Any other field of a result may stand beside them. The sums are left to the check.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from switchroute.formats.json_values import as_list, as_node, as_text, expected, field
from switchroute.model import Edge, InputError, Node, Result, RoutedNet
from switchroute.model.errors import require
from switchroute.model.memory import require_memory

_BYTES_PER_EDGE, _EDGES_UNASKED = 400, 10_000
_STATED = ("instance", "model", "layers", "via_cost", "tracks", "lower_bound", "upper_bound")


def recognises(data: Any) -> bool:
    if not isinstance(data, dict) or not isinstance(data.get("nets"), list):
        return False
    has_segments = any(isinstance(net, dict) and "segments" in net for net in data["nets"])
    return has_segments or not {"format", "status"} <= data.keys()


def completed(data: dict[str, Any]) -> dict[str, Any]:
    """With the fields that every result has."""
    return {"instance": "", "model": "", "status": "feasible", **data}


def nets(data: Any) -> tuple[RoutedNet, ...]:
    """Segments of one net may overlap. Every length is 0."""
    return tuple(map(_net, as_list(data)))


def to_json(result: Result) -> dict[str, Any]:
    stated = {name: value for name in _STATED if (value := getattr(result, name)) not in (None, "")}
    wires = [{"name": net.name, "segments": net.edges} for net in result.nets]
    return {**stated, "status": result.status, "nets": wires}


def _net(data: Any) -> RoutedNet:
    name = field(data, "name", lambda name: str(name) if type(name) is int else as_text(name))
    try:
        segments = field(data, "edges" if "edges" in data else "segments", as_list)
        edges = {frozenset(edge): edge for segment in segments for edge in _edges(segment)}
    except InputError as fault:
        raise InputError(f"net {name}: {fault.cause}") from None
    return RoutedNet(name, 0, tuple(edges.values()))


def _edges(segment: Any) -> Iterator[Edge]:
    u, v = map(_node, expected(segment, len(as_list(segment)) == 2, "a segment of two nodes"))
    if isinstance(u, int) or isinstance(v, int):
        return iter([(u, v)])
    spans = [last - first for first, last in zip(u, v, strict=True)]
    require(
        spans.count(0) >= 2, f"the segment from {u} to {v} is not straight; split it at its bend"
    )
    steps = abs(sum(spans))
    if steps > _EDGES_UNASKED:
        require_memory(steps * _BYTES_PER_EDGE, f"a segment of {steps:,} edges")
    dx, dy, dz = (span // max(steps, 1) for span in spans)
    return pairwise((u[0] + n * dx, u[1] + n * dy, u[2] + n * dz) for n in range(steps + 1))


def _node(value: Any) -> Node:
    return as_node([*value, 0] if isinstance(value, list | tuple) and len(value) == 2 else value)
