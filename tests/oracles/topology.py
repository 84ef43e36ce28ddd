"""Path edges straight from their definition, and a check of witnesses. No search code is used."""

from dataclasses import replace
from itertools import pairwise

from tests.oracles.matching import edges_by_ends, is_served, matches


def topological_matches(pattern, graph):
    """Every mapping whose path edges can be routed, in rising order."""
    plain = replace(pattern, edges=tuple(edge for edge in pattern.edges if not edge.lengths))
    stretchy = [edge for edge in pattern.edges if edge.lengths]
    edges = edges_by_ends(graph)
    inner = [_inner_nodes(edge, len(graph.nodes), edges) for edge in stretchy]

    def routable(nodes, done, taken):
        if done == len(stretchy):
            return True
        ends = nodes[stretchy[done].source], nodes[stretchy[done].target]
        choices = inner[done].get(ends, ())
        return any(routable(nodes, done + 1, taken | each) for each in choices if not each & taken)

    return [nodes for nodes in matches(plain, graph) if routable(nodes, 0, frozenset(nodes))]


def check_paths(paths, branch_nodes, lengths, is_edge):
    """`lengths` has the least and most edges of each path; `is_edge` takes its position too."""
    inner = [node for path in paths for node in path[1:-1]]
    assert len({*inner, *branch_nodes}) == len(inner) + len(branch_nodes), "a node is used twice"
    for position, (path, (least, most)) in enumerate(zip(paths, lengths, strict=True)):
        assert least <= len(path) - 1 <= most, f"{path} has the wrong length"
        assert all(is_edge(position, *step) for step in pairwise(path)), f"{path} is no path"


def _inner_nodes(test, node_count, edges):
    """For each pair of ends, the inner nodes of every path that the edge could be."""
    least, most = test.lengths
    steps = {
        node: [other for other in range(node_count) if is_served(test, node, other, edges)]
        for node in range(node_count)
    }
    found, paths = {}, [(node,) for node in range(node_count)]
    for length in range(1, min(most, node_count) + 1):
        paths = [(*path, node) for path in paths for node in steps[path[-1]] if node not in path]
        for path in paths if length >= least else ():
            found.setdefault((path[0], path[-1]), set()).add(frozenset(path[1:-1]))
    return found
