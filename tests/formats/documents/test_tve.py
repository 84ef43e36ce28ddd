import pytest

from graphkin.errors import LoadError
from tests.formats.documents.loading import edges, load, nodes, one, saved
from tests.formats.documents.samples import GSPAN, TVE


@pytest.mark.parametrize("text", [TVE, "t 0 3\nv 0 7\nv 1 8\nv 2 7\ne 0 1 0\ne 1 2 0\n"])
def test_both_benchmark_dialects(tmp_path, text):
    graph = one(tmp_path, text)
    assert (nodes(graph), edges(graph)) == ({"0": "7", "1": "8", "2": "7"}, ["0 1", "1 2"])


def test_gspan(tmp_path):
    first, second = load(saved(tmp_path, GSPAN))
    assert (first.name, nodes(first), edges(first)) == ("first", {"0": "C", "1": "O"}, ["0 1 2"])
    assert (nodes(second), edges(second)) == ({"5": "N", "9": "Ö"}, ["9 5 0"])


def test_a_graph_is_held_to_its_counts(tmp_path):
    with pytest.raises(LoadError, match=r"line 5: the t line promises 3 nodes, 2 edges.*cut off"):
        one(tmp_path, TVE.removesuffix("e 1 2\n"))


def test_a_bad_graph_can_be_skipped(tmp_path):
    path = saved(tmp_path, GSPAN.replace("e 0 1", "e 0 4"))
    with pytest.raises(LoadError, match="line 4: no v line above declares the node '4'"):
        load(path)
    assert [graph.name for graph in load(path, skip_errors=True)] == ["second"]
