"""What the duals of the master's rows make arcs, Steiner points and joins cost.

`prices` has one entry for each resource, and then one for each cut.
"""

import numpy as np

from switchroute.graphs.arrays import Floats
from switchroute.routing.problem.packing import Packing

# Binary places below a typical weight. So rounded, prices sum exactly.
PRICE_BITS = 16


def arc_costs(packing: Packing, prices: Floats) -> Floats:
    """What each arc costs each net; a single row serves all nets if they pay alike."""
    cost = (packing.rebated_weight + prices[packing.resource])[None]
    if packing.cuts and packing.cuts.on_arcs:
        return cost + packing.cuts.on_arcs.costs(prices[packing.resources :])
    return cost


def point_costs(packing: Packing, prices: Floats) -> tuple[Floats, float]:
    """What the Steiner point of each pin costs at each node, and what that adds to every routing.

    Each point lies somewhere, so its costs can all be raised until the least is 0.
    """
    cost, added = packing.no_point_costs, 0.0
    if packing.cuts and packing.cuts.on_points:
        cost = cost + packing.cuts.on_points.costs(prices[packing.resources :])
        least = cost.min(axis=1, keepdims=True)
        cost, added = cost - least, -float(least.sum())
    return cost if packing.forbidden is None else np.where(packing.forbidden, np.inf, cost), added


def join_costs(packing: Packing, prices: Floats) -> dict[int, Floats]:
    """What a join costs on each layer, for the nets that pay for any."""
    if not packing.cuts or not packing.cuts.on_joins:
        return {}
    cost = packing.cuts.on_joins.costs(prices[packing.resources :])
    own = np.broadcast_to(cost, (packing.nets, cost.shape[1]))
    return {net: own[net] for net in np.flatnonzero(own.any(axis=1)).tolist()}


def capped(packing: Packing, prices: Floats) -> Floats:
    """The prices, with the duals of cuts scaled down until no credit exceeds its arc's cost.

    Pricing needs costs of at least 0, and any duals of the right sign give a valid bound.
    """
    if not packing.cuts or not (credits := packing.cuts.credits):
        return prices
    duals = prices[packing.resources :].copy()
    cost, credit = packing.rebated_weight + prices[packing.resource], credits.costs(duals)
    too_much = packing.allowed & (credit > cost)
    ratio = np.divide(cost, credit, out=np.ones(too_much.shape), where=too_much).min(axis=1)
    scale = np.ones(len(duals))
    np.minimum.at(scale, credits.row, np.where(credits.factor > 0, ratio, 1).min(axis=1))
    return np.append(prices[: packing.resources], duals * scale)


def shared_costs(packing: Packing, prices: Floats) -> tuple[Floats, Floats] | None:
    """What the cuts that treat all nets alike add to resources and to Steiner points, if any."""
    cuts = packing.cuts
    if not cuts or not cuts.on_arcs:
        return None
    duals = prices[packing.resources :] * cuts.is_shared
    if not duals.any():
        return None
    on_resources = np.zeros(packing.resources)
    on_resources[packing.resource] = cuts.on_arcs.costs(duals)[0]
    return on_resources, point_costs(packing, np.append(on_resources, duals))[0]
