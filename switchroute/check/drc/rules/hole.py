"""MINENCLOSEDAREA: a hole in a polygon has at least this area."""

from collections.abc import Iterator

import numpy as np

from switchroute.check.drc.family import Check, Findings
from switchroute.check.drc.nearby import extents, groups
from switchroute.check.drc.plane import Scene
from switchroute.model.layout.rules import MinEnclosedArea


class HoleCheck(Check[MinEnclosedArea]):
    kind, reads = "hole", (MinEnclosedArea,)

    def reach(self) -> int:
        return max(rule.area for rule in self.rules) // max(self.layer.width, 1)

    def findings(self, scene: Scene) -> Iterator[Findings]:
        plane, rule = scene[self.index], max(self.rules, key=lambda each: each.area)
        rectangles = np.bincount(plane.rectangle_polygon)
        edges = plane.of_polygons(np.flatnonzero(rectangles >= 4)).edges
        count = len(edges.next)
        ring = groups(count, np.arange(count), edges.next)
        x = (edges.boxes[:, 0] - edges.boxes[ring, 0]).astype(float)
        area = np.bincount(ring, x * edges.length * np.array([1, 0, -1, 0])[edges.facing], count)
        found = Findings.at(rule.keyword, extents(edges.boxes, ring, count), edges.net)
        yield found.take((area > 0) & (area < rule.area))
