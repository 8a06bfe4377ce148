"""The checks that all problems share: stated costs, bounds and status."""

import importlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from switchroute.check.claims import for_channel, of_bound, of_infeasibility
from switchroute.check.settings import in_words, options_of, under_settings
from switchroute.check.verdict import (
    Fault,
    Tally,
    Verdict,
    VerificationError,
    exact,
    expect,
    expect_none,
    is_equal,
    misstated,
    show,
)
from switchroute.model import (
    Channel,
    Instance,
    Network,
    Options,
    Remedy,
    Result,
    RoutedNet,
    Solution,
    SteinerProblem,
)
from switchroute.model.relaxing import relaxed
from switchroute.model.settings import require_settings
from switchroute.model.switchbox import LAYERED_MODELS


def check_wires(
    instance: Instance, options: Options, nets: Sequence[RoutedNet], tracks: int | None = None
) -> Tally:
    """Check that the edges solve the instance, whatever lengths they state, and add them up."""
    modules: dict[type, str] = {SteinerProblem: "steiner", Network: "network"}
    module = importlib.import_module(f"switchroute.check.{modules.get(type(instance), 'routing')}")
    tally: Tally = module.tally(instance, options, nets, tracks)
    return tally


def check_solution(
    instance: Instance, options: Options, solution: Solution, tracks: int | None = None
) -> Tally:
    """Check the edges and every number that is stated with them."""
    tally = check_wires(instance, options, solution.nets, tracks)
    expect_none(_wrong_sums(solution, tally))
    return tally


def verify(
    instance: Instance,
    result: Result,
    model: str | None = None,
    layers: int | None = None,
    via_cost: float | None = None,
) -> Verdict:
    """Check a result under these settings or else its own. A wrong one raises `VerificationError`.

    Settings under which the instance cannot be solved raise `InputError`.
    """
    result, other_settings = under_settings(instance, result, model, layers, via_cost)
    options = options_of(instance, result)
    require_settings(instance, options, result.tracks)
    verdict = _check(instance, options, with_sums(instance, options, result))
    if isinstance(instance, Channel):
        verdict = for_channel(verdict, instance, options, result)
    notes = [_of_remedy(instance, result.remedy)] if result.remedy else []
    if result.rests_on and not verdict.proven:
        notes.append(f"The solver took the cuts of {' and '.join(result.rests_on)} on trust.")
    if result.kept and not verdict.proven:
        notes.append(f"Its claims hold only while it keeps the wires of {', '.join(result.kept)}.")
    if options.model in LAYERED_MODELS:
        verdict = replace(verdict, layers=options.layers, via_cost=options.via_cost)
    settings = in_words(replace(result, tracks=verdict.tracks))
    stranger = f"the result names the instance {result.instance}, but this one is {instance.name}"
    warnings = [stranger] * (result.instance != instance.name) + [other_settings or ""]
    return replace(
        verdict,
        summary=f"{' '.join((verdict.summary, *notes))}\nAs checked, the model is {settings}.",
        model=options.model,
        warning="; ".join(filter(None, warnings)) or None,
    )


def with_sums(instance: Instance, options: Options, result: Result) -> Result:
    """A result of the short form in full, if its wires are valid. What it does state stays."""
    if not result.is_short or result.status in ("infeasible", "unknown"):
        return result
    tally = check_wires(instance, options, result.nets, result.tracks)
    lengths = zip(result.nets, tally.lengths, strict=True)
    upper = show(tally.cost) if result.upper_bound is None else result.upper_bound
    is_implied = result.status == "optimal" and result.lower_bound is None
    return replace(
        result,
        nets=tuple(replace(net, length=show(length)) for net, length in lengths),
        lower_bound=upper if is_implied else result.lower_bound,
        upper_bound=upper,
        wire_length=show(sum(tally.lengths, Fraction(0))),
        vias=tally.vias,
        is_short=False,
    )


def _check(instance: Instance, options: Options, result: Result) -> Verdict:
    lower, upper = result.lower_bound, result.upper_bound
    for number in (lower, upper, result.gap):
        expect(number is None or math.isfinite(number), f"{number} is no bound or gap")
    solved = result.status in ("optimal", "feasible")
    expect(solved == (upper is not None), f"status {result.status} with upper bound {upper}")
    if upper is None:
        expect(not any(net.edges for net in result.nets), f"status {result.status} with wires")
        if result.status == "infeasible":
            return of_infeasibility(instance, options, result)
        return of_bound(instance, options, result, None)
    tally = check_wires(instance, options, result.nets, result.tracks)
    solution = Solution(upper, result.nets, result.vias or 0)
    expect_none([*_wrong_sums(solution, tally), *_wrong_figures(result, upper, tally)])
    return of_bound(instance, options, result, tally.cost)


def _wrong_sums(solution: Solution, tally: Tally) -> Iterator[Fault]:
    for net, length in zip(solution.nets, tally.lengths, strict=True):
        yield from misstated(f"the length of net {net.name}", net.length, length)
    yield from misstated("the cost", solution.cost, tally.cost)
    yield from misstated("the number of vias", solution.vias, Fraction(tally.vias))


def _wrong_figures(result: Result, upper: float, tally: Tally) -> Iterator[Fault]:
    # Lengths that no float holds may have been rounded before they were added up.
    lower, lengths = result.lower_bound, (net.length for net in result.nets)
    stated = (Fraction(n) if isinstance(n, int) else exact(n) for n in lengths if math.isfinite(n))
    if not is_equal(result.wire_length, sum(stated, Fraction(0))):
        yield from misstated("the wire length", result.wire_length, sum(tally.lengths, Fraction(0)))
    if lower is not None and lower > upper:
        yield Fault(f"the lower bound {lower} is above the cost {upper}")
    elif result.status == "optimal" and lower != upper:
        yield Fault("status optimal, but the bounds differ")
    elif lower is not None and result.gap is not None:
        gap = (upper - lower) / upper if upper else 0
        if abs(result.gap - gap) >= 1e-6:
            yield Fault(f"the gap is given as {result.gap} but is {gap:.6g}")


def _of_remedy(instance: Instance, remedy: Remedy) -> str:
    """Its routing is checked on the changed instance. That it is minimal has no proof."""
    if isinstance(instance, SteinerProblem | Network) or not remedy.result:
        raise VerificationError("a remedy must hold a routing")
    try:
        cost = verify(relaxed(instance, remedy), remedy.result).cost
    except VerificationError as error:
        faults = (fault._replace(text=f"in the remedy, {fault.text}") for fault in error.faults)
        raise VerificationError(*faults) from None
    expect(cost is not None, "a remedy must hold a routing")
    trusted = " That no smaller one helps rests on the solver." * remedy.minimal
    return f"The remedy, to {remedy}, has a valid routing of cost {cost}.{trusted}"
