"""One window of a design, solved as a switchbox to proven optimality."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace

from switchroute.api import cut_classes, supervise, threads_or_default
from switchroute.check.drc.local import net_faults
from switchroute.check.drc.metal import Metal
from switchroute.engine.events import Listener
from switchroute.engine.run import Run
from switchroute.layout import exact
from switchroute.layout.outcomes import WindowNet, WindowResult
from switchroute.layout.proof.problems import of_window
from switchroute.layout.proof.prover import Refutation, refute
from switchroute.layout.region import Region
from switchroute.layout.splice import splice
from switchroute.layout.stack import Stack
from switchroute.layout.window.window import Window
from switchroute.model import Options
from switchroute.model.arguments import checks_arguments
from switchroute.model.errors import require
from switchroute.model.layout.design import Layout, MinArea
from switchroute.model.layout.geometry import PER_MICRON, Box
from switchroute.model.layout.wiring import via_count, wire_length
from switchroute.routing import solve
from switchroute.routing.parameters import DEFAULTS, Parameters


@checks_arguments
def solve_window(
    layout: Layout,
    window: Sequence[float],
    *,
    bottom_layer: str | None = None,
    top_layer: str | None = None,
    min_area: MinArea = None,
    keep: Iterable[str] = (),
    time_limit: float | None = None,
    gap: float = 0.0,
    search: str = "auto",
    cuts: Iterable[str] | None = None,
    threads: int | None = None,
    seed: int = 0,
    parameters: Parameters = DEFAULTS,
    progress: Listener | None = None,
    stop: threading.Event | None = None,
) -> WindowResult:
    """Route anew all wires between two corners, given in microns as X1, Y1, X2, Y2.

    The parts of an open net that reach into the window are joined as well.
    """
    require(search != "branch-and-cut", "branch-and-cut does not solve windows; use auto or cp-sat")
    threads, cuts = threads_or_default(threads), cut_classes(cuts)
    options = Options(
        exact.MODEL,
        time_limit=time_limit,
        gap=gap,
        search=search,
        cuts=cuts,
        threads=threads,
        seed=seed,
    )
    layout = layout.with_min_area(min_area)
    stack, metal = Stack(layout, bottom_layer, top_layer, keep), Metal(layout)
    box = window_box(layout, window)
    built: list[Window] = []
    run = Run(
        layout.name,
        options,
        lambda found: exact.check_routing(built[-1].routing_graph, found),
        progress,
    )
    proofs: list[Refutation | None] = [None]

    def work() -> None:
        built.append(
            exact.routable_window(
                metal, stack, Region.of_box(box), run.limits, _open_nets(metal, box)
            )
        )
        solve(built[-1].routing_graph, run, None, parameters)
        if run.is_feasible is False:
            problem = of_window(built[-1].rip_up, stack, box)
            proofs.append(refute(problem, layout, stack, run.limits, seed))

    supervise(work, run, stop)
    solved = _result(run, built[-1] if built else None, metal, stack, box)
    return _with_proof(solved, proofs[-1]) if solved.result.status == "infeasible" else solved


def _with_proof(solved: WindowResult, proof: Refutation | None) -> WindowResult:
    """The window's graph is stricter than the rules, so that it has no routing proves nothing."""
    if proof:
        result = replace(solved.result, reason=proof.reason, conflict=proof.conflict)
        return replace(solved, result=result, assumptions=proof.assumptions)
    warning = (
        "there is no routing on the window's tracks and ways into pins, but the rules may allow one"
    )
    result = replace(
        solved.result, status="unknown", lower_bound=0, reason=None, conflict=(), warning=warning
    )
    return replace(solved, result=result)


def window_box(layout: Layout, corners: Sequence[float]) -> Box:
    """The part of the die between two corners in microns."""
    require(
        len(corners) == 4 and all(abs(each) < 1e9 for each in corners),
        "a window needs four numbers",
    )
    box, die = Box.between(*(round(each * PER_MICRON) for each in corners)), layout.die
    shown = " ".join(f"{side:g}" for side in die.in_microns())
    require(box.touches(die), f"the window lies outside the die, which is {shown} in microns")
    return box.within(die)


def _open_nets(metal: Metal, box: Box) -> list[int]:
    nets = metal.layout.nets
    near = sorted(
        net for net in {*metal.near(box).net.tolist()} if net >= 0 and net not in nets.kept
    )
    return [nets.index_of[fault.nets[0]] for fault in net_faults(metal, near, ["open"])]


def _result(run: Run, window: Window | None, metal: Metal, stack: Stack, box: Box) -> WindowResult:
    result, layers = run.result(), tuple(stack.rules[layer].name for layer in stack.layers)
    if window is None:
        return WindowResult(box, layers, result, (), None, metal.layout, "there is no routing")
    change, nets = exact.change_of(window, result.nets), []
    for net, name, old in zip(window.nets, window.names, window.old_wiring, strict=True):
        routed = next((each for each in result.nets if each.name == name), None)
        cost = window.cost(exact.edges_of(window, routed)) / PER_MICRON if routed else None
        terminals, wiring = len(window.routing_graph.pins[name]), tuple(change.wiring.get(net, ()))
        nets.append(WindowNet(name, terminals, stack.cost(old) / PER_MICRON, cost, wiring))
    before = sum(map(stack.cost, window.old_wiring)) / PER_MICRON
    outcome = splice(metal, stack, change)
    wiring = tuple(element for net in nets for element in net.wiring)
    why_not = None
    if result.upper_bound is None:
        why_not = "there is no routing"
    elif outcome.new_local_faults:
        fault = outcome.new_local_faults[0]
        why_not = f"the rule check finds a new {fault.kind} fault of net {fault.nets[0]}"
        result = replace(result, status="unknown", upper_bound=None, gap=None, warning=why_not)
    elif outcome.new_faults:
        why_not = f"the new wires would make an antenna fault at pin {outcome.new_faults[0].pin}"
    elif (result.upper_bound or 0) >= before and not outcome.mends_a_fault:
        why_not = "the old wires cost no more"
    if result.upper_bound is not None:
        result = replace(
            result, wire_length=wire_length(wiring) / PER_MICRON, vias=via_count(wiring)
        )
    result = replace(
        result, nets=(), certificate=None, layers=len(layers), via_cost=stack.via_cost / PER_MICRON
    )
    return WindowResult(
        box,
        layers,
        result,
        tuple(nets),
        before,
        (metal if why_not else outcome.after).layout,
        why_not,
    )
