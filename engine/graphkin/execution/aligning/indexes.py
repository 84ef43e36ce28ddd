"""SAGA's indexes are built when a collection is first aligned, and stored if that is easy."""

import threading
from contextlib import suppress
from dataclasses import replace

from graphkin.errors import StorageError
from graphkin.execution.context import Context
from graphkin.execution.matching.targets import Target
from graphkin.index.fragments import (
    expected_size,
    fragment_index_of,
    stored_fragment_index,
    with_fragment_index,
)
from graphkin.model.segment import Segment

_SHARE_OF_MEMORY = 4  # of the memory limit, one part in this many is for unstored indexes
_SHARE_OF_GRAPHS = 4  # a search of fewer than one in this many does not index their segment


class Indexes:
    """Those of one collection, for one statement. Threads may share it."""

    def __init__(self, collection: str, context: Context) -> None:
        self._collection, self._context = collection, context
        self._room = context.settings.memory_limit // _SHARE_OF_MEMORY
        self._admitted: set[Segment] = set()
        self._unstored: list[Target] = []
        self._lock = threading.Lock()

    def admits(self, target: Target) -> bool:
        """Whether its search is to use an index, and build one if the segment has none."""
        segment = target.segment
        with self._lock:
            if segment in self._admitted or stored_fragment_index(segment) is not None:
                return True
            if _SHARE_OF_GRAPHS * len(target.graphs) < len(segment.live_graphs):
                return False
            size = expected_size(segment)
            if not 0 < size <= self._room:
                return False
            self._room -= size
            self._admitted.add(segment)
            self._unstored.append(target)
            return True

    def store(self) -> None:
        """A query does not wait for another writer, or fail for want of room: the next will try."""
        with self._lock:
            targets, self._unstored = self._unstored, []
        context = self._context
        if not targets or context.session.database.read_only:
            return
        indexes = {
            each.segment: fragment_index_of(each.segment, each.vocabulary, context.check)
            for each in targets
        }
        is_writer = False

        def check() -> None:
            if not is_writer:
                raise StorageError("another writer is at work")
            context.check()

        with suppress(StorageError), context.session.database.write(check) as writer:
            is_writer = True
            if (collection := writer.snapshot.collection(self._collection)) is not None:
                # A segment that was changed meanwhile is another object, and stays as it is.
                segments = [
                    with_fragment_index(each, indexes[each]) if each in indexes else each
                    for each in collection.segments
                ]
                writer.put_collection(replace(collection, segments=segments))
