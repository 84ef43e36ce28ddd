"""CHECK: every page, checksum and index, read afresh from the file."""

from collections.abc import Callable
from typing import NamedTuple

from graphkin.errors import quoted
from graphkin.index.verification import first_wrong_array
from graphkin.model.vocabulary import Vocabulary
from graphkin.store.database import Database
from graphkin.store.snapshot import Snapshot, segment_of


class Checked(NamedTuple):
    arrays: int
    bytes: int


def check_database(database: Database, check: Callable[[], None]) -> Checked:
    """Raises a StorageError that names the first damage it finds."""
    database.verify_pages(check)
    snapshot = Snapshot.latest(database.snapshot().file)
    arrays = size = 0
    for name, entry in snapshot.manifest.entries.items():
        vocabulary = None
        # One record at a time, so that memory stays bounded.
        for number in range(len(entry.records)):
            record = snapshot.read_record(name, number)
            for array in record:
                check()
                arrays, size = arrays + 1, size + record[array].nbytes
            if entry.kind != "collection":
                continue
            if vocabulary is None:
                vocabulary = Vocabulary.from_arrays(record)
            elif wrong := first_wrong_array(segment_of(record), vocabulary, check):
                raise snapshot.file.damaged(
                    f"the index {quoted(wrong)} of {record.what} does not agree with its graphs"
                )
    return Checked(arrays, size)
