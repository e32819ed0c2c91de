"""The settings of presolve, of a node and of the tree."""

from dataclasses import dataclass

from bnp.params.setting import setting


@dataclass(frozen=True)
class Presolve:
    """The bounds that are worked out before the first LP."""

    area_model_nodes: int = setting(400, "The node limit of each MIP of an area model.", 1)
    area_model_edges: int = setting(8, "The most edges of an area model's convex hull that become rows.")
    large_mip: int = setting(1000, "Beyond so many variables, a MIP's node limit falls with the cube of its size.", 1)
    first_bound_communities: int = setting(65, "From so many communities, two LPs give a bound before the root.")
    first_bound_long_days: int = setting(
        10, "On long days, the bound before the root is worked out from so many communities."
    )
    first_bound_pairs: int = setting(
        150_000, "The LPs of the bound before the root are skipped beyond so many pairs of a base and an area."
    )


@dataclass(frozen=True)
class Covering:
    """The covering problem of an area. An area that is too large for the recursion is *wide*."""

    covers_tried: int = setting(3000, "An area with at most so many covers is solved by trying them all.", 1, 10**7)
    recursion_steps: int = setting(40_000_000, "The most steps of the recursion over an area's hosts.")
    order_moves: int = setting(2000, "The most moves of the search for the order of the hosts in the recursion.")
    column_rounds: int = setting(150, "The most rounds of column generation for the bound of a wide area.")
    smoothing: float = setting(0.7, "The weight of the best duals so far in pricing the hosts of a wide area.", high=1)
    knapsack_cells: int = setting(4000, "In pricing a host, its loads are rounded down to so many cells.", 1, 10**6)
    moves: int = setting(
        4000, "The annealing of a wide area ends after so many moves without a gain, per host and community."
    )
    thorough_moves: int = setting(30_000, "The value of covering.moves in a thorough search of a wide area.")
    temperature: float = setting(0.003, "The temperature of the annealing of a wide area, in workers.", 1e-9, 1000)
    mip_nodes: int = setting(2000, "The node limit of the MIP in a thorough search of a wide area.", 1)
    mip_load: float = setting(
        0.35, "That MIP is solved only if the median load is at most this many workers. With more, it seldom ends."
    )
    splittable: float = setting(0.08, "The MIP of a wide area may split a community with up to this share of a worker.")


@dataclass(frozen=True)
class Pricing:
    """Column generation."""

    columns_per_base: int = setting(4, "The most columns that a round adds for each base.", 1, 1000)
    columns_per_community: int = setting(3, "The most columns that a round adds in all, per community.", 1)
    heuristic_rounds: int = setting(15, "The most rounds of heuristic pricing in a row that give no Lagrangian bound.")


@dataclass(frozen=True)
class Cuts:
    """The cut loop."""

    violation: float = setting(1e-5, "A cut is added if it is violated by this share of its side, or of 1.", 1e-6)
    most_rounds: int = setting(300, "The most rounds of cuts at a node.")
    tailing_off: float = setting(0.02, "Cuts tail off when a round closes less than this share of the gap.", high=1)
    tailing_off_rounds: int = setting(3, "For tailing off, a round's gain is the mean over so many rounds.", 1)
    first_tailing_off_rounds: int = setting(
        8, "The rounds over which tailing off is judged at the first node with integer totals of staff.", 1
    )
    widest_gap: float = setting(0.003, "For tailing off, the gap counts as at most this share of the bound.")
    fractional_tailing_off: float = setting(
        0.1, "While a total of staff is fractional, cuts tail off below this share of a leader's salary a round."
    )
    salary_share: float = setting(
        0.05, "Where the cost is not minimised, this share of the bound stands for a leader's salary in tailing off."
    )
    early_visits: int = setting(5, "With more visits a day, cuts are separated before the first LP is priced out.")
    heuristics_each_round: bool = setting(False, "Whether primal heuristics also run after each round of cuts.")
    age_limit: int = setting(20, "A cut leaves the LP after it has been slack in so many LPs in a row.", high=2**30)


@dataclass(frozen=True)
class Enumeration:
    """Route enumeration, and the MIP over the enumerated routes."""

    most_routes: int = setting(20_000, "An enumeration is given up beyond so many routes.")
    most_work: float = setting(0.5, "The compiled labeler gives up an enumeration after so much deterministic time.")
    widest_gap: float = setting(0.004, "Routes are enumerated once a node's gap is below this share of the cutoff.")
    retry_gap: float = setting(
        0.85, "After an enumeration is given up, the next waits for this share of its gap.", high=1
    )
    small_communities: int = setting(15, "Below so many communities, routes are enumerated at any gap.")
    nodes_without_plan: int = setting(
        12, "After so many nodes, a small instance enumerates routes even without an incumbent."
    )
    mip_routes: int = setting(3500, "The enumerated MIP is solved if there are at most so many routes.")
    mip_nodes: int = setting(1500, "The node limit of the enumerated MIP.", 1)
    mip_retry_depth: int = setting(
        3, "If the enumerated MIP fails to fathom a node, it is next tried so many levels below.", 1
    )


