"""How far one search has come, as its checkpoint has it."""

from collections.abc import Callable
from dataclasses import replace

from bnp.checkpoint.state import Presolved, SavedSearch, Slot
from bnp.domain.result import Result
from bnp.domain.statistics import Statistics
from bnp.errors import warn
from bnp.node.searcher import Searcher
from bnp.tree.leaves import SavedTree
from bnp.tree.open_node import OpenNode, PackedNode, PackedRow, Waiting
from bnp.tree.packing import Packer, with_few_enumerations

_DROPPED = (
    "a checkpoint cannot hold a branching on a route function. It holds such a node without that branching, which is "
    "safe, but a resumed search then does some work twice"
)


class Progress:
    """The steps that a search has done. It begins with those of an earlier run, and hands each new one to the slot."""

    def __init__(self, searcher: Searcher, slot: Slot) -> None:
        self.searcher = searcher
        self.slot = slot
        saved = slot.saved
        self.has_begun = saved is not None and saved.has_begun
        self.presolved: Presolved | None = None if saved is None else saved.presolved
        self.attempt = 0 if saved is None else saved.attempt
        self.tree: SavedTree | None = None if saved is None else saved.tree
        """The tree of this attempt, while it is not being searched."""
        self._cutoff = searcher.run.cutoff if saved is None else saved.cutoff
        self._has_warned = False
        if saved is not None:
            searcher.run.work = searcher.earlier_work = saved.work
            searcher.run.mip_work = saved.mip_work
            searcher.experience.add(saved.lessons)
            searcher.covers.learn(saved.covers)
            take_up(searcher, saved.result)

    def save(self) -> None:
        """Hand over the state after a step."""
        if self.slot.is_due(is_step=True):
            self._keep(self.tree)

    def save_tree(self, tree: Callable[[], SavedTree], is_last: bool = False) -> None:
        """Hand over the state with a tree that is being searched, if it is time to."""
        if self.slot.is_due(is_step=is_last):
            self._cutoff = self.searcher.run.cutoff
            self._keep(tree())

    def _keep(self, tree: SavedTree | None) -> None:
        """What may change is copied now. The nodes are packed only if the state is written."""
        searcher = self.searcher
        run = searcher.run
        model = searcher.model
        covers = searcher.covers.settled.copy()
        now = SavedSearch(
            run.result(), run.work, run.mip_work, searcher.experience.lessons(), {}, self.has_begun, self.presolved,
            self.attempt, None, self._cutoff,
        )  # fmt: skip

        def state() -> SavedSearch:
            result = run.result(unfinished="interrupted")
            at_root = Statistics(root_bound=run.root_bound, root_bound_before_cuts=run.root_bound_before_cuts)
            result = replace(result, statistics=at_root, provenance=None)
            packed = tree and tree._replace(open_nodes=self._as_texts(tree.open_nodes, Packer(model)))
            return replace(now, result=result, covers=covers, tree=packed)

        self.slot.keep(state)

    def _as_texts(self, nodes: tuple[Waiting, ...], packer: Packer) -> tuple[PackedNode, ...]:
        """The nodes without the rows that hold a route function, and with few enumerated routes."""
        nodes = tuple(with_few_enumerations(nodes, self.searcher.params.tree.saved_megabytes * 2**20))
        packed = tuple(map(packer.pack, nodes))
        if self.searcher.manager.of_user():  # no built-in plug-in has a route function
            packed = tuple(map(_without_pickles, packed))
        lengths = (
            (len(node.branchings) for node in each if isinstance(node, OpenNode | PackedNode))
            for each in (nodes, packed)
        )
        if not self._has_warned and any(before > after for before, after in zip(*lengths)):
            self._has_warned = True
            warn(_DROPPED)
        return packed


def _without_pickles(node: PackedNode) -> PackedNode:
    def texts(rows: tuple[PackedRow, ...]) -> tuple[PackedRow, ...]:
        return tuple([row for row in rows if isinstance(row, str)])

    origin = node.origin and node.origin._replace(rows=texts(node.origin.rows))
    rows = {name: texts(getattr(node, name)) for name in ("branchings", "fixed_rows", "cuts")}
    return replace(node, origin=origin, **rows)  # type: ignore[arg-type]


def take_up(searcher: Searcher, result: Result) -> None:
    """Give the search the bound and the plan that an earlier run had. The plan is checked again."""
    run = searcher.run
    run.resume(result)
    if result.plan is not None:
        with run.without_unwinding():
            searcher.incumbent.offer_plan(result.plan)
        run.offer_again(result)  # for the saved tree rests on just this objective
