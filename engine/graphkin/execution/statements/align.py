"""Runs ALIGN."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import cached_property

import numpy as np

from graphkin.errors import quoted
from graphkin.execution.aligning.frames import frame_of, pairs_of
from graphkin.execution.aligning.indexes import Indexes
from graphkin.execution.aligning.pattern_search import Searcher, Trial
from graphkin.execution.context import Answer, Context
from graphkin.execution.matching.queries import for_each_graph
from graphkin.execution.matching.similar import SimilarNodes
from graphkin.execution.matching.targets import Target, graphs_where
from graphkin.execution.rows.entities import Graphs
from graphkin.execution.rows.evaluation import holds
from graphkin.execution.rows.frame import Frame
from graphkin.execution.rows.selection import select
from graphkin.index.names import graphs_named
from graphkin.model.arrays import Array, offsets_of, run_starts
from graphkin.model.cancellation import Cancellation
from graphkin.model.pattern import Pattern
from graphkin.model.texts import Texts
from graphkin.model.vector import Vector
from graphkin.planning.align import AlignPlan
from graphkin.search.align.query import Query
from graphkin.search.align.search import Alignments, Goal
from graphkin.search.align.significance import Tally, label_counts

_MOST_GRAPHS_NAMED = 20


def run(plan: AlignPlan, context: Context) -> Answer:
    source, statement = plan.align.source, _Statement(plan, context)
    context.cancellation.advice = "a smaller EFFORT, or fewer GAPS, may shorten it"
    if isinstance(source, Pattern):
        context.progress.begin("graphs", statement.collection.graph_count)
        frames = statement.frames(source, None, context.cancellation, context.settings.threads)
    else:
        on_query, directed = plan.conditions.on_query, statement.collection.directed
        frames = for_each_graph(source.collection, on_query, directed, statement.frames, context)
    return select(frames, plan.selection, context)


class _Statement:
    """What the searches of all its patterns share."""

    def __init__(self, plan: AlignPlan, context: Context) -> None:
        self._plan, self._context, self._options = plan, context, plan.align.options
        self.collection = context.collection(plan.align.collection)
        self._indexes = Indexes(self.collection.name, context) if plan.use_index else None

    def frames(
        self, pattern: Pattern, column: Graphs | None, cancellation: Cancellation, threads: int
    ) -> Iterator[Frame]:
        """By rising distance, and then in load order."""
        similarity, context = self._options.similarity, self._context
        query = Query.of(pattern, self._options, similarity and context.table(similarity.table))
        if query.least > query.size:
            return
        searcher = _searcher_class(context)(query, context, cancellation, threads)
        found = searcher.alignments(self._targets(pattern, column), self._indexes)
        runs = _by_distance(self._kept(found, pattern))
        if self._indexes is not None:
            self._indexes.store()
        if self._plan.shuffles:
            frames = self._with_p_values(runs, pattern, searcher)
        else:
            frames = (frame_of(rows, target, pattern) for target, rows in runs)
        with closing(frames):
            yield from map(pairs_of, frames) if self._plan.align.pairs else frames

    def _targets(self, pattern: Pattern, column: Graphs | None) -> Iterator[Target]:
        context, similarity = self._context, self._options.similarity
        similar = similarity and SimilarNodes(pattern, similarity, context)
        condition = self._plan.conditions.on_graph
        for target in graphs_where(self.collection, condition, column, context):
            if self._plan.align.is_own_graph and pattern.graph is not None:
                for itself in graphs_named(target.segment, Texts.of([pattern.graph.name]))[1]:
                    target.graphs = target.graphs[target.graphs != itself]
            if len(target.graphs):
                if similar:
                    similar(target.segment)  # for its notice about SAME_NAMES
                yield target

    def _kept(
        self, found: Iterable[tuple[Target, Alignments]], pattern: Pattern
    ) -> dict[Target, Alignments]:
        """The alignments that pass WHERE. A notice names the graphs that were left undecided."""
        parts: dict[Target, list[Alignments]] = {}
        undecided: list[str] = []
        size = 0
        for target, rows in found:
            if not rows.decided.all():
                undecided += target.segment.graph_names.take(rows.graphs[~rows.decided]).tolist()
                rows = rows.take(np.flatnonzero(rows.matched))
            if (condition := self._plan.conditions.on_rows) is not None and len(rows.graphs):
                rows = rows.take(np.flatnonzero(holds(condition, frame_of(rows, target, pattern))))
            if len(rows.graphs):
                parts.setdefault(target, []).append(rows)
                size += sum(array.nbytes for array in rows)
                self._context.check_memory(size, "sorting the alignments by distance")
        if undecided:
            self._context.notice(
                f"EFFORT {self._options.effort:,} ran out on {_listed(undecided)}"
                f"{self._of(pattern)}: a closer alignment may exist, or one where none is shown"
            )
        return {target: Alignments.concatenate(each) for target, each in parts.items()}

    def _with_p_values(
        self, runs: list[tuple[Target, Alignments]], pattern: Pattern, searcher: Searcher
    ) -> Generator[Frame, None, None]:
        """A frame per alignment as it is ready, so that a LIMIT spares the others' shuffles."""
        shuffles, progress = self._options.shuffles, self._context.progress
        progress.begin("shuffles", shuffles * sum(len(rows.graphs) for _, rows in runs))
        trials = (
            Trial(target, graph, Goal(matched, distance))
            for target, rows in runs
            for graph, matched, distance in zip(*(each.tolist() for each in rows[:3]), strict=True)
        )
        with closing(searcher.tallies(trials, self._label_counts)) as tallies:
            for target, rows in runs:
                frame = frame_of(rows, target, pattern)
                for row in range(frame.size):
                    total = Tally(0, 0, 0)
                    while total.replicates < shuffles:
                        total = total.plus(tally := next(tallies))
                        progress.advance(tally.replicates)
                    if total.undecided:
                        name = target.segment.graph_names[int(rows.graphs[row])]
                        self._context.notice(
                            f"EFFORT ran out on {total.undecided:,} rewirings of {quoted(name)}"
                            f"{self._of(pattern)}; they count as hits, so p_value may be too large"
                        )
                    p_value = (1 + total.as_good + total.undecided) / (1 + shuffles)
                    one = frame.take(np.array([row]))
                    yield replace(one, columns={**one.columns, "p_value": Vector.of([p_value])})

    @cached_property
    def _label_counts(self) -> Array | None:
        drawn = self._options.shuffle_labels == "collection"
        return label_counts(self.collection) if drawn else None

    def _of(self, pattern: Pattern) -> str:
        if pattern is self._plan.align.source or pattern.graph is None:
            return ""
        return f" for the query {quoted(pattern.graph.name)}"


def _searcher_class(context: Context) -> type[Searcher]:
    if context.session.client is None:
        return Searcher
    from graphkin.execution.cluster.aligning import ClusterSearcher

    return ClusterSearcher


def _by_distance(found: dict[Target, Alignments]) -> list[tuple[Target, Alignments]]:
    """Runs of rows that are of one segment."""
    parts = list(found.items())
    if not parts:
        return []
    sizes = [len(rows.graphs) for _, rows in parts]
    order = np.argsort(np.concatenate([rows.distances for _, rows in parts]), kind="stable")
    owners = np.repeat(np.arange(len(parts)), sizes)[order]
    starts = np.flatnonzero(run_starts(owners))
    places = np.split(order - offsets_of(np.array(sizes))[owners], starts[1:])
    runs = zip(owners[starts].tolist(), places, strict=True)
    return [(parts[owner][0], parts[owner][1].take(rows)) for owner, rows in runs]


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_GRAPHS_NAMED
    return ", ".join(map(quoted, names[:_MOST_GRAPHS_NAMED])) + f" and {more:,} more" * (more > 0)
