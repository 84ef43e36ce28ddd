"""EACH GRAPH OF: a search per stored graph, whose rows come query after query."""

from collections.abc import Callable, Iterator
from functools import partial

from graphkin.execution.context import Context
from graphkin.execution.matching.targets import queries_where
from graphkin.execution.parallel import in_order
from graphkin.execution.rows.entities import Graphs
from graphkin.execution.rows.frame import Frame
from graphkin.language.bound import Expression
from graphkin.language.patterns import stored_pattern
from graphkin.model.cancellation import Cancellation
from graphkin.model.pattern import Pattern

_QUERIES_PER_THREAD = 4

# Takes the pattern, its `query` column, what stops it, and how many threads it may use.
Search = Callable[[Pattern, Graphs | None, Cancellation, int], Iterator[Frame]]


def for_each_graph(
    name: str, condition: Expression | None, directed: bool, search: Search, context: Context
) -> Iterator[Frame]:
    source, threads = context.collection(name), context.settings.threads
    cancellation = Cancellation(parent=context.cancellation)
    if condition is None:
        total = source.graph_count
    else:
        total = sum(1 for _ in queries_where(source, condition, context))
    many = total >= threads * _QUERIES_PER_THREAD
    progress, context.progress = context.progress, type(context.progress)()
    progress.begin("queries", total)

    def run(query: Graphs) -> Iterator[Frame]:
        graph = int(query.numbers[0])
        if query.segment.node_offsets[graph] < query.segment.node_offsets[graph + 1]:
            pattern = stored_pattern(source, query.segment, graph, directed)
            yield from search(pattern, query, cancellation, 1 if many else threads)
        else:
            context.notice("a graph without nodes is no pattern, so EACH GRAPH OF leaves it out")
        progress.advance(1)

    tasks = (partial(run, query) for query in queries_where(source, condition, context))
    return in_order(tasks, threads if many else 1, cancellation)
