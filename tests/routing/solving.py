"""What tests need to run one part of the router by itself."""

import time

import numpy as np

from switchroute.engine.loop import RoundLimit
from switchroute.engine.run import Run
from switchroute.model import Options
from switchroute.routing import solver
from switchroute.routing.arc_lp import rounding
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.cutting_planes.master_lp import MasterLp
from switchroute.routing.cutting_planes.tree_master import MasterCuts, TreeMaster
from switchroute.routing.heuristics.scheduler import HeuristicScheduler
from switchroute.routing.parameters import DEFAULTS
from switchroute.routing.problem.encoding import encode
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.strategy import choose


def encoded(box, model="knock-knee", parameters=DEFAULTS, **options):
    """The box's encoding, and a run that checks nothing."""
    run = Run(box.name, Options(model, **options), lambda solution: None)
    return encode(box, run, parameters), run


def random_prices(packing, random):
    """Prices on about a third of the resources that arcs take."""
    prices = random.random(len(packing.capacity)) * packing.typical_weight
    prices[np.setdiff1d(np.arange(len(prices)), packing.resource)] = 0
    return prices * (random.random(len(prices)) < 0.3)


def without_heuristics(monkeypatch):
    """Switch off the scheduled heuristics, negotiation from the arc LP, and naming conflicts."""

    def idle(scheduler, guide, limits):
        time.sleep(1e-4)
        scheduler.work += 0.01
        return 0.01

    monkeypatch.setattr(HeuristicScheduler, "step", idle)
    monkeypatch.setattr(rounding, "negotiate", lambda *_: False)
    monkeypatch.setattr(solver, "explain_infeasibility", lambda encoding, run: None)


def root_loop(encoding, run):
    """The master LP's bound, and the column generation after the root loop."""
    generation = ColumnGeneration(encoding.packing, run.limits)
    for _ in generation.converge(200):
        pass
    plain = generation.best.bound
    if not generation.best.proves_infeasible:
        incumbent, given = Incumbent(encoding, run), encoding.parameters
        strategy = choose(encoding, run.options)
        master = TreeMaster(
            generation,
            given.near_optimal / 2,
            lambda: encoding.packing.trivial_upper_bound,
            MasterLp(incumbent),
        )
        cuts = MasterCuts(incumbent, strategy.root_cuts, strategy.reserve, run.limits)
        limit = RoundLimit(given.root_rounds, given.stall_rounds, given.min_round_gain)
        list(cuts.tighten(master, limit))
    return plain, generation
