"""Which pairs of nets the joint separators look at (Separation, section 6)."""

from itertools import combinations

import numpy as np

from switchroute.graphs.arrays import Floats
from switchroute.routing.cutting_planes.arc_columns import ArcColumns


def promising_pairs(columns: ArcColumns, x: Floats, conflicts: Floats) -> list[tuple[int, int]]:
    """A few pairs for each net, those with most conflicts in the primal heuristic first.

    A violated joint cut needs both nets on a common edge, so only such pairs count.
    """
    values = columns.edge_values(x)
    shared = values @ values.T
    pairs = [pair for pair in combinations(range(len(values)), 2) if shared[pair] > 1e-6]
    pairs.sort(key=lambda pair: (-conflicts[pair], -np.round(shared[pair], 6)))
    return pairs[: columns.packing.parameters.pairs_per_net * len(values)]
