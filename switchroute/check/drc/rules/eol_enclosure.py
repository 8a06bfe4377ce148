"""EOLENCLOSURE and ENCLOSURE ... EOL: a line end overhangs a cut behind it by at least a length.

The other overhang is on the opposite side of a cut that lies that close to the end, or within one
width of it.
"""

from collections.abc import Iterator

import numpy as np

from switchroute.check.drc.family import Check, Findings
from switchroute.check.drc.nearby import among, between, grown, hull, near_pairs
from switchroute.check.drc.plane import Scene
from switchroute.check.drc.rules.enclosure import is_of_class
from switchroute.model.layout.rules import EolEnclosure


class EolEnclosureCheck(Check[EolEnclosure]):
    kind, reads = "enclosure", (EolEnclosure,)

    def layers(self) -> list[int]:
        return [self.index, *self.metals()]

    def reach(self) -> int:
        return max(rule.overhang + rule.other_overhang + 2 * rule.width for rule in self.rules)

    def findings(self, scene: Scene) -> Iterator[Findings]:
        for rule in self.rules:
            cuts = scene[self.index].distinct
            cuts = cuts[is_of_class(cuts, rule.cut)]
            for metal in self.metals(rule.side) if rule.width and len(cuts) else ():
                plane, edges = scene[metal], scene[metal].edges
                ends = np.flatnonzero(edges.are_line_ends(rule.width))
                behind = edges.around(ends, backward=rule.overhang + rule.width)
                index, cut = near_pairs(behind, cuts.boxes, 0)
                end, own, each = ends[index], cuts[cut], np.arange(len(cut))
                places, gap = between(edges.boxes[end], own.boxes)
                is_short = gap[each, edges.facing[end] % 2] < rule.overhang
                opposite, needed = (edges.facing[end] + 2) % 4, own.boxes.copy()
                needed[each, opposite] += np.where(opposite < 2, -1, 1) * rule.other_overhang
                is_short |= ~among(plane.holders(needed, own.net)[0], len(cut))
                is_behind = among(plane.holders(places, own.net)[0], len(cut))
                ground = hull(grown(own.boxes, rule.other_overhang), edges.boxes[end])
                found = Findings.at(rule.keyword, own.boxes, own.net, ground=ground)
                yield found.take(is_short & is_behind & (edges.net[end] == own.net))
