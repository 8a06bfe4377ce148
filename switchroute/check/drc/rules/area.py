"""AREA and MINSIZE: a polygon has the area, or else room for a rectangle of one of the sizes."""

from collections.abc import Iterator

import numpy as np

from switchroute.check.drc.family import Check, Findings
from switchroute.check.drc.nearby import among, both, extents, sizes
from switchroute.check.drc.plane import Scene
from switchroute.model.layout.rules import Area


class AreaCheck(Check[Area]):
    kind, reads, covers_supplies = "area", (Area,), True

    def reach(self) -> int:
        """A wire of this length is large enough."""
        width = max(self.layer.width, 1)
        return max(
            min([rule.area // width + 1, *(max(size) for size in rule.sizes)])
            for rule in self.rules
        )

    def findings(self, scene: Scene) -> Iterator[Findings]:
        plane, count = scene[self.index], len(scene[self.index].metal)
        is_left = among(plane.polygon[plane.metal.is_wiring], count)
        for rule in self.rules if is_left.any() else ():
            is_small = is_left & (plane.areas < rule.area)
            for size in rule.sizes:
                fits = both(np.sort(sizes(plane.rectangles.boxes), axis=1) >= sorted(size))
                is_small[plane.rectangle_polygon[fits]] = False
            if is_small.any():
                places = extents(plane.metal.boxes, plane.polygon, count)
                yield Findings.at(rule.keyword, places, plane.metal.net).take(is_small)
            is_left &= ~is_small
