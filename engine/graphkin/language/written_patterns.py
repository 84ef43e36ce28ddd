"""Binds a pattern that is written out as nodes and edges."""

import re

from graphkin.errors import QueryError, Span, quoted
from graphkin.language import syntax
from graphkin.language.options import lengths_between
from graphkin.language.scope import Scope, check_nesting
from graphkin.model.labels import AllOf, AnyOf, LabelTest, Not
from graphkin.model.pattern import Pattern, PatternEdge, PatternNode, PropertyTests

_PLAIN_STEP = re.compile(r"((<)?-(?:\[:(\w+)\])?-(>)?)?\((\w+)?(?::(\w+))?\)")


def bind_written(written: syntax.Written, scope: Scope, directed: bool) -> Pattern:
    draft = _Draft(scope, directed)
    for part in written.parts:
        if isinstance(part, syntax.PlainParts):
            draft.add_plain(part)
        else:
            draft.add(part)
    for variable, span in draft.edge_variables.items():
        if variable in draft.positions:
            raise QueryError(f"{quoted(variable)} names both a node and an edge", span)
    return Pattern(tuple(draft.nodes), tuple(draft.edges))


class _Draft:
    def __init__(self, scope: Scope, directed: bool) -> None:
        self._scope, self._directed = scope, directed
        self.nodes: list[PatternNode] = []
        self.edges: list[PatternEdge] = []
        self.positions: dict[str, int] = {}
        self.edge_variables: dict[str, Span] = {}

    def add(self, part: syntax.Part) -> None:
        ends = [self._place(_bind_node(node, self._scope), node.span) for node in part.nodes]
        for at, edge in enumerate(part.edges):
            self.edges.append(bind_edge(edge, ends[at], ends[at + 1], self._scope, self._directed))
            if edge.variable is not None:
                if edge.variable in self.edge_variables:
                    raise QueryError(f"two edges are named {quoted(edge.variable)}", edge.span)
                self.edge_variables[edge.variable] = edge.span

    def add_plain(self, parts: syntax.PlainParts) -> None:
        positions, before = self.positions, -1
        for step in _PLAIN_STEP.finditer(parts.text):
            line, left, edge_label, right, variable, label = step.groups()
            if label is None and variable in positions:
                here = positions[variable]
            else:
                here = self._place(PatternNode(variable, label), parts.span)
            if left or right:
                span = Span(*(parts.span.start + bound for bound in step.span(1)))
                edge = syntax.Edge(None, edge_label, (), None, bool(left), bool(right), span)
                self.edges.append(bind_edge(edge, before, here, self._scope, self._directed))
            elif line:
                self.edges.append(PatternEdge(before, here, False, edge_label))
            before = here

    def _place(self, node: PatternNode, span: Span) -> int:
        position = len(self.nodes)
        if node.variable is not None:
            position = self.positions.setdefault(node.variable, position)
        if position == len(self.nodes):
            self.nodes.append(node)
        elif node.labels is not None or node.name is not None or node.properties:
            self.nodes[position] = _both(self.nodes[position], node, span)
        return position


def bind_edge(
    edge: syntax.Edge, left: int, right: int, scope: Scope, directed: bool
) -> PatternEdge:
    arrow = edge.left or edge.right
    if arrow and not directed:
        raise QueryError(
            "this collection is undirected, so an arrow means nothing: write -- or -[…]-, "
            "or LOAD it WITH DIRECTED",
            edge.span,
        )
    if edge.left and edge.right:
        raise QueryError(
            "an edge has one arrowhead or none: write (a)--(b) for either direction, "
            "and (a)-->(b)-->(a) for both",
            edge.span,
        )
    return PatternEdge(
        right if edge.left else left,
        left if edge.left else right,
        arrow,
        _bind_labels(edge.labels, scope, edge.span),
        edge.variable,
        _bind_properties(edge.properties, scope) if edge.properties else (),
        edge.lengths and _bind_lengths(edge.lengths, left == right, scope),
    )


def _bind_node(node: syntax.Node, scope: Scope) -> PatternNode:
    labels = _bind_labels(node.labels, scope, node.span)
    if not node.properties:
        return PatternNode(node.variable, labels)
    others = tuple((key, value) for key, value in node.properties if key != "name")
    bound = PatternNode(node.variable, labels, None, _bind_properties(others, scope))
    for key, value in node.properties:
        if key == "name":
            bound = _both(bound, PatternNode(name=scope.text(value)), node.span)
    return bound


def _both(first: PatternNode, second: PatternNode, span: Span) -> PatternNode:
    """A node that is written twice must pass the tests of both places."""
    if None not in (first.name, second.name) and first.name != second.name:
        names = f"{quoted(first.name)} and {quoted(second.name)}"
        raise QueryError(f"one node cannot be named both {names}", span)
    tests = dict.fromkeys(
        part
        for test in (first.labels, second.labels)
        if test is not None
        for part in (test.tests if isinstance(test, AllOf) else [test])
    )
    return PatternNode(
        first.variable,
        AllOf(tuple(tests)) if len(tests) > 1 else next(iter(tests), None),
        second.name if first.name is None else first.name,
        first.properties + second.properties,
    )


def _bind_labels(labels: syntax.Labels | None, scope: Scope, span: Span) -> LabelTest | None:
    return labels if labels is None or type(labels) is str else _label_test(labels, scope, span, 0)


def _label_test(labels: syntax.Labels, scope: Scope, span: Span, depth: int) -> LabelTest:
    check_nesting(depth, span)
    if isinstance(labels, str):
        return labels
    if isinstance(labels, syntax.Parameter):
        value = scope.value(labels)
        return AnyOf(tuple(map(str, value))) if isinstance(value, tuple) else scope.text(labels)
    tests = tuple(_label_test(each, scope, span, depth + 1) for each in labels.operands)
    if labels.operator == "!":
        return Not(tests[0])
    return AnyOf(tests) if labels.operator == "|" else AllOf(tests)


def _bind_properties(properties: syntax.Properties, scope: Scope) -> PropertyTests:
    tests = []
    for key, operand in properties:
        value = scope.value(operand)
        if value is None or isinstance(value, tuple):
            form = "IS NULL" if value is None else "IN […]"
            raise QueryError(
                f"a property equals one value; for this, use WHERE … {form}", operand.span
            )
        tests.append((key, value))
    return tuple(tests)


def _bind_lengths(lengths: syntax.Lengths, loop: bool, scope: Scope) -> tuple[int, int]:
    if lengths.most is None:
        raise QueryError("a path edge needs a greatest length: write *1..3", lengths.span)
    if loop:
        raise QueryError("a path edge joins two different nodes", lengths.span)
    least = 1 if lengths.least is None else scope.value(lengths.least)
    return lengths_between(least, scope.value(lengths.most), lengths.span)
