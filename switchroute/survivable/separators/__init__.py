"""The separators, and which of them a list of cut classes stands for."""

from collections.abc import Collection

from switchroute.engine.loop import Separator
from switchroute.survivable.formulation import CUT, Formulation
from switchroute.survivable.separators.branch_cuts import BranchCuts
from switchroute.survivable.separators.cuts import Cuts
from switchroute.survivable.separators.links import Links
from switchroute.survivable.separators.node_cuts import NodeCuts
from switchroute.survivable.separators.node_partition import NodePartitions
from switchroute.survivable.separators.partition import Partitions
from switchroute.survivable.separators.two_cover import TwoCovers

_OPTIONAL = (Partitions, NodePartitions, TwoCovers)


def cut_classes(node_disjoint: bool) -> tuple[str, ...]:
    """The classes that are valid in a model."""
    return CUT, *(each.kind for each in _OPTIONAL if node_disjoint or each is not NodePartitions)


def required_separators(formulation: Formulation) -> list[Separator]:
    """Those that define the formulation: an integer point that passes them is a network."""
    separators: list[Separator] = [Links(formulation)] if formulation.directed else []
    if not formulation.directed or formulation.piece.types.max() == 2:
        separators.append(Cuts(formulation))
    if formulation.has_branches:
        separators.append(BranchCuts(formulation))
    if formulation.piece.node_disjoint and formulation.piece.types.max() == 2:
        separators.append(NodeCuts(formulation))
    return separators


def optional_separators(formulation: Formulation, kinds: Collection[str]) -> list[Separator]:
    """Those of these classes that only tighten the formulation."""
    return [each(formulation) for each in _OPTIONAL if each.kind in kinds]
