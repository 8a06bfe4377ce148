"""One layer as the checks see it: with all of the wiring or part of it, everywhere or in places."""

from functools import cached_property

import klayout.db as db

from tests.layout.judge.chip import FILL, PIN, SIGNAL, SUPPLY
from tests.layout.judge.geometry import Metal

WIRED, SUPPLIED, BARE = (PIN, FILL, SUPPLY, SIGNAL), (PIN, FILL, SUPPLY), (PIN, FILL)


class Scenes(dict):
    """By layer. Only the pieces with these roles are there."""

    def __init__(self, chip, roles, min_area, near=None):
        self.chip, self.roles, self.min_area, self.near = chip, roles, min_area, near

    def __missing__(self, name):
        self[name] = Scene(self, self.chip.layers[name])
        return self[name]


class Scene:
    def __init__(self, scenes, layer):
        self.scenes, self.chip, self.layer = scenes, scenes.chip, layer
        self.pieces = [p for p in self.chip.pieces[layer.name] if p.role in scenes.roles]
        self.lines = self.chip.lines[layer.name] if SIGNAL in scenes.roles else []

    @cached_property
    def _window(self):
        kinds = self.chip.obstacles[self.layer.name]
        reach = max([self.layer.reach, *(kind.spacing or 0 for kind in kinds)])
        return db.Region([box.enlarged(reach + 1) for box in self.scenes.near])

    def _near(self, region):
        """Whole polygons. An array of cuts has no reach, so cuts all stay."""
        if self.scenes.near is None or self.layer.is_cut:
            return region
        return region.interacting(self._window)

    @cached_property
    def whole(self):
        return self.chip.region(self.layer.name, *self.scenes.roles).merged()

    @cached_property
    def metal(self):
        return Metal(self._near(self.whole))

    @cached_property
    def obstacles(self):
        kinds = self.chip.obstacles[self.layer.name]
        return {kind: Metal(self._near(region.merged())) for kind, region in kinds.items()}

    @cached_property
    def everything(self):
        """The metal and the obstacles."""
        return Metal(self.metal.region, *(each.region for each in self.obstacles.values()))

    @cached_property
    def signal_cuts(self):
        cuts = {piece.polygon.bbox() for piece in self.pieces if piece.role == SIGNAL}
        near = self.scenes.near
        return [cut for cut in cuts if near is None or any(cut.touches(box) for box in near)]

    @cached_property
    def _index(self):
        shapes = db.Shapes()
        for n, piece in enumerate(self.pieces):
            shapes.insert(db.BoxWithProperties(piece.polygon.bbox(), {0: n}))
        return shapes

    def pieces_near(self, box):
        return [self.pieces[shape.property(0)] for shape in self._index.each_touching(box)]

    def nets_at(self, point):
        near = self.pieces_near(db.Box(point, point))
        return {piece.net for piece in near if piece.polygon.inside(point)} - {None}
