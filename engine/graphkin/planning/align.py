"""Plans ALIGN: which conditions are tested before the search, and before the shuffles."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from graphkin.index.fragments import REACH
from graphkin.language.bound import (
    Apply,
    Constant,
    Expression,
    Read,
    Selection,
    all_of,
    conjuncts_of,
    reads_of,
)
from graphkin.language.patterns import EachGraph
from graphkin.language.spelling import spell_name
from graphkin.language.statements.align import BoundAlign
from graphkin.planning.conditions import Stages, split_by_stage

_OF_A_PAIR = frozenset({"source", "target", "source_name", "target_name"})
_DISTANCE = Read("distance", type="number")


@dataclass(frozen=True, slots=True)
class AlignPlan:
    kind: ClassVar[str] = "align"

    align: BoundAlign
    conditions: Stages  # `on_rows` is on alignments, and spares the shuffles of those that fail
    selection: Selection  # with the rest of WHERE
    shuffles: bool  # false where nothing reads `p_value`
    use_index: bool
    ceiling: float  # the greatest distance that WHERE allows
    closest: int | None  # how many of each pattern's closest alignments are enough

    def explain(self) -> Iterator[tuple[str, str]]:
        align, options, conditions = self.align, self.align.options, self.conditions
        if isinstance(align.source, EachGraph):
            yield "pattern", f"each graph of {spell_name(align.source.collection)}"
        else:
            yield "pattern", f"{len(align.source.nodes)} nodes and {len(align.source.edges)} edges"
        if conditions.on_query is not None:
            yield "keep queries", conditions.on_query.text
        yield "scan", spell_name(align.collection)
        if conditions.on_graph is not None:
            yield "keep graphs", conditions.on_graph.text
        if options.similarity is not None:
            yield "keep nodes", f"similar in {spell_name(options.similarity.table)}"
        fragments = ["fragments"] * (self.use_index and options.reach <= REACH)
        yield "prune", ", ".join(["labels", *fragments, "distances"])
        yield "verify", f"the closest alignment, in at most {options.effort:,} steps a graph"
        if self.ceiling < math.inf:
            yield "bound", f"give up on a graph once its distance must pass {self.ceiling:g}"
        if self.closest is not None:
            yield "deepen", f"among many graphs, a rising distance until there are {self.closest}"
        if conditions.on_rows is not None:
            yield "keep alignments", conditions.on_rows.text
        if self.shuffles:
            yield "shuffle", f"align again in {options.shuffles} rewirings, seed {options.seed}"
        yield from self.selection.explain()


def plan_align(align: BoundAlign, use_index: bool) -> AlignPlan:
    early: list[Expression] = []
    late: list[Expression] = []
    for part in conjuncts_of(align.selection.where):
        columns = {read.column for read in reads_of(part)}
        (late if columns & _OF_A_PAIR or "p_value" in columns else early).append(part)
    selection = align.selection._replace(where=all_of(late))
    shuffles = any(read.column == "p_value" for read in selection.reads() + reads_of(*late))
    conditions, ceiling = split_by_stage(all_of(early)), min([math.inf, *map(_ceiling, early)])
    return AlignPlan(
        align, conditions, selection, shuffles, use_index, ceiling, _closest(selection)
    )


def _ceiling(condition: Expression) -> float:
    if not isinstance(condition, Apply) or condition.function not in ("=", "<", "<=", ">", ">="):
        return math.inf
    less, more = condition.operands[:: -1 if ">" in condition.function else 1]
    if less != _DISTANCE or not isinstance(more, Constant) or more.type != "number":
        return math.inf
    return float(more.value) if abs(more.value) < 1e300 else math.inf


def _closest(selection: Selection) -> int | None:
    by_distance = selection.order[:1] in ((), ((_DISTANCE, False),))
    return selection.rows_per_pattern() if by_distance and selection.where is None else None
