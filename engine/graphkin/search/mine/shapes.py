"""Lists the structures in which a kind may repeat, so that isomorphic ones must be told apart.

A structure's code names one parent. The search goes depth first from each structure to those
extensions that name it, and so meets each once without remembering any.
"""

from collections.abc import Container, Hashable, Iterator

from graphkin.kernels.canonical import Coder
from graphkin.kernels.embedding import UNDECIDED, YES
from graphkin.search.mine.job import Found, Job, Pair
from graphkin.search.mine.pairs import Pairs
from graphkin.search.mine.supports import Support, Supports, decode, encode


class Shapes:
    def __init__(self, job: Job, pairs: Pairs, coder: Coder, supports: Supports) -> None:
        self._job, self._pairs, self._coder, self._supports = job, pairs, coder, supports

    def rows(self, seen: Container[Hashable]) -> Iterator[Found | None]:
        job, supports = self._job, self._supports
        seeds = (encode(self._coder, list(seed), [(0, 1)]) for seed in self._pairs.seeds())
        stack: list[tuple[Iterator[bytes], int]] = [(seeds, supports.everywhere)]
        while stack:
            codes, within = stack[-1]
            if (code := next(codes, None)) is None:
                stack.pop()
                continue
            yield None
            support = supports.of(code, within)
            if supports.verdict(support) != YES:
                continue
            size = len(stack)
            extensions = self._extensions(code) if size < job.max_edges else []
            children = [each for each in extensions if self._coder.parent(each) == code]
            if size >= job.min_edges and code not in seen:
                maximal = None
                if job.wants_maximal:
                    maximal = self._is_maximal([*children, *extensions], support)
                if job.every or maximal is not False:
                    yield supports.found(code, support, maximal)
            stack.append((iter(children), support.possible))

    def _is_maximal(self, extensions: list[bytes], support: Support) -> bool | None:
        maximal: bool | None = True
        for code in extensions:
            answer = self._supports.verdict(self._supports.of(code, support.possible))
            if answer == YES:
                return False
            maximal = None if answer == UNDECIDED else maximal
        return maximal

    def _extensions(self, code: bytes) -> list[bytes]:
        """The different structures that one more conserved edge makes of it."""
        kinds, edges = decode(code)
        joined, extended = set(edges), self._coder.extended
        found = []
        for source, kind in enumerate(kinds):
            others = self._pairs[kind].kinds.tolist()
            found += [extended(code, source, len(kinds), other) for other in others]
            for target in range(source + 1, len(kinds)):
                if kinds[target] in others and (source, target) not in joined:
                    found.append(extended(code, source, target, 0))
        return list(dict.fromkeys(found))


class CountedGrowth:
    """A `Growth` that keeps nothing per graph, for collections of many small ones."""

    def __init__(self, coder: Coder, supports: Supports) -> None:
        self.kinds: list[int] = []
        self.edges: list[Pair] = []
        self._coder, self._supports = coder, supports
        self._levels: list[tuple[bytes, Support]] = []

    def add(self, source: int, target: int, new_kinds: tuple[int, ...], _: int) -> int:
        kinds, edges = [*self.kinds, *new_kinds], [*self.edges, (source, target)]
        code = encode(self._coder, kinds, edges)
        within = self._levels[-1][1].possible if self._levels else self._supports.everywhere
        support = self._supports.of(code, within)
        if (answer := self._supports.verdict(support)) == YES:
            self.kinds, self.edges = kinds, edges
            self._levels.append((code, support))
        return answer

    def keep(self, edge_count: int) -> None:
        del self._levels[edge_count:], self.edges[edge_count:]
        del self.kinds[max(map(max, self.edges), default=-1) + 1 :]

    def found(self, maximal: bool | None) -> Found:
        return self._supports.found(*self._levels[-1], maximal)
