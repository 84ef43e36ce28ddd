"""Small labelled graphs for the tests of ALIGN."""

import networkx as nx


def chain(name, labels, kind=nx.Graph):
    """A path whose nodes n0, n1… have one label each."""
    graph = nx.path_graph([f"n{at}" for at in range(len(labels))], kind)
    nx.set_node_attributes(graph, {f"n{at}": [x] for at, x in enumerate(labels)}, "labels")
    graph.name = name
    return graph


def random_graph(rng, name, size, labels, directed=False, density=1.2):
    """With unlabelled nodes, nodes of two labels, loops and several parts."""
    graph = nx.DiGraph(name=name) if directed else nx.Graph(name=name)
    for node in range(size):
        graph.add_node(f"n{node}", labels=rng.sample(labels, rng.choice([0, *[1] * 7, 2, 2])))
    graph.add_edges_from(rng.choices(list(graph), k=2) for _ in range(round(density * size)))
    return graph


def add_copies(rng, graph, count):
    """Draws some node again, with the same labels and neighbours, as pathways do."""
    original = rng.choice(list(graph))
    edges = list(graph.edges)
    for _ in range(count):
        copy = f"n{len(graph)}"
        graph.add_node(copy, **graph.nodes[original])
        touching = (edge for edge in edges if original in edge)
        graph.add_edges_from([copy if end == original else end for end in e] for e in touching)
