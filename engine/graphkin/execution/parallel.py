"""Runs tasks on threads, and reads their results in the order of the tasks."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain, islice
from typing import Generic, TypeVar

from graphkin.execution.threads import start
from graphkin.model.cancellation import Cancellation, Cancelled

T = TypeVar("T")

# These two bound the memory of results that nobody has asked for yet.
_RESULTS_AHEAD = 4
_TASKS_AHEAD_PER_THREAD = 16
_POLL_SECONDS = 0.05
_LEAST_ITEMS_ASIDE = 1 << 17


def in_order(
    tasks: Iterable[Callable[[], Iterable[T]]], threads: int, cancellation: Cancellation
) -> Generator[T, None, None]:
    """The tasks must heed `cancellation`, which is cancelled when the reader stops."""
    tasks = iter(tasks)
    try:
        first = list(islice(tasks, 2)) if threads > 1 else []
        if len(first) < 2:
            for task in chain(first, tasks):
                cancellation.check()
                yield from task()
        else:
            yield from _Pipeline(chain(first, tasks), threads, cancellation).results()
    finally:
        cancellation.cancel()


def aside(compute: Callable[[], T], items: int, cancellation: Cancellation) -> T:
    """For numpy's work on that many items, which cannot be interrupted but can be left behind.

    If they are many, another thread computes, so that this one can heed a timeout or Ctrl-C.
    """
    if items < _LEAST_ITEMS_ASIDE:
        return compute()
    waiting = Cancellation(parent=cancellation)
    (result,) = _Pipeline(iter([lambda: [compute()]]), 1, waiting).results()
    return result


class _Slot(Generic[T]):
    """Where one task leaves its results."""

    def __init__(self) -> None:
        self.results: deque[T] = deque()
        self.error: BaseException | None = None
        self.is_done = False


class _Pipeline(Generic[T]):
    def __init__(
        self, tasks: Iterator[Callable[[], Iterable[T]]], threads: int, cancellation: Cancellation
    ) -> None:
        self._tasks, self._cancellation = tasks, cancellation
        self._unstarted, self._most_slots = threads, threads * _TASKS_AHEAD_PER_THREAD
        self._slots: deque[_Slot[T]] = deque()
        self._drawing = threading.Lock()
        lock = threading.RLock()  # the collector may close a reader on a thread that holds it
        self._readable, self._writable = threading.Condition(lock), threading.Condition(lock)
        self._is_exhausted = self._is_closed = False

    def results(self) -> Iterator[T]:
        try:
            self._add_thread()
            while (slot := self._next_readable()) is not None:
                with self._readable:
                    ready = list(slot.results)
                    slot.results.clear()
                    if is_done := slot.is_done:
                        self._slots.popleft()
                    self._writable.notify_all()
                yield from ready
                if is_done and slot.error is not None:
                    raise slot.error
        finally:
            self.close()

    def close(self) -> None:
        self._cancellation.cancel()
        with self._writable:
            self._is_closed = True
            self._writable.notify_all()

    def _next_readable(self) -> _Slot[T] | None:
        with self._readable:
            while not (self._slots and (self._slots[0].results or self._slots[0].is_done)):
                if self._is_exhausted and not self._slots:
                    return None
                self._cancellation.check()
                self._readable.wait(_POLL_SECONDS)
            return self._slots[0]

    def _add_thread(self) -> None:
        # Each thread starts the next, so there are never many more than there are tasks.
        if self._unstarted:
            self._unstarted -= 1
            start(self)

    def work(self) -> None:
        while not (self._is_exhausted or self._is_closed):
            slot: _Slot[T] = _Slot()
            try:
                for result in self._draw(slot)():
                    self._put(slot, result)
            except BaseException as error:
                slot.error = error
            with self._readable:
                slot.is_done = True
                if self._slots and self._slots[0] is slot:
                    self._readable.notify()

    def _draw(self, slot: _Slot[T]) -> Callable[[], Iterable[T]]:
        with self._drawing:
            with self._writable:
                self._writable.wait_for(
                    lambda: self._is_closed or len(self._slots) < self._most_slots
                )
                self._slots.append(slot)
            task = None if self._is_closed else next(self._tasks, None)
            if task is None:
                self._is_exhausted = True
                return tuple
            self._add_thread()
            return task

    def _put(self, slot: _Slot[T], result: T) -> None:
        with self._writable:
            self._writable.wait_for(lambda: self._is_closed or len(slot.results) < _RESULTS_AHEAD)
            if self._is_closed:
                raise Cancelled
            slot.results.append(result)
            if self._slots[0] is slot:
                self._readable.notify()
