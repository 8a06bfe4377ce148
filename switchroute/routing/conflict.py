"""Explains an infeasible box by a minimal set of nets that cannot be routed together."""

from dataclasses import replace

from switchroute.engine.run import Run
from switchroute.routing.board import Board
from switchroute.routing.trial import Trial

_EFFORT_PER_NET = 0.5


def explain_infeasibility(board: Board, run: Run) -> None:
    """Leave out one net after another, for good if the rest is still proven to have no routing.

    A net whose trial is not decided in time stays, and the set is then not called minimal.
    """
    run.enter("explain")
    fabric, units = board.fabric, board.packing.weight[board.graph.forward]
    nets, minimal = list(fabric.pins), True
    for name in tuple(nets):
        rest = [net for net in nets if net != name]
        pins = {net: fabric.pins[net] for net in rest}
        held = {net: fabric.held[net] for net in rest if net in fabric.held}
        smaller = Board(replace(fabric, pins=pins, held=held), units, board.model)
        routable = Trial(smaller, run.side_run(lambda solution: None)).pursue(_EFFORT_PER_NET)
        minimal &= routable is not None
        if routable is False:
            nets = rest
            run.prove_infeasible(_sentence(nets), tuple(nets))
    ending = "; without any one of them the others can" if minimal else ""
    run.prove_infeasible(_sentence(nets) + ending, tuple(nets))


def _sentence(nets: list[str]) -> str:
    *others, last = nets
    return f"nets {', '.join(others)} and {last} cannot be routed together"
