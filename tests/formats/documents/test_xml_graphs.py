import re

import pytest

from graphkin.errors import LoadError
from tests.formats.documents.loading import edges, nodes, one
from tests.formats.documents.samples import GEXF, GRAPHML


def graphml(body, keys=""):
    return f'<graphml>{keys}<graph edgedefault="undirected">{body}</graph></graphml>'


def test_graphml(tmp_path):
    graph = one(tmp_path, GRAPHML)
    assert (graph.name, graph.directed) == ("file", True)
    assert nodes(graph) == {"é": "gene", "box": "protein", "box::a": "protein"}
    assert graph.nodes[2].properties == {"label": "protein", "parent": "box", "x": 12, "y": 23}
    assert graph.edges == [(0, 2, (), {"weight": 2.0})]


def test_keys_may_follow_the_graph(tmp_path):
    keys = "".join(re.findall("  <key.*\n", GRAPHML))
    moved = GRAPHML.replace(keys, "").replace("</graphml>", keys + "</graphml>")
    assert one(tmp_path, moved) == one(tmp_path, GRAPHML)


def test_a_caption_of_yed_is_the_label(tmp_path):
    shape = "<y:ShapeNode><y:NodeLabel>TP53<y:LabelModel/></y:NodeLabel></y:ShapeNode>"
    graph = one(tmp_path, graphml(f'<node id="n0"><data key="d">{shape}</data></node>'))
    assert nodes(graph) == {"n0": "TP53"}


@pytest.mark.parametrize(
    ("ids", "given", "names", "first"),
    [
        (("n0", "n1"), "ab", ["a", "b"], {"id": "n0"}),
        (("n0", "n1"), "aa", ["n0", "n1"], {"display_name": "a"}),
        (("p53", "p21"), "ab", ["p53", "p21"], {"display_name": "a"}),
    ],
)
def test_distinct_names_replace_serial_ids(tmp_path, ids, given, names, first):
    pairs = zip(ids, given, strict=True)
    body = "".join(f'<node id="{i}"><data key="name">{name}</data></node>' for i, name in pairs)
    graph = one(tmp_path, graphml(body))
    assert (list(nodes(graph)), graph.nodes[0].properties) == (names, first)


def test_labels_of_neo4j(tmp_path):
    assert nodes(one(tmp_path, graphml('<node id="a" labels=":X:Y"/>'))) == {"a": "X|Y"}


def test_mixed_directions(tmp_path):
    text = graphml('<edge source="a" target="b"/><edge source="b" target="c" directed="true"/>')
    notices = []
    assert edges(one(tmp_path, text, notices)) == ["a b", "b a", "b c"]
    assert "does not declare, such as 'a'; 3 added" in notices[0]
    assert "both directed and undirected" in notices[1]
    assert edges(one(tmp_path, text, directed=False)) == ["a b", "b c"]


def test_a_hyperedge_is_not_dropped_in_silence(tmp_path):
    with pytest.raises(LoadError, match="line 1: a hyperedge"):
        one(tmp_path, graphml('<node id="a"/><hyperedge><endpoint node="a"/></hyperedge>'))


def test_gexf(tmp_path):
    graph = one(tmp_path, GEXF)
    assert graph.directed
    assert {node.name: node.properties for node in graph.nodes} == {
        "é": {"label": "gene", "size": 7, "x": 1, "y": 2},
        "a": {"size": 1, "parent": "box"},
        "box": {"size": 1},
    }
    assert (edges(graph), graph.edges[0].properties["weight"]) == (["é a binds"], 0.5)
