"""CORNERSPACING: two convex corners that face each other keep a distance in x or in y.

With CORNERTOCORNER the distance is Euclid's. It grows with the width of the metal at the corner,
and the first of the spacings holds for any width. EXCEPTEOL exempts the corners of line ends.
Corners that touch are left to the checks for shorts and spacing.
"""

from collections.abc import Iterator

import numpy as np

from switchroute.check.drc.family import Check, Findings
from switchroute.check.drc.nearby import between, both, grown, is_closer, pairs_among, widths
from switchroute.check.drc.plane import Scene
from switchroute.model.layout.rules import CornerSpacing

# Where the convex corner points that ends an edge of each facing.
_OUTWARDS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


class CornerCheck(Check[CornerSpacing]):
    kind, reads = "corner", (CornerSpacing,)

    def reach(self) -> int:
        return max(sum(row) + rule.except_eol for rule in self.rules for row in rule.spacings)

    def findings(self, scene: Scene) -> Iterator[Findings]:
        plane, edges = scene[self.index], scene[self.index].edges
        for rule in self.rules:
            is_end = edges.are_line_ends(rule.except_eol)
            corners = np.flatnonzero(edges.is_convex & ~is_end & ~is_end[edges.next])
            at, facing, net = edges.corners[corners], edges.facing[corners], edges.net[corners]
            spacing, width = np.full(len(at), rule.spacings[0][1]), np.zeros(len(at), np.int64)
            for wider_than, wider_spacing in rule.spacings[1:]:
                corner, rectangle = plane.holders(at, net)
                wide = corner[widths(plane.rectangles.boxes[rectangle]) > wider_than]
                spacing[wide], width[wide] = wider_spacing, wider_than
            a, b = pairs_among(at, spacing)
            places, gap = between(at[a], at[b])
            is_near = is_closer(gap, np.maximum(spacing[a], spacing[b]), rule.corner_to_corner)
            is_near &= (facing[b] == (facing[a] + 2) % 4) & ~both(gap == 0)
            is_near &= both((at[b] - at[a])[:, :2] * _OUTWARDS[facing[a]] >= 0)
            ground = grown(places, np.maximum(width[a], width[b]) + rule.except_eol)
            yield Findings(rule.keyword, places, net[a], net[b], ground).take(is_near)
