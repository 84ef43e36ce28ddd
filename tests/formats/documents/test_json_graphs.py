import json

import networkx as nx
import pytest

from graphkin.errors import LoadError
from tests.formats.documents.loading import edges, nodes, one
from tests.formats.documents.samples import CX, CX2, CYTOSCAPE

A_B = nx.Graph([("a", "b")])
DIALECTS = {
    "NetworkX": nx.node_link_data(A_B, edges="edges"),
    "NetworkX 1": {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 0, "target": 1}]},
    "adjacency": nx.adjacency_data(A_B),
    "NetworkX's Cytoscape": nx.cytoscape_data(A_B),
    "D3": {"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]},
    "D3 by name": {
        "nodes": [{"name": "a"}, {"name": "b"}],
        "links": [{"source": "a", "target": "b"}],
    },
    "D3 once run": {
        "nodes": [{"id": "a"}, {"id": "b"}],
        "links": [{"source": {"id": "a"}, "target": {"id": "b"}}],
    },
    "vis.js": {"nodes": [{"id": "a"}, {"id": "b"}], "edges": [{"from": "a", "to": "b"}]},
    "graphology": {
        "options": {"type": "undirected"},
        "nodes": [{"key": "a", "attributes": {}}, {"key": "b"}],
        "edges": [{"key": "e", "source": "a", "target": "b"}],
    },
    "JGF": {"graph": {"nodes": {"a": {}, "b": {}}, "edges": [{"source": "a", "target": "b"}]}},
    "lists": {"nodes": ["a", "b"], "edges": [["a", "b"]]},
    "elements": [
        {"data": {"source": "a", "target": "b"}},
        {"data": {"id": "a"}},
        {"data": {"id": "b"}},
    ],
}


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize("dialect", DIALECTS)
def test_dialects(tmp_path, dialect, indent):
    graph = one(tmp_path, json.dumps(DIALECTS[dialect], indent=indent))
    assert graph.nodes == [("a", (), {}), ("b", (), {})]
    assert (graph.edges, graph.directed) == ([(0, 1, (), {})], False)


@pytest.mark.parametrize("text", [CYTOSCAPE, CX, CX2])
def test_the_formats_of_cytoscape(tmp_path, text):
    graph = one(tmp_path, text)
    assert (graph.name, nodes(graph), edges(graph)) == ("net", {"é": "", "b": ""}, ["é b binds"])
    size = {} if text is CYTOSCAPE else {"size": 7}
    assert graph.nodes[0].properties == {"id": "1", "x": 1, "y": 2} | size


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"a": 1,\n"b": 2}', r"no key 'nodes' \(its keys: 'a', 'b'\)"),
        ('{"nodes": ["a"],\n"arcs": [["a", "a"]]}', "is 'arcs' meant"),
        ('{"nodes": [\n{"id": 1},\n], "links": []}', "line 3: not valid JSON"),
        (CX.replace('"", "success": true', '"full", "success": false'), "failed: 'full'"),
        (CYTOSCAPE.replace('"target": "2"', '"target": "9"'), "edge 1 names '9'"),
    ],
)
def test_faults(tmp_path, text, cause):
    with pytest.raises(LoadError, match=cause):
        one(tmp_path, text)
