import pytest

from graphkin.errors import LimitError, LoadError
from tests.formats.documents.loading import edges, load, nodes, one, saved
from tests.formats.documents.samples import GFU, LAD, PAJEK, SIF


def test_sif(tmp_path):
    graph = one(tmp_path, SIF)
    assert list(nodes(graph)) == ["lone one", "hub é", "a", "b"]
    assert edges(graph) == ["a b pp", "hub é a pd", "hub é b pd"]


@pytest.mark.parametrize(
    "text",
    [
        "a  binds b c\n",
        "a,binds,b,c\n",
        "a;binds;b;\na;binds;c;\n;;;\n",
        '"a" "binds" "b" "c"\n',
        "# a comment\nSource\tInteraction\tTarget\na\tbinds\tb\na\tbinds\tc\n",
    ],
)
def test_sif_as_people_save_it(tmp_path, text):
    graph = one(tmp_path, text, name="file.sif")
    assert (list(nodes(graph)), edges(graph)) == (["a", "b", "c"], ["a b binds", "a c binds"])


def test_a_sif_line_needs_its_target(tmp_path):
    with pytest.raises(LoadError, match="line 2: expected a node, an interaction and a node"):
        one(tmp_path, "a pp b\na pp", name="file.sif")


def test_pajek(tmp_path):
    graph = one(tmp_path, PAJEK)
    assert graph.directed
    assert edges(graph) == ["c b", "c é one", "é one b binds"]
    assert graph.nodes[0].properties == {"id": "1", "x": 0.1, "y": 0.2}
    assert graph.edges[0].properties["weight"] == 1.5


@pytest.mark.parametrize(
    ("text", "directed", "expected"),
    [
        ("*Vertices 3\n*Arcs\n*Edges\n1 3\n", False, ["1 3"]),
        ("*vertices 2\n*matrix\n0 1\n0 2\n", True, ["1 2", "2 2"]),
        ("*Vertices 3 1\n*Matrix\n0 1\n", False, ["1 3"]),
        ("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", True, ["1 2", "2 3", "3 2"]),
    ],
)
def test_the_sections_of_pajek(tmp_path, text, directed, expected):
    graph = one(tmp_path, text)
    assert (graph.directed, edges(graph)) == (directed, expected)


def test_a_pajek_project(tmp_path):
    network = "*Network {}\n*Vertices 2\n*Edges\n1 2\n"
    text = (
        network.format("one") + "*Partition kind.clu\n*Vertices 2\n4\n5\n" + network.format("two")
    )
    first, second = load(saved(tmp_path, text))
    assert (first.name, second.name) == ("one", "two")
    assert [node.properties for node in first.nodes] == [{"kind": 4}, {"kind": 5}]


def test_a_count_alone_cannot_ask_for_a_billion_nodes(tmp_path):
    with pytest.raises(LimitError, match="1,000,000 vertices"):
        one(tmp_path, "*Vertices 999999999\n*Edges\n1 2\n")


def test_gfu(tmp_path):
    first, second = load(saved(tmp_path, GFU))
    assert (first.name, nodes(first), edges(first)) == ("first", {"0": "C", "1": "Ö"}, ["0 1"])
    assert (second.name, nodes(second), second.directed) == ("second", {"0": "N"}, False)


def test_a_bad_gfu_graph_can_be_skipped(tmp_path):
    path = saved(tmp_path, GFU.replace("0 1", "0 2"))
    with pytest.raises(LoadError, match="line 6: expected an edge between two of the 2 nodes"):
        load(path)
    assert [graph.name for graph in load(path, skip_errors=True)] == ["second"]


@pytest.mark.parametrize(
    ("text", "options", "directed", "expected"),
    [
        (LAD, {}, False, ["0 1", "1 2"]),
        (LAD, {"directed": True}, True, ["0 1", "1 0", "1 2", "2 1"]),
        ("3\n1 1\n1 0\n1 1\n", {}, True, ["0 1", "1 0", "2 1"]),
        ("3\n1 1\n1 0\n1 1\n", {"directed": False}, False, ["0 1", "2 1"]),
        ("2\n7 1 1 5\n8 1 0 5\n", {}, False, ["0 1 5"]),
    ],
)
def test_lad(tmp_path, text, options, directed, expected):
    graph = one(tmp_path, text, **options)
    assert (graph.directed, edges(graph)) == (directed, expected)


@pytest.fixture
def data_set(tmp_path):
    files = {
        "A": "1, 2\n2, 1\n4, 3\n3, 4\n",
        "graph_indicator": "1\n1\n2\n2\n2\n",
        "graph_labels": "1\n-1\n",
        "node_labels": "5\n6\n7\n8\n9\n",
        "edge_labels": "0\n0\n1\n1\n",
        "node_attributes": "0.5, 1\n" * 5,
    }
    for kind, text in files.items():
        saved(tmp_path, text, f"DS_{kind}.txt")
    return tmp_path / "DS_A.txt"


def test_tu(data_set):
    first, second = load(data_set)
    assert (nodes(first), edges(first)) == ({"1": "5", "2": "6"}, ["1 2 0"])
    assert (nodes(second), edges(second)) == ({"1": "7", "2": "8", "3": "9"}, ["1 2 1"])
    assert second.properties == {"label": -1}
    assert second.nodes[0].properties == {"attribute_1": 0.5, "attribute_2": 1}


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("node_labels", "5\n6\n", "2 lines for 5 nodes"),
        ("A", "1, 2\n2,\n", "line 2: expected 2 numbers"),
        ("A", "1, 3\n", "edge 1 leads to a node that is in another graph"),
        ("A", "1, 6\n", "edge 1 leads to a node that DS_graph_indicator.txt lacks"),
    ],
)
def test_the_files_of_tu_must_agree(data_set, kind, text, cause):
    saved(data_set.parent, text, f"DS_{kind}.txt")
    with pytest.raises(LoadError, match=cause):
        load(data_set)
