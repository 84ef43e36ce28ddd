"""ALIGN by trying every partial mapping, straight from the definition."""

import math
from dataclasses import dataclass, field
from itertools import combinations

import networkx as nx


@dataclass
class Model:
    """Fields are named as the options are. `scores` is the similarity table, both ways round."""

    gaps: int | None = None
    min_nodes: int = 3
    gap_cost: float = 3
    stretch: int = 3
    reach: int = 3
    structure_weight: float = 1
    mismatch_weight: float = 1
    gap_weight: float = 1
    mismatch_cost: float = 0
    hierarchy: str | None = None
    directed: bool = False
    same_names: bool = False
    scores: dict = field(default_factory=dict)


class Problem:
    """A pattern and a graph of NetworkX, whose nodes have `labels`."""

    def __init__(self, pattern, graph, model):
        self.pattern, self.graph, self.model = pattern, graph, model
        self.near, self.far = (
            dict(nx.all_pairs_shortest_path_length(each if model.directed else nx.Graph(each)))
            for each in (pattern, graph)
        )
        costs = {(u, v): self._mismatch(u, v) for u in pattern for v in graph}
        self.costs = {pair: cost for pair, cost in costs.items() if cost is not None}

    def best(self):
        """The least distance and, for it, the most matched nodes; None if nothing is admissible."""
        scored = ((self.distance(each), -len(each)) for each in self._mappings([*self.pattern], {}))
        best = min(((round(d, 6), n) for d, n in scored if d is not None), default=None)
        return best and (best[0], -best[1])

    def distance(self, mapping):
        """None unless the mapping is admissible."""
        model, gaps = self.model, [node for node in self.pattern if node not in mapping]
        gap_costs = [float(self.pattern.nodes[u].get("gap_cost", model.gap_cost)) for u in gaps]
        if len(mapping) < model.min_nodes or math.inf in gap_costs:
            return None
        if model.gaps is not None and len(gaps) > model.gaps:
            return None
        if len(set(mapping.values())) < len(mapping) or not mapping.items() <= self.costs.keys():
            return None
        joined, structure = nx.empty_graph(mapping), 0
        for one, other in combinations(mapping.items(), 2):
            for stretch, longer in self._compared(one, other):
                if stretch > model.stretch:
                    return None
                structure += stretch
                if longer <= model.reach:
                    joined.add_edge(one[0], other[0])
        if min(map(len, nx.connected_components(joined))) < 3:
            return None
        return (
            model.structure_weight * structure
            + model.mismatch_weight * sum(self.costs[pair] for pair in mapping.items())
            + model.gap_weight * sum(gap_costs)
        )

    def _compared(self, one, other):
        for (u, v), (w, x) in [(one, other), (other, one)][: 1 + self.model.directed]:
            near, far = self.near[u].get(w, math.inf), self.far[v].get(x, math.inf)
            yield (0 if near == far else abs(near - far)), max(near, far)

    def _clash(self, one, other):
        stretches = (stretch for stretch, _ in self._compared(one, other))
        return one[1] == other[1] or max(stretches) > self.model.stretch

    def _mappings(self, left, mapping):
        if not left:
            yield mapping
            return
        yield from self._mappings(left[1:], mapping)
        for node in self.graph:
            pair = left[0], node
            if pair in self.costs and not any(self._clash(pair, old) for old in mapping.items()):
                yield from self._mappings(left[1:], {**mapping, left[0]: node})

    def _mismatch(self, source, target):
        model = self.model
        if model.scores:
            if source == target:
                return 0 if model.same_names or (source, source) in model.scores else None
            others = {b: s for (a, b), s in model.scores.items() if a == source != b and s > 0}
            return 1 - others[target] / max(others.values()) if target in others else None
        costs = []
        for one in self.pattern.nodes[source]["labels"]:
            for other in self.graph.nodes[target]["labels"]:
                a, b = (x.split(model.hierarchy) if model.hierarchy else [x] for x in (one, other))
                shared = max(k for k in range(min(len(a), len(b)) + 1) if a[:k] == b[:k])
                costs += [1 - shared / max(len(a), len(b))] if shared else []
        return min(costs) + model.mismatch_cost * (source != target) if costs else None
