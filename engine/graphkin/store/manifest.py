"""What one generation of the database holds."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from graphkin.store.blobs import Blob, encode_json


class Entry(NamedTuple):
    """The descriptors of a collection's vocabulary and segments, or of a table's one record."""

    kind: str  # "collection" or "table"
    directed: bool
    records: tuple[Blob, ...]


class Garbage(NamedTuple):
    """Blobs that the generations from `born` up to `died` have, and no later one."""

    born: int
    died: int
    serials: list[int]


@dataclass(frozen=True)
class Manifest:
    entries: dict[str, Entry] = field(default_factory=dict)
    garbage: list[Garbage] = field(default_factory=list)
    lineage: str = ""  # random, and shared by a database and its copies

    @staticmethod
    def from_json(stored: dict[str, Any]) -> "Manifest":
        entries = {
            name: Entry(kind, directed, tuple(Blob(*record) for record in records))
            for name, (kind, directed, records) in stored["entries"].items()
        }
        return Manifest(entries, [Garbage(*each) for each in stored["garbage"]], stored["lineage"])

    @cached_property
    def records(self) -> frozenset[Blob]:
        return frozenset(record for entry in self.entries.values() for record in entry.records)

    def encode(self) -> bytes:
        return encode_json(
            {"lineage": self.lineage, "entries": self.entries, "garbage": self.garbage}
        )
