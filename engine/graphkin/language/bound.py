"""Expressions and clauses with every name resolved: plain data, for planning and execution."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

from graphkin.errors import Span
from graphkin.model.pattern import PatternEdge

Aspect = Literal["value", "property", "labels", "degree", "node_count", "edge_count"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Expression:
    """Two expressions are equal if they compute the same, however they were written."""

    type: str | None = None  # "text", "number", "boolean" or "list", where that is sure
    text: str = field(default="", compare=False)
    span: Span | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True, eq=False)
class Constant(Expression):
    value: Any  # a list is a tuple

    # By spelling, since to Python 1, 1.0 and True are equal.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Constant) and repr(self.value) == repr(other.value)

    def __hash__(self) -> int:
        return hash(self.value)


@dataclass(frozen=True, slots=True)
class Read(Expression):
    """Something about a column of the frame, or with `index` about one node of a list of nodes.

    The "value" of a graph or a node is its name.
    """

    column: str
    index: int | None = None
    aspect: Aspect = "value"
    key: str | None = None


@dataclass(frozen=True, slots=True)
class Apply(Expression):
    """An operator, a function, or an aggregate, whose name is in `AGGREGATES`."""

    function: str
    operands: tuple[Expression, ...]
    edge: PatternEdge | None = None  # for "EDGE": what must run from one operand to the other


AGGREGATES = frozenset(
    f"{name}{form}"
    for name in ("count", "min", "max", "sum", "avg", "collect")
    for form in ("", " distinct")
)


class Grouping(NamedTuple):
    """Its result is a frame with the columns "#0", "#1"…: the keys, then the aggregates."""

    keys: tuple[Expression, ...]
    aggregates: tuple[Apply, ...]


class Selection(NamedTuple):
    """WHERE, RETURN, ORDER BY and LIMIT. With a grouping, all after `where` reads its result."""

    titles: tuple[str, ...]
    items: tuple[Expression, ...]
    where: Expression | None = None
    grouping: Grouping | None = None
    distinct: bool = False
    order: tuple[tuple[Expression, bool], ...] = ()  # True for DESC
    limit: int | None = None
    per: Expression | None = None

    def reads(self) -> list[Read]:
        """What all but `where` needs from the rows that come in."""
        if self.grouping is not None:
            return reads_of(*self.grouping.keys, *self.grouping.aggregates)
        return reads_of(*self.items, *(key for key, _ in self.order), self.per)

    def rows_per_pattern(self) -> int | None:
        """How many of each pattern's first rows the LIMIT can keep; None if any may be needed."""
        if self.grouping or self.distinct or self.per not in (None, Read("query", type="text")):
            return None
        return self.limit

    def explain(self) -> Iterator[tuple[str, str]]:
        if self.where is not None:
            yield "filter", self.where.text
        if self.grouping is not None:
            keys, aggregates = (", ".join(each.text for each in part) for part in self.grouping)
            yield "aggregate", aggregates + (f" by {keys}" if keys else "")
        if self.distinct:
            yield "distinct", "drop repeated rows"
        if self.order:
            yield "sort", ", ".join(key.text + " DESC" * falling for key, falling in self.order)
        if self.limit is not None:
            yield "limit", f"{self.limit}" + (f" per {self.per.text}" if self.per else "")
        yield "return", ", ".join(self.titles)


class Command(Protocol):
    """A bound statement or a plan. `kind` names its module in `execution.statements`."""

    @property
    def kind(self) -> str: ...

    def explain(self) -> Iterable[tuple[str, str]]:
        """EXPLAIN's rows: each step, and its detail."""


def parts_of(expression: Expression | None) -> Iterator[Expression]:
    """The expression and everything in it."""
    pending = [] if expression is None else [expression]
    while pending:
        yield (part := pending.pop())
        if isinstance(part, Apply):
            pending += reversed(part.operands)


def reads_of(*expressions: Expression | None) -> list[Read]:
    return [part for each in expressions for part in parts_of(each) if isinstance(part, Read)]


def conjuncts_of(condition: Expression | None) -> list[Expression]:
    if isinstance(condition, Apply) and condition.function == "AND":
        return [part for operand in condition.operands for part in conjuncts_of(operand)]
    return [] if condition is None else [condition]


def all_of(conditions: Iterable[Expression]) -> Expression | None:
    operands = tuple(conditions)
    if len(operands) < 2:
        return operands[0] if operands else None
    text = " AND ".join(
        f"({c.text})" if _is_or(c) and c.text[0] != "(" else c.text for c in operands
    )
    return Apply("AND", operands, type="boolean", text=text)


def _is_or(expression: Expression) -> bool:
    return isinstance(expression, Apply) and expression.function == "OR"
