"""The walk on a graph of up to 64 nodes, where a set of nodes is one machine word.

On molecules a walk spends its time on mispredicted branches. Here a step finds all its choices
without one. They are then tried in the same order as in `walk`, so the first match is the same.
It reads no locality bitmaps: at this size, fetching them takes longer than the steps they save.
"""

import cython
from cython.cimports.graphkin.kernels.base import bit_count, lowest_bit
from cython.cimports.graphkin.kernels.walk_order import Link, Step
from cython.cimports.libc.stdint import int32_t, int64_t, uint8_t, uint16_t, uint64_t

bytes_pointer = cython.typedef(cython.pointer[uint8_t])
step_pointer = cython.typedef(cython.pointer[Step])

_MOST_STEPS = cython.declare(int64_t, 4096)

# One graph. Nodes are counted within it, and arcs within the segment.
Small = cython.struct(
    labels=bytes_pointer,
    offsets=cython.pointer[int32_t],
    targets=bytes_pointer,
    kinds=bytes_pointer,
)


def walk_in_words(order, graphs, graph, counts, images, steps_taken):  # noqa: ANN001, ANN201
    """The number of matches; unless it `counts`, 0 or 1, with the nodes by step in `images`.

    It is -1 where the graph is too large or too hard. The order must be `plain`.
    """
    first: int64_t = graphs.node_offsets[graph]
    size: int32_t = graphs.node_offsets[graph + 1] - first
    # Reads may run a little past the graph, but not past the segment.
    if size > 64 or first + 65 > graphs.node_labels.size:
        return -1
    if graphs.arc_offsets[first + size] + 4 > graphs.arc_targets.size:
        return -1
    small: Small = Small(
        cython.cast(bytes_pointer, graphs.node_labels.data) + first,
        graphs.arc_offsets + first,
        cython.cast(bytes_pointer, graphs.arc_targets.data),
        cython.cast(bytes_pointer, graphs.arc_kinds.data),
    )
    steps: step_pointer = order.steps.data()
    links: cython.pointer[Link] = order.links.data()
    last: cython.int = order.steps.size() - 1
    left = cython.declare(uint64_t[64])
    taken: uint64_t = 0
    found: int64_t = 0
    depth: cython.int = 0
    effort: int64_t = 0
    choices: uint64_t = anywhere(small, steps, size)
    while True:
        if counts and depth == last:
            found += bit_count(choices)
            choices = 0
        if not choices:
            if depth == 0:
                break
            depth -= 1
            taken ^= bit(images[depth])
            choices = left[depth]
            continue
        images[depth] = lowest_bit(choices)
        if depth == last:
            found = 1
            break
        effort += 1
        if effort > _MOST_STEPS:
            found = -1
            break
        left[depth] = choices & (choices - 1)
        taken |= bit(images[depth])
        depth += 1
        choices = choices_of(small, steps + depth, links, images, size) & ~taken
    steps_taken[0] = size + 8 * effort
    return found


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def bit(node: cython.int) -> uint64_t:
    return cython.cast(uint64_t, 1) << node


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def choices_of(
    small: Small,
    step: step_pointer,
    links: cython.pointer[Link],
    images: cython.pointer[int32_t],
    size: int32_t,
) -> uint64_t:
    choices: uint64_t
    number: int32_t
    if step.parent < 0:
        choices = anywhere(small, step, size)
    else:
        choices = beside(small, step, step.costs, images[step.parent])
    for number in range(step.first_link, step.last_link):
        other: int32_t = images[links[number].step]
        if links[number].costs:
            choices &= beside(small, cython.NULL, links[number].costs, other)
        else:
            choices &= ~(bit(other) - 1) if links[number].comes_after else bit(other) - 1
    return choices


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def anywhere(small: Small, step: step_pointer, size: int32_t) -> uint64_t:
    choices: uint64_t = 0
    node: int32_t
    for node in range(size):
        choices |= cython.cast(uint64_t, not lack(small, step, node)) << node
    return choices


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def beside(
    small: Small, step: step_pointer, costs: cython.pointer[uint16_t], node: int32_t
) -> uint64_t:
    """The neighbours whose arc costs nothing, and that fit the step if one is given.

    Arcs go three at a time, so that for nearly every atom the loop runs once.
    """
    arc: int32_t = small.offsets[node]
    end: int32_t = small.offsets[node + 1]
    choices: uint64_t = 0
    extra: int32_t
    while True:
        for extra in range(3):
            other: int32_t = small.targets[arc + extra] & 63
            lacking: uint64_t = costs[small.kinds[arc + extra]] | (arc + extra >= end)
            if step:
                lacking |= lack(small, step, other)
            choices |= cython.cast(uint64_t, not lacking) << other
        arc += 3
        if arc >= end:
            return choices


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def lack(small: Small, step: step_pointer, node: int32_t) -> uint64_t:
    """Not 0 if the node fails the step's label test or degree."""
    degree: int32_t = small.offsets[node + 1] - small.offsets[node]
    return step.fails[small.labels[node]] | (degree < step.degree)
