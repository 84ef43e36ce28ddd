"""Runs the search with deletions and mismatches over some graphs, and gathers its rows."""

from collections.abc import Callable
from typing import Any

import cython
import numpy as np
from cython.cimports.graphkin.kernels.base import Kernel, copy_to_array
from cython.cimports.graphkin.kernels.descent import EXHAUSTED, FOUND, PAUSED, Budget, Descent
from cython.cimports.graphkin.kernels.tolerant_order import TolerantOrder
from cython.cimports.libc.stdint import int32_t, int64_t, uint8_t
from cython.cimports.libcpp.vector import vector

int32_pointer = cython.typedef(cython.pointer[int32_t])

# What to find in each graph.
BEST, ALL, COUNT = range(3)
_BEST = cython.declare(cython.int, BEST)
_COUNT = cython.declare(cython.int, COUNT)

# A row, but for its nodes. For COUNT it stands for all of a graph's matches at that cost.
Row = cython.struct(graph=int64_t, deletions=int64_t, mismatches=int64_t, count=int64_t)


@cython.final
@cython.cclass
class TolerantScan(Kernel):
    """Searches some graphs in order. Each call of `run` goes on where the last one stopped."""

    descent: Descent
    queue: int32_pointer
    queue_size: int64_t
    settled: cython.pointer[uint8_t]
    want: cython.int
    budget: Budget

    position: int64_t  # in the queue
    entered: cython.bint
    rows = cython.declare(vector[Row])
    row_nodes = cython.declare(vector[int32_t])

    def __init__(
        self,
        order: TolerantOrder,
        adjacency: Any,
        tolerance: Any,
        graphs: Any,
        settled: Any,
        want: int,
        check: Callable[[], None],
    ) -> None:
        Kernel.__init__(self, check)
        self.descent = Descent(order, adjacency, tolerance.connected, check)
        self.queue = cython.cast(int32_pointer, self.pointer(graphs, 4))
        self.queue_size = len(graphs)
        self.settled = cython.cast(cython.pointer[uint8_t], self.pointer(settled, 1))
        self.want = want
        self.budget.deletions, self.budget.mismatches = tolerance.deletions, tolerance.mismatches
        self.budget.total = self.budget.deletions + self.budget.mismatches

    @property
    def finished(self) -> bool:
        return self.position == self.queue_size

    def run(self, capacity: cython.size_t) -> tuple[Any, Any]:
        """Up to `capacity` rows, as the columns of `Row`; and their nodes."""
        self.rows.clear()
        self.row_nodes.clear()
        self.descent.polls = 0
        with cython.nogil:
            while self.position < self.queue_size and not self.must_deliver(capacity):
                graph: int32_t = self.queue[self.position]
                if self.settled[graph] or self.search(graph) == EXHAUSTED:
                    self.position += 1
                    self.entered = False
        rows = copy_to_array(self.rows.data(), 4 * self.rows.size(), np.int64)
        nodes = copy_to_array(self.row_nodes.data(), self.row_nodes.size(), np.int32)
        return rows.reshape(-1, 4).T.copy(), nodes.reshape(-1, self.descent.slot_count)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def must_deliver(self, capacity: cython.size_t) -> cython.bint:
        """Rows do not wait long for the batch to fill."""
        return self.rows.size() >= capacity or (self.rows.size() > 0 and self.descent.polls > 4)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def search(self, graph: int32_t) -> cython.int:
        if not self.entered:
            self.entered = True
            self.descent.enter(graph)
            if self.descent.node_count < self.descent.slot_count:
                return EXHAUSTED
            if self.want == _BEST:
                self.find_best(graph)
                return EXHAUSTED
            self.descent.start(self.budget)
        outcome: cython.int = self.descent.advance()
        if outcome == FOUND:
            self.add_row(graph, self.budget)
        return outcome

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def find_best(self, graph: int32_t) -> cython.int:
        """Raises the total until there is a match, then lowers the mismatches while there is."""
        budget: Budget = self.budget
        budget.total = 0
        while not self.has_match(budget):
            budget.total += 1
            if budget.total > self.budget.total:
                return 0
        while True:
            self.add_row(graph, budget)
            budget.mismatches = self.rows.back().mismatches - 1
            if budget.mismatches < 0 or not self.has_match(budget):
                return 0
            self.rows.pop_back()
            self.row_nodes.resize(self.row_nodes.size() - self.descent.slot_count)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def has_match(self, budget: Budget) -> cython.int:
        outcome: cython.int = PAUSED
        self.descent.start(budget)
        while outcome == PAUSED:
            outcome = self.descent.advance()
        return outcome == FOUND

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def add_row(self, graph: int32_t, budget: Budget) -> cython.int:
        deletions: int32_t = budget.deletions - self.descent.left.deletions
        mismatches: int32_t = budget.mismatches - self.descent.left.mismatches
        if self.want == _COUNT:
            row: cython.pointer[Row] = self.rows.data() + self.rows.size()
            while row > self.rows.data() and (row - 1).graph == graph:
                row -= 1
                if row.deletions == deletions and row.mismatches == mismatches:
                    row.count += 1
                    return 0
        else:
            first: cython.size_t = self.row_nodes.size()
            slot: int32_t
            self.row_nodes.resize(first + self.descent.slot_count)
            for slot in range(self.descent.slot_count):
                node: int32_t = self.descent.first_node + self.descent.images[slot]
                self.row_nodes[first + self.descent.slots[slot].node] = node
        self.rows.push_back(Row(graph, deletions, mismatches, 1))
        return 0
