"""Runs a search strategy on plain graphs, with no database."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from graphkin.index.adjacency import adjacency_of
from graphkin.index.paths import with_path_index
from graphkin.index.segments import build_segment
from graphkin.model.batch import GraphBatch
from graphkin.model.profile import Profile
from graphkin.model.segment import Segment
from graphkin.model.vocabulary import Vocabulary
from graphkin.search.problem import Problem
from graphkin.search.tables import build_tables, build_tables_with_properties
from tests.oracles.matching import node_fits


class Indexed(NamedTuple):
    graphs: list
    segment: Segment
    vocabulary: Vocabulary


def indexed(graphs):
    segment, vocabulary = build_segment(GraphBatch.of(graphs), Vocabulary())
    return Indexed(graphs, with_path_index(segment, vocabulary), vocabulary)


def problem_of(request, data, threads=1, check=lambda: None):
    """`data` comes from `indexed`."""
    graphs, segment, vocabulary = data
    pattern, adjacency = request.pattern, adjacency_of(segment, vocabulary)
    if any(edge.properties for edge in pattern.edges):
        tables, adjacency = build_tables_with_properties(
            pattern, request.induced, vocabulary, segment, adjacency
        )
    else:
        tables = build_tables(pattern, request.induced, vocabulary)
    allowed = {
        number: np.flatnonzero(
            [node_fits(test._replace(labels=None), node) for each in graphs for node in each.nodes]
        ).astype(np.int32)
        for number, test in enumerate(pattern.nodes)
        if test.name is not None or test.properties
    }
    return Problem(
        request=request,
        segment=segment,
        vocabulary=vocabulary,
        adjacency=adjacency,
        tables=tables,
        allowed=allowed,
        similar={},
        settled=np.zeros(len(graphs), bool),
        check=check,
        profile=Profile(),
        threads=threads,
    )


def batches(strategy, problem):
    for task in strategy(problem, problem.segment.live_graphs):
        yield from task()


def rows(strategy, problem):
    """In order: each row's graph, and its nodes as positions in that graph."""
    offsets = problem.segment.node_offsets
    return [
        (graph, tuple(nodes))
        for batch in batches(strategy, problem)
        for graph, nodes in zip(
            batch.graphs.tolist(), (batch.nodes - offsets[batch.graphs, None]).tolist(), strict=True
        )
    ]


def counts(strategy, problem):
    """The matches of each graph that has any."""
    total = Counter()
    for batch in batches(strategy, problem):
        for graph, count in zip(batch.graphs.tolist(), batch.counts.tolist(), strict=True):
            total[graph] += count
    return dict(total)
