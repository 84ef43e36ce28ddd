"""MINE straight from its definition, on NetworkX graphs whose nodes have `labels`."""

from itertools import combinations, pairwise

import networkx as nx


def supports(graph, edges, images, lengths):
    """Whether the edges have disjoint paths, with each end on one of its `images`."""
    least, most = lengths

    def extend(done, placed, taken):
        if done == len(edges):
            return True
        for end in edges[done]:
            if end not in placed:
                free = (node for node in images[end] if node not in taken)
                return any(extend(done, placed | {end: node}, taken | {node}) for node in free)
        paths = nx.all_simple_paths(graph, *(placed[end] for end in edges[done]), most)
        return any(
            extend(done + 1, placed, taken | set(path))
            for path in paths
            if len(path) > least and taken.isdisjoint(path[1:-1])
        )

    return extend(0, {}, frozenset())


def by_similarity(graphs, reference, similar, lengths, support, max_edges):
    """Each conserved set of edges, with the names of its graphs and whether it is maximal."""
    own = list(graphs[reference])
    images = {
        name: {
            a: [a] if name == reference else [b for b in graph if (a, b) in similar] for a in own
        }
        for name, graph in graphs.items()
    }
    pairs = [frozenset(pair) for pair in combinations(own, 2)]
    found, level = {}, {frozenset([pair]) for pair in pairs}
    while level:
        larger = set()
        for edges in level:
            listed = sorted(map(sorted, edges))
            names = {
                n for n, graph in graphs.items() if supports(graph, listed, images[n], lengths)
            }
            if reference in names and len(names) >= support:
                found[edges] = names
                if len(edges) < max_edges:
                    larger |= {edges | {p} for p in pairs if any(p & e for e in edges)} - {edges}
        level = larger
    return {
        edges: (names, not any(edges < other for other in found)) for edges, names in found.items()
    }


def by_label(graphs, lengths, support, max_edges):
    """Each conserved structure, with the names of its graphs and whether it is maximal."""
    labels = sorted({x for g in graphs.values() for _, own in g.nodes("labels") for x in own})

    def holders(structure):
        edges = list(nx.edge_dfs(structure))
        return {
            name
            for name, graph in graphs.items()
            if supports(graph, edges, _images(structure, graph), lengths)
        }

    level = [nx.Graph() for _ in labels]
    for start, label in zip(level, labels, strict=True):
        start.add_node(0, label=label)
    found = []
    for size in range(max_edges + 1):
        larger, known = [], {}
        for structure in level:
            maximal = True
            for each in _extensions(structure, labels) if size < max_edges else ():
                alike = known.setdefault(fingerprint(each), [])
                if (twin := next((g for g in alike if are_alike(g, each)), None)) is None:
                    alike.append(twin := each)
                    twin.graph["holders"] = holders(each)
                    larger += [each] * (len(twin.graph["holders"]) >= support)
                maximal &= len(twin.graph["holders"]) < support
            if size:
                found.append((structure, structure.graph["holders"], maximal))
        level = larger
    return found


def fingerprint(structure):
    labels = structure.nodes("label")
    return tuple(sorted((labels[n], *sorted(labels[m] for m in structure[n])) for n in structure))


def are_alike(one, other):
    return nx.is_isomorphic(one, other, lambda a, b: a["label"] == b["label"])


def check_witness(graph, edges, paths, lengths, allowed):
    """Real edges, lengths in range, no node used twice, and each end on a node `allowed` for it."""
    placed = {}
    for edge, path in zip(edges, paths, strict=True):
        assert lengths[0] <= len(path) - 1 <= lengths[1], f"{path} has the wrong length"
        assert all(graph.has_edge(*step) for step in pairwise(path)), f"{path} is no path"
        for end, node in zip(edge, (path[0], path[-1]), strict=True):
            assert placed.setdefault(end, node) == node, f"{end} lies on two nodes"
            assert (end, node) in allowed, f"{node} cannot stand for {end}"
    used = [*placed.values(), *(node for path in paths for node in path[1:-1])]
    assert len(set(used)) == len(used), "a node is used twice"


def sharing_labels(structure, graph):
    return {(end, node) for end, nodes in _images(structure, graph).items() for node in nodes}


def _images(structure, graph):
    return {
        end: [node for node, own in graph.nodes("labels") if label in own]
        for end, label in structure.nodes("label")
    }


def _extensions(structure, labels):
    for edge in nx.non_edges(structure):
        larger = structure.copy()
        larger.add_edge(*edge)
        yield larger
    for node in structure:
        for label in labels:
            larger = structure.copy()
            larger.add_node(len(structure), label=label)
            larger.add_edge(node, len(structure))
            yield larger
