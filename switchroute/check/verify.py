"""The checks that all problems share: stated costs, bounds and status."""

import importlib
import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from switchroute.check.claims import for_channel, of_bound, of_infeasibility
from switchroute.check.verdict import (
    Tally,
    Verdict,
    VerificationError,
    counted,
    exact,
    expect,
    expect_equal,
    is_equal,
    show,
)
from switchroute.model import (
    Channel,
    InputError,
    Instance,
    Network,
    Options,
    Result,
    RoutedNet,
    Solution,
    SteinerProblem,
)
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
    for net, length in zip(solution.nets, tally.lengths, strict=True):
        expect_equal(f"the length of net {net.name}", net.length, length)
    expect_equal("the cost", solution.cost, tally.cost)
    expect_equal("the number of vias", solution.vias, Fraction(tally.vias))
    return tally


def verify(instance: Instance, result: Result) -> Verdict:
    """Check a result against its instance; raise `VerificationError` if it is wrong.

    Settings under which the instance cannot be solved raise `InputError`.
    """
    options = _options(instance, result)
    require_settings(instance, options, result.tracks)
    verdict = _check(instance, options, result)
    if isinstance(instance, Channel):
        verdict = for_channel(verdict, instance, options, result)
    if result.rests_on and not verdict.proven:
        trusted = f"The solver took the cuts of {' and '.join(result.rests_on)} on trust."
        verdict = replace(verdict, summary=f"{verdict.summary} {trusted}")
    settings = f"the model is {options.model}"
    if options.model in LAYERED_MODELS:
        verdict = replace(verdict, layers=options.layers, via_cost=options.via_cost)
        settings += (
            f", with {counted(options.layers, 'layer')} and via cost {show(options.via_cost)}"
        )
    if verdict.tracks is not None:
        settings += f", in {counted(verdict.tracks, 'track')}"
    stranger = f"the result names the instance {result.instance}, but this one is {instance.name}"
    return replace(
        verdict,
        summary=f"{verdict.summary}\nAs checked, {settings}.",
        model=options.model,
        warning=stranger if result.instance != instance.name else None,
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
    solution = Solution(upper, result.nets, result.vias or 0)
    tally = check_solution(instance, options, solution, result.tracks)
    # Lengths that no float holds may have been rounded before they were added up.
    lengths = (net.length for net in result.nets)
    stated = (Fraction(each) if isinstance(each, int) else exact(each) for each in lengths)
    if not is_equal(result.wire_length, sum(stated, Fraction(0))):
        expect_equal("the wire length", result.wire_length, sum(tally.lengths, Fraction(0)))
    expect(lower is None or lower <= upper, f"the lower bound {lower} is above the cost {upper}")
    expect(result.status != "optimal" or lower == upper, "status optimal, but the bounds differ")
    if lower is not None and result.gap is not None:
        gap = (upper - lower) / upper if upper else 0
        expect(abs(result.gap - gap) < 1e-6, f"the gap is given as {result.gap} but is {gap:.6g}")
    return of_bound(instance, options, result, tally.cost)


def _options(instance: Instance, result: Result) -> Options:
    expect(result.model in instance.MODELS, f"model {result.model} does not fit this instance")
    layers = 2 if result.layers is None else result.layers
    try:
        return Options(result.model, layers, 1 if result.via_cost is None else result.via_cost)
    except InputError as fault:
        raise VerificationError(str(fault)) from None
