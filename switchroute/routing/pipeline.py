"""Branch-cut-and-price for Steiner tree packing: the whole algorithm, from top to bottom.

Every stage is a generator that yields the work it has done, so that a caller can pause the solve
and the heuristics can take turns with it. Once the run is closed, only the first restricted master
is still solved.
"""

import math
from collections.abc import Iterator

from switchroute.engine.limits import Limits
from switchroute.engine.loop import RoundLimit
from switchroute.routing.arc_lp.bound import root_lp
from switchroute.routing.cutting_planes.master_lp import MasterLp
from switchroute.routing.cutting_planes.tree_master import MasterCuts, TreeMaster
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.heuristics.head_start import HeadStart
from switchroute.routing.heuristics.scheduler import HeuristicScheduler
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.problem.preprocess import find_infeasibility, fix_behind_critical_cuts
from switchroute.routing.proof import Prover
from switchroute.routing.root_pricing import RootPricing
from switchroute.routing.search.branch_and_price import BranchAndPrice
from switchroute.routing.search.target_search import TargetSearch
from switchroute.routing.search.threads import SharedState, beside_heuristics
from switchroute.routing.search.turns import by_turns
from switchroute.routing.strategy import (
    BRANCH_AND_CUT,
    BRANCH_AND_PRICE,
    BY_TURNS,
    Strategy,
    choose,
)
from switchroute.routing.via_count import ViaCount


def stages(incumbent: Incumbent, strategy: Strategy, any_routing: bool = False) -> Iterator[float]:
    """Solve into the incumbent's run. With `any_routing`, the first routing is what matters."""
    encoding, run = incumbent.encoding, incumbent.run
    prover, random = Prover.attached(encoding, run), run.random.spawn(1)[0]

    on_arc_lp = strategy.search.name == BRANCH_AND_CUT
    prover.raises_bound = not on_arc_lp  # the papers' method has an LP of its own

    # A large instance gets a routing before it has any prices.
    head_start = HeadStart(encoding, run)
    yield from head_start.first_routing()

    # Inspection may decide it.
    run.enter("preprocess")
    if proof := find_infeasibility(encoding):
        return prover.refute(proof)
    if not encoding.names:
        incumbent.offer([])
        return
    if strategy.certifies and not all(encoding.packing.plans):
        run.notice("warning: a net has too many pins for its bound to be checked")
    if implied := ", ".join(each.kind for each in strategy.root_cuts if each.is_implied):
        run.notice(f"implied by the tree master, so never violated: {implied}", detail=True)

    # Solve the master LP. From here on, the heuristics run beside every stage.
    run.enter("lp")
    heuristics = HeuristicScheduler(incumbent, strategy.heuristics, random)
    root = yield from RootPricing(heuristics, head_start, prover, strategy, any_routing).steps()
    if strategy.has("critical-cut") and not run.closed:
        prover.critical_cuts = encoding.critical_cuts
        root.restrict(fix_behind_critical_cuts(encoding))
    prover.conclude(root.best)
    if strategy.via_costs:
        count = ViaCount(incumbent, root, prover, strategy.via_costs, side_solve)
        yield from beside_heuristics(count.steps, heuristics, root)
        root = count.best
    if run.lower == math.inf:
        return

    # Cut off its vertices, and search for what is then left of the gap.
    run.enter("cuts")
    if on_arc_lp:
        steps = root_lp(incumbent, root, strategy.cuts)
        yield from beside_heuristics(lambda *_: steps, heuristics, root)
        if run.closed:
            return
    plain, given = root.best, encoding.parameters
    master = TreeMaster(root, given.near_optimal / 2, lambda: run.cutoff, MasterLp(incumbent))

    def cut_and_search(shared: SharedState, limits: Limits) -> Iterator[float]:
        shared.heuristic_share = strategy.share_beside_cuts
        if strategy.root_cuts or strategy.reserve:
            cuts = MasterCuts(incumbent, strategy.root_cuts, strategy.reserve, limits)
            limit = RoundLimit(given.root_rounds, given.stall_rounds, given.min_round_gain)
            yield from prover.follow(root, cuts.tighten(master, limit))
        if root.best.packing is not shared.guide.packing:
            shared.guide = Guide(root)
        tree = BranchAndPrice(incumbent, strategy, root, plain, prover.root)
        targets = TargetSearch(incumbent, strategy, root.best, plain)
        if strategy.search.name == BY_TURNS:
            yield from by_turns(tree, targets, shared, limits)
        else:
            search = tree if strategy.search.name == BRANCH_AND_PRICE else targets
            yield from search.steps(shared, limits)

    yield from beside_heuristics(cut_and_search, heuristics, root)


def side_solve(incumbent: Incumbent, any_routing: bool = False) -> Iterator[float]:
    """The stages for a related problem, under its own strategy; none if it is too large."""
    strategy = choose(incumbent.encoding, incumbent.run.options)
    if strategy.prices:
        yield from stages(incumbent, strategy, any_routing)
