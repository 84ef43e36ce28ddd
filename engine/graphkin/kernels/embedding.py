"""Decides whether one graph holds a structure that grows and shrinks an edge at a time.

It keeps one witness. A new edge is first routed through the nodes that the witness leaves free.
Failing that, a complete search decides only what the witness now lacks, and mends the rest.
"""

from typing import Any

import cython
from cython.cimports.graphkin.kernels.base import tick
from cython.cimports.graphkin.kernels.narrowing import Narrowing, Strand
from cython.cimports.graphkin.kernels.node_sets import neighbours
from cython.cimports.graphkin.kernels.slots import IMAGE, LENGTH, Slot, Values, admits
from cython.cimports.libc.stdint import int32_t, int64_t
from cython.cimports.libcpp.vector import vector

# The answers of `decide`.
NO, YES, UNDECIDED = range(3)
_NO = cython.declare(cython.int, NO)
_YES = cython.declare(cython.int, YES)
_UNDECIDED = cython.declare(cython.int, UNDECIDED)

_FIRST_RESTART = cython.declare(int64_t, 16)  # failures

# A node that a breadth-first search has come to, and the entry of the queue that it came from.
Reached = cython.struct(node=int32_t, previous=int32_t, position=int32_t)
# A slot that the search has set to a value, and the size of the trail before.
Decision = cython.struct(slot=int32_t, value=int32_t, changes=cython.size_t)


