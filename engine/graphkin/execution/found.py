"""What a query found, as graphs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from graphkin.execution.context import Context
from graphkin.execution.rows.entities import Graphs, Nodes
from graphkin.execution.rows.frame import Batch
from graphkin.execution.rows.joins import serving_edges
from graphkin.execution.session import run_plan
from graphkin.language.found import Found
from graphkin.model.batch import GraphBatch
from graphkin.model.findings import Alignment, Finding, Match, Place, Structure
from graphkin.model.pattern import PatternEdge

_ANY_EDGE = PatternEdge(0, 1)
_BYTES_PER_ITEM = 120


class _Part:
    """Some nodes of one graph, and the pairs of them whose edges belong to it, by their test."""

    def __init__(self, place: Place) -> None:
        self.place = place
        self.nodes: set[int] = set()
        self.pairs: dict[PatternEdge, set[tuple[int, int]]] = {}

    def __len__(self) -> int:
        return len(self.nodes) + sum(map(len, self.pairs.values()))

    def add_path(self, nodes: Sequence[int], test: PatternEdge = _ANY_EDGE) -> None:
        self.nodes.update(nodes)
        self.pairs.setdefault(test._replace(source=0, target=1), set()).update(pairwise(nodes))

    def merge(self, other: "_Part") -> None:
        self.nodes |= other.nodes
        for test, pairs in other.pairs.items():
            self.pairs.setdefault(test, set()).update(pairs)

    def batch(self) -> GraphBatch:
        segment, vocabulary, graph = self.place
        edges = [np.zeros(0, np.int32)]
        for test, pairs in self.pairs.items():
            ends = np.array(list(pairs), np.int32).reshape(-1, 2).T
            edges.append(serving_edges(test, *(Nodes(segment, vocabulary, end) for end in ends))[1])
        nodes = np.array(sorted(self.nodes), np.int32)
        return segment.part(vocabulary, graph, nodes, np.unique(np.concatenate(edges)))


def found_graphs(found: Found, context: Context) -> Iterator[GraphBatch]:
    batches = run_plan(found.query, context).batches
    if found.whole_graphs:
        places = dict.fromkeys(place for batch in batches for place in _places(batch))
        for (segment, vocabulary), run in groupby(places, key=lambda place: place[:2]):
            yield from segment.batches(vocabulary, np.array([place.graph for place in run]))
    elif found.separate:
        for number, parts in enumerate(_parts_by_row(batches, context), 1):
            for batch in map(_Part.batch, parts):
                yield replace(batch, names=[f"{batch.names[0]}:{number}"])
    else:
        yield from map(_Part.batch, _merged(_parts_by_row(batches, context), context))


def _places(batch: Batch) -> list[Place]:
    columns = [frame.columns.get("graph") for frame in batch.frames]
    graphs = [column for column in columns if isinstance(column, Graphs)]
    if len(graphs) < len(columns):
        return [part.place for row in range(len(batch)) for part in _parts_of(batch.finding(row))]
    places = [each.place(row) for each in graphs for row in range(len(each.numbers))]
    return places if batch.order is None else [places[row] for row in batch.order.tolist()]


def _parts_by_row(batches: Iterable[Batch], context: Context) -> Iterator[list[_Part]]:
    for batch in batches:
        for row in range(len(batch)):
            context.check()
            yield list(_parts_of(batch.finding(row)))


def _merged(rows: Iterable[list[_Part]], context: Context) -> Iterable[_Part]:
    merged: dict[Place, _Part] = {}
    items = 0
    for parts in rows:
        for part in parts:
            whole = merged.setdefault(part.place, _Part(part.place))
            items -= len(whole)
            whole.merge(part)
            items += len(whole)
        context.check_memory(items * _BYTES_PER_ITEM, "MATCHES OF")
    return merged.values()


def _parts_of(finding: Finding | None) -> Iterator[_Part]:
    if isinstance(finding, Structure):
        for witness in finding.witnesses:
            part = _Part(witness.place)
            for path in witness.paths:
                part.add_path(path)
            yield part
    elif isinstance(finding, Match):
        part, nodes = _Part(finding.place), finding.nodes
        part.nodes.update(nodes)
        for number, edge in enumerate(finding.pattern.edges):
            part.add_path(finding.paths.get(number, (nodes[edge.source], nodes[edge.target])), edge)
        yield part
    elif isinstance(finding, Alignment):
        part = _Part(finding.place)
        part.nodes.update(node for _, node in finding.pairs)
        part.pairs[_ANY_EDGE] = {(u, v) for u in part.nodes for v in part.nodes if u <= v}
        yield part
