"""Where to look for the proof that a fault must stay."""

from collections.abc import Sequence
from itertools import product

from switchroute.check.drc.faults import Fault
from switchroute.layout.mending import Task
from switchroute.layout.outcomes import Explanation
from switchroute.layout.parameters import LAYOUT
from switchroute.layout.proof.problems import around
from switchroute.layout.proof.prover import refute
from switchroute.model.layout.geometry import Box


def proof_for(
    task: Task, fault: Fault, nets: Sequence[int], spots: Sequence[Box], in_vain: set[Box]
) -> Explanation | None:
    """Around each trouble spot, and in the whole window, but not in a box that was tried in vain.

    The nets that cannot be routed must include one of the fault's.
    """
    metal, stack = task.metal, task.stack
    boxes = [spot.grown(far * stack.pitch) for far, spot in product(LAYOUT.proof_margins, spots)]
    for box in [*boxes, task.region.box] if spots else ():
        problem = around(metal, stack, box, nets)
        if problem.box in in_vain:
            continue
        proof = refute(problem, metal.layout, stack, task.limits, int(task.random.integers(2**31)))
        if proof and not {*proof.conflict}.isdisjoint(fault.nets):
            return Explanation(proof.reason, problem.box, proof.conflict, proof.assumptions)
        in_vain.add(problem.box)
    return None
