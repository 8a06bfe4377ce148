"""A result's `proof`: an obstruction, or a tree of branches with prices at its leaves."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from switchroute.check.proof.branches import BRANCHES, Region
from switchroute.check.proof.cuts import CUTS, EVERY_NET, Row
from switchroute.check.proof.graph import Graph, whole
from switchroute.check.proof.nets import Nets
from switchroute.check.proof.obstructions import OBSTRUCTIONS
from switchroute.check.proof.prices import Pricing
from switchroute.check.rules import Rules
from switchroute.check.verdict import VerificationError, expect, is_at_most, show
from switchroute.check.watch import paced
from switchroute.model import InputError

Data = Mapping[str, Any]
_MALFORMED = LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError


def proven_bound(rules: Rules, proof: Data) -> Fraction | float:
    """No routing costs less; infinite if there is none. May raise `TooLargeToCheck`."""
    try:
        bound, claimed = _bound(rules, proof), proof["lower_bound"]
        is_true = is_at_most(math.inf if claimed is None else claimed, bound)
    except InputError:  # the refusal of a size, which is a ValueError too
        raise
    except _MALFORMED as fault:
        cause = f"{fault} is missing or unknown" if isinstance(fault, KeyError) else fault
        raise VerificationError(f"the proof is malformed: {cause}") from None
    if not is_true:
        claim = "that there is no routing" if claimed is None else f"a bound of {claimed}"
        raise VerificationError(f"the proof claims {claim}, but gives only {show(bound)}")
    return bound


def _bound(rules: Rules, proof: Data, count_vias: bool = False) -> Fraction | float:
    names = [tuple(map(whole, n)) if isinstance(n, list) else n for n in proof["nodes"]]
    graph = Graph(rules, names, count_vias)  # type: ignore[arg-type]
    nets = Nets(graph, {net["name"]: graph.nodes(net["pins"]) for net in proof["nets"]})
    if obstruction := proof.get("obstruction"):
        OBSTRUCTIONS[obstruction["kind"]](nets, obstruction)
        return math.inf
    for rim in paced(proof.get("rims", ())):
        nets.add_rim(rim)
    for corners in paced(proof.get("critical_cuts", ()), "critical cut"):
        nets.fix_behind(nets.rectangle(corners))
    in_runs = [
        len(pins) > 3 and nets.faces.is_flat and any(nets.faces.around(pins))
        for pins in paced(nets.terminals)
    ]
    pricing = Pricing(nets, in_runs)
    rows = [_row(nets, cut) for cut in paced(proof["cuts"], "cut")]
    bound: Fraction | float = math.inf
    waiting = [Region()]
    for entry in paced(proof["tree"], "proof entry"):
        expect(bool(waiting), "the proof's tree goes on past its last leaf")
        region = waiting.pop()
        if "branch" in entry:
            waiting += reversed(BRANCHES[entry["branch"]](nets, region, entry))
            continue
        expect(whole(entry["denominator"]) > 0, "a leaf's denominator is 0")
        prices = {graph.resource(nodes): whole(price) for price, *nodes in entry["prices"]}
        cuts = [(rows[whole(cut)], whole(price)) for price, cut in entry["cuts"]]
        bound = min(bound, pricing.bound(entry["denominator"], prices, cuts, region))
    expect(not waiting, "a branch of the proof lacks a child")
    return bound


def _row(nets: Nets, cut: Data) -> Row:
    row = _via_count(nets, cut) if cut["class"] == "via-count" else CUTS[cut["class"]](nets, cut)
    claim = f"a {cut['class']} cut has the limit {cut['limit']}"
    expect(cut["limit"] == row.limit, f"{claim}, but its witness gives {row.limit}")
    return row


def _via_count(nets: Nets, cut: Data) -> Row:
    """There are at least so many vias, by a proof of its own in which only vias cost."""
    proof, fewest, graph = cut["proof"], whole(-cut["limit"]), nets.graph
    expect(all(net["name"] in nets.names for net in proof["nets"]), "a via count has other nets")
    expect(_bound(graph.rules, proof, count_vias=True) >= fewest, "a via count is not proven")
    vias = [index for index, arc in enumerate(graph.arcs) if arc.is_via]
    return Row(-fewest, [(EVERY_NET, vias, -1)])
