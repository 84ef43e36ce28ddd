"""Orderings against every permutation of small patterns, and the groups of well-known graphs."""

import random
from collections import Counter
from itertools import combinations, permutations
from math import factorial

import networkx as nx
import pytest

from graphkin.index.segments import build_segment
from graphkin.model.batch import GraphBatch
from graphkin.model.graph import Edge, Graph, Node
from graphkin.model.labels import AnyOf
from graphkin.model.pattern import Pattern, PatternEdge, PatternNode
from graphkin.model.vocabulary import Vocabulary
from graphkin.search.symmetry import break_symmetry, symmetry_count
from tests.oracles.matching import matches, occurrence

NOTHING_FIXED = frozenset()


def vocabulary_of(graph):
    return build_segment(GraphBatch.of([graph]), Vocabulary())[1]


PLAIN = vocabulary_of(
    Graph("g", False, [Node("a", ("A",), {}), Node("b", ("B",), {})], [Edge(0, 1, (), {})])
)


def pattern_of(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    return Pattern((PatternNode(),) * len(graph), tuple(PatternEdge(*e) for e in graph.edges))


def random_case(rng):
    directed = rng.random() < 0.4
    labels = rng.choice([[("A",)], [("A",), ("B",)], [("A",), ("B",), ("A", "B")]])
    nodes = [Node(str(at), rng.choice(labels), {}) for at in range(6)]
    edges = [Edge(rng.randrange(6), rng.randrange(6), rng.choice(labels), {}) for _ in range(30)]
    tests = rng.choice([[None], ["A", "B"], [None, None, "A", AnyOf(("A", "B"))]])
    size = rng.randint(2, 4)
    pattern = Pattern(
        tuple(
            PatternNode(None, rng.choice(tests), "0" if rng.random() < 0.05 else None)
            for _ in range(size)
        ),
        tuple(
            PatternEdge(
                rng.randrange(size),
                rng.randrange(size),
                directed and rng.random() < 0.7,
                rng.choice(tests),
            )
            for _ in range(rng.randint(0, 5))
        ),
    )
    return Graph("g", directed, nodes, edges), pattern


def test_orderings_keep_each_occurrence_and_complete_ones_keep_it_once():
    rng, seen = random.Random(1), Counter()
    for _ in range(500):
        graph, pattern = random_case(rng)
        fixed = frozenset({0}) if rng.random() < 0.2 else NOTHING_FIXED
        orderings, complete = break_symmetry(pattern, vocabulary_of(graph), fixed)
        every = [nodes for nodes in matches(pattern, graph) if not fixed or nodes[0] % 2]
        kept = [nodes for nodes in every if all(nodes[u] < nodes[v] for u, v in orderings)]
        occurrences = {occurrence(pattern, nodes) for nodes in every}
        assert {occurrence(pattern, nodes) for nodes in kept} == occurrences
        assert len(kept) * symmetry_count(orderings) == len(every)
        assert not complete or len(kept) == len(occurrences)
        seen[complete, bool(orderings), len(kept) == len(occurrences)] += 1
    assert seen[True, True, True] > 50
    assert seen[False, False, False] > 10


def test_the_count_is_that_of_all_automorphisms():
    rng = random.Random(2)
    for _ in range(150):
        edges = {pair for pair in combinations(range(6), 2) if rng.random() < 0.45}
        pattern = Pattern((PatternNode(),) * 6, tuple(PatternEdge(*pair) for pair in edges))
        expected = sum(
            all((min(p[u], p[v]), max(p[u], p[v])) in edges for u, v in edges)
            for p in permutations(range(6))
        )
        orderings, complete = break_symmetry(pattern, PLAIN, NOTHING_FIXED)
        assert (symmetry_count(orderings), complete) == (expected, True)


def spider(legs):
    return nx.Graph([edge for leg in range(1, legs + 1) for edge in ((0, leg), (leg, -leg))])


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (nx.petersen_graph(), 120),
        (nx.frucht_graph(), 1),
        (nx.hypercube_graph(5), 2**5 * factorial(5)),
        (nx.disjoint_union_all([nx.cycle_graph(n) for n in (3, 6, 3)]), 6 * 6 * 2 * 12),
        (nx.complete_bipartite_graph(7, 7), 2 * factorial(7) ** 2),
        (nx.complete_graph(40), factorial(40)),
        (nx.star_graph(1000), factorial(1000)),
        (nx.cycle_graph(1000), 2000),
        (nx.balanced_tree(2, 6), 2**63),
        (spider(100), factorial(100)),
    ],
    ids=lambda value: "" if isinstance(value, int) else str(value),
)
def test_known_groups(graph, expected):
    orderings, complete = break_symmetry(pattern_of(graph), PLAIN, NOTHING_FIXED)
    assert (symmetry_count(orderings), complete) == (expected, True)
    assert len(orderings) < len(graph)


def test_a_group_too_costly_to_find_is_reported_as_incomplete():
    assert break_symmetry(pattern_of(spider(3000)), PLAIN, NOTHING_FIXED) == ((), False)


@pytest.mark.parametrize(
    ("nodes", "expected"),
    [
        ([PatternNode(None, "A"), PatternNode(None, "B"), PatternNode(None, "B")], True),
        ([PatternNode(name="a"), PatternNode(), PatternNode()], True),
        ([PatternNode(None, "A"), PatternNode(), PatternNode()], False),
        ([PatternNode(properties=(("w", 1),)), PatternNode(), PatternNode()], False),
    ],
)
def test_a_triangle_is_complete_unless_its_tests_overlap(nodes, expected):
    triangle = Pattern(tuple(nodes), pattern_of(nx.cycle_graph(3)).edges)
    assert break_symmetry(triangle, PLAIN, NOTHING_FIXED) == (((1, 2),), expected)
