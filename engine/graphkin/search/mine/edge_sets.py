"""Lists the structures in which no kind occurs twice, so that each is a set of pairs of kinds.

The search takes an edge and then bans it, which meets each connected set once. For maximal sets
it keeps a *pivot*, a conserved set that it has met: another maximal one has an edge outside that,
so the search heads for the nearest such edge, and turns back where there is none.
"""

from collections.abc import Container, Hashable, Iterable, Iterator
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from graphkin.kernels.embedding import NO, UNDECIDED, YES
from graphkin.search.mine.greedy import Greedy
from graphkin.search.mine.growth import Growth
from graphkin.search.mine.job import Found, Job, Pair
from graphkin.search.mine.pairs import Pairs, ordered, pairs_of

_BYTES_PER_BAN = 200


class _Choice(NamedTuple):
    edge: Pair
    ban_count: int
    pivot: frozenset[Pair]


class EdgeSets:
    def __init__(self, job: Job, pairs: Pairs, growth: Growth) -> None:
        self._job, self._pairs, self._growth = job, pairs, growth
        self._greedy = Greedy(job, pairs, growth, distinct=True)
        # In the order of banning; True where the edge was refuted, and not merely passed over.
        self._banned: dict[Pair, bool] = {}
        self._hard: set[Pair] = set()  # a first try has left them undecided, so they come last

    def identity(self) -> Hashable:
        edges = np.array(sorted(self._edges()), np.int32)
        return blake2b(edges.tobytes(), digest_size=16).digest()

    def rows(self, seen: Container[Hashable]) -> Iterator[Found | None]:
        for seed in self._pairs.seeds():
            yield from self._rows_with(ordered(*seed), seen)
            self._job.check_memory(len(self._banned) * _BYTES_PER_BAN)

    def _rows_with(self, seed: Pair, seen: Container[Hashable]) -> Iterator[Found | None]:
        job, growth, banned = self._job, self._growth, self._banned
        choices: list[_Choice] = []
        edge: Pair | None = seed
        pivot: frozenset[Pair] = frozenset()
        while True:
            if edge is None:
                edge, ban_count, pivot = choices.pop()
                growth.keep(len(choices))
                while len(banned) > ban_count:
                    banned.popitem()
                banned[edge] = False
            elif (answer := self._add(edge, is_final := not choices or edge in self._hard)) != YES:
                if answer == NO or is_final:
                    banned[edge] = answer == NO
                self._hard.update([edge] * (answer == UNDECIDED))
            else:
                choices.append(_Choice(edge, len(banned), pivot))
                if job.every:
                    yield self._row()
                elif edge not in pivot:
                    is_sure = self._greedy.grow(banned)
                    pivot = self._edges()
                    yield self._maximal_row(is_sure, seen)
                    growth.keep(len(choices))
            if not choices:
                return
            edge = None
            if len(choices) < job.max_edges:
                edge = self._way_out(pivot, self._hard)
                edge = edge or (self._way_out(pivot, ()) if self._hard else None)
            yield None

    def _row(self) -> Found | None:
        if len(self._growth.edges) < self._job.min_edges:
            return None
        return self._growth.found(self._is_maximal(True) if self._job.wants_maximal else None)

    def _maximal_row(self, is_sure: bool, seen: Container[Hashable]) -> Found | None:
        if len(self._growth.edges) < self._job.min_edges or self.identity() in seen:
            return None
        maximal = self._is_maximal(False)
        return None if maximal is False else self._growth.found((is_sure and maximal) or None)

    def _is_maximal(self, tries_unbanned: bool) -> bool | None:
        growth, edges = self._growth, self._edges()
        if len(edges) == self._job.max_edges:
            return True
        candidates: Iterable[Pair] = (
            edge
            for kind in tuple(growth.kinds)
            for edge in self._edges_at(kind)
            if edge not in edges and not self._banned.get(edge, not tries_unbanned)
        )
        for is_final in (False, True):
            undecided = {}
            for edge in candidates:
                answer = self._add(edge, is_final)
                if answer == YES:
                    growth.keep(len(edges))
                    return False
                if answer == UNDECIDED:
                    undecided[edge] = True
            candidates = undecided
        return None if undecided else True

    def _way_out(self, pivot: frozenset[Pair], avoided: Container[Pair]) -> Pair | None:
        """The first edge on a shortest way from the structure to an edge outside the pivot."""
        edges = self._edges()
        firsts: dict[int, Pair | None] = dict.fromkeys(self._growth.kinds)
        reached = list(firsts)
        for kind in reached:
            for edge in self._edges_at(kind):
                if edge in self._banned or edge in edges or edge in avoided:
                    continue
                if edge not in pivot:
                    return firsts[kind] or edge
                if (other := sum(edge) - kind) not in firsts:
                    firsts[other] = firsts[kind] or edge
                    reached.append(other)
        return None

    def _add(self, edge: Pair, is_final: bool) -> int:
        job, kinds = self._job, self._growth.kinds
        new = tuple(kind for kind in edge if kind not in kinds)
        source, target = sorted(map([*kinds, *new].index, edge))
        answer = self._growth.add(source, target, new, job.effort if is_final else job.first_effort)
        job.tally.undecided += is_final and answer == UNDECIDED
        return answer

    def _edges_at(self, kind: int) -> Iterator[Pair]:
        self._job.check()
        return (ordered(kind, other) for other in self._pairs[kind].kinds.tolist())

    def _edges(self) -> frozenset[Pair]:
        return frozenset(pairs_of(self._growth.kinds, self._growth.edges))
