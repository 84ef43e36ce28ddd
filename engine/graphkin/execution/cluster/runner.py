"""Runs calls on a cluster, and reads their results in the order of the calls."""

import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, Generic, NamedTuple, TypeVar

from graphkin.errors import Error, QueryError
from graphkin.execution.cluster.shipping import Parcel, Stored, pack
from graphkin.execution.cluster.worker import Lacking, Sealed, run_call
from graphkin.model.cancellation import Cancellation
from graphkin.model.version import VERSION

T = TypeVar("T")

_PIECES_PER_SLOT = 4
_CALLS_AHEAD_PER_SLOT = 8
_POLL_SECONDS = 0.02
_MOST_FAILURES = 3
_MOST_RESENDS = 20


def slots_of(client: Any) -> int:
    """How many calls the cluster runs at a time."""
    try:
        slots: int = sum(client.nthreads().values())
    except Exception as error:
        raise QueryError(f"the Dask cluster does not answer: {error}") from None
    if not slots:
        raise QueryError("the Dask cluster has no worker")
    return slots


class Shares(NamedTuple, Generic[T]):
    items: Iterator[T]
    pieces_each: int
    is_single: bool  # whether there is just one item


def share_out(items: Iterable[T], client: Any) -> Shares[T]:
    """Into how many pieces to cut each item, so that even a few keep the cluster evenly busy."""
    items, wanted = iter(items), slots_of(client) * _PIECES_PER_SLOT
    first = list(islice(items, wanted))
    return Shares(chain(first, items), -(-wanted // max(1, len(first))), len(first) == 1)


def on_cluster(
    calls: Iterable[Callable[[Cancellation], T]], client: Any, cancellation: Cancellation
) -> Generator[T, None, None]:
    """A call must pickle, give the same result if it is run twice, and heed its argument.

    Segments, vocabularies and tables in it are sent only to workers that lack them.
    """
    calls, window = iter(calls), _CALLS_AHEAD_PER_SLOT * slots_of(client)
    dispatcher = _Dispatcher(client)
    try:
        while True:
            for call in islice(calls, window - len(dispatcher.pending)):
                dispatcher.add(call)
            if not dispatcher.pending:
                return
            yield dispatcher.next_result(cancellation)
    finally:
        dispatcher.cancel()


@dataclass(eq=False)
class _Call:
    packed: bytes
    needs: dict[str, Stored]
    future: Any = None
    result: Sealed | None = None
    failures: int = 0
    resends: int = 0
    lacked: set[str] = field(default_factory=set)


class _Dispatcher:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._added = 0
        self.pending: deque[_Call] = deque()
        # Sent data that Dask still holds, so that calls which lack the same share one copy.
        self._in_transit: dict[frozenset[str], Any] = {}

    def add(self, call: Callable[[Cancellation], Any]) -> None:
        self.pending.append(pending := _Call(*pack(call)))
        self._added += 1
        self._submit(pending, None)

    def next_result(self, cancellation: Cancellation) -> Any:
        first = self.pending[0]
        while first.result is None:
            cancellation.check()
            if self._client.status != "running":
                raise QueryError("the connection to the Dask scheduler was lost")
            with suppress(Exception, CancelledError):
                first.future.exception(_POLL_SECONDS)
            for call in self.pending:
                if call.result is None and call.future.done():
                    self._collect(call)
        self.pending.popleft()
        wanted = {frozenset(call.lacked) for call in self.pending}
        self._in_transit = {keys: sent for keys, sent in self._in_transit.items() if keys in wanted}
        return first.result.value

    def cancel(self) -> None:
        if running := [call.future for call in self.pending if call.result is None]:
            with suppress(Exception):
                self._client.cancel(running)

    def _collect(self, call: _Call) -> None:
        try:
            result = call.future.result()
        except Error:
            raise
        except (Exception, CancelledError) as error:
            # Dask repeats the task of a lost worker itself, unless data sent there went with it.
            call.failures += 1
            if call.failures >= _MOST_FAILURES:
                raise QueryError(f"a worker failed: {type(error).__name__}: {error}") from None
            self._submit(call, None)
            return
        if not isinstance(result.value, Lacking):
            call.result = result
            return
        call.resends += 1
        if call.resends > _MOST_RESENDS:
            raise QueryError("the workers do not keep the data that is sent to them")
        call.lacked.update(result.value.keys)
        self._submit(call, self._sent(call))

    def _sent(self, call: _Call) -> Any:
        keys = frozenset(call.lacked)
        if keys not in self._in_transit or self._in_transit[keys].status != "finished":
            parcels = Sealed({key: Parcel.of(call.needs[key]) for key in keys})
            try:
                self._in_transit[keys] = self._client.scatter(parcels, hash=False, timeout=5)
            except Exception:
                return None  # a worker has just died; the call will come back lacking again
        return self._in_transit[keys]

    def _submit(self, call: _Call, parcels: Any) -> None:
        call.future = self._client.submit(
            run_call,
            VERSION,
            Sealed((call.packed, list(call.needs))),
            parcels,
            key=f"graphkin-{uuid.uuid4().hex}",
            priority=-self._added,
        )
