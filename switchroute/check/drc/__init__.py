"""The design rule check.

sweep, plane  merge each layer's shapes into polygons
rules/        one file for each family of rules, on the pattern of `family`
rulebook      runs them all, and keeps the findings that wiring makes
connectivity  finds opens
"""

from collections.abc import Collection, Iterable, Iterator

import numpy as np

from switchroute.check.drc.connectivity import open_faults
from switchroute.check.drc.family import Findings
from switchroute.check.drc.faults import DrcReport, Fault, chosen_kinds
from switchroute.check.drc.nearby import extents, grown
from switchroute.check.drc.rulebook import Rulebook
from switchroute.check.drc.sweep import merged
from switchroute.model.layout.design import Layout, MinArea
from switchroute.model.layout.geometry import PER_MICRON, Box
from switchroute.model.layout.metal import Metal, touching
from switchroute.model.layout.wiring import via_count, wire_length
from switchroute.model.options import FAULT_KINDS, FaultKind

__all__ = ["DrcReport", "Fault", "check_metal", "drc", "faults_near"]


def drc(layout: Layout, min_area: MinArea = None, rules: Iterable[str] | None = None) -> DrcReport:
    """Check a design for these kinds of fault, or for all.

    `min_area`, in square microns, adds one for all layers or by their names.
    """
    return check_metal(Metal(layout.with_min_area(min_area)), chosen_kinds(rules))


def check_metal(metal: Metal, kinds: tuple[FaultKind, ...] = FAULT_KINDS) -> DrcReport:
    layout, shapes = metal.layout, metal.everything()
    wiring = [element for net in layout.nets for element in net.wiring]
    opens = open_faults(layout, shapes[shapes.net >= 0]) if "open" in kinds else ()
    faults = [*opens]
    for check, found in Rulebook(layout).findings(shapes, kinds):
        faults += _faults(layout, check.kind, check.index, found)
    length, vias = wire_length(wiring) / PER_MICRON, via_count(wiring)
    return DrcReport(layout.name, _in_order(faults), length, vias, layout.unchecked_rules, kinds)


def faults_near(metal: Metal, nets: Collection[int], box: Box) -> tuple[Fault, ...]:
    """All the faults that a change to these nets inside this box can make or mend, and others."""
    layout, rulebook = metal.layout, Rulebook(metal.layout)
    reach = np.maximum(rulebook.reach, metal.most_spacing)
    shapes = metal.near(box.grown(2 * int(reach.max())))
    shapes = shapes[touching(grown(shapes.boxes, 2 * reach[shapes.layer]), box)]
    faults = [*open_faults(layout, metal.of_nets(nets))]
    for check, found in rulebook.findings(shapes):
        is_near = touching(
            found.places, box.grown(max(check.reach(), metal.most_spacing[check.index]))
        )
        faults += _faults(layout, check.kind, check.index, found.take(is_near))
    return _in_order(faults)


def _in_order(faults: Iterable[Fault]) -> tuple[Fault, ...]:
    return tuple(sorted(dict.fromkeys(faults), key=lambda fault: FAULT_KINDS.index(fault.kind)))


def _faults(layout: Layout, kind: FaultKind, layer: int, found: Findings) -> Iterator[Fault]:
    """One for each group of touching places between the same two nets."""
    low = np.maximum(np.minimum(found.one, found.other), -1)
    high = np.maximum(found.one, found.other)
    pair = np.unique(low * len(layout.nets) + high, return_inverse=True)[1]
    label = merged(grown(found.places, 1), pair).polygon
    around = extents(found.places, label, len(label))
    for fault in np.unique(label).tolist():
        names = sorted({layout.nets[net].name for net in (low[fault], high[fault]) if net >= 0})
        place = Box(*around[fault].tolist())
        yield Fault(kind, tuple(names), layout.layers[layer].name, place, rule=found.rule)
