"""Runs SHOW and DESCRIBE."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from graphkin.execution.context import Answer, Context
from graphkin.execution.rows.entities import Graphs
from graphkin.execution.rows.frame import Column, Frame
from graphkin.execution.rows.selection import select
from graphkin.index.label_counts import count_labels
from graphkin.index.similarity import pairs_of
from graphkin.language.bound import Read, reads_of
from graphkin.language.statements.show import COLUMNS, Show
from graphkin.model.collection import Collection
from graphkin.model.findings import Place
from graphkin.model.segment import OWNERS
from graphkin.model.vector import Vector

_ROWS_AT_ONCE = 1 << 16
_MOST_LABELS_DESCRIBED = 12


def run(plan: Show, context: Context) -> Answer:
    return select(_SUBJECTS[plan.subject](plan, context), plan.selection, context)


def _frames_of(subject: str, rows: list[tuple[Any, ...]]) -> Iterator[Frame]:
    if rows:
        yield Frame.of(dict(zip(COLUMNS[subject], zip(*rows, strict=True), strict=True)))


def _collections(plan: Show, context: Context) -> Iterator[Frame]:
    rows: list[tuple[Any, ...]] = []
    for name in context.snapshot.collection_names:
        collection = context.collection(name)
        rows.append((name, "collection", *_sizes(collection), collection.directed))
    for name in context.snapshot.table_names:
        table = context.table(name)
        rows.append((name, "similarity", None, len(table.names), table.pair_count, None))
    return _frames_of(plan.subject, rows)


def _sizes(collection: Collection) -> tuple[int, int, int]:
    nodes = edges = 0
    for segment in collection.segments:
        nodes += int(np.diff(segment.node_offsets)[segment.live_graphs].sum())
        edges += int(np.diff(segment.edge_offsets)[segment.live_graphs].sum())
    return collection.graph_count, nodes, edges


class _WholeGraphs:
    def finding(self, frame: Frame, row: int) -> Place:
        graphs: Any = frame.columns["graph"]
        return graphs.place(row)  # type: ignore[no-any-return]


def _graphs(plan: Show, context: Context) -> Iterator[Frame]:
    collection = context.collection(plan.source)
    wanted = {read.column for read in plan.selection.reads() + reads_of(plan.selection.where)}
    for segment in collection.segments:
        graphs = Graphs(segment, collection.vocabulary, segment.live_graphs)
        columns: dict[str, Column] = {
            "graph": graphs,
            "nodes": graphs.read(Read("graph", aspect="node_count")),
            "edges": graphs.read(Read("graph", aspect="edge_count")),
        }
        for name in wanted - columns.keys():
            columns[name] = segment.property_values("graph", name.partition("/")[2], graphs.numbers)
        yield Frame(len(graphs.numbers), columns, None, _WholeGraphs())


def _label_rows(collection: Collection, context: Context) -> list[tuple[Any, ...]]:
    rows = []
    for kind in ("node", "edge"):
        counted = count_labels(collection, kind == "edge", context.check)
        rows += sorted(((label, kind, *rest) for label, *rest in counted), key=_commonest_first)
    return rows


def _commonest_first(row: tuple[Any, ...]) -> tuple[int, str]:
    return -row[2], row[0]


def _labels(plan: Show, context: Context) -> Iterator[Frame]:
    return _frames_of(plan.subject, _label_rows(context.collection(plan.source), context))


def _scores(plan: Show, context: Context) -> Iterator[Frame]:
    table = context.table(plan.source)
    sources, targets, scores = pairs_of(table)
    for start in range(0, len(scores), _ROWS_AT_ONCE):
        context.check()
        rows = slice(start, start + _ROWS_AT_ONCE)
        columns = {
            "source": Vector(sources[rows], None, table.names),
            "target": Vector(targets[rows], None, table.names),
            "score": Vector(scores[rows]),
        }
        yield Frame(len(scores[rows]), columns)


def _description(plan: Show, context: Context) -> Iterator[Frame]:
    fields: dict[str, Any] = {"name": plan.source}
    if (collection := context.snapshot.collection(plan.source)) is None:
        table = context.table(plan.source)
        fields |= {"kind": "similarity", "names": len(table.names), "pairs": table.pair_count}
        if len(scores := table.scores):
            fields |= {"least score": float(scores.min()), "greatest score": float(scores.max())}
        return _frames_of(plan.subject, list(fields.items()))
    fields |= {"kind": "collection", "directed": collection.directed}
    fields |= zip(("graphs", "nodes", "edges"), _sizes(collection), strict=True)
    labels = _label_rows(collection, context)
    for kind in ("node", "edge"):
        names = [row[0] for row in labels if row[1] == kind]
        fields[f"{kind} labels"] = len(names)
        fields[f"commonest {kind} labels"] = names[:_MOST_LABELS_DESCRIBED]
    fields |= {f"{owner} properties": list(collection.property_keys[owner]) for owner in OWNERS}
    depths = [each.layout.indexes.get("paths", {}).get("depth", 0) for each in collection.segments]
    fields |= {"segments": len(depths), "indexed path length": min(depths, default=0)}
    return _frames_of(plan.subject, list(fields.items()))


_SUBJECTS = {
    "collections": _collections,
    "graphs": _graphs,
    "labels": _labels,
    "scores": _scores,
    "description": _description,
}
