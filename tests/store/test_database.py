import gc
import os
import subprocess
import sys
from dataclasses import replace

import lmdb
import numpy as np
import pytest

from graphkin.errors import QueryError, StorageError
from graphkin.model.similarity import SimilarityTable
from graphkin.model.texts import Texts
from graphkin.store import blobs
from graphkin.store.database import Database
from tests.store.graphs import delete, graphs_in, load, never, tree, trees


def put_table(database, name, size, score=1.0):
    """Scores large enough to be viewed in the file, and not copied."""
    offsets, partners = np.array([0, size]), np.zeros(size, np.int32)
    with database.write(never) as writer:
        scores = np.full(size, score)
        writer.put_table(name, SimilarityTable(Texts.of(["a"]), offsets, partners, scores))


def stored_keys(path):
    with lmdb.open(str(path), subdir=False, readonly=True, lock=False) as environment:
        return environment.stat()["entries"]


def test_names_share_one_namespace_in_creation_order(database, path):
    load(database, "z", trees(1))
    put_table(database, "t", 3)
    load(database, "a", trees(1))
    load(database, "z", trees(1, "h"))
    snapshot = database.snapshot()
    assert (snapshot.collection_names, snapshot.table_names) == (["z", "a"], ["t"])
    assert snapshot.collection("t") is snapshot.table("z") is None
    with pytest.raises(QueryError, match="'t' is a similarity table"):
        load(database, "t", trees(1))
    assert list(path.parent.iterdir()) == [path]


def test_what_is_unchanged_stays_the_same_object(database, small_segments):
    load(database, "c", trees(20))
    before = database.snapshot()
    collection = before.collection("c")
    assert database.snapshot() is before
    load(database, "other", trees(1))
    assert database.snapshot().collection("c") is collection
    delete(database, "c", "g15")
    after = database.snapshot().collection("c")
    assert after.vocabulary is collection.vocabulary
    assert after.segments[0] is collection.segments[0]


def test_only_new_arrays_are_written(database):
    load(database, "c", trees(20))
    before = database.snapshot().collection("c")
    segment = before.segments[0]
    with database.write(never) as writer:
        changed = segment.changed(segment.layout, {"index/x/y": np.eye(3)[:, :2]}, ("index/paths",))
        writer.put_collection(replace(before, segments=[writer.stage(changed)]))
    arrays = database.snapshot().collection("c").segments[0].arrays
    assert arrays["index/x/y"].tolist() == [[1, 0], [0, 1], [0, 0]]
    assert {name for name, array in arrays.stored.items() if array.blob.generation > 1} == {
        "index/x/y"
    }
    assert "index/paths/keys" not in arrays


def test_an_array_outlives_its_snapshot_its_table_and_the_connection(database):
    put_table(database, "t", 50_000, score=7.0)
    scores = database.snapshot().table("t").scores[10:]
    for score in range(6):
        put_table(database, "t", 50_000, score=float(score))
    database.close()
    gc.collect()
    assert (scores == 7.0).all()
    assert not scores.flags.writeable
    with pytest.raises(StorageError, match="closed"):
        database.snapshot()


def test_space_is_reused_beside_an_idle_reader(database, path):
    put_table(database, "t", 100_000)
    size = path.stat().st_size
    idle = Database(path, read_only=True).snapshot()
    for score in range(30):
        put_table(database, "t", 100_000, score=float(score))
    assert path.stat().st_size < 7 * size
    assert (idle.table("t").scores == 1.0).all()


def test_nothing_is_left_of_failed_writes_or_dropped_data(database, path, small_segments):
    load(database, "c", trees(25))
    with pytest.raises(ZeroDivisionError), database.write(never) as writer:
        segment = writer.snapshot.collection("c").segments[0]
        writer.stage(segment.changed(segment.layout, {f"x/{n}": np.ones(9) for n in range(200)}))
        writer.drop("c")
        raise ZeroDivisionError
    assert graphs_in(database.snapshot(), "c") == trees(25)
    with database.write(never) as writer:
        writer.drop("c")
    del writer, segment
    gc.collect()
    put_table(database, "t", 1)
    # The table's five arrays and descriptor, this manifest and the last, and the head.
    assert stored_keys(path) == 9


def test_a_huge_array_is_stored_in_parts(database, monkeypatch):
    monkeypatch.setattr(blobs, "PART_SIZE", 10_000)
    put_table(database, "t", 5_001, score=2.0)
    assert database.snapshot().table("t").scores.tolist() == [2.0] * 5_001


def test_a_temporary_database_removes_its_file():
    closed, dropped = Database(None, read_only=False), Database(None, read_only=False)
    load(closed, "c", trees(2))
    snapshot, paths = closed.snapshot(), [closed.path, dropped.path]
    closed.close()
    del dropped
    assert not any(path.exists() for path in paths)
    assert graphs_in(snapshot, "c") == trees(2)


def test_read_only_neither_creates_nor_writes(path):
    with pytest.raises(StorageError, match="No such file"):
        Database(path, read_only=True)
    path.touch()
    with pytest.raises(StorageError, match="reading only"):
        load(Database(path, read_only=True), "c", trees(1))


@pytest.mark.parametrize("content", [b"x", b"SQLite format 3\0" + bytes(9000), bytes(20_000)])
def test_a_foreign_file_is_refused_and_left_alone(path, content):
    path.write_bytes(content)
    with pytest.raises(StorageError, match="is not a graphkin database"):
        Database(path, read_only=False)
    assert path.read_bytes() == content


def test_another_programs_lmdb_file_is_refused(path):
    with lmdb.open(str(path), subdir=False) as environment, environment.begin(write=True) as txn:
        txn.put(b"key", b"value")
    with pytest.raises(StorageError, match="is not a graphkin database"):
        Database(path, read_only=False)


def test_a_folder_and_a_pipe_are_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for path in (tmp_path, tmp_path / "pipe", tmp_path / "absent" / "lab.gk"):
        with pytest.raises(StorageError, match="cannot open"):
            Database(path, read_only=False)


def test_a_newer_format_is_refused(database, path, monkeypatch):
    with monkeypatch.context() as newer:
        newer.setattr(blobs, "FORMAT_VERSION", 2)
        load(database, "c", trees(1))
    with pytest.raises(StorageError, match="format 2, from a newer graphkin"):
        Database(path, read_only=True)


def test_a_replaced_file_is_not_written_to(database, path):
    load(database, "c", trees(1))
    path.unlink()
    path.write_text("something else")
    with pytest.raises(StorageError, match="moved, replaced or deleted"):
        load(database, "c", [tree("new")])
    assert path.read_text() == "something else"


FILL_THE_DISK = """
import resource, sys
from pathlib import Path
from graphkin.store.database import Database
from tests.store.graphs import load, trees

resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]), resource.RLIM_INFINITY))
load(Database(Path(sys.argv[1]), read_only=False), "more", trees(500))
"""


@pytest.mark.parametrize("stored, room", [(0, 5000), (0, 50_000), (5, 0), (5, 30_001)])
def test_a_full_disk_leaves_the_old_data(database, path, pytestconfig, stored, room):
    if stored:
        load(database, "c", trees(stored))
    command = [sys.executable, "-c", FILL_THE_DISK, path, str(path.stat().st_size + room)]
    run = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True)
    assert "StorageError: cannot write" in run.stderr
    assert "is the disk full?" in run.stderr
    reopened = Database(path, read_only=False)
    load(reopened, "c", [tree("last")])
    assert reopened.snapshot().collection_names == ["c"]
    assert graphs_in(reopened.snapshot(), "c") == [*trees(stored), tree("last")]
