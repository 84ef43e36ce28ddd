"""Splits a WHERE by the earliest moment at which each part can be tested."""

from dataclasses import replace
from typing import NamedTuple

from graphkin.language.bound import (
    Apply,
    Constant,
    Expression,
    Read,
    all_of,
    conjuncts_of,
    reads_of,
)


class Stages(NamedTuple):
    on_query: Expression | None
    on_graph: Expression | None  # it may read `query` too
    on_rows: Expression | None


def split_by_stage(condition: Expression | None) -> Stages:
    stages: tuple[list[Expression], ...] = [], [], []
    for part in conjuncts_of(condition):
        columns = {read.column for read in reads_of(part)}
        stages[0 if columns == {"query"} else 1 if columns <= {"query", "graph"} else 2].append(
            part
        )
    return Stages(*map(all_of, stages))


def split_by_node(
    condition: Expression | None, node_count: int
) -> tuple[dict[int, list[Expression]], Expression | None]:
    """The parts that test one pattern node alone, and the rest."""
    on_nodes: dict[int, list[Expression]] = {}
    rest = []
    for part in conjuncts_of(condition):
        nodes = {node_read_by(read, node_count) for read in reads_of(part)}
        if len(nodes) == 1 and (node := nodes.pop()) is not None:
            on_nodes.setdefault(node, []).append(part)
        else:
            rest.append(part)
    return on_nodes, all_of(rest)


def split_by_edge(condition: Expression | None) -> tuple[dict[int, Expression], Expression | None]:
    """What tests each pattern edge alone, as a condition on the column "edge"; and the rest."""
    on_edges: dict[int, list[Expression]] = {}
    rest = []
    for part in conjuncts_of(condition):
        columns = {read.column for read in reads_of(part)}
        if len(columns) == 1 and (column := columns.pop()).startswith("edge/"):
            on_edges.setdefault(int(column.removeprefix("edge/")), []).append(_on_any_edge(part))
        else:
            rest.append(part)
    joined = {edge: all_of(parts) or parts[0] for edge, parts in on_edges.items()}
    return joined, all_of(rest)


def _on_any_edge(part: Expression) -> Expression:
    if isinstance(part, Apply):
        return replace(part, operands=tuple(map(_on_any_edge, part.operands)))
    return replace(part, column="edge") if isinstance(part, Read) else part


def node_read_by(read: Read, node_count: int) -> int | None:
    """The one pattern node that it is about, if any."""
    if read.column == "start":
        return 0
    if read.column != "nodes" or read.index is None or not -node_count <= read.index < node_count:
        return None
    return read.index % node_count


def names_demanded(condition: Expression) -> list[str] | None:
    """If the condition is that a graph or node has one of some names, those names."""
    if not isinstance(condition, Apply) or condition.function not in ("=", "IN"):
        return None
    read, constant = condition.operands
    if condition.function == "=" and isinstance(read, Constant):
        read, constant = constant, read
    if not (isinstance(read, Read) and isinstance(constant, Constant)):
        return None
    if read.aspect != "value" or read.type != "text":
        return None
    values = (constant.value,) if condition.function == "=" else constant.value or ()
    return [value for value in dict.fromkeys(values) if isinstance(value, str)]
