import pytest

from graphkin.errors import QueryError, StorageError, Timeout
from graphkin.model.graph import Edge, Graph, Node
from tests.formats.documents.loading import load, nodes
from tests.formats.writers.exporting import export


def pair(name="a", directed=False, labels=(), **properties):
    ends = [Node(name, labels, properties), Node("b", (), {})]
    return Graph("g", directed, ends, [Edge(0, 1, labels, {})])


@pytest.mark.parametrize(
    ("extension", "graphs", "loss"),
    [
        ("sif", [pair(w=1)], "cannot hold properties"),
        ("sif", [pair(labels=("X",))], "labels of nodes"),
        ("sif", [pair(labels=("X", "Y"))], "joined by |"),
        ("sif", [pair(directed=True)], "WITH DIRECTED"),
        ("sif", [pair("a\tb")], r"'a\tb' to 'a\tb'"),
        ("sif", [pair(), pair()], "graph/node"),
        ("csv", [pair(w=1)], "WITH NODES"),
        ("csv", [pair("=1+1")], "apostrophe"),
        ("gml", [pair(w=True)], "no booleans"),
        ("gml", [pair(**{"log P": 1})], "'log P' to 'log_P'"),
        ("gml", [pair(id=1)], "'id' to 'id_'"),
        ("graphml", [pair("a\0")], "control characters"),
        ("cyjs", [pair(w=float("inf"))], "infinity"),
    ],
)
def test_a_loss_is_told(tmp_path, extension, graphs, loss):
    notices = export(graphs, tmp_path / f"out.{extension}")
    assert sum(loss in notice for notice in notices) == 1


def test_names_that_are_changed_stay_distinct(tmp_path):
    graph = Graph("g", False, [Node(name, (), {}) for name in ("a", " a", "a ")])
    export([graph], tmp_path / "out.sif")
    assert list(nodes(*load(tmp_path / "out.sif"))) == ["a", "a_", "a__"]


def test_an_edge_list_and_its_nodes(tmp_path):
    graph = pair("=a,1", True, ("X", "Y"), w=2.5)
    graph.edges.append(Edge(1, 1, (), {"late": True}))
    export([graph], tmp_path / "out.csv", nodes=tmp_path / "nodes.csv")
    assert (tmp_path / "out.csv").read_text().splitlines() == [
        "source,target,type,labels,late",
        '"\'=a,1",b,Directed,"[""X"", ""Y""]",',
        "b,b,Directed,,true",
    ]
    assert (tmp_path / "nodes.csv").read_text().splitlines() == [
        "id,labels,w",
        '"\'=a,1","[""X"", ""Y""]",2.5',
        "b,,",
    ]


@pytest.mark.parametrize("name", ["out.jsonl", "out.graphml.gz", "out.csv"])
def test_a_failure_leaves_the_old_file_and_no_other(tmp_path, name):
    def stop():
        raise Timeout("stop")

    path = tmp_path / name
    path.write_text("old")
    with pytest.raises(Timeout):
        export([pair()], path, check=stop)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_a_link_and_its_permissions_stay(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link.jsonl"
    target.touch(0o600)
    link.symlink_to(target)
    export([pair()], link)
    assert (link.is_symlink(), target.stat().st_mode & 0o777) == (True, 0o600)
    assert load(target) == [pair()]


@pytest.mark.parametrize(
    ("name", "error", "cause"),
    [
        ("out.grapml", QueryError, "did you mean '.graphml'"),
        ("out", QueryError, "no extension"),
        ("absent/out.gml", StorageError, "its folder does not exist"),
        ("folder.gml", StorageError, "it is a folder"),
    ],
)
def test_a_bad_target(tmp_path, name, error, cause):
    (tmp_path / "folder.gml").mkdir()
    with pytest.raises(error, match=cause):
        export([pair()], tmp_path / name)
