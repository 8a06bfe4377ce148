"""Holds a stored result against a solve of the same instance."""

from dataclasses import dataclass, replace

from switchroute.check import Fault
from switchroute.check.verdict import counted, exact, show
from switchroute.model import Result

# With rounded weights, "optimal" means within this relative gap.
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Comparison:
    """`optimum` is None unless it is proven. `refuted` is a claim that the solve shows false."""

    summary: str
    optimum: float | None
    best_bound: float | None
    refuted: Fault | None = None


def comparison(stored: Result, cost: float | None, best: Result) -> Comparison:
    """`cost` is that of the stored routing, if it has a valid one."""
    optimum = best.upper_bound if best.status == "optimal" else None
    words = [_standing(best), *([] if cost is None else [_distance(stored, cost, best)])]
    found = Comparison(" ".join(filter(None, words)), optimum, best.lower_bound)
    claim = None if stored.kept else _false_claim(stored, cost, best)
    return replace(found, refuted=Fault(claim)) if claim else found


def _standing(best: Result) -> str:
    where = "" if best.tracks is None else f" in {counted(best.tracks, 'track')}"
    if best.status == "infeasible":
        return f"There is no routing{where}."
    if best.status == "optimal":
        return f"The optimum is {best.upper_bound}{where}."
    lower, upper = best.lower_bound, best.upper_bound
    span = f"at least {lower}" if upper is None else f"between {lower} and {upper}"
    return f"The solve was stopped: the optimum is {span}{where}."


def _distance(stored: Result, cost: float, best: Result) -> str:
    if spare := _spare_tracks(stored, best):
        return (
            f"This routing has {counted(abs(spare), 'track')} {'more' if spare > 0 else 'fewer'}."
        )
    if best.status != "optimal":
        most = show(exact(cost) - exact(best.lower_bound or 0))
        return f"This routing is at most {most} above it."
    optimum = best.upper_bound or 0
    if cost <= optimum:
        return "This routing is optimal."
    share = f", or {(cost - optimum) / optimum:.1%}" if optimum else ""
    return f"This routing is {show(exact(cost) - exact(optimum))} above it{share}."


def _false_claim(stored: Result, cost: float | None, best: Result) -> str | None:
    if best.upper_bound is None:
        return None
    found, is_optimal = f"there is a routing of cost {best.upper_bound}", stored.status == "optimal"
    if stored.status == "infeasible":
        return f"it claims that there is no routing, but {found}"
    if spare := _spare_tracks(stored, best):  # costs in other tracks say nothing
        fewer, is_optimal = counted(best.tracks or 0, "track"), is_optimal and spare > 0
        return f"it claims to be optimal, but there is a routing in {fewer}" if is_optimal else None
    lower = cost if is_optimal and cost is not None else stored.lower_bound
    if lower is None or lower <= best.upper_bound * (1 + _TOLERANCE):
        return None
    return (
        f"it claims {'to be optimal' if is_optimal else f'a lower bound of {lower}'}, but {found}"
    )


def _spare_tracks(stored: Result, best: Result) -> int:
    return 0 if stored.tracks is None or best.tracks is None else stored.tracks - best.tracks
