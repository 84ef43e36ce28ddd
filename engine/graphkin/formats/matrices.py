"""Adjacency matrices: a table whose rows are named like its columns, or a SciPy sparse matrix.

Each entry other than 0 is an edge with that `weight`. A symmetric matrix is undirected.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from graphkin.errors import LimitError, LoadError, quoted
from graphkin.formats.interface import Reading
from graphkin.formats.tables.cells import Column
from graphkin.formats.tables.table import Table
from graphkin.formats.tables.values import is_missing
from graphkin.model.arrays import Array
from graphkin.model.batch import GraphBatch, LabelColumn
from graphkin.model.limits import GRAPH_EDGES, GRAPH_NODES
from graphkin.model.properties import PropertyColumn
from graphkin.model.texts import Texts


def is_adjacency_matrix(table: Table) -> bool:
    top, rows = _top_and_rows(table)
    names = [row[0] for row in rows]
    if table.width < 3 or len(top) != table.width or len(names) < 2:
        return False
    return names == top[1 : len(names) + 1] and (not top[0] or table.width > 3)


def read_adjacency_matrix(table: Table, reading: Reading) -> GraphBatch:
    names = _top_and_rows(table)[0][1:]
    if len(set(names)) < len(names) or not all(names):
        raise table.error("it is an adjacency matrix, and its names are not all different")
    sources, targets, cells, count = [], [], [], 0
    for line, row in table.rows():
        if table.header is None and line == table.sample[0].line:
            continue
        if row[:1] != names[count : count + 1] or len(row) > table.width:
            raise table.error("the row does not fit the adjacency matrix's header", line)
        filled = [at for at, cell in enumerate(row[1:]) if cell != "0" and not is_missing(cell)]
        sources += [count] * len(filled)
        targets += filled
        cells += [row[at + 1] for at in filled]
        count += 1
    if count < len(names):
        raise table.error(f"the adjacency matrix is cut off after {count} of {len(names)} rows")
    weights = table.floats(1, Column.of(cells))
    if len(bad := np.flatnonzero(np.isnan(weights))):
        entry = f"{quoted(cells[bad[0]])} in the row of {quoted(names[sources[bad[0]]])}"
        raise table.error(f"it is an adjacency matrix, and {entry} is not a number")
    if (np.abs(weights) < 1e15).all() and (weights == weights.round()).all():
        weights = weights.astype(np.int64)
    table.notice("it is read as an adjacency matrix")
    ends = np.array(sources, np.int32), np.array(targets, np.int32)
    return replace(_batch(len(names), *ends, weights, reading), node_names=Texts.of(names))


def batch_of_sparse(matrix: Any, reading: Reading) -> GraphBatch:
    """Nodes are named by their index from 0."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise LoadError(f"db.add: an adjacency matrix is square, and this is {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise LoadError(f"db.add: an adjacency matrix holds real numbers, not {matrix.dtype}")
    if matrix.shape[0] > GRAPH_NODES or matrix.nnz > GRAPH_EDGES:
        raise LimitError(f"a graph has at most {GRAPH_NODES:,} nodes and {GRAPH_EDGES:,} edges")
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    entries = rows.tocoo()
    weights = entries.data
    if weights.dtype.kind == "f" or weights.max(initial=0) > np.iinfo(np.int64).max:
        weights = weights.astype(np.float64)
    ends = entries.row.astype(np.int32), entries.col.astype(np.int32)
    return _batch(matrix.shape[0], *ends, weights, reading)


def _top_and_rows(table: Table) -> tuple[list[str], list[list[str]]]:
    """Names that are numbers are not taken for a header."""
    rows = [row.cells for row in table.sample]
    return (table.header, rows) if table.header is not None else (rows[0], rows[1:])


def _batch(
    size: int, sources: Array, targets: Array, weights: Array, reading: Reading
) -> GraphBatch:
    """The entries come row by row."""
    kept = weights != 0
    sources, targets, weights = sources[kept], targets[kept], weights[kept]
    by_column = np.argsort(targets, kind="stable")
    symmetric = all(
        np.array_equal(mine, theirs[by_column], equal_nan=True)
        for mine, theirs in ((sources, targets), (targets, sources), (weights, weights))
    )
    if symmetric and not reading.options.directed:
        kept = sources <= targets
        sources, targets, weights = sources[kept], targets[kept], weights[kept]
    weighted = len(weights) and weights.dtype != bool
    return GraphBatch(
        directed=not symmetric,
        names=[""],
        node_offsets=np.array([0, size]),
        node_names=0,
        node_labels=LabelColumn.uniform(size),
        edge_offsets=np.array([0, len(sources)]),
        edge_ends=(sources, targets),
        edge_labels=LabelColumn.uniform(len(sources)),
        edge_properties={"weight": PropertyColumn.of_numbers(weights)} if weighted else {},
    )
