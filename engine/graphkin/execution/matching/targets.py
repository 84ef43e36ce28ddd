"""Where a pattern may lie: the graphs and nodes that are left before any search."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from time import perf_counter

import numpy as np

from graphkin.execution.context import Context
from graphkin.execution.rows.entities import Graphs, Nodes
from graphkin.execution.rows.evaluation import holds
from graphkin.execution.rows.frame import Column, Frame
from graphkin.index.names import graphs_named, nodes_named
from graphkin.language.bound import Expression, conjuncts_of, reads_of
from graphkin.model.arrays import Array
from graphkin.model.collection import Collection
from graphkin.model.pattern import PatternNode
from graphkin.model.segment import Segment
from graphkin.model.texts import Texts
from graphkin.model.vector import Vector
from graphkin.model.vocabulary import Vocabulary
from graphkin.planning.conditions import names_demanded
from graphkin.planning.match import MatchPlan, SearchPlan

_NODES_AT_ONCE = 1 << 17


@dataclass(slots=True, eq=False)
class Target:
    """Part of a segment. `allowed` and `similar` are as in `search.problem.Problem`."""

    segment: Segment
    vocabulary: Vocabulary
    graphs: Array
    query: Graphs | None = None  # of one row: the graph that is the pattern, with EACH GRAPH OF
    allowed: dict[int, Array] = field(default_factory=dict)
    similar: dict[int, Array] = field(default_factory=dict)
    # Where the graphs are rewirings: what they are rewirings of, for expressions to read.
    original: "Target | None" = None

    def columns(self, graphs: Array) -> dict[str, Column]:
        columns: dict[str, Column] = {"graph": Graphs(self.segment, self.vocabulary, graphs)}
        if self.query is not None:
            columns["query"] = self.query.take(np.zeros(len(graphs), np.intp))
        return columns


def graphs_where(
    collection: Collection, condition: Expression | None, query: Graphs | None, context: Context
) -> Iterator[Target]:
    """The graphs that pass a condition on `graph` and `query`."""
    for segment in collection.segments:
        target = Target(segment, collection.vocabulary, segment.live_graphs, query)
        if condition is not None:
            context.check()
            started, before = perf_counter(), len(target.graphs)
            _keep_graphs(target, condition)
            context.profile.record("graphs", before, len(target.graphs), perf_counter() - started)
        if len(target.graphs):
            yield target


def queries_where(
    source: Collection, condition: Expression | None, context: Context
) -> Iterator[Graphs]:
    """The graphs that pass a condition on `query`, each as a column of one row."""
    for segment in source.segments:
        queries = Graphs(segment, source.vocabulary, segment.live_graphs)
        rows = np.arange(len(queries.numbers))
        if condition is not None:
            rows = rows[holds(condition, Frame(len(rows), {"query": queries}))]
        for row in rows.tolist():
            context.check()
            yield queries.take(slice(row, row + 1))


def targets_of(
    plan: MatchPlan, search: SearchPlan, query: Graphs | None, context: Context
) -> Iterator[Target]:
    collection, options = context.collection(plan.match.collection), plan.match.similarity
    nodes = search.request.pattern.nodes
    named = (at for at, node in enumerate(nodes) if node.name is not None or node.properties)
    tested = {*named, *search.on_nodes}
    similar_nodes = None
    if options is not None:
        from graphkin.execution.matching.similar import SimilarNodes

        similar_nodes = SimilarNodes(search.pattern, options, context)
    may_mismatch = bool(plan.match.tolerance and plan.match.tolerance.mismatches)
    for target in graphs_where(collection, plan.conditions.on_graph, query, context):
        started, before = perf_counter(), len(target.graphs)
        if similar_nodes is not None:
            (target.similar if may_mismatch else target.allowed).update(
                similar_nodes(target.segment)
            )
        for at in tested:
            conditions = search.on_nodes.get(at, [])
            target.allowed[at] = _nodes_passing(target, at, nodes[at], conditions, context)
        # With SHUFFLES, a graph without a match has a row too.
        for allowed in () if plan.match.shuffles else target.allowed.values():
            bounds = np.searchsorted(allowed, target.segment.node_offsets)
            target.graphs = target.graphs[bounds[1:][target.graphs] > bounds[target.graphs]]
        if target.allowed:
            context.profile.record("nodes", before, len(target.graphs), perf_counter() - started)
        if len(target.graphs):
            yield target


def _keep_graphs(target: Target, condition: Expression) -> None:
    for part in conjuncts_of(condition):
        names = names_demanded(part)
        if names is not None and reads_of(part)[0].column == "graph":
            named = graphs_named(target.segment, Texts.of(names))[1]
            target.graphs = np.intersect1d(target.graphs, named, assume_unique=True)
        elif len(graphs := target.graphs):
            target.graphs = graphs[holds(part, Frame(len(graphs), target.columns(graphs)))]


def _nodes_passing(
    target: Target, at: int, node: PatternNode, conditions: list[Expression], context: Context
) -> Array:
    segment = target.segment
    demanded = list(map(names_demanded, conditions))
    name_lists = [names for names in demanded if names is not None]
    name_lists += [] if node.name is None else [[node.name]]
    sets = [np.sort(nodes_named(segment, names)[1]) for names in name_lists]
    for key, value in node.properties:
        column = segment.property_column("node", key)
        sets.append(np.zeros(0, np.int32) if column is None else column.items_equal_to(value))
    sets += [target.allowed[at]] if at in target.allowed else []
    nodes = sets.pop() if sets else np.arange(segment.layout.node_count, dtype=np.int32)
    for other in sets:
        nodes = np.intersect1d(nodes, other, assume_unique=True)
    for condition, names in zip(conditions, demanded, strict=True):
        if names is None and len(nodes):
            parts = np.split(nodes, range(_NODES_AT_ONCE, len(nodes), _NODES_AT_ONCE))
            nodes = np.concatenate([_kept(target, part, condition, context) for part in parts])
    return nodes.astype(np.int32, copy=False)


def _kept(target: Target, nodes: Array, condition: Expression, context: Context) -> Array:
    context.check()
    columns: dict[str, Column] = {"nodes": Nodes(target.segment, target.vocabulary, nodes)}
    if any(read.column == "start" for read in reads_of(condition)):
        columns["start"] = starts_of(target.segment, nodes)
    kept: Array = nodes[holds(condition, Frame(len(nodes), columns))]
    return kept


def starts_of(segment: Segment, nodes: Array) -> Vector:
    """Each node's position in its graph, from 1."""
    return Vector((nodes - segment.node_offsets[segment.graphs_of(nodes)] + 1).astype(np.int64))
