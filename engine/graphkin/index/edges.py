"""Finds the stored edges between given pairs of nodes."""

import numpy as np

from graphkin.model.arrays import Array, expand_ranges
from graphkin.model.segment import Segment


def edges_between(
    segment: Segment, sources: Array, targets: Array, directed: bool
) -> tuple[Array, Array]:
    """Pairs of a row and an edge that joins its nodes, by row and then in load order."""
    keys, edges = segment.derived("edges by ends", lambda: _sorted_by_ends(segment))
    wanted = _keys(sources, targets)
    starts, stops = np.searchsorted(keys, wanted), np.searchsorted(keys, wanted, "right")
    rows = np.repeat(np.arange(len(wanted)), stops - starts)
    found = edges[expand_ranges(starts, stops)]
    if not directed:
        return rows, found
    first_nodes = segment.node_offsets[segment.graphs_of(sources[rows])]
    forward = first_nodes + segment.edge_ends[0][found] == sources[rows]
    return rows[forward], found[forward]


def _sorted_by_ends(segment: Segment) -> tuple[Array, Array]:
    first_nodes = np.repeat(segment.node_offsets[:-1], np.diff(segment.edge_offsets))
    keys = _keys(*(first_nodes + ends for ends in segment.edge_ends))
    order = np.argsort(keys, kind="stable")
    return keys[order], order.astype(np.int32)


def _keys(sources: Array, targets: Array) -> Array:
    keys: Array = np.minimum(sources, targets).astype(np.int64) << 32 | np.maximum(sources, targets)
    return keys
