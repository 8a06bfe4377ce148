"""SPACING ... ENDOFLINE: a line end keeps a wider distance from the edges that face it.

A line end is an edge shorter than the rule's width between two convex corners. The distance holds
ahead of it and `within` to either side; from another line end it is that of ENDTOEND. With
PARALLELEDGE it holds only if metal runs beside the end, and with TWOEDGES on both sides. As in
OpenROAD, the end's own polygon does not count.
"""

from collections.abc import Iterator

import numpy as np

from switchroute.check.drc.family import Check, Findings
from switchroute.check.drc.nearby import among, between, extents, hull, near_pairs
from switchroute.check.drc.plane import Edges, Scene
from switchroute.graphs.arrays import Ints
from switchroute.model.layout.rules import EndOfLine


class EndOfLineCheck(Check[EndOfLine]):
    kind, reads = "end-of-line", (EndOfLine,)

    def reach(self) -> int:
        return max(
            max(rule.spacing, rule.end_to_end or 0, rule.parallel_within)
            + max(rule.within, rule.parallel_space)
            + rule.width
            for rule in self.rules
        )

    def findings(self, scene: Scene) -> Iterator[Findings]:
        plane, edges = scene[self.index], scene[self.index].edges
        for rule in self.rules:
            is_end = edges.are_line_ends(rule.width)
            ends, ground = _flanked(edges, np.flatnonzero(is_end), rule)
            end_to_end = rule.spacing if rule.end_to_end is None else rule.end_to_end
            ahead = edges.around(ends, max(rule.spacing, end_to_end), 0, rule.within, rule.within)
            index, other = near_pairs(ahead, edges.boxes, 0)
            end = ends[index]
            places, gap = between(edges.boxes[end], edges.boxes[other])
            distance = gap[np.arange(len(end)), edges.facing[end] % 2]
            is_near = distance < np.where(is_end[other], end_to_end, rule.spacing)
            is_near &= edges.facing[other] == (edges.facing[end] + 2) % 4
            is_near &= edges.polygon[other] != edges.polygon[end]
            ground = hull(
                hull(ground[index], places),
                np.where(is_end[other, None], edges.boxes[other], places),
            )
            found = Findings(rule.keyword, places, edges.net[end], edges.net[other], ground)
            found = found.take(is_near)
            shielded = near_pairs(found.places, plane.rectangles.boxes, 0)[0]
            yield found.take(~among(shielded, len(found.one)))


def _flanked(edges: Edges, ends: Ints, rule: EndOfLine) -> tuple[Ints, Ints]:
    """The ends that have the rule's parallel edges, and a box that holds each and reaches those."""
    sides, ground = np.zeros(len(ends), np.int64), edges.boxes[ends]
    for turn, side in ((1, "after"), (3, "before")) if rule.parallel_edges else ():
        beside = edges.around(
            ends, rule.within, rule.parallel_within, **{side: rule.parallel_space}
        )
        index, other = near_pairs(beside, edges.boxes, 0)
        faces = edges.facing[other] == (edges.facing[ends[index]] + turn + 2) % 4
        faces &= edges.polygon[other] != edges.polygon[ends[index]]
        index, other = index[faces], other[faces]
        sides += among(index, len(ends))
        ground = hull(
            ground, extents(between(beside[index], edges.boxes[other])[0], index, len(ends))
        )
    return ends[sides >= rule.parallel_edges], ground[sides >= rule.parallel_edges]
