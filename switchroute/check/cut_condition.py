"""Looks for a cut with too little room for the nets that an infeasible result names."""

from collections import Counter
from collections.abc import Iterable, Sequence

from switchroute.check.rules import GridRules
from switchroute.model import Node


def violated_cut(rules: GridRules, names: Sequence[str]) -> str | None:
    """A straight cut or one around a node, in words, with no room for all these nets."""
    room: Counter[str] = Counter()
    for u, v in rules.pairs():
        link = rules.link(u, v)
        if link:
            room.update(dict.fromkeys(_cuts_parting((u, v)), link.capacity))
    demand = Counter(cut for name in set(names) for cut in _cuts_parting(rules.pins[name]))
    for cut, nets in sorted(demand.items()):
        if nets > room[cut]:
            return f"{cut}, {nets} nets must cross where {room[cut]} fit"
    return None


def _cuts_parting(nodes: Iterable[Node]) -> list[str]:
    """The cuts that have some of these nodes on each side."""
    places = {node for node in nodes if isinstance(node, tuple)}
    cuts = [f"around {place}" for place in places if len(places) > 1]
    for axis, lines in enumerate(("columns", "rows")):
        span = range(min(p[axis] for p in places), max(p[axis] for p in places))
        cuts += [f"between {lines} {at} and {at + 1}" for at in span]
    return cuts
