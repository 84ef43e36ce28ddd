import pytest

from graphkin.errors import LoadError
from tests.formats.documents.loading import edges, load, nodes, one, saved
from tests.formats.documents.samples import GML


def test_gml(tmp_path):
    graph = one(tmp_path, GML)
    assert (graph.name, graph.directed) == ("net", True)
    assert nodes(graph) == {"Zoë & B": "Zoë & B", "q": "q"}
    assert edges(graph) == ["Zoë & B q", "Zoë & B q binds"]
    assert [node.properties for node in graph.nodes] == [
        {"label": "Zoë & B", "size": 3, "x": 1.0, "y": 2.5},
        {"label": "q", "about.kind": "two\nlines", "tag": "[1, 2]"},
    ]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ('label "C"', 'label "C"', {"1": "C", "2": "C"}),
        ('label "1"', 'label "2"', {"1": "", "2": ""}),
        ('name "a"', 'name "b"', {"a": "", "b": ""}),
        ('label "a" labels "X" labels "Y"', 'label "b" labels "[]"', {"a": "X|Y", "b": ""}),
        ('\nname "say \\"hi\\""\n', '\nname "C:\\"\n', {'say "hi"': "", "C:\\": ""}),
    ],
)
def test_names_and_labels(tmp_path, first, second, expected):
    assert nodes(one(tmp_path, f"graph[node[id 1 {first}]node[id 2 {second}]]")) == expected


def test_several_graphs(tmp_path):
    graphs = load(saved(tmp_path, "graph [ node [ id 1 ] ] graph [ node [ id 2 ] ]"))
    assert [(each.name, *nodes(each)) for each in graphs] == [("file:1", "1"), ("file:2", "2")]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("node [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 2: edge 1 names '2'"),
        ("node [ id 1 ]\nnode [ id 1 w 2 ] ]", "line 2: two different nodes have the id '1'"),
        ("node [ w 1 ] ]", "node 1 has no id"),
        ("node [ id ] ]", "the key 'id' has no value"),
        ("node [ id 1 ]\nnode [", "line 2: the GML is cut off inside 'node'"),
    ],
)
def test_faults(tmp_path, body, cause):
    with pytest.raises(LoadError, match=cause):
        one(tmp_path, f"graph [ {body}")
