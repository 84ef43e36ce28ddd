import csv

import pytest

from tests.formats.documents.loading import load

FOLDERS = [
    "cytoscape",
    "gexf",
    "gfu",
    "gml",
    "graphml",
    "gspan",
    "lad",
    "nodelink",
    "pajek",
    "sif",
    "tu",
]


@pytest.mark.parametrize("folder", FOLDERS)
def test_published_counts(shared, folder):
    with (shared / "data/formats/expected.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    rows = [row for row in rows if row["file"].startswith(f"{folder}/")]
    assert rows
    for row in rows:
        graphs = load(shared / "data/formats" / row["file"])
        found = {
            "graphs": len(graphs),
            "nodes": sum(len(graph.nodes) for graph in graphs),
            "edges": sum(len(graph.edges) for graph in graphs),
            "self_loops": sum(e.source == e.target for graph in graphs for e in graph.edges),
        }
        assert found == {key: int(row[key]) for key in found}, row["file"]
        assert graphs[0].directed == (row["directed"] == "yes"), row["file"]
