"""Files that other programs wrote, loaded with no option."""

import csv

import pytest
from rdkit import Chem


@pytest.mark.parametrize("folder", ["formats", "awkward"])
def test_published_counts(db, shared, folder):
    with (shared / "data" / folder / "expected.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    found, expected = {}, {}
    for row in rows:
        path = shared / "data" / folder / row["file"]
        loaded = db.execute("DROP IF EXISTS c; LOAD $path INTO c", {"path": path}).fetchone()
        found[row["file"]] = loaded.graphs, loaded.nodes, loaded.edges
        expected[row["file"]] = counts_by_the_contract(row, path)
        if "directed" in row:
            assert loaded.directed == (row["directed"] == "yes"), row["file"]
    assert found == expected != {}


def counts_by_the_contract(row, path):
    """The table counts hydrogens and mirrored rows, and graphkin keeps neither."""
    if path.suffix == ".sdf":
        # RDKit keeps the hydrogens that it takes for query atoms.
        (parameters := Chem.RemoveHsParameters()).removeWithQuery = True
        molecules = [Chem.RemoveHs(each, parameters) for each in Chem.SDMolSupplier(path)]
        sizes = [(each.GetNumAtoms(), each.GetNumBonds()) for each in molecules]
        return len(molecules), *map(sum, zip(*sizes, strict=True))
    edges = "distinct_pairs" if "listed in both directions" in row["note"] else "edges"
    return int(row["graphs"]), int(row["nodes"]), int(row[edges])
