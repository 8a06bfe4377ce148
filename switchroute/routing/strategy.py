"""What runs on an instance. `choose` decides that once, and the stages only follow it."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from switchroute.model import Options, StrategyRecord
from switchroute.model.memory import spare_bytes
from switchroute.routing.cutting_planes.separators.classes import CLASSES
from switchroute.routing.cutting_planes.separators.interface import CutClass
from switchroute.routing.cutting_planes.separators.own import OwnCuts
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.routing_graph import LAYER, X, Y

BRANCH_AND_PRICE, CP_SAT, BY_TURNS = "branch-and-price", "cp-sat", "by-turns"
BRANCH_AND_CUT, NO_SEARCH = "branch-and-cut", "none"


class Search(NamedTuple):
    """Where no tree's shape is split, branch-and-price goes `on_resources`, or tries CP-SAT first.

    If it `stops_at_few_arcs`, it also calls CP-SAT for a node at which few survive.
    """

    name: str
    reason: str
    on_resources: bool = False
    stops_at_few_arcs: bool = False


@dataclass(frozen=True)
class Strategy:
    """The defaults are those of an instance that is too large to price."""

    search: Search
    cuts: tuple[CutClass, ...] = ()  # all the classes that count
    root_cuts: tuple[CutClass, ...] = ()  # those of every round at the root
    reserve: tuple[CutClass, ...] = ()  # those that wait there for a stall
    node_cuts: tuple[CutClass, ...] = ()
    split_axes: tuple[int, ...] = ()  # along which a branch may part a Steiner point's places
    via_costs: tuple[int, ...] = ()  # to price at, once the vias are counted
    heuristics: Mapping[str, float] = field(default_factory=dict)  # their shares among each other
    share_beside_cuts: float = 1.0
    share_beside_tree: float = 1.0
    certifies: bool = False  # every step must leave a proof

    @property
    def prices(self) -> bool:
        return self.search.name != NO_SEARCH

    def has(self, kind: str) -> bool:
        return any(each.kind == kind for each in self.cuts)

    @property
    def record(self) -> StrategyRecord:
        kinds = tuple(each.kind for each in self.cuts)
        return StrategyRecord(self.search.name, kinds, self.search.reason)


def choose(encoding: Encoding, options: Options) -> Strategy:
    parameters = encoding.parameters
    if encoding.packing_bytes > min(parameters.max_packing_bytes, spare_bytes()):
        return Strategy(Search(NO_SEARCH, "the instance is too large to price"))

    on_arc_lp, is_named = options.search == BRANCH_AND_CUT, options.cuts is not None
    defaults = parameters.branch_and_cut_classes if on_arc_lp else parameters.master_classes
    cuts = cut_classes(encoding, options, defaults, on_arc_lp, required=on_arc_lp)
    cuts += tuple(CutClass(own.name, partial(OwnCuts, own)) for own in options.separators)
    has_blossoms, has_crossings = (CLASSES[kind] in cuts for kind in ("blossom", "crossing"))
    # A class that the options name is called even where it can find nothing.
    useful = [each for each in cuts if not each.is_implied]
    at_nodes = [each for each in useful if is_named or not each.is_expensive]

    shares = {"Restarts": parameters.restarts_share, "Repairs": parameters.repairs_share}
    if encoding.model.design_rules:  # which only this one and CP-SAT obey
        shares = {"WithRules": parameters.with_rules_share}
    if not on_arc_lp:  # the papers' method never calls CP-SAT
        shares["CoreProblem"] = parameters.core_problem_share
        if (layers := encoding.packing.layers) and layers.size == 1:
            shares["Untangling"] = parameters.untangling_share

    return Strategy(
        _search(encoding, options, has_blossoms, has_crossings),
        cuts,
        root_cuts=cuts if is_named and not options.certify else tuple(at_nodes),
        reserve=tuple(each for each in useful if each not in at_nodes),
        node_cuts=tuple(at_nodes),
        split_axes=(X, Y) if has_blossoms else () if encoding.free_grid is None else (LAYER,),
        via_costs=_via_costs(encoding),
        heuristics={name: share for name, share in shares.items() if share},
        share_beside_cuts=parameters.share_beside_blossoms if has_blossoms else 1.0,
        share_beside_tree=(
            parameters.share_beside_blossoms if has_blossoms else parameters.share_beside_tree
        ),
        certifies=options.certify,
    )


def _search(encoding: Encoding, options: Options, blossoms: bool, crossings: bool) -> Search:
    if options.search != "auto":
        return Search(options.search, "the options ask for it")
    if options.certify:
        return Search(BRANCH_AND_PRICE, "only this search leaves a whole proof", True)
    if encoding.packing.needs_steiner_solver.any():
        return Search(BRANCH_AND_PRICE, "a net has too many pins for CP-SAT", True)
    if blossoms:
        return Search(BRANCH_AND_PRICE, "with blossoms, mostly Steiner points stay fractional")
    given, is_flat = encoding.parameters, encoding.packing.lies_on_one_rim
    if crossings and np.mean(encoding.units == 0) > given.free_edges:
        return Search(BRANCH_AND_PRICE, "most edges are free, so few arcs are eliminated", True)
    if crossings and is_flat.sum() > given.flat_nets * len(is_flat):
        reason = "most nets can do without a via, and it branches on that"
        return Search(BRANCH_AND_PRICE, reason, stops_at_few_arcs=True)
    if crossings and (layers := encoding.packing.layers) and layers.size >= given.layers_by_turns:
        return Search(BY_TURNS, "on free layers, each closes gaps that the other cannot", True)
    return Search(CP_SAT, "it is the quickest on the arcs that survive elimination")


def cut_classes(
    encoding: Encoding,
    options: Options,
    defaults: Collection[str],
    on_arc_lp: bool,
    required: bool = False,
) -> tuple[CutClass, ...]:
    """The classes that the options name, or else the defaults, as far as they hold.

    Steiner cuts are `required` where an integer point must be a routing.
    """
    named = options.cuts is not None
    kinds = {*(defaults if options.cuts is None else options.cuts), *["steiner-cut"] * required}
    return tuple(
        each
        for each in CLASSES.values()
        if (each.kind in kinds or (named and each.part_of in kinds))
        and not (on_arc_lp and each.needs_master)
        and each.holds_in(encoding)
    )


def _via_costs(encoding: Encoding) -> tuple[int, ...]:
    """Rising costs below a via's own, or none unless it costs many times the median wire."""
    weight, is_via, parameters = encoding.units, encoding.routing_graph.is_via, encoding.parameters
    via = weight[is_via].max(initial=0)
    wire = 0 if is_via.all() or not via else np.median(weight[~is_via])
    costs = (math.ceil(wires * wire) for wires in parameters.wires_per_via)
    is_expensive = via >= parameters.expensive_via * wire > 0
    return tuple(cost for cost in costs if is_expensive and cost < via)
