import json
import re
from collections import Counter

import igraph
import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphkin.model.graph import Edge, Graph, Node
from tests.formats.documents.loading import edges, load, nodes
from tests.formats.writers.exporting import NUMBERS, QUICK, TEXTS, WORDS, collections, export

PLAIN_KEYS = st.sampled_from(["w", "size", "interaction", "x", "y"])
HOLDS = {
    "jsonl": collections(keys=TEXTS | st.sampled_from(["labels", "key", "properties"]), most=3),
    "cyjs": collections(keys=TEXTS | st.sampled_from(["graph", "value", "interaction"]), most=3),
    "graphml": collections(keys=TEXTS.filter(lambda key: key != "name"), most=3),
    "gml": collections(keys=PLAIN_KEYS, values=TEXTS | NUMBERS | st.just(float("-inf")), most=3),
}
NETWORKX = {
    "jsonl": lambda path: nx.node_link_graph(json.loads(path.read_text()), edges="edges"),
    "cyjs": lambda path: nx.cytoscape_graph(json.loads(path.read_text())),
    "graphml": nx.read_graphml,
    "gml": nx.read_gml,
}


def typed(properties):
    return {key: (type(value), value) for key, value in properties.items()}


@pytest.mark.parametrize("extension", HOLDS)
@QUICK
@given(data=st.data())
def test_through_our_reader(tmp_path, extension, data):
    graphs = data.draw(HOLDS[extension])
    path = tmp_path / f"out.{extension}"
    assert all(re.search("several (graphs|types)", notice) for notice in export(graphs, path))
    found = load(path)
    assert found == graphs
    for before, after in zip(graphs, found, strict=True):
        items = zip([*before.nodes, *before.edges], [*after.nodes, *after.edges], strict=True)
        assert all(typed(a.properties) == typed(b.properties) for a, b in items)


@pytest.mark.parametrize("extension", NETWORKX)
@QUICK
@given(graphs=collections(keys=st.just("w"), values=TEXTS | NUMBERS))
def test_through_networkx(tmp_path, extension, graphs):
    (graph,), path = graphs, tmp_path / f"out.{extension}"
    export(graphs, path)
    found = NETWORKX[extension](path)
    names, pair = list(nodes(graph)), tuple if graph.directed else frozenset
    assert found.is_directed() == graph.directed
    assert dict(found.nodes(data="w")) == {n.name: n.properties.get("w") for n in graph.nodes}
    assert Counter((pair([a, b]), w) for a, b, w in found.edges(data="w")) == Counter(
        (pair([names[e.source], names[e.target]]), e.properties.get("w")) for e in graph.edges
    )


def test_integers_and_floats_in_one_property_through_igraph(tmp_path):
    members = [Node("a", (), {"w": 1}), Node("b", (), {"w": 2.5})]
    assert export([Graph("g", False, members)], tmp_path / "out.graphml") == []
    assert igraph.Graph.Read_GraphML(str(tmp_path / "out.graphml")).vs["w"] == [1, 2.5]


def test_csv_gives_back_text_that_looks_like_a_formula(tmp_path):
    members = [Node(name, (), {}) for name in ("@ann", "=1+2", "'-x", "'plain")]
    links = [Edge(0, 1, ("+ve",), {"note": "-a"}), Edge(2, 3, (), {})]
    export([Graph("out", True, members, links)], tmp_path / "out.csv")
    assert "'@ann,'=1+2" in (tmp_path / "out.csv").read_text()
    assert load(tmp_path / "out.csv") == [Graph("out", True, members, links)]


@QUICK
@given(graphs=collections(texts=WORDS))
def test_sif(tmp_path, graphs):
    (graph,), path = graphs, tmp_path / "out.sif"
    graph.edges = [edge._replace(labels=edge.labels[:1]) for edge in graph.edges]
    export(graphs, path)
    (found,) = load(path)
    assert (nodes(found).keys(), edges(found)) == (nodes(graph).keys(), edges(graph))


@pytest.mark.parametrize("extension", HOLDS)
def test_a_graph_larger_than_a_run(tmp_path, extension):
    count = 8200
    nodes = [Node(f"v{n}", (str(n % 3),), {"w": n} if n % 7 else {}) for n in range(count)]
    links = [Edge(n, n * 5 % count, (), {"w": n}) for n in range(count)]
    graphs = [
        Graph("small", True, nodes[:2]),
        Graph("large", True, nodes, links),
        Graph("no", True),
    ]
    export(graphs, tmp_path / f"out.{extension}.gz")
    assert load(tmp_path / f"out.{extension}.gz") == graphs
