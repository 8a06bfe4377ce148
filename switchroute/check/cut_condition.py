"""Looks for a cut with too little room for the nets that an infeasible result names."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from switchroute.check.rules import GridRules
from switchroute.check.watch import paced, reserve
from switchroute.model import Node

# About what a solve takes, so that a grid too large for one is not walked either.
_BYTES_PER_EDGE = 600


def violated_cut(rules: GridRules, names: Sequence[str]) -> str | None:
    """A straight cut or one around a node, in words, with no room for all these nets."""
    reserve(_BYTES_PER_EDGE * rules.most_edges, f"a graph of {rules.most_edges:,} edges")
    demand = Counter(cut for name in set(names) for cut in paced(_cuts_parting(rules.pins[name])))
    room: Counter[str] = Counter()
    for u, v in rules.pairs() if demand else ():
        link = rules.link(u, v)
        if link:
            room.update({cut: link.capacity for cut in _cuts_parting((u, v)) if cut in demand})
    for cut, nets in sorted(demand.items()):
        if nets > room[cut]:
            return f"{cut}, {nets} nets must cross where {room[cut]} fit"
    return None


def _cuts_parting(nodes: Iterable[Node]) -> Iterator[str]:
    """The cuts that have some of these nodes on each side."""
    places = {node for node in nodes if isinstance(node, tuple)}
    yield from (f"around {place}" for place in places if len(places) > 1)
    for axis, lines in enumerate(("columns", "rows")):
        span = range(min(p[axis] for p in places), max(p[axis] for p in places))
        yield from (f"between {lines} {at} and {at + 1}" for at in span)
