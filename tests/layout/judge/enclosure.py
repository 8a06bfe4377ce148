"""The metal around a cut, and the number of cuts on wide metal."""

import klayout.db as db

from tests.layout.judge.geometry import apart
from tests.layout.judge.words import after

SIDES = "ABOVE BELOW CUTCLASS"


def overhangs(scene):
    layer = scene.layer
    plain = layer.stated("ENCLOSURE", "", f"{SIDES} END SIDE WIDTH")
    ends = [*layer.stated("ENCLOSURE", "EOL", SIDES), *layer.stated("EOLENCLOSURE", "", SIDES)]
    for cut in scene.signal_cuts if plain or ends else ():
        for name, other_side in ((layer.below, "ABOVE"), (layer.above, "BELOW")):
            if name is None:
                continue
            metal, classes = scene.scenes[name].metal, {None, *_classes(layer, cut)}
            own, at_ends = (
                [r for r in rules if other_side not in r and after(r, "CUTCLASS") in classes]
                for rules in (plain, ends)
            )
            if not _enclosed(cut, metal, own) or any(_near_end(cut, metal, r) for r in at_ends):
                yield cut


def _classes(layer, cut):
    size = sorted([cut.width(), cut.height()])
    for rule in layer.every("CUTCLASS"):
        width = rule.length("WIDTH")
        if size == sorted([width, rule.length("LENGTH", width)]):
            yield rule[1]


def _enclosed(cut, metal, rules):
    """One of the rules for the greatest width that the metal has is enough."""
    rules = [
        rule
        for rule in rules
        if not rule.length("WIDTH") or metal.wider(rule.length("WIDTH") - 1).within(cut).area()
    ]
    widest = max((rule.length("WIDTH", 0) for rule in rules), default=0)
    ways = []
    for rule in (rule for rule in rules if rule.length("WIDTH", 0) == widest):
        first, second = rule.every_length()[:2]
        if "END" not in rule or cut.width() >= cut.height():
            ways.append((first, second))
        if "END" not in rule or cut.width() <= cut.height():
            ways.append((second, first))
    return not ways or any(metal.covers(cut.enlarged(*way)) for way in ways)


def _near_end(cut, metal, rule):
    width, overhang, opposite = [*rule.every_length(), 0][:3]
    for polygon in metal.touching(cut):
        for side in metal.line_ends(polygon, width):
            if not opposite and not side.edge.bbox().touches(cut.enlarged(overhang)):
                continue
            seen = cut.transformed(side.frame.inverted())
            low, high = max(seen.bottom, 0), min(seen.top, side.edge.length())
            if low >= high or seen.right > 0:
                continue
            behind = db.Box(seen.left - opposite, low, seen.right, high)
            if metal.covers(db.Box(seen.left, low, 0, high).transformed(side.frame)) and (
                -seen.right < overhang or not metal.covers(behind.transformed(side.frame))
            ):
                return True
    return False


def cut_counts(scene):
    """MINIMUMCUT, which the routing layers state."""
    layer = scene.layer
    for name, other_side in ((layer.below, "FROMBELOW"), (layer.above, "FROMABOVE")):
        rules = name and scene.chip.layers[name].stated(
            "MINIMUMCUT", "WIDTH", "WITHIN FROMABOVE FROMBELOW LENGTH"
        )
        for rule in rules or ():
            if other_side in rule:
                continue
            metal = scene.scenes[name].metal
            for cut in scene.signal_cuts:
                if _on_wide(cut, metal, rule) and _count(scene, cut, rule) < rule.numbers()[0]:
                    yield cut


def _on_wide(cut, metal, rule):
    wide = metal.wider(rule.length("WIDTH"))
    if "LENGTH" not in rule:
        return wide.within(cut).area() > 0
    least, distance = rule.every_length()[-2:]
    own = db.Region(metal.touching(cut)).interacting(db.Region(cut))
    near = db.Region(wide.touching(cut.enlarged(distance))).interacting(own)
    long = near.with_bbox_max(least + 1, None, False)
    return any(apart(cut, part.bbox()) < distance for part in long.decompose_trapezoids().each())


def _count(scene, cut, rule):
    """The cuts that join the same two polygons: in one overlap, or within the rule's distance."""
    layers = [name for name in (scene.layer.below, scene.layer.above) if name]
    metals = [db.Region(scene.scenes[name].metal.touching(cut)) for name in layers]
    own = [metal.interacting(db.Region(cut)) for metal in metals]
    both = own[0] & own[-1]
    has_distance = "WITHIN" in rule[: rule.index("LENGTH") if "LENGTH" in rule else None]
    both = both if has_distance else both.interacting(db.Region(cut))
    cuts = db.Region(scene.metal.touching(both.bbox())).overlapping(both)
    cuts = [each.bbox() for each in cuts.each()]
    if not has_distance:
        return len(cuts)
    group = [cut]
    for member in group:
        group += [c for c in cuts if c not in group and apart(member, c) < rule.length("WITHIN")]
    return len(group)
