"""EOLKEEPOUT: no other polygon enters a box around a line end; with CORNERONLY, no corner of one.

The box reaches backward, to both sides and forward from the end.
"""

from collections.abc import Iterator

import numpy as np

from switchroute.check.drc.family import Check, Findings
from switchroute.check.drc.nearby import among, between, contains, hull, near_pairs
from switchroute.check.drc.plane import Scene
from switchroute.graphs.arrays import Flags, Ints
from switchroute.model.layout.rules import EolKeepOut


class KeepOutCheck(Check[EolKeepOut]):
    kind, reads = "end-of-line", (EolKeepOut,)

    def reach(self) -> int:
        return max(max(rule.backward, rule.side, rule.forward) + rule.width for rule in self.rules)

    def findings(self, scene: Scene) -> Iterator[Findings]:
        plane, edges = scene[self.index], scene[self.index].edges
        for rule in self.rules:
            ends = np.flatnonzero(edges.are_line_ends(rule.width))
            kept_out = edges.around(ends, rule.forward, rule.backward, rule.side, rule.side)
            boxes, polygon = (
                (edges.corners, edges.polygon)
                if rule.corner_only
                else (plane.rectangles.boxes, plane.rectangle_polygon)
            )
            index, other = near_pairs(kept_out, boxes, 0)
            end, inside = ends[index], between(kept_out[index], boxes[other])[0]
            places, net = between(edges.boxes[end], inside)[0], plane.metal.net[polygon[other]]
            found = Findings(
                rule.keyword, places, edges.net[end], net, hull(places, edges.boxes[end])
            )
            is_other = polygon[other] != edges.polygon[end]
            pair = end * len(plane.metal) + polygon[other]
            yield found.take(is_other).take(~_are_parts(inside[is_other], pair[is_other]))


def _are_parts(boxes: Ints, group: Ints) -> Flags:
    """Whether each lies within a larger one of its group, and so adds nothing to it."""
    inner, outer = near_pairs(boxes, boxes)
    is_part = contains(boxes[outer], boxes[inner]) & ~contains(boxes[inner], boxes[outer])
    return among(inner[is_part & (group[inner] == group[outer])], len(boxes))
