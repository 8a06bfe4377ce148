"""Whatever witness the checker accepts, its conclusion holds for all routings of a tiny box."""

import random
from collections import Counter

import numpy as np
import pytest

from switchroute.check import VerificationError
from switchroute.check.proof.cuts import CUTS, EVERY_NET
from switchroute.check.proof.graph import Graph
from switchroute.check.proof.nets import Nets
from switchroute.check.proof.obstructions import OBSTRUCTIONS
from switchroute.check.rules import rules_for
from switchroute.model import Options
from tests.routing.boxes import CROSSING, LAYERED, parse
from tests.routing.enumeration import all_routings, as_columns
from tests.routing.flow_mip import flow_mip
from tests.routing.solving import encoded
from tests.routing.test_hard_inputs import board

SHARED = [
    *CROSSING,
    parse("size 3 3; top 1 2 1; bottom 2 0 2; left 0 1 0; edge 1 1 2 1 1 2; edge 0 0 0 1 1 2"),
    parse("size 3 3; top 1 2 1; bottom 2 1 2; edge 1 1 1 2 1 2; edge 1 0 1 1 1 2"),
]


def checkers_nets(box, model, layers=2):
    """The checker's nets, with nodes and pins numbered as the solver has them."""
    encoding, _ = encoded(box, model, layers=layers)
    names = [*map(tuple, encoding.routing_graph.place.tolist())]
    graph = Graph(rules_for(box, Options(model, layers), None), names)
    orders = zip(encoding.names, encoding.packing.terminals, strict=True)
    return encoding, Nets(graph, {name: pins.tolist() for name, pins in orders})


def random_witness(kind, encoding, nets, chance):
    """One of the right shape, but otherwise drawn blindly."""
    place, everyone = encoding.routing_graph.place, range(len(nets.names))
    nodes = np.arange(len(place)).reshape(place[-1][::-1] + 1)
    edges = [list(edge) for edge in nets.graph.room if len(edge) == 2]

    def some(items, share=0.5):
        return [item for item in items if chance.random() < share]

    def nearest(seeds):
        noise = [[chance.random() for _ in seeds] for _ in place]
        return (abs(place[:, None] - place[seeds]).sum(axis=2) + noise).argmin(axis=1)

    def off_the_ladder():
        merged, ladder = nearest(np.ravel(rungs)), set(np.ravel(rungs))
        return some(
            [(u, v) for u, v in edges if merged[u] != merged[v] and not {u, v} <= ladder], 0.95
        )

    turned = np.rot90(chance.choice(nodes), chance.randrange(4))[:, :: chance.choice([1, -1])]
    top, left = (chance.randrange(size - 1) for size in turned.shape)
    rungs = turned[top : top + chance.randint(2, 4), left : left + 2].tolist()
    size = chance.choice([4, 4, 6])
    pins = [pin for own in nets.terminals for pin in own]
    seeds = chance.sample(pins, size) if size <= len(pins) else pins
    label = nearest(seeds)
    cycle = {
        frozenset(label[edge]): edge
        for edge in chance.sample(edges, len(edges))
        if abs(label[edge[0]] - label[edge[1]]) in (1, size - 1)
    }
    return {
        "side": some(range(len(place))),
        "points": some(map(list, nets.points)),
        "entering": some(everyone),
        "leaving": some(everyone),
        "nets": chance.sample(everyone, 2),
        "parts": [some(np.flatnonzero(label == at).tolist(), 0.95) for at in range(size)],
        "cycle": list(cycle.values()) + some(edges, 0.02),
        "rungs": rungs,
        "edges": [off_the_ladder(), off_the_ladder()],
        "rim": chance.randrange(2),
        "weights": [chance.randrange(4) for _ in everyone],
        "along": chance.choice(everyone),
        **chance.choice([{"across": chance.choice(everyone)}, {"rung": chance.randrange(2)}]),
    }


def left_hand_sides(row, used, columns):
    """`used[routing, net, arc]` is in the checker's arcs."""
    total = np.zeros(len(used))
    for net, arcs, factor in row.on_arcs:
        total += factor * (used.sum(axis=1) if net == EVERY_NET else used[:, net])[
            :, list(arcs)
        ].sum(axis=1)
    for (net, at), nodes, factor in row.on_points:
        total += [factor * (each.steiner_points[net, at - 1] in nodes) for each in columns]
    for net, layer, factor in row.on_joins:
        total += [factor * each.joins[net, layer] for each in columns]
    return total


@pytest.mark.parametrize("kind", sorted(set(CUTS) - {"decision"}))
def test_every_accepted_cut_holds_for_every_routing(kind):
    chance, outcomes = random.Random(kind), Counter()
    model, boxes = (
        ("crossed", LAYERED) if kind in ("crossing", "ladder") else ("knock-knee", SHARED)
    )
    for box in boxes:
        encoding, nets = checkers_nets(box, model)
        packing, routings = encoding.packing, all_routings(encoding.packing)
        if not routings:
            continue
        routings = chance.sample(routings, min(len(routings), 1500))
        for layer in range(2) if model == "crossed" else ():
            on_rim = np.flatnonzero((encoding.rim >= 0) & (encoding.free_grid[:, 2] == layer))
            nets.add_rim(on_rim[encoding.rim[on_rim].argsort()].tolist())
        number = {
            (int(u), int(v)): arc
            for arc, (u, v) in enumerate(zip(packing.graph.tail, packing.graph.head, strict=True))
        }
        used = np.array([packing.arcs_of(trees) for trees in routings], int)
        used = used[:, :, [number[arc[:2]] for arc in nets.graph.arcs]]
        columns = [as_columns(packing, trees) for trees in routings]
        for _ in range(1500 if kind in ("grid", "alternating-cycle") else 100):
            try:
                row = CUTS[kind](nets, random_witness(kind, encoding, nets, chance))
            except (VerificationError, IndexError):
                continue
            most = left_hand_sides(row, used, columns).max()
            assert most <= row.limit
            outcomes[bool(most == row.limit)] += 1
    assert outcomes[True] >= 3, outcomes


def test_every_accepted_obstruction_has_no_routing():
    chance, accepted = random.Random(0), Counter()
    for seed in range(60):
        box = board(seed)
        _, nets = checkers_nets(box, "crossed", layers=1)
        faces = [[*dict.fromkeys(v for v in walk if v in nets.net_at)] for walk in nets.faces.walks]
        faces = [face for face in faces if len(face) > 1]
        found = []
        for _ in range(8):
            listed = [
                face[:: chance.choice([1, 1, 1, -1])]
                for face in faces + faces[: chance.randrange(2)]
            ]
            witness = {
                "faces": listed,
                "net": chance.randrange(3),
                "rectangle": [0, 0, chance.randrange(4), 9],
            }
            for kind, check in OBSTRUCTIONS.items():
                try:
                    check(nets, witness)
                except VerificationError:
                    continue
                found.append(kind)
        assert not found or flow_mip(box, "crossed", layers=1) is None, seed
        accepted.update(set(found))
    assert 3 <= accepted["planarity"] < 50, accepted
