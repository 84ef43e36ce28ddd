"""SAGA's indexes: when they are stored, what they prune, and that they stay right."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import networkx as nx
import pytest

import graphkin
from graphkin.index.fragments import stored_fragment_index, with_fragment_index
from graphkin.store.database import Database
from tests.align.graphs import chain

QUERY = "ALIGN (:A)--(:B)--(:C) IN db RETURN graph"


@pytest.fixture
def path(tmp_path):
    graphs = [chain("near", "ABC"), chain("far", "AxxxxBxxxxC"), chain("other", "xyz")]
    with graphkin.connect(tmp_path / "a.gk") as db:
        db.add("db", graphs)
    return tmp_path / "a.gk"


def stored(path):
    collection = Database(path, read_only=True).snapshot().collection("db")
    return stored_fragment_index(collection.segments[0])


def graphs(db):
    return [row.graph for row in db.execute(QUERY)]


def test_stored_by_the_first_alignment_that_uses_it(path):
    with graphkin.connect(path) as db:
        db.execute(f"MATCH (:A) IN db; SET index = off; {QUERY}; SET index = on")
        assert stored(path) is None
        assert graphs(db) == ["near"]
        assert stored(path) is not None
        written = path.read_bytes()
        assert graphs(db) == ["near"]
        assert path.read_bytes() == written
        db.execute("CHECK")


def test_a_read_only_database_prunes_and_stays_as_it_is(path):
    before = path.read_bytes()
    with graphkin.connect(path, read_only=True) as db:
        stages = [tuple(row[:3]) for row in db.execute(f"PROFILE {QUERY}")]
    assert stages[:4] == [
        ("labels", 3, 2),
        ("fragments", 2, 1),
        ("distances", 1, 1),
        ("verify", 1, 1),
    ]
    assert path.read_bytes() == before


def test_another_writer_is_not_waited_for(path):
    with graphkin.connect(path) as db, ThreadPoolExecutor(1) as pool:
        with Database(path, read_only=False).write(lambda: None):
            assert pool.submit(graphs, db).result(10) == ["near"]
            assert graphs(db) == ["near"]  # from inside the write
        assert stored(path) is None
        graphs(db)
        assert stored(path) is not None


def test_storing_it_undoes_no_change_made_meanwhile(path):
    with graphkin.connect(path) as db, graphkin.connect(path) as other:
        db._session.on_start = lambda context: other.execute("DELETE GRAPH 'near' FROM db")
        assert graphs(db) == ["near"]
        assert graphs(other) == []


def test_new_labels_and_graphs_are_seen(path, tmp_path):
    (tmp_path / "labels.tsv").write_text("x\tA\ny\tB\nz\tC\n")
    with graphkin.connect(path) as db:
        graphs(db)
        db.execute("LOAD LABELS $path INTO db; CHECK", {"path": tmp_path / "labels.tsv"})
        assert graphs(db) == ["near", "other"]
        db.add("db", chain("new", "CBA"))
        db.execute("DELETE GRAPH 'near' FROM db")
        assert graphs(db) == ["other", "new"]
        db.execute("CHECK")


def test_check_finds_a_wrong_index(path):
    with graphkin.connect(path) as db:
        graphs(db)
        index = stored(path)
        with Database(path, read_only=False).write(lambda: None) as writer:
            collection = writer.snapshot.collection("db")
            wrong = index._replace(entries=index.entries[1:])
            segments = [with_fragment_index(collection.segments[0], wrong)]
            writer.put_collection(replace(collection, segments=segments))
        with pytest.raises(graphkin.StorageError, match="index/fragments/entries"):
            db.execute("CHECK")


def test_hubs_and_many_labels_keep_it_small(path):
    star = nx.star_graph(400)
    labels = {node: [f"{node}/{n}" for n in range(30)] for node in star}
    nx.set_node_attributes(star, labels | {0: ["B"], 1: ["A"], 2: ["C"]}, "labels")
    star.name = "star"
    with graphkin.connect(path) as db:
        db.execute("DROP db")
        db.add("db", star)
        assert graphs(db) == ["star"]
    assert len(stored(path).entries) <= len(star)


def test_more_label_sets_than_buckets(db):
    others = [chain(f"g{n}", [f"{n}/{at}" for at in range(100)]) for n in range(85)]
    db.add("db", [*others, chain("last", "ABC")])
    assert len(db._session.database.snapshot().collection("db").vocabulary.nodes) > 1 << 13
    assert graphs(db) == ["last"]
