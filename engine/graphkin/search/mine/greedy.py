"""Grows a structure until it takes no more edges."""

import heapq
from collections import Counter
from collections.abc import Container, Iterator

from graphkin.kernels.embedding import UNDECIDED, YES
from graphkin.search.mine.growth import Growth
from graphkin.search.mine.job import Job, Pair
from graphkin.search.mine.pairs import Pairs, ordered

# An edge that needs more steps waits its turn: a larger structure refutes it sooner.
_FIRST_EFFORT = 12

# Its rank, then the node that it starts from and the kind that it leads to.
_Offer = tuple[int, int, float, bool, int, int, int]


class Greedy:
    """Takes first the edges that earlier rows have used least, then the least stretched.

    What a structure refuses, any larger one refuses too, so one look at each edge is enough.
    """

    def __init__(self, job: Job, pairs: Pairs, growth: Growth, distinct: bool) -> None:
        """With `distinct`, a structure has each kind at most once."""
        self.edge_uses: Counter[Pair] = Counter()
        self.kind_uses: Counter[int] = Counter()
        self._job, self._pairs, self._growth, self._distinct = job, pairs, growth, distinct

    def grow(self, banned: Container[Pair] = ()) -> bool:
        """Whether every edge that was left out, other than the banned, is sure not to fit."""
        job, growth = self._job, self._growth
        efforts = sorted({min(_FIRST_EFFORT, job.effort), job.effort})
        nodes: dict[int, list[int]] = {}
        offers: list[_Offer] = []
        tried: set[tuple[int, Pair]] = set()
        joined = {ordered(*edge) for edge in growth.edges}
        known, doubts = 0, 0
        while len(growth.edges) < job.max_edges:
            for node in range(known, len(growth.kinds)):
                nodes.setdefault(growth.kinds[node], []).append(node)
                for offer in self._offers(node, nodes, banned):
                    heapq.heappush(offers, offer)
            known = len(growth.kinds)
            if not offers:
                job.tally.undecided += doubts
                return not doubts
            offer = heapq.heappop(offers)
            turn, source, kind = offer[0], offer[-2], offer[-1]
            is_open = False
            for target in self._targets(source, nodes.get(kind, []), known):
                pair = ordered(source, target)
                attempt = ordered(growth.kinds[source], kind) if self._distinct else pair
                if pair in joined or (turn, attempt) in tried:
                    continue
                if self._distinct or target < known:
                    tried.add((turn, attempt))
                answer = growth.add(source, target, (kind,) * (target == known), efforts[turn])
                is_open |= answer == UNDECIDED
                if answer == YES:
                    joined.add(pair)
                    if not self._distinct:
                        heapq.heappush(offers, offer)
                    break
            if is_open and turn + 1 < len(efforts):
                heapq.heappush(offers, (turn + 1, *offer[1:]))
            else:
                doubts += is_open
        return True

    def _targets(self, source: int, present: list[int], new: int) -> list[int]:
        targets = [node for node in present if node != source]
        return targets if self._distinct and present else [*targets, new]

    def _offers(
        self, node: int, present: Container[int], banned: Container[Pair]
    ) -> Iterator[_Offer]:
        kind = self._growth.kinds[node]
        others, stretches = self._pairs[kind]
        for other, stretch in zip(others.tolist(), stretches.tolist(), strict=True):
            if (pair := ordered(kind, other)) not in banned:
                uses, is_new = self.edge_uses.get(pair, 0), other not in present
                yield 0, uses, stretch, is_new, self.kind_uses.get(other, 0), node, other
