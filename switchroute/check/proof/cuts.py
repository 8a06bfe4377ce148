"""Builds each cut from its witness, so that it is valid whatever the proof says.

`docs/proofs.md` gives the reason for each class.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from switchroute.check.proof.graph import whole
from switchroute.check.proof.nets import Nets
from switchroute.check.verdict import expect
from switchroute.check.watch import paced, reserve

Witness = Mapping[str, Any]
EVERY_NET = -1


class Row(NamedTuple):
    """The sum of its terms is at most `limit`; if some net is `broken`, only below that decision.

    A term has a factor for each of some arcs of a net, for a Steiner point that lies at one of some
    nodes, or for each join of a net on a layer.
    """

    limit: int
    on_arcs: Sequence[tuple[int, Collection[int], int]] = ()
    on_points: Sequence[tuple[tuple[int, int], Collection[int], int]] = ()
    on_joins: Sequence[tuple[int, float, int]] = ()
    broken: int | None = None


def _blossom(nets: Nets, witness: Witness) -> Row:
    graph, side = nets.graph, set(nets.graph.nodes(witness["side"]))
    expected, out = set(map(nets.point, witness["points"])), graph.leaving(side)
    most = graph.room_on(out) + len(expected)
    pins = sum(pin in side for net in nets.wired for pin in nets.terminals[net])
    expect((most + pins) % 2 == 1, "a blossom has the wrong parity")
    on_points = [(point, side, 1 if point in expected else -1) for point in nets.points]
    return Row(most - 1, [(EVERY_NET, [*out, *(arc ^ 1 for arc in out)], 1)], on_points)


def _parity(nets: Nets, witness: Witness) -> Row:
    side = set(nets.graph.nodes(witness["side"]))
    out, limit, on_arcs = nets.graph.leaving(side), nets.spare_room(side) // 2, []
    counted = dict.fromkeys(map(nets.net, witness["entering"]), True)
    for net, inward in (counted | dict.fromkeys(map(nets.net, witness["leaving"]), False)).items():
        limit += sum((pin in side) == inward for pin in nets.terminals[net][1:])
        on_arcs.append((net, [arc ^ inward for arc in out], 1))
    return Row(limit, on_arcs)


def _alternating_cycle(nets: Nets, witness: Witness) -> Row:
    graph, pair, size = nets.graph, _two_nets(nets, witness), len(witness["parts"])
    part_of = {node: at for at, part in enumerate(witness["parts"]) for node in graph.nodes(part)}
    expect(size >= 4 and size % 2 == 0, "an alternating cycle needs 4, 6 or more parts")
    for at in paced(range(size)):
        expect(at in map(part_of.get, nets.terminals[pair[at % 2]]), "a part lacks its pin")
    ends = [sorted(part_of.get(node, -1) for node in arc[:2]) for arc in graph.arcs]
    cycle = [graph.takers[graph.resource((u, v))][0] for u, v in witness["cycle"]]
    links = {
        (low, high)
        for low, high in (ends[arc] for arc in cycle)
        if low >= 0 and high - low in (1, size - 1)
    }
    expect(len(links) == len(cycle) == graph.room_on(cycle), "a cycle has a wrong edge")
    chords = {(low, high) for low, high in ends if 0 <= low < high and (high - low) % 2 == 0}
    crossed = any(a < c < b < d for (a, b), (c, d) in paced(combinations(sorted(chords), 2)))
    expect(not crossed, "the chords of an alternating cycle cross")
    on_arcs = []
    for turn, net in enumerate(pair):
        counted = [
            arc
            for arc, (low, high) in enumerate(ends)
            if low != high
            and arc & ~1 not in cycle
            and ((low, high) not in chords or low % 2 == turn)
        ]
        on_arcs.append((net, counted, -1))
    return Row(1 - size // 2, on_arcs)


def _grid(nets: Nets, witness: Witness) -> Row:
    graph, rungs = nets.graph, _rungs(nets, witness)
    rails = [ends for rail in zip(*rungs, strict=True) for ends in pairwise(rail)]
    edges = (graph.takers.get((min(ends), max(ends)), ()) for ends in (*rungs, *rails))
    ladder, on_arcs = {arc for arcs in edges for arc in arcs}, []
    expect(graph.room_on(ladder) == len(ladder), "an edge of a ladder has room for two")
    for turn, net in enumerate(_two_nets(nets, witness)):
        listed = (graph.resource((u, v)) for u, v in witness["edges"][turn])
        counted = {arc for edge in listed for arc in graph.takers[edge]}
        for node in paced(graph.nodes(node for rung in rungs for node in rung)):
            merged = {node, *(graph.arcs[arc].head for arc in graph.reach(node, ladder | counted))}
            expect(
                sum(len(merged.intersection(rung)) for rung in rungs) == 1,
                "a grid cut has a bypass",
            )
            if node in (rungs[0][turn], rungs[-1][1 - turn]):
                expect(not merged.isdisjoint(nets.terminals[net]), "a corner lacks its pin")
        on_arcs.append((net, counted, -1))
    return Row(-1, on_arcs)


def _crossing(nets: Nets, witness: Witness) -> Row:
    rim, weights = nets.rims[whole(witness["rim"])], [*map(whole, witness["weights"])]
    layer, around = nets.graph.places[rim[0]][2], [nets.net_at[pin] for pin in rim]
    reserve(8 * len(around) ** 2, f"a rim of {len(around):,} pins")
    # The best partition of the pins from `first` to before `end`, in which no two blocks cross.
    best = [[0] * (len(around) + 1) for _ in range(len(around) + 1)]
    for first in reversed(range(len(around))):
        best[first] = best[first + 1].copy()
        for other in paced(range(first + 1, len(around))):
            if around[other] == around[first]:
                inside = weights[around[first]] + best[first + 1][other]
                for end in range(other + 1, len(around) + 1):
                    best[first][end] = max(best[first][end], inside + best[other][end])
    return Row(best[0][-1], on_joins=[(net, layer, weights[net]) for net in set(around)])


def _ladder(nets: Nets, witness: Witness) -> Row:
    graph, rungs, along = nets.graph, _rungs(nets, witness), nets.net(witness["along"])
    expect(graph.is_node_disjoint, "a ladder cut takes it that nets share no node")
    row_of = {node: row for row, rung in enumerate(rungs) for node in rung}
    inner = [node for rung in rungs[1:-1] for node in rung if node >= 0]
    expect(set(inner).isdisjoint(nets.terminals[along][1:]), "a ladder holds a pin of its net")
    entries, lost = _line(nets, along, [*zip(*rungs[:2], strict=True)])
    for node in inner:
        onward = row_of[node], row_of[node] + 1
        lost.update(a for a in graph.out[node] if row_of.get(graph.arcs[a].head) not in onward)
    on_arcs: list[tuple[int, Collection[int], int]] = [(along, entries, 1), (along, lost, -1)]
    if "rung" in witness:
        arcs = graph.takers[graph.resource(rungs[whole(witness["rung"])])]
        return Row(1, [*on_arcs, (EVERY_NET, arcs, 1), (along, arcs, -1)])
    across = nets.net(witness["across"])
    expect(across != along, "a ladder cut needs two nets")
    forth, back = _line(nets, across, rungs)
    return Row(1, [*on_arcs, (across, forth, 1), (across, back, -1)])


def _line(nets: Nets, net: int, steps: Sequence[Sequence[int]]) -> tuple[list[int], set[int]]:
    """The arcs of these parallel steps over a line, and all arcs back over it.

    With at most one pin beyond the line, a net has at most one more of the former.
    """
    steps = [step for step in steps if min(step) >= 0]
    graph, (start, end) = nets.graph, (nets.graph.places[node] for node in steps[0])
    beyond = {
        node
        for node, place in enumerate(graph.places)
        if sum((p - a) * (b - a) for p, a, b in zip(place, start, end, strict=True)) > 0
    }
    expect(all(u not in beyond and v in beyond for u, v in steps), "a ladder is not straight")
    expect(
        len(beyond.intersection(nets.terminals[net][1:])) <= 1, "a net has two pins beyond a line"
    )
    forth = [arc for u, v in steps for arc in graph.out[u] if graph.arcs[arc].head == v]
    return forth, set(graph.leaving(beyond))


def _decision(nets: Nets, witness: Witness) -> Row:
    net = nets.net(witness["net"])
    return Row(len(nets.terminals[net]) - 2, on_joins=[(net, nets.layer_of(net), 1)], broken=net)


def _two_nets(nets: Nets, witness: Witness) -> tuple[int, int]:
    one, other = map(nets.net, witness["nets"])
    expect(one != other, "a cut names a net twice")
    return one, other


def _rungs(nets: Nets, witness: Witness) -> list[tuple[int, int]]:
    """Where the graph has no node, the proof has null, and this a negative number."""
    listed = [node for u, v in witness["rungs"] for node in (u, v)]
    size = len(nets.graph.number)
    nodes = [-1 - at if node is None else whole(node, size) for at, node in enumerate(listed)]
    expect(len(set(nodes)) == len(nodes) >= 4, "a ladder needs two or more distinct rungs")
    return list(zip(nodes[::2], nodes[1::2], strict=True))


CUTS: dict[str, Callable[[Nets, Witness], Row]] = {
    "blossom": _blossom,
    "parity": _parity,
    "alternating-cycle": _alternating_cycle,
    "grid": _grid,
    "crossing": _crossing,
    "ladder": _ladder,
    "decision": _decision,
}
