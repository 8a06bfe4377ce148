"""`solve` and `bounds`, from an instance to the solver for its kind, and `verify` for a result.

Solvers are imported on their own thread, so that importing the package stays instant and a time
limit holds from the first moment.
"""

import importlib
import math
import threading
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING

from switchroute import check, formats
from switchroute.check import Verdict, check_solution
from switchroute.check.watch import watched
from switchroute.engine.checking import watch_for
from switchroute.engine.events import Listener
from switchroute.engine.limits import Limits, cores
from switchroute.formats.source import FilePath, shown_name
from switchroute.model import (
    Bounds,
    Channel,
    GraphPacking,
    Instance,
    Network,
    Options,
    Result,
    SteinerProblem,
)
from switchroute.model.arguments import checks_arguments
from switchroute.model.errors import require
from switchroute.model.options import FORMULATIONS, require_choice, require_time_limit
from switchroute.model.relaxing import relaxed
from switchroute.model.separation import OwnSeparator
from switchroute.model.settings import chosen_layers, chosen_model, require_settings

if TYPE_CHECKING:
    from switchroute.engine.run import Run
    from switchroute.plugins import Separating
    from switchroute.routing.parameters import Parameters

COMPILING = (
    "compiling the solver's kernels, which does not count against the time limit; "
    "later runs load them from a cache"
)


