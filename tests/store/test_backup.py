import pytest

from graphkin.errors import StorageError, Timeout
from graphkin.execution.checking import check_database
from graphkin.execution.writing.backup import back_up
from graphkin.model.cancellation import Cancellation
from graphkin.store.database import Database
from tests.store.graphs import delete, graphs_in, load, never, trees


@pytest.fixture
def target(tmp_path):
    return tmp_path / "copy.gk"


def test_a_backup_is_its_snapshot_without_what_was_deleted(database, path, target):
    load(database, "c", trees(50))
    delete(database, "c", "g49")
    snapshot = database.snapshot()
    load(database, "later", trees(1))
    back_up(snapshot, target, never)
    copy = Database(target, read_only=True)
    assert copy.snapshot().collection_names == ["c"]
    assert graphs_in(copy.snapshot(), "c") == trees(49)
    assert check_database(copy, never).arrays
    assert b"about g49" not in target.read_bytes()
    assert target.stat().st_size < path.stat().st_size
    assert target.stat().st_mode == path.stat().st_mode


def test_a_backup_replaces_an_earlier_copy(database, target):
    for name in "ab":
        load(database, name, trees(1))
        back_up(database.snapshot(), target, never)
    assert Database(target, read_only=True).snapshot().collection_names == ["a", "b"]


def test_a_backup_replaces_no_other_file(database, path, tmp_path):
    load(database, "c", trees(1))
    (tmp_path / "notes.txt").write_text("notes")
    load(Database(tmp_path / "other.gk", read_only=False), "c", trees(2))
    (tmp_path / "link.gk").symlink_to(path)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    for file in before:
        with pytest.raises(StorageError, match=r"is not a copy of this|is the database itself"):
            back_up(database.snapshot(), file, never)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_failed_backup_leaves_no_file(database, path, target):
    load(database, "c", trees(1))
    with pytest.raises(Timeout):
        back_up(database.snapshot(), target, Cancellation(-1).check)
    with pytest.raises(StorageError, match="No such file or directory"):
        back_up(database.snapshot(), target / "deeper.gk", never)
    assert list(path.parent.iterdir()) == [path]
