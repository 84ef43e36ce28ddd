"""Matching with deletions and mismatches, by trying every mapping."""

from itertools import permutations

from tests.oracles.matching import edges_by_ends, is_served, node_fits, passes


def parts(node_count, edges):
    """How many connected parts the edges leave."""
    part_of = list(range(node_count))
    for edge in edges:
        merged, kept = part_of[edge.source], part_of[edge.target]
        part_of = [kept if part == merged else part for part in part_of]
    return len(set(part_of))


def tolerant_matches(pattern, graph, tolerance, induced=False, similar=None):
    """Every match, as its nodes, deletions and mismatches. `similar` gives, for some pattern
    nodes, the positions that stand for it without a mismatch.
    """
    edges, size = edges_by_ends(graph), len(pattern.nodes)
    written = {edge[:2] for edge in pattern.edges}
    written |= {(edge.target, edge.source) for edge in pattern.edges if not edge.directed}
    unwritten = [(u, v) for u in range(size) for v in range(size) if (u, v) not in written]

    def mismatch(number, position):
        test, node = pattern.nodes[number], graph.nodes[position]
        if not node_fits(test._replace(labels=None), node):
            return float("inf")
        is_similar = position in (similar or {}).get(number, [position])
        return not (is_similar and passes(test.labels, node.labels))

    costs = [[mismatch(number, at) for at in range(len(graph.nodes))] for number in range(size)]
    found = []
    for nodes in permutations(range(len(graph.nodes)), size):
        mismatches = sum(row[node] for row, node in zip(costs, nodes, strict=True))
        if mismatches > tolerance.mismatches:
            continue
        kept = [e for e in pattern.edges if is_served(e, nodes[e.source], nodes[e.target], edges)]
        deletions = len(pattern.edges) - len(kept)
        if (
            deletions <= tolerance.deletions
            and not (induced and any((nodes[u], nodes[v]) in edges for u, v in unwritten))
            and not (tolerance.connected and parts(size, kept) > parts(size, pattern.edges))
        ):
            found.append((nodes, deletions, mismatches))
    return found
