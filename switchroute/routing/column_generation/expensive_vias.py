"""A bound for boxes whose vias cost far more than their wires.

The LP saves a fraction of a via there, worth more wire than any search could make up. But vias
come whole: if no routing has fewer than V, then each costs at least its cost with cheaper vias,
plus V times the difference.
"""

import math
from dataclasses import replace

import numpy as np

from switchroute.engine.cut import Witness
from switchroute.engine.run import Run
from switchroute.engine.scale import CostScale
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.packing import Packing, Rebate


def via_costs_to_try(encoding: Encoding) -> list[int]:
    """Rising costs below a via's own, or none unless it costs many times the median wire."""
    weight, is_via, parameters = encoding.units, encoding.routing_graph.is_via, encoding.parameters
    via = weight[is_via].max(initial=0)
    wire = 0 if is_via.all() or not via else np.median(weight[~is_via])
    costs = (math.ceil(wires * wire) for wires in parameters.wires_per_via)
    return (
        [cost for cost in costs if cost < via] if via >= parameters.expensive_via * wire > 0 else []
    )


def counting_vias(encoding: Encoding) -> Encoding:
    """The encoding in which a routing costs its number of vias."""
    return replace(encoding, units=encoding.routing_graph.is_via.astype(float), scale=CostScale())


def rebated(encoding: Encoding, packing: Packing, cost: int, count: Run | None) -> Packing:
    """The packing whose nets are priced with vias at this cost. `count` bounds their number."""
    is_via = encoding.routing_graph.is_via[encoding.graph.edge]
    rebate = Rebate(is_via, float(packing.weight[is_via].max() - cost))
    if count:
        evidence, rebate = count.evidence, replace(rebate, fewest=count.lower)
        if evidence and evidence.bound >= count.lower:
            rebate = replace(rebate, witness=Witness(lambda: {"proof": evidence.proof()}))
    return replace(packing, rebate=rebate)
