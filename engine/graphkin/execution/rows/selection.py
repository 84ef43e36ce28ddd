"""WHERE, RETURN, ORDER BY and LIMIT over a stream of frames."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from graphkin.execution.context import Answer, Context
from graphkin.execution.rows.codes import Numbering, grown, places_in_groups
from graphkin.execution.rows.evaluation import evaluate, holds
from graphkin.execution.rows.frame import Batch, Frame
from graphkin.execution.rows.grouping import grouped
from graphkin.language.bound import Expression, Selection
from graphkin.model.arrays import Array
from graphkin.model.vector import Vector


def select(frames: Iterable[Frame], selection: Selection, context: Context) -> Answer:
    return Answer(selection.titles, _batches(iter(frames), selection, context))


def where(frames: Iterable[Frame], condition: Expression) -> Iterator[Frame]:
    for frame in frames:
        yield from _some(frame, np.flatnonzero(holds(condition, frame)))


def _batches(source: Iterator[Frame], selection: Selection, context: Context) -> Iterator[Batch]:
    try:
        if selection.limit != 0:
            yield from _selected((frame for frame in source if frame.size), selection, context)
    finally:
        # At once, and not when the collector comes by: this is what stops the search.
        getattr(source, "close", tuple)()


def _selected(frames: Iterable[Frame], selection: Selection, context: Context) -> Iterator[Batch]:
    if selection.where is not None:
        frames = where(frames, selection.where)
    if selection.grouping is not None:
        groups = grouped(frames, selection.grouping, context)
        frames = [groups] if groups.size else []
    if selection.distinct:
        frames = _distinct(frames, selection.items, context)
    if selection.order:
        from graphkin.execution.rows.sorting import sorted_pieces

        for piece in sorted_pieces(frames, selection, context):
            parts = ([evaluate(item, frame) for frame in piece.frames] for item in selection.items)
            yield Batch([Vector.concatenate(part).take(piece.order) for part in parts], *piece)
        return
    if selection.limit is not None and selection.per is not None:
        frames = _limited_per(frames, selection.limit, selection.per)
    elif selection.limit is not None:
        frames = _limited(frames, selection.limit)
    for frame in frames:
        yield Batch([evaluate(item, frame) for item in selection.items], [frame])


def _distinct(
    frames: Iterable[Frame], items: Sequence[Expression], context: Context
) -> Iterator[Frame]:
    seen = Numbering()
    for frame in frames:
        firsts = seen.number([evaluate(item, frame) for item in items])[1]
        context.check_memory(seen.nbytes, "RETURN DISTINCT")
        yield from _some(frame, firsts)


def _limited(frames: Iterable[Frame], room: int) -> Iterator[Frame]:
    for frame in frames:
        yield frame if frame.size <= room else frame.take(np.arange(room))
        if (room := room - frame.size) <= 0:
            return


def _limited_per(frames: Iterable[Frame], limit: int, key: Expression) -> Iterator[Frame]:
    numbering, counts = Numbering(), np.zeros(1, np.int64)
    for frame in frames:
        groups = numbering.number([evaluate(key, frame)])[0]
        counts = grown(counts, len(numbering))
        rows = np.flatnonzero(counts[groups] + places_in_groups(groups) < limit)
        np.add.at(counts, groups, 1)
        yield from _some(frame, rows)


def _some(frame: Frame, rows: Array) -> Iterator[Frame]:
    if len(rows):
        yield frame if len(rows) == frame.size else frame.take(rows)
