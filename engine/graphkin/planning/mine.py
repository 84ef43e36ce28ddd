"""Plans MINE."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from graphkin.errors import quoted
from graphkin.language.bound import reads_of
from graphkin.language.statements.mine import BoundMine

DEFAULT_EFFORT = 100_000


@dataclass(frozen=True, slots=True)
class MinePlan:
    kind: ClassVar[str] = "mine"

    mine: BoundMine
    effort: int
    reads: frozenset[str]  # the columns that some clause needs

    def explain(self) -> Iterator[tuple[str, str]]:
        mine = self.mine
        yield "collection", f"{mine.collection}: {mine.graph_count:,} graphs"
        if mine.similarity is None:
            yield "nodes", "labels"
        else:
            score = mine.similarity.min_score
            yield (
                "nodes",
                f"those of {quoted(mine.reference)}, and elsewhere their partners in "
                + mine.similarity.table
                + ("" if score is None else f" that score at least {score:g}"),
            )
        least, most = mine.lengths
        around = "" if mine.containing is None else f", outwards from {quoted(mine.containing)}"
        yield "pairs", f"joined by {least}..{most} edges in {mine.support:,} graphs{around}"
        if mine.max_edges != 1:
            if not mine.every:
                yield "sample", "grow a maximal structure from each pair that no row has yet"
            yield (
                "verify",
                f"list {'every' if mine.every else 'every other maximal'} structure depth first"
                + ("" if mine.max_edges is None else f", up to {mine.max_edges:,} edges")
                + f"; at most {self.effort:,} steps per edge and graph",
            )
        if mine.min_edges > 1:
            yield "size", f"at least {mine.min_edges:,} edges"
        if "matches" in self.reads:
            yield "witnesses", "the paths in each supporting graph"
        yield from mine.selection.explain()


def plan_mine(mine: BoundMine) -> MinePlan:
    reads = [*mine.selection.reads(), *reads_of(mine.selection.where)]
    return MinePlan(mine, mine.effort or DEFAULT_EFFORT, frozenset(read.column for read in reads))
