"""ORDER BY, which with a LIMIT keeps only the rows that can still be in the answer."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from graphkin.execution.context import Context
from graphkin.execution.parallel import aside
from graphkin.execution.rows.codes import places_in_groups, ranks_of
from graphkin.execution.rows.entities import Runs
from graphkin.execution.rows.evaluation import evaluate
from graphkin.execution.rows.frame import Frame, size_of
from graphkin.language.bound import Selection
from graphkin.model.arrays import Array, in_runs, offsets_of
from graphkin.model.cancellation import Cancellation
from graphkin.model.vector import Vector

_LEAST_ROWS_TO_PRUNE = 1 << 16
_ROWS_PER_PIECE = 1 << 14
_SORTING_BYTES_PER_KEY, _BYTES_PER_TEXT = 24, 80


class Piece(NamedTuple):
    """Rows in sorted order: row `i` is row `order[i]` of the frames laid end to end."""

    frames: list[Frame]
    order: Array


def sorted_pieces(
    frames: Iterable[Frame], selection: Selection, context: Context
) -> Iterator[Piece]:
    """Rows that tie keep their order. It applies the LIMIT too."""
    expressions = [key for key, _ in selection.order] + [selection.per] * bool(selection.per)
    held: list[Frame] = []
    keys: list[list[Vector]] = []
    rows = size = 0
    prune_at = _LEAST_ROWS_TO_PRUNE + 2 * (selection.limit or 0)
    for frame in frames:
        context.check()
        held.append(frame)
        keys.append([evaluate(each, frame) for each in expressions if each])
        rows, size = rows + frame.size, size + _size(frame, keys[-1])
        if selection.limit is not None and rows > prune_at:
            kept = list(_by_frame(held, np.sort(_order(keys, selection, context))))
            held = [held[number].take(part) for number, part in kept]
            keys = [[key.take(part) for key in keys[number]] for number, part in kept]
            rows, size = sum(each.size for each in held), sum(map(_size, held, keys))
            prune_at = max(prune_at, 2 * rows)
        context.check_memory(size, "ORDER BY")
    order = _order(keys, selection, context) if held else np.zeros(0, int)
    step = max(_ROWS_PER_PIECE, 64 * len(held))
    for run in in_runs(order, _names_listed(held, selection)[order], step):
        rising, places = np.unique(run, return_inverse=True)
        yield Piece([held[number].take(part) for number, part in _by_frame(held, rising)], places)


def _names_listed(frames: list[Frame], selection: Selection) -> Array:
    """Per row, roughly. The match of a SEQUENCE can be as long as a chromosome."""
    runs = [nodes for frame in frames if isinstance(nodes := frame.columns.get("nodes"), Runs)]
    if runs and any(read.column == "nodes" and read.index is None for read in selection.reads()):
        return np.concatenate([each.numbers[:, 1] for each in runs])
    return np.ones(sum(frame.size for frame in frames), np.uint8)


def _size(frame: Frame, keys: list[Vector]) -> int:
    texts = sum(min(len(key), len(key.levels)) for key in keys if key.levels is not None)
    sorting = _BYTES_PER_TEXT * texts + _SORTING_BYTES_PER_KEY * frame.size * len(keys)
    return frame.nbytes + sum(map(size_of, keys)) + sorting


def _order(keys: list[list[Vector]], selection: Selection, context: Context) -> Array:
    rows, cancellation = sum(len(each[0]) for each in keys), context.cancellation
    return aside(lambda: _sorted_rows(keys, selection, cancellation), rows, cancellation)


def _sorted_rows(
    keys: list[list[Vector]], selection: Selection, cancellation: Cancellation
) -> Array:
    columns = [Vector.concatenate(parts) for parts in zip(*keys, strict=True)]
    ranks = []
    for column, (_, falling) in zip(columns, selection.order, strict=False):
        ranks.append(ranks_of(column, falling, cancellation.check))
        cancellation.check()
    order = np.lexsort(ranks[::-1])
    if selection.per is None or selection.limit is None:
        return order[: selection.limit]
    kept: Array = order[places_in_groups(ranks_of(columns[-1])[order]) < selection.limit]
    return kept


def _by_frame(frames: list[Frame], rising: Array) -> Iterator[tuple[int, Array]]:
    """Rows of all frames laid end to end, as each frame's number and its own rows."""
    offsets = offsets_of(np.array([frame.size for frame in frames]))
    bounds = np.searchsorted(rising, offsets)
    for number in np.flatnonzero(np.diff(bounds)).tolist():
        yield number, rising[bounds[number] : bounds[number + 1]] - offsets[number]