@checks_arguments
def solve(
    instance: Instance | FilePath,
    model: str | None = None,
    *,
    layers: int | None = None,
    via_cost: float = 1,
    time_limit: float | None = None,
    gap: float = 0.0,
    search: str = "auto",
    cuts: Iterable[str] | None = None,
    threads: int | None = None,
    seed: int = 0,
    certify: bool = False,
    tracks: int | None = None,
    start: Result | FilePath | None = None,
    keep: Iterable[str] | None = None,
    relax: str | None = None,
    separators: "Iterable[Separating] | None" = None,
    parameters: "Parameters | None" = None,
    progress: Listener | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Solve an instance to proven optimality, or return the best result at a limit.

    With `certify`, a routing is searched for only in ways that leave a whole proof.
    `start` is a stored solution to begin from, whose nets that match `keep` stay as they are.
    If there is no routing, `relax` looks for a remedy. `progress` receives the solver's events.
    Your own `separators` join the router's loop, and `parameters` replace its own.
    Setting `stop`, or Ctrl-C, acts like the time limit. Bad options raise `InputError`.
    """
    problem = _instance(instance, tracks)
    options = Options(
        chosen_model(problem, model),
        chosen_layers(problem, model, layers),
        via_cost,
        time_limit,
        gap,
        search,
        cut_classes(cuts),
        threads_or_default(threads),
        seed,
        certify,
        separators_of(separators),
        relax,
    )
    patterns = [keep] if isinstance(keep, str) else list(keep or ())
    require(start is not None or not patterns, "--keep needs --start, the routing to keep nets of")
    _require_fitting(problem, options, bool(patterns))
    own = _for_router(problem, parameters)

    def solver(part: Instance, first: Result | None, listener: Listener | None) -> Result:
        return _run(
            part, options, listener, stop, lambda s, run: s.solve(part, run, first, *own)
        ).result()

    if start is None:
        result = solver(problem, None, progress)
    else:
        from switchroute.starting import solve_from

        result = solve_from(problem, options, _stored(start, problem), patterns, progress, solver)
    further = {
        "tracks": problem.tracks if isinstance(problem, Channel) else None,
        "start": repr(start) if isinstance(start, Result) else start and shown_name(start),
        "keep": patterns or None,
        "parameters": parameters and _changed(parameters),
    }
    recorded = options.keywords | {name: each for name, each in further.items() if each is not None}
    if (remedy := result.remedy) and remedy.result:
        assert not isinstance(problem, SteinerProblem | Network)
        drawable = replace(remedy.result, problem=relaxed(problem, remedy))
        result = replace(result, remedy=replace(remedy, result=drawable))
    return replace(result, options=recorded, problem=problem)


@checks_arguments
def bounds(
    instance: Instance | FilePath,
    model: str | None = None,
    *,
    formulation: str | None = None,
    cuts: Iterable[str] | None = None,
    layers: int | None = None,
    via_cost: float = 1,
    tracks: int | None = None,
    time_limit: float | None = None,
    parameters: "Parameters | None" = None,
    progress: Listener | None = None,
    stop: threading.Event | None = None,
) -> Bounds:
    """The LP bound of a formulation with these cut classes, without search.

    The formulation is `dcb` by default, and `dcbn` for a Steiner tree with node weights.
    """
    instance = _instance(instance, tracks)
    if formulation is None:
        weighted = isinstance(instance, SteinerProblem) and any(instance.node_weights.values())
        formulation = "dcbn" if weighted else "dcb"
    chosen = formulation.lower()
    require_choice("formulation", chosen, FORMULATIONS)
    options = Options(
        chosen_model(instance, model),
        chosen_layers(instance, model, layers),
        via_cost,
        time_limit,
        cuts=cut_classes(cuts),
    )
    require_settings(instance, options)
    given = chosen, *_for_router(instance, parameters)
    run = _run(instance, options, progress, stop, lambda s, run: s.bounds(instance, run, *given))
    feasible = run.lower < math.inf
    return Bounds(
        instance=instance.name,
        model=options.model,
        formulation=chosen,
        lp_value=float(f"{run.scale.real(run.unrounded):.11g}") if feasible else None,
        lower_bound=run.scale.real(run.lower) if feasible else None,
        lp_rounds=run.counts.lp_rounds,
        cuts=dict(run.counts.cuts),
        seconds=run.seconds,
        converged=run.converged or not feasible,
    )


@checks_arguments
def verify(
    instance: Instance | FilePath,
    result: Result | FilePath,
    *,
    model: str | None = None,
    layers: int | None = None,
    via_cost: float | None = None,
    tracks: int | None = None,
    time_limit: float | None = None,
    progress: Listener | None = None,
    stop: threading.Event | None = None,
) -> Verdict:
    """Check a result against its instance; raise `VerificationError` if it is wrong.

    The `model`, `layers`, `via_cost` and `tracks` that are given replace the result's own.
    The time limit and `stop` raise `VerificationStopped`, and `progress` hears of a long check.
    Settings that `solve` would refuse, and a size past the memory, raise `InputError`.
    """
    require_time_limit(time_limit)
    Options("", 2 if layers is None else layers, via_cost or 0)  # which refuses a bad one
    problem = _instance(instance, tracks)
    stored = _stored(result, problem)
    with watched(watch := watch_for(time_limit, progress, stop)):
        watch.pulse()
        return check.verify(problem, stored, model, layers, via_cost)


def _run(
    instance: Instance,
    options: Options,
    progress: Listener | None,
    stop: threading.Event | None,
    job: Callable[[ModuleType, "Run"], None],
) -> "Run":
    from switchroute.engine.run import Run

    run: Run = Run(
        instance.name,
        options,
        lambda solution: check_solution(instance, options, solution, run.tracks),
        progress,
    )
    supervise(lambda: job(_solver_for(instance), run), run, stop)
    return run


def supervise(solver: Callable[[], object], run: "Run", stop: threading.Event | None) -> None:
    """Let a solver work on a run until it ends or must, and then report on the separators."""
    from switchroute.engine.anytime import run_anytime

    def work() -> None:
        with compiling_for_free(run.limits, run.notice):
            solver()

    try:
        run_anytime(work, run, stop)
        for kind, record in run.counts.separators.items():
            calls = f"{record.calls} calls, {record.cuts} cuts, {record.seconds:.2f} s"
            run.notice(f"{kind}: {calls}", detail=True)
    finally:
        run.silence()


def compiling_for_free(
    limits: Limits, tell: Callable[[str], object]
) -> AbstractContextManager[None]:
    """While the block runs, compiling is announced once and does not count against the limits."""
    from switchroute.jit import watching_compilation

    announce = cache(lambda: tell(COMPILING))

    def compiling() -> AbstractContextManager[None]:
        announce()
        return limits.paused()

    return watching_compilation(compiling)


def _solver_for(instance: Instance) -> ModuleType:
    """The package with `solve(instance, run, start)` and `bounds(instance, run, formulation)`."""
    packages: dict[type, str] = {SteinerProblem: "steiner", Network: "survivable"}
    return importlib.import_module(f"switchroute.{packages.get(type(instance), 'routing')}")


def _for_router(instance: Instance, parameters: "Parameters | None") -> tuple["Parameters", ...]:
    if parameters is None:
        return ()
    require(not isinstance(instance, SteinerProblem | Network), "only a routing takes parameters")
    return (parameters,)


def cut_classes(cuts: Iterable[str] | None) -> tuple[str, ...] | None:
    """The classes as `Options` takes them, from a list or from words with commas between."""
    if cuts is None:
        return None
    kinds = tuple(filter(None, map(str.strip, cuts.split(","))) if isinstance(cuts, str) else cuts)
    require("none" not in kinds or len(kinds) == 1, "'none' cannot stand beside other cut classes")
    return () if kinds == ("none",) else kinds


def separators_of(given: "Iterable[Separating] | None") -> tuple[OwnSeparator, ...]:
    if not given:
        return ()
    from switchroute.plugins import own_separators

    return own_separators(given)


def threads_or_default(threads: int | None) -> int:
    return min(cores(), 2) if threads is None else threads


def _instance(given: Instance | FilePath, tracks: int | None) -> Instance:
    if isinstance(given, Instance):
        return formats.with_tracks(given, tracks)
    return formats.read(given, tracks=tracks)


def _stored(given: Result | FilePath, instance: Instance) -> Result:
    return given if isinstance(given, Result) else formats.read_stored(given, instance)


def _require_fitting(instance: Instance, options: Options, keeps: bool) -> None:
    require_settings(instance, options)
    if isinstance(instance, SteinerProblem | Network):
        require(not options.certify, "only a routing can be certified, not a tree or a network")
        require(not options.separators, "only a routing takes your own separators")
        require(not options.relax, "only a routing can be relaxed, not a tree or a network")
    if options.relax == "grid":
        require(not isinstance(instance, GraphPacking), "a graph has no grid; use --relax nets")
        require(not keeps, "new rows and columns would part the kept wires; use --relax nets")
    require(not (keeps and options.certify), "kept nets leave no proof; certify without --keep")


def _changed(parameters: "Parameters") -> str:
    """The settings that differ from the defaults, as the call that makes them."""
    usual = vars(type(parameters)())
    changed = (
        f"{name}={value!r}" for name, value in vars(parameters).items() if value != usual[name]
    )
    return f"Parameters({', '.join(changed)})"
