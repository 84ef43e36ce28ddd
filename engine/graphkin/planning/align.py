"""Plans ALIGN: which conditions are tested before the search, and before the shuffles."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from graphkin.index.fragments import REACH
from graphkin.language.bound import Expression, Selection, all_of, conjuncts_of, reads_of
from graphkin.language.patterns import EachGraph
from graphkin.language.spelling import spell_name
from graphkin.language.statements.align import BoundAlign
from graphkin.planning.conditions import Stages, split_by_stage

_OF_A_PAIR = frozenset({"source", "target", "source_name", "target_name"})


@dataclass(frozen=True, slots=True)
class AlignPlan:
    kind: ClassVar[str] = "align"

    align: BoundAlign
    conditions: Stages  # `on_rows` is on alignments, and spares the shuffles of those that fail
    selection: Selection  # with the rest of WHERE
    shuffles: bool  # false where nothing reads `p_value`
    use_index: bool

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
    return AlignPlan(align, split_by_stage(all_of(early)), selection, shuffles, use_index)
