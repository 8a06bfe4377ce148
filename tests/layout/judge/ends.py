"""Line ends and corners. Each is looked at in its own frame, where it faces east."""

import klayout.db as db

from tests.layout.judge.geometry import gap, sides
from tests.layout.judge.words import Statement, split


def spacings(scene):
    for rule in scene.layer.stated("SPACING", "ENDOFLINE WITHIN", "ENDTOEND PARALLELEDGE TWOEDGES"):
        width, within, metal = rule.length("ENDOFLINE"), rule.length("WITHIN"), scene.everything
        spacing, end_to_end = rule.length(), rule.length("ENDTOEND", rule.length())
        for polygon, end in _line_ends(metal, width):
            frame, top = end.frame, end.edge.length()
            window = db.Box(0, -within, max(spacing, end_to_end), top + within)
            for side in _sides_in(metal, window, frame, but=polygon):
                edge = side.edge.bbox()
                if side.edge.dx() or side.edge.dy() < 0:
                    continue
                least = end_to_end if side.is_line_end(width) else spacing
                if 0 < edge.left < least and edge.bottom < window.top and edge.top > window.bottom:
                    between = gap(db.Box(0, 0, 0, top), edge)
                    probe = between if between.area() else between.enlarged(0, 1)
                    shielded = metal.within(probe.transformed(frame)).area()
                    if not shielded and _has_parallel_edges(metal, end, rule):
                        yield between.transformed(frame)


def _has_parallel_edges(metal, end, rule):
    if "PARALLELEDGE" not in rule:
        return True
    space, back = Statement(rule[rule.index("PARALLELEDGE") :]).every_length()[:2]
    ahead, top, found = rule.length("WITHIN"), end.edge.length(), set()
    for side in _sides_in(metal, db.Box(-back, -space, ahead, top + space), end.frame):
        edge = side.edge.bbox()
        if not side.edge.dy() and edge.left < ahead and edge.right > -back:
            if side.edge.dx() > 0 and 0 <= -edge.top < space:
                found.add("below")
            if side.edge.dx() < 0 and 0 <= edge.top - top < space:
                found.add("above")
    return len(found) > ("TWOEDGES" in rule)


def keep_outs(scene):
    for rule in scene.layer.stated("EOLKEEPOUT", "EXTENSION", "CORNERONLY"):
        (back, aside, ahead), metal = rule.lengths("EXTENSION"), scene.everything
        for polygon, end in _line_ends(metal, rule.length()):
            window = db.Box(-back, -aside, ahead, end.edge.length() + aside).transformed(end.frame)
            inside = window.enlarged(-1, -1)
            for other in metal.touching(inside):
                if other == polygon:
                    continue
                if "CORNERONLY" in rule:
                    corners = [edge.p1 for edge in other.each_edge() if inside.contains(edge.p1)]
                    found = [db.Box(corner, corner) for corner in corners]
                else:
                    found = [part.bbox() for part in (db.Region(other) & db.Region(window)).each()]
                yield from (gap(end.edge.bbox(), each) for each in found)


def corners(scene):
    metal = scene.everything
    for rule in scene.layer.stated(
        "CORNERSPACING", "CONVEXCORNER WIDTH SPACING", "CORNERONLY EXCEPTEOL"
    ):
        rows = [Statement(row).every_length()[:2] for row in split(rule, "WIDTH")[1:]]
        reach, exempt = max(spacing for _, spacing in rows), rule.length("EXCEPTEOL", 0)
        found = _convex_corners(metal, exempt)
        tiles = {}
        for x, y, east, north in found:
            if not east:
                tiles.setdefault((x // reach, y // reach, north), []).append((x, y))
        for x, y, east, north in found:
            up = 1 if north else -1
            near = [
                (x // reach + i, y // reach + j * up, not north) for i in (0, 1) for j in (0, 1)
            ]
            for u, v in (corner for tile in near if east for corner in tiles.get(tile, ())):
                dx, dy = u - x, (v - y) * up
                if min(dx, dy) >= 0 and any(
                    0 < max(dx, dy) < spacing
                    and (n == 0 or _is_wide(scene, width, db.Point(x, y), db.Point(u, v)))
                    for n, (width, spacing) in enumerate(rows)
                ):
                    yield db.Box(x, y, u, v)


def _convex_corners(metal, exempt):
    """Each with whether it points east and north. Those of exempt line ends are left out."""
    found = []
    for polygon in metal.polygons():
        own = sides(polygon)
        ends = [side.edge for side in own if side.is_line_end(exempt)]
        skipped = {point for edge in ends for point in (edge.p1, edge.p2)}
        for edge, _, turn in own:
            if turn == 1 and edge.p2 not in skipped and not (edge.dx() and edge.dy()):
                east, north = edge.dx() > 0 or edge.dy() < 0, edge.dx() > 0 or edge.dy() > 0
                found.append((edge.p2.x, edge.p2.y, east, north))
    return found


def _is_wide(scene, width, *points):
    return any(scene.metal.wider(width).holds(point) for point in points)


def _line_ends(metal, width):
    for polygon in metal.polygons():
        yield from ((polygon, side) for side in metal.line_ends(polygon, width))


def _sides_in(metal, window, frame, but=None):
    """Those of the polygons near the window, in the frame."""
    for polygon in metal.touching(window.transformed(frame)):
        if but is None or polygon != but:
            yield from sides(polygon.transformed(frame.inverted()))
