"""What the heuristics steer by: the latest prices, the blend behind them, and routers."""

import copy
import math

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.routing.blend import Blend
from switchroute.routing.packing import Trees
from switchroute.routing.reroute import Router
from switchroute.routing.valuation import Valuation


class Guide:
    """A valuation, with a copy of the fractional routing from which its prices came."""

    def __init__(self, valuation: Valuation, blend: Blend) -> None:
        self.valuation, self.packing = valuation, valuation.packing
        self._blend = copy.copy(blend)
        self._routers: dict[float, Router] = {}

    def router(self, width: float) -> Router:
        """A router with windows of this excess, in typical weights; maze routing if infinite."""
        if width not in self._routers:
            valuation, packing = self.valuation, self.packing
            if width == math.inf:
                self._routers[width] = Router(packing)
            else:
                # A* is exact for two pins, and quicker than a recursion over a wide window.
                orders = [
                    order if width < 4 or len(pins) > 2 else None
                    for order, pins in zip(valuation.orders, packing.terminals, strict=True)
                ]
                self._routers[width] = Router(packing, self.window(width), orders, valuation.prices)
        return self._routers[width]

    def sample(self, random: np.random.Generator) -> list[Ints]:
        """One of each net's trees, with its share as the chance."""
        return self._blend.sample(random)

    def window(self, width: float) -> Flags:
        """For each net, the arcs of its known trees and of this excess, in typical weights."""
        chosen = self._blend.support()
        if width:
            chosen |= self.valuation.within(width * self.packing.typical_weight)
        return chosen

    def hill(self, tree: Ints, random: np.random.Generator) -> Floats:
        """Extra prices around a random node of a tree, to push wires onto another way round."""
        packing, typical = self.packing, self.packing.typical_weight
        marks = packing.landmarks
        distance = abs(marks - marks[packing.graph.head[random.choice(tree)]]).max(axis=1)
        radius = typical * (1 + random.random() * len(tree) / 5)
        height = np.maximum(1 - distance / radius, 0) * typical * random.uniform(0.3, 2)
        prices = np.zeros(len(packing.capacity))
        prices[packing.resource] = height[packing.graph.head]
        return prices

    def pick_detoured(self, trees: Trees, random: np.random.Generator) -> int:
        """A net at random, the likelier the more excess its tree has."""
        packing, valuation = self.packing, self.valuation
        costs = valuation.arc_costs
        priced = [costs[tree].sum() for tree in trees]
        pairs = zip(valuation.trees, valuation.best, strict=True)
        best = np.array([low if tree is None else costs[tree].sum() for tree, low in pairs])
        chance = np.maximum(priced - best, 0) + 0.1 * packing.typical_weight
        return int(random.choice(len(trees), p=chance / chance.sum()))
