"""Large-neighbourhood search: a few nets are solved exactly while the rest stay."""

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.cp_sat.arc_model import ArcModel
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.problem.incumbent import Incumbent


class FewNets:
    """Routes a net and its rivals anew on CP-SAT. The group grows while that is easy."""

    def __init__(self, incumbent: Incumbent, random: np.random.Generator) -> None:
        self._incumbent, self._random = incumbent, random
        self._parameters = incumbent.encoding.parameters
        self._size = float(self._parameters.first_group)

    def step(self, guide: Guide, limits: Limits) -> float:
        trees, packing = self._incumbent.trees, self._incumbent.encoding.packing
        assert trees is not None
        nets = self._group(guide)
        part = packing.restricted_to(nets, [t for net, t in enumerate(trees) if net not in nets])
        target = packing.cost([trees[net] for net in nets]) - 1
        generation = ColumnGeneration(part, limits)
        for _ in range(self._parameters.group_steps):
            if generation.best.bound <= target and not generation.converged:
                generation.step()
        lagrangian, work = generation.best, generation.work
        complete = lagrangian.bound > target
        if not complete and lagrangian.surviving(target).sum() <= self._parameters.max_exact_arcs:
            seed = int(self._random.integers(2**31))
            finding = ArcModel(lagrangian, target).solve(limits, self._parameters.exact_work, seed)
            work, complete = work + finding.work, finding.complete
            if finding.trees:
                better = dict(zip(nets, finding.trees, strict=True))
                self._incumbent.offer([better.get(net, tree) for net, tree in enumerate(trees)])
        self._size = float(np.clip(self._size + (0.5 if complete else -1), 2, packing.nets + 2))
        return work

    def _group(self, guide: Guide) -> list[int]:
        """Nets that stand where the members so far would like to go."""
        trees, random, packing = self._incumbent.trees or [], self._random, guide.packing
        nets = [guide.pick_detoured(trees, random)]
        wanted = np.zeros(len(packing.capacity))
        while len(nets) < min(int(self._size), packing.nets):
            near = guide.lagrangian.reduced_costs[nets[-1]] <= packing.typical_weight
            wanted[packing.resource[near]] += 1
            chance = np.array([wanted[packing.resource[tree]].sum() for tree in trees]) + 0.01
            chance[nets] = 0
            nets.append(int(random.choice(packing.nets, p=chance / chance.sum())))
        return nets
