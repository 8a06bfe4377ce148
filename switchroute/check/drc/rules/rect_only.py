"""RECTONLY: every polygon is a rectangle, so it has no concave corner."""

from collections.abc import Iterator

from switchroute.check.drc.family import Check, Findings
from switchroute.check.drc.nearby import grown
from switchroute.check.drc.plane import Scene
from switchroute.model.layout.rules import RectOnly


class RectOnlyCheck(Check[RectOnly]):
    kind, reads = "shape", (RectOnly,)

    def reach(self) -> int:
        return self.layer.width

    def findings(self, scene: Scene) -> Iterator[Findings]:
        edges = scene[self.index].edges
        places = grown(edges.corners, self.layer.width // 2)
        found = Findings.at(self.rules[0].keyword, places, edges.net, ground=edges.corners)
        yield found.take(~edges.is_convex)
