"""Every setting of the router, with its unit and its reason.

Costs and prices are in *tw*, typical weights: the median weight of an edge. *Work* is in seconds
as `routing.work` estimates them. Negotiation's schedules are in `rerouting.schedule`.
"""

from dataclasses import dataclass
from math import inf

_ARC_LP_CLASSES = "steiner-cut", "flow-balance", "critical-cut", "parity", "crossing"
_PAPERS_CLASSES = "partition", "alternating-cycle", "grid"


@dataclass(frozen=True, eq=False, repr=False)
class Parameters:
    """A solve is given one of these, and its encoding and packings pass it on."""

    # Column generation: the pricer, the augmented Lagrangian, and when to stop.
    max_table_entries: int = 10_000_000  # sets x nodes: 160 MB; a larger net gets dual ascent
    max_table_additions: int = 200_000_000  # splits x nodes: under a tenth of a second a step
    min_plan_nodes: int = 300  # nodes: on fewer, building the plan is what takes the time
    max_batch_work: float = 0.008  # work: all its nets hold their tables at once
    min_parallel_work: float = 3e-3  # work a step: less does not repay waking one more thread
    sweeps: int = 12  # over the nets, a step: about as much work as pricing them
    quick_updates: int = 3  # of the multipliers a step, not one, where it begins near a minimum
    quick_steps: int = 4  # such steps after new cuts or decisions: more keep prices from settling
    spare_columns: int = 5  # unused trees a net: the cheapest ones often come back into use
    min_penalty: float = 0.3  # tw: with less, prices take too many steps to build up
    penalty_growth: float = 1.3  # factor, after a step that gains: take longer steps
    penalty_decay: float = 0.85  # factor, after one that does not: it has overshot
    restart_penalty: float = 0.04  # x the highest price: new cuts or decisions need short steps
    max_penalty: float = 2.0  # x the highest price: with more, the prices oscillate
    accuracy: float = 0.01  # tw of gap and wires of overuse: too little to move a rounded bound
    min_step_gain: float = 0.001  # tw: a step that gains less has stalled
    stall_steps: int = 40  # stalled steps: the bound does not rise at every step
    max_steiner_nodes: int = 2500  # nodes: the Steiner solver then takes well under a second
    max_packing_bytes: int = 1_500_000_000  # on more, a single step takes many seconds
    farkas_after: int = 50  # steps: a feasible master fits by then
    farkas_overuse: float = 0.05  # wires: a master that misses by more may be infeasible
    farkas_steps: int = 200  # steps: the proof needs the trees of least overuse, found slowly
    farkas_penalty: float = 1e6  # tw: so high that the weights no longer count
    max_pricing_steps: int = 500  # steps: only a safeguard, since a stall ends pricing sooner
    slow_work: float = 1.0  # work: from here, steps must pay their way against the heuristics
    slow_steps: int = 10  # steps over which that is judged: the bound rises by fits and starts
    min_gap_closed: float = 0.03  # of the gap, in those steps: with less, the routing matters more
    steps_before_lp_bound: int = 40  # steps: `bounds` needs prices only to pick its first columns
    expensive_via: float = 10  # wires a via: from here, a fraction of a via is a wide gap
    wires_per_via: tuple[int, ...] = (2, 4, 6, 9, 14, 22, 35, 60, 100)  # rebated costs, to try
    steps_before_via_count: int = 16  # steps: prices with expensive vias converge very slowly
    steps_per_via_cost: int = 150  # steps: enough to tell which rebated cost bounds best
    via_count_work: float = 30.0  # work: after this, the bound on the vias so far must do

    # The cutting-plane loops and their separators.
    # The default classes. `docs/inequalities.md` has what each adds.
    master_classes: tuple[str, ...] = ("critical-cut", "blossom", "crossing", "ladder", "clash")
    bounds_classes: tuple[str, ...] = _ARC_LP_CLASSES
    branch_and_cut_classes: tuple[str, ...] = (*_ARC_LP_CLASSES, *_PAPERS_CLASSES)
    min_column_weight: float = 0.02  # convex weight: GLOP's vertex seldom needs a lighter tree
    max_row_slack: float = 0.3  # wires: GLOP's vertex seldom fills a row with more
    elastic_margin: float = 0.5  # tw above a row's price: missing it must cost more than it saves
    min_simplex_work: float = 0.1  # work a master LP: several times what a classic box needs
    simplex_share: float = 6.0  # x a pricing step: GLOP may take about as long as a round prices
    min_violation: float = 0.01  # of a row: less would not move the bound
    max_cuts_per_round: int = 50  # rows: each one slows every pricing step
    few_arcs: int = 1500  # surviving arcs: CP-SAT settles so few sooner than cuts or branches do
    max_pool_age: int = 3  # rounds unviolated: the vertex has moved on by then
    max_simplex_columns: int = 1000  # columns: on more, GLOP's duals price in nearly all
    first_columns: float = 0.1  # tw of reduced cost: holds most of the LP's optimal support
    min_round_gain: float = 0.02  # tw over the stall rounds: less is a stall
    stall_rounds: int = 3  # rounds: the prices lag a round or two behind the cuts
    root_rounds: int = 60  # rounds: only a safeguard, since a stall ends them sooner
    node_rounds: int = 10  # rounds: after these, branching gains more
    steps_per_round: int = 8  # pricing steps: enough for the master to obey the new cuts
    near_optimal: float = 0.3  # tw between master and bound: more steps would not prune a node
    max_kept_slack: float = 0.2  # wires: an unpriced cut this tight soon binds again
    max_parity_nodes: int = 1500  # nodes: on more, parity cuts cost more than they gain
    creep: float = 0.01  # added to each column: of two light cuts, the sparser serves the LP better
    blossom_creep: float = 1e-3  # added to each edge: a short cut leaves the prices fewer ways out
    min_blossom_violation: float = 0.1  # wires: less may be the master's own inaccuracy
    min_parity_violation: float = 0.02  # round trips: shallower cuts do not move the bound
    max_parity_cuts: int = 50  # a round: the deepest rectangles overlap the others
    max_rectangle_side: int = 24  # nodes: covers a classic box, and caps the enumeration
    nested_cuts: int = 3  # searches a net and round: disjoint cuts save rounds
    first_partitions: int = 5  # a net: enough for the first LP to be nearly connected
    partition_starts: int = 15  # lightest cuts to grow from: all pairs of gaps up to six pins
    partition_stars: int = 3  # centres a net: further ones give the same partitions
    pairs_per_net: int = 2  # pairs of nets a round, as in Separation, section 6
    grids_per_pair: int = 6  # the surest ones: each costs two greedy merges of the graph
    max_grid_length: int = 12  # rungs: two nets seldom run side by side for longer
    crossing_cuts_per_layer: int = 8  # a round: each takes a few small LPs
    max_ladder_steps: int = 6  # rows: a net seldom keeps to two tracks for longer
    max_ladder_nodes: int = 1500  # nodes: on more, these local cuts close next to none of the gap
    max_cliques: int = 2000  # a layer: their number can grow exponentially

    # Rip-up and reroute.
    landmarks: int = 4  # nodes: one near each corner makes A*'s estimate exact on a grid
    max_subgraph_entries: int = 1_000_000  # sets x nodes: for a larger net, maze routing is quicker
    max_subgraph_pins: int = 64  # pins: the recursion's splits grow with their cube
    max_subgraph_pairs: int = 4_000_000  # nets x arcs: the subgraphs of more take gigabytes
    maze_from_width: float = 4.0  # tw: in so wide a subgraph, A* routes two pins sooner
    rerouting_batch_work: float = 0.01  # work: between two looks at the limits
    max_batch_rounds: int = 64  # rounds: their orders of nets are drawn beforehand
    min_stall_rounds: int = 40  # rounds without fewer overlaps: the last ones take a while
    few_overlaps: int = 20  # overlaps: with fewer, history must fade slowly, or they only circle
    max_present_cost: float = 1e6  # tw: keeps the sums of a long negotiation exact enough
    self_clash_cost: float = 20.0  # tw at least: a net can always step out of its own way
    visits_per_call: int = 200_000  # nodes: between two looks at the limits

    # The primal heuristics, and their shares of the work that they get together.
    restarts_share: float = 4.0  # share: most routings come from it
    repairs_share: float = 3.0  # share: and most of their last improvements from this
    with_rules_share: float = 2.0  # share: it stands for both in a window of a chip
    core_problem_share: float = 1.0  # share: CP-SAT is slow, but finds what negotiation misses
    untangling_share: float = 12.0  # share, until a routing: where it runs, the others have failed
    success_discount: float = 0.5  # x the work of a success: what has worked goes again sooner
    patience: float = 3.0  # work without a better routing: after it, their share starts to fall
    large_problem: int = 50_000  # nets x nodes: slow schedules then wait for a first routing
    preset_spread: float = 0.6  # log factor: a preset has been tried as it is
    repair_widths: tuple[float, ...] = (2.0, 4.0, 8.0, inf)  # tw of reduced cost: room for detours
    repair_spread: float = 0.7  # log factor: no one schedule suits every repair
    repair_noise: float = 0.1  # tw on each price: breaks ties another way each time
    repair_temperature: float = 0.3  # tw: the mean worsening that a walk of repairs accepts
    max_worsening: float = 3.0  # tw above the walk's best: from further off it seldom returns
    repair_stall_limit: int = 8  # fruitless repairs a net: then another start is better
    move_present_cost: float = 0.3  # tw at most: in its move the net ignores its rivals
    min_detour: float = 0.1  # tw added to each net's detour: so every net gets its turn
    exact_work: float = 0.3  # work for CP-SAT a try: it succeeds early or not at all
    exact_work_with_cuts: float = 0.1  # work: the core problem is then much tighter
    exact_work_growth: float = 1.3  # factor after a time-out: a hard core is settled in the end
    max_exact_arcs: int = 30_000  # arcs: on more, building the model takes the whole try
    core_width_with_cuts: float = 0.05  # tw of reduced cost: the ties that the master left out
    core_width_step: float = 0.25  # tw: adds a layer of detours at a time
    first_free_cells: int = 150  # cells: in fewer, a crossing can seldom be undone
    free_cells_growth: float = 1.5  # factor, where they hold no routing: that is proven quickly
    fresh_trees: float = 0.5  # chance after a time-out: the wires that were kept may be at fault
    labelling_work_growth: float = 1.6  # factor after a time-out: a hard board takes seconds
    max_free_cells: int = 2500  # cells: on more, CP-SAT seldom finds even a full board's routing
    along_overlapping_net: float = 0.05  # x a step's length: a way round leads past the net's pin
    sparse_batch: int = 10  # nets a step of local search without prices
    sparse_stall_passes: int = 2  # over all nets without a gain: moves are random
    sparse_min_gain: float = 2e-4  # of the cost, a pass: less does not repay checking the routing
    gentler_restart: float = 4.0  # factor: each restart without prices takes that much longer
    gentlest_restart: float = 64.0  # factor: gentler ones give no shorter wires
    fruitless_restarts: int = 3  # in a row: they differ by chance as much as by gentleness
    rounding_share: float = (
        0.4  # of the tree's work, to round its nodes: most optima come from that
    )

    # Branch-and-price, branch-and-cut and target search.
    min_split: float = 0.1  # convex weight: a branch on less leaves one child as its parent was
    split_tolerance: float = 0.02  # convex weight: of lines this alike, take the middle one
    via_merit: float = 0.7  # x that of a Steiner point, which settles several vias at once
    trial_candidates: int = 8  # branches: later ones seldom turn out best
    trial_steps: int = 6  # pricing steps a child: enough to rank the branches
    trial_lookahead: int = 4  # branches without a better one: then the best is mostly known
    reliability: int = 1  # trials of a kind of branch: then its pseudo-costs are trusted
    min_trial_gain: float = 0.01  # tw: a child that gains less must not hide what the other gains
    free_edges: float = 0.5  # of all edges: CP-SAT then has no costs to prune by
    flat_nets: float = 0.75  # of the nets on one rim: branching on their vias then settles most
    layers_by_turns: int = 2  # layers: on one, trees have no vias to branch on
    max_lead: float = 5.0  # x the work of the other search, which may yet be the one to finish
    max_drawing_steps: int = 200_000  # spokes traced, for a planar drawing: about half a second
    max_winding_paths: int = 60  # paths on one layer: CP-SAT gets an equation for each pair
    max_recorded_nodes: int = 200  # nodes: without --certify, a proof stays near a megabyte
    max_warm_nodes: int = 300  # open nodes: later ones share an ancestor's master, to save memory
    root_stall_rounds: int = 8  # rounds without gain: then branch-and-cut had better branch
    first_target_step: float = 0.5  # tw: near targets leave few arcs, so their proofs are quick
    first_work_limit: float = 3.0  # work on a target: most are settled within it
    work_limit_growth: float = 3.0  # factor after a failure: restarts then waste a third at most
    leaf_work_limit: float = 0.2  # work on a target at a node that could be split instead
    failed_targets_share: float = 0.3  # of a tree's work, on targets at its leaves that fail
    cheap_proof: float = 0.09  # work: after so cheap a proof, the step between targets doubles
    slow_growth: float = 1.5  # x the last proof's work: it doubles after such a proof too
    nearly_all_arcs: float = 0.9  # of the allowed arcs: a target then saves nothing over none
    reduced_cost_levels: int = 20  # flags a net in CP-SAT: more make the explanations longer

    # How the work is divided. A share is the heuristics' work for each unit spent on the bound.
    sparse_from: int = 15_000_000  # bytes of a packing: a pricing step then takes some 15 ms
    sparse_thread_from: int = 200_000_000  # bytes: negotiation then gains more than a second pricer
    first_routing_work: float = 2e-8  # work a byte: that of 20 steps, whose prices then guide it
    share_without_prices: tuple[float, float] = (0.2, 4.0)  # share below and above that size
    steps_before_heuristics: int = 16  # pricing steps: earlier prices are poor guides
    steps_between_heuristics: int = 4  # pricing steps: a new guide must build its subgraphs
    steps_between_guides: int = 40  # pricing steps, once these crawl: prices then change little
    first_routing_due: float = 0.2  # work: heuristics wait so long for better prices, and no longer
    share_while_pricing: float = 0.2  # share: better prices help the heuristics most
    share_while_overdue: float = 2.0  # share: a first routing matters more than the bound
    heuristics_lead: float = 0.02  # work before the proof goes on: a routing may close the gap
    share_beside_blossoms: float = 0.3  # share: their prices soon lead to routings
    share_beside_tree: float = 0.5  # share: without blossoms, nodes lead to routings less often
    tree_reach: float = 3.0  # tw: a tree seldom closes more, so that share grows with a wider gap
    max_share: float = 3.0  # share at the widest gap: the first branches still lift the bound
    share_beside_via_count: float = 0.5  # share: the guide is poor until the vias are counted
    work_before_branching: float = 0.03  # work: the root's new prices often lead to an optimum
    conflict_work: float = 3.0  # work to name a conflict: the user already has the answer
    conflict_probe_work: float = 0.5  # work a net left out: after a harder one, more hard ones come
    first_remedy_work: float = 0.2  # work a trial: most are decided in less, and the rest get more
    completion_work: float = 1.0  # work to route round a partial start, which is only a hint

    # The search for the fewest tracks, and the assignment of nets to them.
    spare_tracks: tuple[int, ...] = (0, 2, 6, 16)  # over the density, to construct in
    max_channel_area: int = 400_000  # density x columns: the graph of a wider one takes a gigabyte
    spare_tracks_if_wide: tuple[int, ...] = (24, 72, 200)  # each try then takes seconds
    construction_work: float = 1.5e-3  # work a column on each: with room, overlaps vanish in it
    first_track_work: float = 1.0  # work on a number of tracks: roomy channels route within it
    max_track_work: float = 16.0  # work: then the best routing gets its turn again
    share_of_best: float = 0.25  # share for shortening it: fewer tracks matter more
    share_of_small_best: float = 1.0  # share, on a small channel: one fewer is seldom routed late
    tracks_per_pass: int = 4  # further numbers of tracks: most channels need few over the density
    small_channel_bytes: int = 5_000_000  # of a packing: the exact solver decides those soonest
    small_share: float = 0.02  # share of the assignment on such a one
    probe_share: float = 0.1  # share of the exact solver on a larger one, which it seldom routes
    max_probe_bytes: int = 300_000_000  # of a packing: on more, pricing does not converge in time
    first_moves: int = 2_000  # moves: enough for a small channel
    max_moves: int = 50_000  # moves: between two looks at the limits
    move_temperature: float = 0.2  # overlaps: the mean worsening that is accepted
    step_cost: float = 0.05  # overlaps for a step of wire, in annealing: overlaps stay rare
    annealing_temperature: float = 1.2  # steps of wire, at first: it falls evenly to a tenth
    annealing_moves: int = 150  # a track and column: ten times as many gain under 0.3% more
    max_annealing_work: float = 4.0  # work: a long channel has most of its gain by then
    dogleg_cost: float = 0.5  # overlaps for a vertical wire: doglegs take up room
    tries_per_weighting: int = 10  # moves a track and conflict: with fewer, doglegs breed
    weight_decay: float = 0.02  # of a weight, each time: old conflicts are forgotten


DEFAULTS = Parameters()
