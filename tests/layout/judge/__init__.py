"""An independent judge of LEF and DEF. It shares no code with the product.

KLayout reads the shapes and does the geometry. A rule with a keyword that no check here names
is passed over whole.
"""

from dataclasses import dataclass
from typing import NamedTuple

import klayout.db as db

from tests.layout.judge import cuts, enclosure, ends, places, shapes, spacing
from tests.layout.judge.chip import SIGNAL, SUPPLY, Chip
from tests.layout.judge.nets import opens_and_shorts
from tests.layout.judge.scene import BARE, SUPPLIED, WIRED, Scenes
from tests.layout.judge.words import NM

ON_METAL = {
    "spacing": (spacing.between_metal, spacing.from_obstacles, spacing.by_rule),
    "area": (shapes.areas,),
    "end-of-line": (ends.spacings, ends.keep_outs),
    "corner": (ends.corners,),
    "width": (shapes.widths,),
    "step": (shapes.steps,),
    "hole": (shapes.holes,),
    "direction": (places.directions,),
    "shape": (shapes.rectangles,),
    "grid": (places.off_grid, places.outside),
}
ON_CUTS = {
    "spacing": (cuts.overlaps, cuts.spacings, cuts.adjacent, cuts.arrays),
    "width": (cuts.widths,),
    "enclosure": (enclosure.overhangs, enclosure.cut_counts),
    "grid": (places.off_grid, places.outside),
}


class Violation(NamedTuple):
    """The box is in nanometres, rounded outwards."""

    kind: str
    layer: str
    box: tuple


@dataclass
class Findings:
    """A short is a set of nets. It has one net if that touches what belongs to none."""

    opens: set
    shorts: set
    violations: set

    @property
    def is_clean(self):
        return not (self.opens or self.shorts or self.violations)


def judge(def_path, lef_paths, min_area=0.0, near=None):
    """`min_area` is in square microns. With `near`, a list of boxes in nanometres, only the
    violations that touch one are sought; opens and shorts always are, everywhere."""
    chip = Chip(def_path, lef_paths)
    if near is not None:
        near = [db.Box(*(round(side * NM) for side in box)) for box in near]
    scenes = Scenes(chip, WIRED, min_area, near)
    violations = {
        Violation(kind, name, _in_nanometres(box))
        for name, layer in chip.layers.items()
        for kind, checks in (ON_CUTS if layer.is_cut else ON_METAL).items()
        for box in _made_by_wiring(scenes, name, kind, checks)
    }
    return Findings(*opens_and_shorts(scenes), violations)


def _made_by_wiring(scenes, layer, kind, checks):
    given, wiring = (
        (BARE, (SUPPLY, SIGNAL)) if kind in ("spacing", "area") else (SUPPLIED, (SIGNAL,))
    )
    if not any(piece.role in wiring for piece in scenes[layer].pieces):
        return set()
    found = {box for check in checks for box in check(scenes[layer])}
    if scenes.near is not None:
        found = {box for box in found if any(box.touches(each) for each in scenes.near)}
    if found:
        before = Scenes(scenes.chip, given, scenes.min_area, [*found])[layer]
        found -= {box for check in checks for box in check(before)}
    return found


def _in_nanometres(box):
    return box.left // NM, box.bottom // NM, -(-box.right // NM), -(-box.top // NM)
