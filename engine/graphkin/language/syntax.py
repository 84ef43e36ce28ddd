"""The syntax tree: a statement as it was written, with the place of each part."""

from typing import NamedTuple

from graphkin.errors import Span
from graphkin.model.properties import Value


class Name(NamedTuple):
    text: str
    span: Span


class Literal(NamedTuple):
    value: Value | None
    span: Span


class Parameter(NamedTuple):
    name: str
    span: Span


class Operation(NamedTuple):
    """An operator in upper case, "LIST" or "INDEX"; in an option, "+", ".." or "%"."""

    operator: str
    operands: tuple["Expression", ...]
    span: Span


class Member(NamedTuple):
    owner: "Expression"
    key: Name
    span: Span


class Call(NamedTuple):
    function: Name
    arguments: tuple["Expression", ...] | None  # None for (*)
    distinct: bool
    span: Span


class EdgeTest(NamedTuple):
    part: "Part"
    span: Span


Expression = Name | Literal | Parameter | Operation | Member | Call | EdgeTest
Reference = Name | Parameter


class LabelOperation(NamedTuple):
    operator: str  # "|", "&" or "!"
    operands: tuple["Labels", ...]


Labels = str | Parameter | LabelOperation
Properties = tuple[tuple[str, Expression], ...]


class Lengths(NamedTuple):
    least: Expression | None
    most: Expression | None
    span: Span


class Node(NamedTuple):
    variable: str | None
    labels: Labels | None
    properties: Properties
    span: Span


class Edge(NamedTuple):
    variable: str | None
    labels: Labels | None
    properties: Properties
    lengths: Lengths | None
    left: bool  # whether it has an arrowhead on that side
    right: bool
    span: Span


class Part(NamedTuple):
    """Edge `i` joins the nodes `i` and `i + 1`."""

    nodes: list[Node]
    edges: list[Edge]


class PlainParts(NamedTuple):
    """Parts with only bare variables and single labels, left as text: see the grammar."""

    text: str
    span: Span


class Written(NamedTuple):
    parts: list[Part | PlainParts]
    span: Span


class Quoted(NamedTuple):
    """A pattern that a word introduces: SMILES, SEQUENCE or FILE."""

    form: str
    text: Expression
    span: Span


class Stored(NamedTuple):
    graph: Expression | None  # None for EACH GRAPH
    collection: Reference
    span: Span


Pattern = Written | Quoted | Stored | Name | Parameter


class Option(NamedTuple):
    name: Name
    value: Expression | None


Options = tuple[Option, ...]


class Item(NamedTuple):
    expression: Expression | None  # None for *
    alias: Name | None


class Clauses(NamedTuple):
    where: Expression | None
    distinct: bool
    items: tuple[Item, ...] | None
    order: tuple[tuple[Expression, bool], ...]  # True for DESC
    limit: Expression | None
    per: Name | None


class Match(NamedTuple):
    form: str | None  # "ALL" or "DISTINCT"
    induced: bool
    pattern: Pattern
    options: Options
    collection: Reference
    clauses: Clauses


class Align(NamedTuple):
    pattern: Pattern
    options: Options
    collection: Reference
    clauses: Clauses


class Mine(NamedTuple):
    every: bool
    lengths: Expression
    options: Options
    collection: Reference
    clauses: Clauses


class Found(NamedTuple):
    """`GRAPHS OF (query)`, or `MATCHES OF (query)` where `whole_graphs` is false."""

    whole_graphs: bool
    query: "Statement"
    span: Span


class Show(NamedTuple):
    subject: str  # "collections", "graphs", "labels", "scores", or "description" for DESCRIBE
    source: Reference | None
    clauses: Clauses


class Load(NamedTuple):
    """LOAD of graphs, LABELS, SIMILARITY or SUBGRAPHS; only the last has a `network`."""

    path: Expression
    target: Reference
    options: Options
    network: Reference | None = None


class LoadFound(NamedTuple):
    source: Found
    target: Reference
    options: Options


class LabelClusters(NamedTuple):
    collection: Reference
    table: Reference
    options: Options


class Export(NamedTuple):
    source: Reference | Found
    path: Expression
    options: Options


class Remove(NamedTuple):
    """DELETE GRAPH, or DROP where `graph` is None."""

    target: Reference
    graph: Expression | None
    if_exists: bool


class Define(NamedTuple):
    name: Name
    pattern: Pattern


class Run(NamedTuple):
    path: Expression
    parameters: Options


class Backup(NamedTuple):
    path: Expression


class Inspect(NamedTuple):
    """EXPLAIN, or PROFILE where the statement is to be `run`."""

    statement: "Statement"
    run: bool


class Statement(NamedTuple):
    """`kind` names the module of `language.statements` that binds the body."""

    kind: str
    body: object


class Sentence(NamedTuple):
    """A statement of a script. Its span takes in the comments before it."""

    statement: Statement
    span: Span
