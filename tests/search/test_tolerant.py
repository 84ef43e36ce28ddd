"""The search with deletions and mismatches, and its filters, against brute force."""

import random
from collections import Counter

import numpy as np
import pytest

from graphkin.search.problem import Request, Tolerance, Want
from graphkin.search.tolerant import tolerant_search
from tests.oracles.random_cases import random_case
from tests.oracles.tolerance import tolerant_matches
from tests.search.problems import batches, indexed, problem_of


def costed_rows(problem):
    """In order: each row's graph, nodes within it, deletions and mismatches."""
    offsets = problem.segment.node_offsets
    return [
        row
        for batch in batches(tolerant_search, problem)
        for row in zip(
            batch.graphs.tolist(),
            map(tuple, (batch.nodes - offsets[batch.graphs, None]).tolist()),
            batch.columns["deletions"].tolist(),
            batch.columns["mismatches"].tolist(),
            strict=True,
        )
    ]


def costed_counts(problem):
    total = Counter()
    for batch in batches(tolerant_search, problem):
        columns = batch.graphs, batch.columns["deletions"], batch.columns["mismatches"]
        for *key, count in zip(*(each.tolist() for each in (*columns, batch.counts)), strict=True):
            total[tuple(key)] += count
    return total


def least_costs(rows):
    """Per graph, the total and the mismatches of its best row."""
    best = {}
    for graph, _, deletions, mismatches in rows:
        cost = deletions + mismatches, mismatches
        best[graph] = min(cost, best.get(graph, cost))
    return best


def check_random_case(seed):
    rng = random.Random(seed)
    pattern, graphs = random_case(rng, most_nodes=6, most_pattern_nodes=5)
    tolerance = Tolerance(rng.choice([0, 1, 2, 3, 99]), rng.choice([0, 0, 1, 2]), seed % 4 == 0)
    data, induced = indexed(graphs), rng.random() < 0.25
    similar = {n: rng.sample(range(6), 3) for n in range(len(pattern.nodes)) if rng.random() < 0.1}
    expected = [
        (number, *match)
        for number, graph in enumerate(graphs)
        for match in tolerant_matches(pattern, graph, tolerance, induced, similar)
    ]
    positions = np.array([at for graph in graphs for at in range(len(graph.nodes))])

    def problem(want, use_index, threads=1):
        request = Request(pattern, want, induced, tolerance, use_index=use_index)
        made = problem_of(request, data, threads)
        for node, some in similar.items():
            made.similar[node] = np.flatnonzero(np.isin(positions, some)).astype(np.int32)
        return made

    for use_index in (True, False):
        found = costed_rows(problem(Want.ALL, use_index))
        assert sorted(found) == expected
        assert costed_rows(problem(Want.ALL, use_index, threads=3)) == found
        by_cost = Counter((graph, *cost) for graph, _, *cost in expected)
        assert costed_counts(problem(Want.COUNT, use_index)) == by_cost
        best = costed_rows(problem(Want.FIRST, use_index))
        assert set(best) <= set(expected)
        assert least_costs(best) == least_costs(expected)
        assert [row[0] for row in best] == list(least_costs(expected))


@pytest.mark.parametrize("seed", range(200))
def test_the_search_agrees_with_brute_force(seed):
    check_random_case(seed)