@dataclass(frozen=True)
class Branching:
    """The candidates for a branching."""

    most_candidates: int = setting(10_000, "The most candidates that are taken from one rule at a node.", 1)
    least_distance: float = setting(1e-4, "Each child must cut off the LP solution by so much.", 1e-6, 0.5)
    probe_iterations: int = setting(100, "The simplex iterations of a child's LP in strong branching.", 1, 2**30)


@dataclass(frozen=True)
class Tree:
    """Node selection, and the clean-up of columns."""

    most_communities: int = setting(
        10_000, "With more communities in one component, the search ends after its first plan and its first bound."
    )
    subtree_nodes: int = setting(1, "A subtree hands its open nodes back to the coordinator after so many nodes.", 1)
    plunge: float = setting(
        0.3, "The search dives while a child leads the best bound by at most this share of the gap."
    )
    large_communities: int = setting(
        100, "From so many communities, the search postpones nodes and does not dive, while its gap is wide."
    )
    small_gap: float = setting(
        0.001, "Below a gap of this share of the bound, a large instance dives too, and postpones no node."
    )
    lead: float = setting(0.2, "A node is postponed if it leads the best bound by this share of the gap.", 0.001)
    widest_gap: float = setting(0.03, "For postponing, the gap counts as at most this share of the bound.", 1e-6)
    most_columns: int = setting(10_000, "With a side constraint on routes, a root with so many columns is restarted.")
    kept_columns: int = setting(
        3000, "A restarted root keeps so many columns of least reduced cost, beside those in use."
    )
    most_tries: int = setting(
        3, "A node that has been stopped so often goes on without heuristics and without the enumerated MIP.", 1
    )
    warm_nodes: int = setting(2000, "Beyond so many open nodes with warm starts, they are packed and lose those.")
    reserved_megabytes: float = setting(
        400.0, "So much of --memory-limit is left to Python, the libraries and the model. The rest is the tree's."
    )
    depth_first_from: float = setting(
        0.5, "While open nodes take this share of the tree's memory, the search goes depth first.", 1e-6, 1
    )
    most_lps: int = setting(16, "The most instances of SCIP in which a process keeps warm starts.", 1)
    pooled_solutions: int = setting(
        30, "A new LP also starts with the routes of so many of the latest nodes' solutions."
    )
    gathered_columns: int = setting(
        50_000, "An instance of SCIP is given up once it has gathered so many columns since its first node."
    )
    saved_megabytes: float = setting(
        60.0, "A checkpoint holds the enumerated routes of a tree's best nodes, up to so much before compression."
    )


@dataclass(frozen=True)
class Parallel:
    """Worker processes, under --processes and --scheduler."""

    start_seconds: float = setting(
        0.0, "The coordinator waits so long for a first worker before it solves nodes itself."
    )
    subtree_nodes: int = setting(20, "A worker reports after at most so many nodes; after one in a narrow tree.", 1)
    subtree_seconds: float = setting(0.2, "After so long, a worker reports as soon as its node ends.")
    seconds_per_worker: float = setting(
        0.03, "parallel.subtree_seconds is raised to this times the number of workers, to spare the coordinator."
    )
    lead: float = setting(
        0.1,
        "A worker keeps to its warm starts while they lead the best bound by at most this share of the gap.",
        high=1,
    )
    shared_cuts: int = setting(100, "A worker tries the latest so many global cuts of the others at each node.")
    idle_seconds: float = setting(0.5, "Workers that have found no node for so long become scouts.")
    patience_seconds: float = setting(10.0, "A node whose report takes longer goes back to the frontier.", 1e-3)
    patience_factor: float = setting(3.0, "That time is at least this many times the longest that a report has taken.")
    abandon_seconds: float = setting(120.0, "A worker that does not heed a recall for so long is given up.")
    most_losses: int = setting(2, "The coordinator itself solves a node over which so many workers were lost.", 1)
    most_failures: int = setting(3, "A worker that fails so many times in a row is not used or started again.", 1)
    stop_seconds: float = setting(0.7, "At a stop, the workers have so long to report on the nodes in hand.", high=1)


@dataclass(frozen=True)
class Seasons:
    """The search of the hardest season alone."""

    communities: int = setting(100, "The hardest season is first solved alone from so many communities.")
    nodes: int = setting(20, "The node limit of the hardest season's search.", 1)
    gap: float = setting(0.003, "The relative gap at which the hardest season's search stops.", high=1)


@dataclass(frozen=True)
class Budget:
    """The first stage under a budget, which minimises the people left uncovered."""

    widest_gap: float = setting(0.03, "The value of cuts.widest_gap while the uncovered people are minimised.")
    heuristics_each_round: bool = setting(
        True, "The value of cuts.heuristics_each_round while the uncovered people are minimised."
    )
