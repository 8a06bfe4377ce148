"""The rules for one polygon: its area, width, steps, holes and shape."""

from itertools import groupby, pairwise

import klayout.db as db

from tests.layout.judge.geometry import boxes, diagonal_ends, gap, rings
from tests.layout.judge.words import MICRON

TURNS = {"INSIDECORNER": -1, "STEP": 0, "OUTSIDECORNER": 1}


def areas(scene):
    """A MINSIZE rectangle excuses a shape from the LEF's AREA, and from nothing else."""
    layer, region = scene.layer, scene.metal.region
    yield from boxes(region.with_area(0, _area(scene.scenes.min_area), False))
    least = max((rule.numbers()[0] for rule in layer.stated("AREA")), default=None)
    sizes = [each for rule in layer.stated("MINSIZE") for each in rule.lengths()]
    sizes = [*zip(sizes[::2], sizes[1::2], strict=True)]
    if least is not None or sizes:
        for polygon in (
            region if least is None else region.with_area(0, _area(least), False)
        ).each():
            if not any(_fits(polygon, *size) or _fits(polygon, *size[::-1]) for size in sizes):
                yield polygon.bbox()


def _area(square_microns):
    return round(square_microns * MICRON**2)


def _fits(polygon, width, height):
    return not db.Region(polygon).sized(1 - width // 2, 1 - height // 2, 2).is_empty()


def widths(scene):
    layer, metal = scene.layer, scene.metal
    least = next((rule.length() for rule in layer.stated("MINWIDTH")), layer.width)
    for pair in metal.region.width_check(least, True).each():
        if all(metal.holds(end) for end in diagonal_ends(pair)):
            yield gap(pair.first.bbox(), pair.second.bbox())
    for rule in layer.stated("MAXWIDTH"):
        yield from boxes(metal.wider(rule.length()).region)
    tables = layer.stated("WIDTHTABLE", "", "WRONGDIRECTION ORTHOGONAL")
    allowed = sorted({width for rule in tables for width in rule.lengths()})
    for narrow, wide in pairwise(allowed):
        yield from boxes(metal.wider(narrow).region - metal.wider(wide - 1).region)


def steps(scene):
    for rule in scene.layer.stated("MINSTEP", "", f"{' '.join(TURNS)} LENGTHSUM MAXEDGES"):
        turn = next((TURNS[word] for word in rule if word in TURNS), None)
        most = next(iter(rule.numbers("MAXEDGES")), 0)
        for polygon in scene.metal.region.each():
            for run in (run for ring in rings(polygon) for run in _short(ring, rule.length())):
                if (
                    turn in (None, run[0].before + sum(side.after for side in run))
                    and len(run) > most
                    and sum(side.edge.length() for side in run) > rule.length("LENGTHSUM", 0)
                ):
                    yield sum((side.edge.bbox() for side in run), db.Box())


def _short(ring, least):
    """The runs of sides that are shorter than this."""
    start = next((n for n, side in enumerate(ring) if side.edge.length() >= least), 0)
    runs = groupby(ring[start:] + ring[:start], lambda side: side.edge.length() < least)
    return [[*run] for is_short, run in runs if is_short]


def holes(scene):
    for rule in scene.layer.stated("MINENCLOSEDAREA", "", "WIDTH"):
        small = scene.metal.region.holes().with_area(0, _area(rule.numbers()[0]), False)
        if "WIDTH" in rule:
            small = small.not_interacting(scene.metal.wider(rule.length("WIDTH")).region)
        yield from boxes(small)


def rectangles(scene):
    if scene.layer.every("RECTONLY"):
        yield from boxes(scene.metal.region.non_rectangles())
