"""MINSTEP: a polygon's outline has no run of edges that are shorter than a length.

A run may have up to MAXEDGES edges, or be up to LENGTHSUM long. INSIDECORNER, OUTSIDECORNER and
STEP limit the rule to the runs that turn inwards, outwards or not at all; without them, as in
OpenROAD, every run counts. A short edge must not meet one under MINADJACENTLENGTH, and two must not
have a line end under NOBETWEENEOL between them.
"""

from collections.abc import Iterator

import numpy as np

from switchroute.check.drc.family import Check, Findings
from switchroute.check.drc.nearby import extents, groups, grown
from switchroute.check.drc.plane import Scene
from switchroute.model.layout.rules import MinStep

_TURNS = {"INSIDECORNER": -1, "STEP": 0, "OUTSIDECORNER": 1}


class StepCheck(Check[MinStep]):
    kind, reads = "step", (MinStep,)

    def reach(self) -> int:
        return max(
            (rule.max_edges + 2) * rule.length + rule.length_sum + _beside(rule)
            for rule in self.rules
        )

    def findings(self, scene: Scene) -> Iterator[Findings]:
        edges = scene[self.index].edges
        after, before, count = edges.next, edges.previous, len(edges.next)
        turn = np.where(edges.is_convex, 1, -1)
        for rule in self.rules:
            is_short = edges.length < rule.length
            short, joined = np.flatnonzero(is_short), np.flatnonzero(is_short & is_short[after])
            run = groups(count, joined, after[joined])[short]
            size = np.bincount(run, minlength=count)
            is_bad = size > rule.max_edges
            is_bad &= np.bincount(run, edges.length[short], count) > rule.length_sum
            if rule.corner:
                turns = np.bincount(run, (turn + turn[before] * ~is_short[before])[short], count)
                is_bad &= (np.sign(turns) == _TURNS[rule.corner]) & (size > (turns != 0))
            is_cramped = (
                np.minimum(edges.length[after], edges.length[before]) < rule.min_adjacent_length
            )
            is_cramped |= edges.are_line_ends(rule.no_between_eol)[after] & is_short[after[after]]
            is_bad[run[is_cramped[short]]] = True
            places = extents(edges.boxes[short], run, count)
            ground = grown(places, _beside(rule))
            yield Findings.at(rule.keyword, places, edges.net, ground=ground).take(is_bad)


def _beside(rule: MinStep) -> int:
    """How much of the edges beside a run matters."""
    return max(rule.min_adjacent_length, rule.no_between_eol and rule.no_between_eol + rule.length)
