"""The spacing and the width of cuts."""

import klayout.db as db

from tests.layout.judge.geometry import apart, boxes, gap
from tests.layout.judge.words import Statement, split


def overlaps(scene):
    """Cuts that lie on each other in part."""
    single = db.Region([piece.polygon for piece in scene.pieces])
    single.merged_semantics = False
    return boxes(scene.metal.region.not_members_of(single))


def spacings(scene):
    layer = scene.layer
    rules = layer.stated("SPACING", "", "CENTERTOCENTER")
    for table in layer.every("SPACINGTABLE"):
        if table[1] == "DEFAULT" and not {"LAYER", "SAMENET", "SAMEMETAL"} & {*table}:
            rules.append(Statement(["SPACING", table[2]]))
    own = layer.stated("SPACING", "SAMENET", "CENTERTOCENTER")
    for rule in rules:
        for one, other in _pairs(scene, rule.length()):
            same = own and scene.nets_at(one.center()) & scene.nets_at(other.center())
            if any(_distance(each, one, other) < each.length() for each in own if same) or (
                not same and _distance(rule, one, other) < rule.length()
            ):
                yield gap(one, other)
    for kind, obstacle in scene.obstacles.items():
        usual = max((rule.length() for rule in rules if "CENTERTOCENTER" not in rule), default=0)
        spacing = usual if kind.spacing is None else kind.spacing
        for pair in scene.metal.edges.separation_check(obstacle.edges, spacing, True).each():
            spared = kind.spares_supplies and scene.nets_at(pair.first.p1) & {*scene.chip.supplies}
            if pair.distance() and not spared:
                yield gap(pair.first.bbox(), pair.second.bbox())


def adjacent(scene):
    for rule in scene.layer.stated(
        "SPACING", "ADJACENTCUTS WITHIN", "CENTERTOCENTER EXCEPTSAMEPGNET"
    ):
        within = rule.length("WITHIN")
        for cut in boxes(scene.metal.region):
            near = [other.bbox() for other in scene.everything.touching(cut.enlarged(within))]
            near = [
                other for other in near if other != cut and _distance(rule, cut, other) < within
            ]
            if "EXCEPTSAMEPGNET" in rule:
                supply = scene.nets_at(cut.center()) & {*scene.chip.supplies}
                near = [other for other in near if not supply & scene.nets_at(other.center())]
            if len(near) >= rule.numbers("ADJACENTCUTS")[0]:
                yield from (gap(cut, o) for o in near if _distance(rule, cut, o) < rule.length())


def arrays(scene):
    """An array of n by n cuts or more has its own spacing, and is broken into ones of n by n."""
    for rule in scene.layer.stated("ARRAYSPACING", "CUTSPACING ARRAYCUTS SPACING", "LONGARRAY"):
        inside = rule.length("CUTSPACING")
        sizes = [
            (int(row[0]), Statement(row).length("SPACING")) for row in split(rule, "ARRAYCUTS")[1:]
        ]
        link = max(inside, min(between for _, between in sizes) - 2)
        for cluster in scene.metal.region.sized(link // 2).each_merged():
            cuts = [cut.bbox() for cut in scene.metal.touching(cluster.bbox())]
            cuts = [cut for cut in cuts if cluster.inside(cut.center())]
            short, long = sorted([len({c.left for c in cuts}), len({c.bottom for c in cuts})])
            fitting = [size for size in sizes if size[0] <= short and len(cuts) == short * long]
            if fitting:
                count, between = max(fitting)
                too_large = (short if "LONGARRAY" in rule else long) > count and between > inside
                if too_large or not db.Region(cuts).space_check(inside).is_empty():
                    yield sum(cuts, db.Box())


def widths(scene):
    """Of the merged cuts, so that a neck between two that overlap counts."""
    narrow = db.Region(scene.signal_cuts).width_check(scene.layer.width, True)
    return [gap(pair.first.bbox(), pair.second.bbox()) for pair in narrow.each()]


def _pairs(scene, spacing):
    for pair in scene.metal.edges.space_check(spacing, True).each():
        one, other = (
            next(cut.bbox() for cut in scene.metal.touching(edge.bbox()) if cut.inside(edge.p1))
            for edge in (pair.first, pair.second)
        )
        if one != other:
            yield one, other


def _distance(rule, one, other):
    return one.center().distance(other.center()) if "CENTERTOCENTER" in rule else apart(one, other)