@cython.final
@cython.cclass
class Embedding(Narrowing):
    """Nodes of the graph are counted within it. After an exception, it is of no further use."""

    images: list  # the arrays that the nodes' slots point into
    witness = cython.declare(vector[int32_t])  # per slot: its value, or -1
    users = cython.declare(vector[int32_t])  # per graph node: the slot that has it, or -1
    saved = cython.declare(vector[int32_t])
    broken = cython.declare(vector[int32_t])  # every edge without a path, and maybe some with one
    queue = cython.declare(vector[Reached])
    decisions = cython.declare(vector[Decision])
    failures = cython.declare(vector[cython.float])  # per slot
    steps = cython.declare(int64_t, visibility="readonly")

    def __init__(self, *arguments: Any) -> None:
        Narrowing.__init__(self, *arguments)
        self.images = []
        self.users.assign(self.reserved.size(), -1)

    def add(self, source: int32_t, target: int32_t, new_nodes: tuple[Any, ...]) -> None:
        """Adds an edge, and first the nodes that it brings: each one's images, as rising int32."""
        for images in new_nodes:
            data = cython.cast(cython.pointer[int32_t], self.pointer(images, 4))
            self.images.append(self.pinned.pop())
            self.add_node(Values(data, len(images)))
        self.broken.push_back(self.edges.size())
        self.add_edge(source, target)
        self.witness.resize(self.slots.size(), -1)
        self.failures.resize(self.slots.size(), 1)

    def keep(self, count: cython.size_t) -> None:
        """Drops all edges but the first `count`."""
        self.drop_edges(count)
        slot: cython.size_t
        for slot in range(self.slots.size(), self.witness.size()):
            if self.witness[slot] >= 0 and self.is_user(slot):
                self.users[self.witness[slot]] = -1
        self.witness.resize(self.slots.size())
        self.failures.resize(self.slots.size())
        while not self.broken.empty() and self.broken.back() >= cython.cast(int32_t, count):
            self.broken.pop_back()
        del self.images[self.nodes.size() :]

    def decide(self, effort: int64_t) -> int:
        """`effort` is the number of decisions that the search may make. With 0 it only narrows,
        and with less than that it only tries the witness.
        """
        answer: cython.int
        with cython.nogil:
            if self.mend():
                answer = _YES
            elif effort < 0:
                answer = _UNDECIDED
            elif not (self.settle(self.edges.size() - 1) and self.settle(self.edges.size())):
                answer = _NO
            else:
                answer = self.search(effort) if effort else _UNDECIDED
        return answer

    def paths(self) -> list[list[int]]:
        """After a YES: each edge's nodes, from its source to its target."""
        edge: Strand
        position: int32_t
        paths = []
        for edge in self.edges:
            path = [self.witness[self.nodes[edge.source].slot]]
            for position in range(1, self.witness[edge.length]):
                path.append(self.witness[edge.length + position])
            path.append(self.witness[self.nodes[edge.target].slot])
            paths.append(path)
        return paths

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def search(self, effort: int64_t) -> cython.int:
        """Sets a slot to a value, and on failure takes the value from it. Restarts grow ever
        further apart; slots that have failed often are then decided first.
        """
        self.saved = self.witness
        self.decisions.clear()
        start: cython.size_t = self.trail.size()
        answer: cython.int = _UNDECIDED
        restart: int64_t = _FIRST_RESTART
        failed: int64_t = 0
        possible: cython.bint = True
        while answer == _UNDECIDED and effort > 0:
            if not possible:
                if self.decisions.empty():
                    answer = _NO
                    break
                last: Decision = self.decisions.back()
                self.decisions.pop_back()
                self.undo(last.changes)
                self.failures[last.slot] += 1
                failed += 1
                possible = self.choose(last.slot, last.value, False)
            elif failed > restart and not self.decisions.empty():
                self.undo(self.decisions.front().changes)
                self.decisions.clear()
                self.restore()
                failed, restart = 0, restart + restart // 2
            else:
                self.drop_ruled_out()
                if self.mend():
                    answer = _YES
                else:
                    slot: int32_t = self.slot_to_decide()
                    value: int32_t = self.value_to_try(slot)
                    self.decisions.push_back(Decision(slot, value, self.trail.size()))
                    effort -= 1
                    self.steps += 1
                    possible = self.choose(slot, value, True)
        self.undo(start)
        if answer != _YES:
            self.restore()
        return answer

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def choose(self, slot: int32_t, value: int32_t, taken: cython.bint) -> cython.int:
        """Leaves a slot with only that value, or with all the others."""
        values: Values = self.slots[slot].values
        self.kept.clear()
        position: int32_t
        for position in range(values.size):
            if (values.data[position] == value) == taken:
                self.kept.push_back(values.data[position])
        self.narrow(slot, cython.address(self.kept))
        return self.propagate()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def slot_to_decide(self) -> int32_t:
        """A broken edge has an open slot, or nothing would have been in its way."""
        best: int32_t = -1
        best_score: cython.float = 0
        number: int32_t
        position: int32_t
        for number in self.broken:
            edge: Strand = self.edges[number]
            for position in range(-2, self.slots[edge.length].values.data[0]):
                slot: int32_t = edge.length + position
                if position < 0:
                    slot = self.nodes[self.slots[slot].owner].slot
                size: int32_t = self.slots[slot].values.size
                score: cython.float = self.failures[slot] / size * (4 if position < 0 else 1)
                if size > 1 and score > best_score:
                    best, best_score = slot, score
        return best

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def value_to_try(self, slot: int32_t) -> int32_t:
        """The one that disturbs the witness least."""
        values: Values = self.slots[slot].values
        if self.slots[slot].role == LENGTH:
            return values.data[0]
        if self.witness[slot] >= 0:
            return self.witness[slot]
        position: int32_t
        for position in range(values.size):
            if self.users[values.data[position]] < 0:
                return values.data[position]
        return self.matching.held[slot]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def drop_ruled_out(self) -> cython.int:
        """Takes from the witness whatever the slots no longer admit."""
        number: cython.size_t
        edge: int32_t
        for number in range(self.slots.size()):
            slot: cython.pointer[Slot] = self.slots.data() + number
            if self.witness[number] < 0 or admits(slot.values, self.witness[number]):
                continue
            if slot.role == IMAGE:
                self.put(number, -1)
                for edge in self.incident[slot.owner]:
                    self.unroute(edge)
            else:
                self.unroute(slot.owner)
        return self.list_broken()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def restore(self) -> cython.int:
        """Goes back to the witness that the search began with."""
        slot: cython.size_t
        for slot in range(self.slots.size()):
            if self.witness[slot] != self.saved[slot]:
                self.put(slot, -1)
        for slot in range(self.slots.size()):
            if self.witness[slot] != self.saved[slot]:
                self.put(slot, self.saved[slot])
        return self.list_broken()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def list_broken(self) -> cython.int:
        self.broken.clear()
        edge: cython.size_t
        for edge in range(self.edges.size()):
            if self.witness[self.edges[edge].length] < 0:
                self.broken.push_back(edge)
        tick(self, 2 * self.slots.size())
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def mend(self) -> cython.int:
        """Routes the broken edges that it can without moving anything; whether that was all."""
        left: cython.size_t = 0
        edge: int32_t
        for edge in self.broken:
            if not self.route(self.edges[edge]):
                self.broken[left] = edge
                left += 1
        self.broken.resize(left)
        return left == 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def route(self, edge: Strand) -> cython.int:
        """A breadth-first search through free nodes, from an end that is placed if there is one.
        It may miss a path where short ones do not count.
        """
        start: int32_t = self.nodes[edge.source].slot
        goal: int32_t = self.nodes[edge.target].slot
        lengths: Values = self.slots[edge.length].values
        if not lengths.size:
            return False
        # Positions count from the source, so the way back is open only while they are not narrowed.
        backwards: cython.bint = self.witness[start] < 0 <= self.witness[goal]
        backwards &= self.slots[edge.length - 1].values.size < 0
        if backwards:
            start, goal = goal, start
        self.queue.clear()
        position: int32_t
        if self.witness[start] >= 0:
            self.queue.push_back(Reached(self.witness[start], -1, 0))
        else:
            images: Values = self.slots[start].values
            for position in range(images.size):
                if self.users[images.data[position]] < 0:
                    self.queue.push_back(Reached(images.data[position], -1, 0))

        shortest: int32_t = lengths.data[0]
        unseen: int64_t = self.graph.mark  # a node is reached once per position up to `shortest`
        self.graph.mark += shortest
        done: int32_t = 0
        while done < cython.cast(int32_t, self.queue.size()):
            here: Reached = self.queue[done]
            near: Values = neighbours(self.graph, here.node)
            tick(self, 4 + 2 * near.size)
            if admits(lengths, here.position + 1) and self.land(done, goal):
                self.adopt(edge, done, start, backwards)
                return True
            if here.position + 1 < lengths.data[lengths.size - 1]:
                inner: Values = self.slots[edge.length + here.position + 1].values
                mark: int64_t = unseen + min(here.position + 1, shortest)
                for position in range(near.size):
                    node: int32_t = near.data[position]
                    if self.users[node] >= 0 or self.graph.marks[node] >= mark:
                        continue
                    if admits(inner, node) and not self.passes(done, node):
                        self.graph.marks[node] = mark
                        self.queue.push_back(Reached(node, done, here.position + 1))
            done += 1
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def land(self, entry: int32_t, goal: int32_t) -> cython.bint:
        """Whether the goal is next to an entry of the queue, or could be put there."""
        near: Values = neighbours(self.graph, self.queue[entry].node)
        if self.witness[goal] >= 0:
            return admits(near, self.witness[goal])
        images: Values = self.slots[goal].values
        if images.size < near.size:
            images, near = near, images
        position: int32_t
        for position in range(near.size):
            node: int32_t = near.data[position]
            if self.users[node] < 0 and admits(images, node) and not self.passes(entry, node):
                self.put(goal, node)
                return True
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def passes(self, entry: int32_t, node: int32_t) -> cython.bint:
        """Whether the path to an entry of the queue has that node."""
        while entry >= 0 and self.queue[entry].node != node:
            entry = self.queue[entry].previous
        return entry >= 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def adopt(
        self, edge: Strand, entry: int32_t, start: int32_t, backwards: cython.bint
    ) -> cython.void:
        here: Reached = self.queue[entry]
        length: int32_t = here.position + 1
        self.witness[edge.length] = length
        while here.position:
            self.put(
                edge.length + (length - here.position if backwards else here.position), here.node
            )
            here = self.queue[here.previous]
        self.put(start, here.node)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def unroute(self, edge: int32_t) -> cython.void:
        first: int32_t = self.edges[edge].length
        slot: int32_t
        for slot in range(first, first + self.witness[first]):
            self.put(slot, -1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def put(self, slot: int32_t, value: int32_t) -> cython.void:
        if self.witness[slot] >= 0 and self.is_user(slot):
            self.users[self.witness[slot]] = -1
        self.witness[slot] = value
        if value >= 0 and self.slots[slot].role != LENGTH:
            self.users[value] = slot

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_user(self, slot: int32_t) -> cython.bint:
        """Not so for a length, which is less than the number of nodes too."""
        return self.users[self.witness[slot]] == slot
