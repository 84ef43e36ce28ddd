"""Rows in flight. A column holds numbers of graphs or nodes until an expression reads it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from graphkin.language.bound import Read
from graphkin.model.arrays import Array
from graphkin.model.findings import Finding
from graphkin.model.vector import Vector

_BYTES_PER_OBJECT = 100


class Entities(Protocol):
    """A column that is more than plain values. See `entities`."""

    def take(self, rows: Array | slice, /) -> "Entities": ...

    def read(self, read: Read, /) -> Vector: ...

    @property
    def nbytes(self) -> int: ...


class About(Protocol):
    """What the rows of a frame are, for pictures and EXPORT."""

    def finding(self, frame: "Frame", row: int, /) -> Finding | None: ...


Column = Vector | Entities


@dataclass(slots=True, eq=False)
class Frame:
    size: int
    columns: Mapping[str, Column]
    weights: Array | None = None  # how many rows each stands for: int64, or Python ints
    about: "About | None" = None

    def take(self, rows: Array) -> "Frame":
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        weights = None if self.weights is None else self.weights[rows]
        return Frame(len(rows), columns, weights, self.about)

    @property
    def nbytes(self) -> int:
        return sum(map(size_of, self.columns.values()))

    @staticmethod
    def of(columns: Mapping[str, Sequence[Any]], about: "About | None" = None) -> "Frame":
        vectors = {name: Vector.of(values) for name, values in columns.items()}
        return Frame(len(next(iter(vectors.values()))), vectors, None, about)


@dataclass(slots=True, eq=False)
class Batch:
    """Rows of an answer. Row `i` comes from row `order[i]` of `frames` laid end to end."""

    vectors: list[Vector]
    frames: Sequence[Frame] = ()
    order: Array | None = None  # None where they are in order

    def __len__(self) -> int:
        return len(self.vectors[0])

    @property
    def nbytes(self) -> int:
        return sum(map(size_of, self.vectors)) + sum(frame.nbytes for frame in self.frames)

    def tail(self, rows: int) -> "Batch":
        kept = np.arange(len(self) - rows, len(self))
        order = kept if self.order is None else self.order[kept]
        return Batch([vector.take(kept) for vector in self.vectors], self.frames, order)

    def finding(self, row: int) -> Finding | None:
        row = row if self.order is None else int(self.order[row])
        for frame in self.frames:
            if row < frame.size:
                return None if frame.about is None else frame.about.finding(frame, row)
            row -= frame.size
        return None


def size_of(column: Column) -> int:
    """An estimate of the bytes that it holds."""
    if not isinstance(column, Vector):
        return column.nbytes
    if column.values.dtype != object or not len(column):
        return column.values.nbytes
    first = column.values[0]
    items = 1 + len(first) if isinstance(first, list | dict) else 1
    return column.values.nbytes + len(column) * items * _BYTES_PER_OBJECT
