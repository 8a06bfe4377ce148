"""A bound for boxes whose vias cost far more than their wires.

The LP saves a fraction of a via there, worth more wire than any search could make up. But vias
come whole: if no routing has fewer than V, then each costs at least its cost with cheaper vias,
plus V times the difference.
"""

import math
from dataclasses import replace

import numpy as np

from switchroute.routing.board import Board
from switchroute.routing.packing import Packing, Rebate

_DEAR = 10
_WIRES_PER_VIA = (2, 4, 6, 9, 14, 22, 35, 60, 100)


def via_costs_to_try(board: Board) -> list[int]:
    """Rising costs below a via's own, or none unless it costs many times the median wire."""
    weight, is_via = board.packing.weight[board.graph.forward], board.fabric.is_via
    via = weight[is_via].max(initial=0)
    wire = 0 if is_via.all() else np.median(weight[~is_via])
    costs = (math.ceil(wires * wire) for wires in _WIRES_PER_VIA)
    return [cost for cost in costs if cost < via] if via >= _DEAR * wire > 0 else []


def counting_vias(board: Board) -> Board:
    """The board on which a routing costs its number of vias."""
    return Board(board.fabric, board.fabric.is_via.astype(float), board.model)


def rebated(board: Board, packing: Packing, cost: int, fewest_vias: float) -> Packing:
    """The packing whose nets are priced with vias at this cost."""
    is_via = board.fabric.is_via[board.graph.edge]
    saving = packing.weight[is_via].max() - cost
    return replace(packing, rebate=Rebate(is_via * saving, fewest_vias * saving))
