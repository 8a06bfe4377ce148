"""Where wiring may lie: along its layer's tracks, on the manufacturing grid and in the die."""

from itertools import pairwise

import klayout.db as db

from tests.layout.judge.chip import SIGNAL


def directions(scene):
    layer, region = scene.layer, scene.metal.region
    if not layer.every("RIGHTWAYONGRIDONLY"):
        return
    flat, half = layer.says("DIRECTION", "HORIZONTAL"), layer.width // 2
    yield from (edge.bbox() for edge in _segments(scene) if (edge.dy() if flat else edge.dx()))
    if tracks := scene.chip.netlist.tracks[layer.name, "Y" if flat else "X"]:
        dx, dy = (0, half) if flat else (half, 0)
        narrow = (region - region.sized(-dx, -dy, 2).sized(dx, dy, 2)).merged()
        across = db.Polygon.TD_vtrapezoids if flat else db.Polygon.TD_htrapezoids
        for box in (
            part.bbox() for each in narrow.each() for part in each.decompose_trapezoids(across)
        ):
            width, centre = (
                (box.height(), box.center().y) if flat else (box.width(), box.center().x)
            )
            if width == layer.width and not any(centre in each for each in tracks):
                yield box


def off_grid(scene):
    """Only the outline counts, not a wire's end that lies within other metal."""
    grid, region = scene.chip.technology.grid, scene.metal.region
    if grid and not region.grid_check(grid, grid).is_empty():
        wiring = db.Region([piece.polygon for piece in scene.pieces if piece.role == SIGNAL])
        for edge in (region.edges() & wiring.edges()).each():
            if (edge.x1 if edge.dy() else edge.y1) % grid:
                yield edge.bbox()


def outside(scene):
    if corners := [db.Point(*corner) for corner in scene.chip.netlist.die]:
        die = db.Region(db.Box(*corners) if len(corners) == 2 else db.Polygon(corners))
        lines = db.Edges([*_segments(scene)])
        for pad in (piece.polygon.bbox() for piece in scene.pieces if piece.role == SIGNAL):
            half = min(pad.width(), pad.height()) // 2
            if not pad.inside(die.bbox().enlarged(half, half)):
                yield pad
        lines.merged_semantics = False
        yield from (edge.bbox() for edge in (lines - die).each())


def _segments(scene):
    return (db.Edge(a, b) for line in scene.lines for a, b in pairwise(line) if a != b)
