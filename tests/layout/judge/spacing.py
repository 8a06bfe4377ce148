"""Spacing on routing layers: by width and run, from obstacles, and by a non-default rule."""

from collections import defaultdict
from math import inf
from typing import NamedTuple

import klayout.db as db

from tests.layout.judge.geometry import Metal, apart, diagonal_ends, gap
from tests.layout.judge.words import Statement, split


class Need(NamedTuple):
    """Holds beside metal wider than `over` and at most `up_to` wide, for runs longer than `run`."""

    spacing: int
    over: int | None = None
    up_to: float = inf
    run: int | None = None

    def holds_at(self, width):
        return (self.over is None or width > self.over) and width <= self.up_to


def needs(layer):
    found = [Need(rule.length()) for rule in layer.stated("SPACING")]
    for rule in layer.stated("SPACING", "RANGE"):
        if rule.count("RANGE") == 1:
            low, high = rule.lengths("RANGE")
            found.append(Need(rule.length(), low - 1 if low else None, high))
    for rule in layer.stated("SPACINGTABLE", "PARALLELRUNLENGTH WIDTH"):
        runs = [None, *rule.lengths("PARALLELRUNLENGTH")[1:]]
        for n, row in enumerate(split(rule, "WIDTH")[1:]):
            width, *spacings = Statement(row).every_length()
            for run, spacing in zip(runs, spacings, strict=True):
                # Spacings grow with the width and the run, so a repeated one says nothing new.
                if not any(
                    need.spacing >= spacing and need.up_to == inf and (need.run or 0) <= (run or 0)
                    for need in found
                ):
                    found.append(Need(spacing, width if n else None, inf, run))
    return found


def between_metal(scene):
    metal, own = scene.metal, scene.layer.stated("SPACING", "SAMENET", "PGONLY")
    for need in needs(scene.layer):
        for pair, box in _too_close(need, metal, metal):
            nets = own and scene.nets_at(pair.first.p1) & scene.nets_at(pair.second.p1)
            if not nets or not any(
                apart(pair.first.bbox(), pair.second.bbox()) >= rule.length()
                and ("PGONLY" not in rule or nets & {*scene.chip.supplies})
                for rule in own
            ):
                yield box


def from_obstacles(scene):
    layer, metal = scene.layer, scene.metal
    for kind, obstacle in scene.obstacles.items():
        width = kind.width
        if width is None and scene.chip.technology.thin_obstructions:
            width = layer.width
        checks = []
        for need in needs(layer) if kind.spacing is None else [Need(kind.spacing)]:
            if width is not None and need.holds_at(width):
                need = Need(need.spacing, run=need.run)
            elif width is None and (need.over is not None or need.up_to < inf):
                checks.append((need, obstacle, metal))
            checks.append((need, metal, obstacle))
        for need, one, other in checks:
            for pair, box in _too_close(need, one, other):
                edge = pair.first if one is metal else pair.second
                spared = kind.spares_supplies and scene.nets_at(edge.p1) & {*scene.chip.supplies}
                if pair.distance() and not spared:
                    yield box


def by_rule(scene):
    """From the wiring and the pins of other nets."""
    ruled = defaultdict(db.Region)
    for piece in scene.pieces:
        if piece.spacing:
            ruled[piece.net, piece.spacing].insert(piece.polygon)
    for (net, spacing), region in ruled.items():
        near = scene.pieces_near(region.bbox().enlarged(spacing))
        others = db.Region([piece.polygon for piece in near if piece.net not in (net, None)])
        for pair, box in _too_close(Need(spacing), Metal(region.merged()), Metal(others.merged())):
            if pair.distance():
                yield box


def _too_close(need, one, other):
    """Pairs of edges with their gap. The need goes by the width of the first."""
    wide = one if need.over is None else one.wider(need.over)
    if not need.spacing or wide.region.is_empty():
        return
    edges = one.edges if wide is one else wide.edges & one.edges
    if need.up_to < inf and not (too_wide := one.wider(need.up_to)).region.is_empty():
        edges = edges - too_wide.edges
    if edges is other.edges:
        pairs = edges.space_check(need.spacing, True)
    else:
        pairs = edges.separation_check(other.edges, need.spacing, True)
    for pair in pairs.each():
        box = gap(pair.first.bbox(), pair.second.bbox())
        if any(one.holds(end) or other.holds(end) for end in diagonal_ends(pair)):
            continue
        if box.area() and (one.covers(box) or other.covers(box)):
            continue
        if (
            need.run is None
            or _run(_extent(wide, pair.first), _extent(other, pair.second)) > need.run
        ):
            yield pair.dup(), box


def _extent(metal, edge):
    """The edge, made as long as the metal behind it is: a pad or a branch does not end a run."""
    if edge.dx() and edge.dy():
        return edge
    inward = db.Vector(_sign(edge.dy()), -_sign(edge.dx()))
    strip = db.Box(edge.p1, edge.p2 + inward)
    whole = sum((polygon.bbox() for polygon in metal.touching(strip)), db.Box())
    line = strip.enlarged(*((whole.width(), 0) if edge.dx() else (0, whole.height())))
    box = metal.within(line).interacting(db.Region(strip)).bbox()
    return db.Edge(
        box.p1, db.Point(box.right, box.bottom) if edge.dx() else db.Point(box.left, box.top)
    )


def _run(one, other):
    along = one.d()
    ends = sorted(along.sprod(point - one.p1) / one.length() for point in (other.p1, other.p2))
    return min(ends[1], one.length()) - max(ends[0], 0)


def _sign(number):
    return (number > 0) - (number < 0)
