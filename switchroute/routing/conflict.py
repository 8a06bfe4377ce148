"""Explains an infeasible box by a minimal set of nets that cannot be routed together."""

from dataclasses import replace

import numpy as np

from switchroute.engine.run import Run
from switchroute.routing.board import Board
from switchroute.routing.trial import Trial

_EFFORT_PER_NET = 1.0


def explain_infeasibility(board: Board, run: Run) -> None:
    """Leave out one net after another, for good if the rest is still proven to have no routing.

    Short nets are the likeliest to be spared and go first. A trial that
    is not decided in time ends this, and the set is then not called minimal.
    """
    run.enter("explain")
    fabric, units = board.fabric, board.packing.weight[board.graph.forward]
    nets, ending = list(fabric.pins), "; without any one of them the others can"
    span = {net: np.ptp(fabric.place[pins], axis=0).sum() for net, pins in fabric.pins.items()}
    for name in sorted(nets, key=span.__getitem__):
        rest = [net for net in nets if net != name]
        pins = {net: fabric.pins[net] for net in rest}
        held = {net: fabric.held[net] for net in rest if net in fabric.held}
        smaller = Board(replace(fabric, pins=pins, held=held), units, board.model)
        routable = Trial(smaller, run.side_run(lambda solution: None)).pursue(_EFFORT_PER_NET)
        if routable is None:
            ending = ""
            break
        if not routable:
            nets = rest
            run.prove_infeasible(_sentence(nets), tuple(nets))
    run.prove_infeasible(_sentence(nets) + ending, tuple(nets))


def _sentence(nets: list[str]) -> str:
    *others, last = nets
    return f"nets {', '.join(others)} and {last} cannot be routed together"
