"""Binds a pattern that is written out as nodes and edges."""

from graphkin.errors import QueryError, Span, quoted
from graphkin.language import syntax
from graphkin.language.options import lengths_between
from graphkin.language.scope import Scope, check_nesting
from graphkin.model.labels import AllOf, AnyOf, LabelTest, Not
from graphkin.model.pattern import Pattern, PatternEdge, PatternNode, PropertyTests


def bind_written(written: syntax.Written, scope: Scope, directed: bool) -> Pattern:
    nodes: list[PatternNode] = []
    edges: list[PatternEdge] = []
    positions: dict[str, int] = {}
    edge_variables: dict[str, Span] = {}
    for part in written.parts:
        ends = []
        for node in part.nodes:
            variable = node.variable
            position = (
                len(nodes) if variable is None else positions.setdefault(variable, len(nodes))
            )
            if position == len(nodes):
                nodes.append(_bind_node(node, scope))
            elif node.labels is not None or node.properties:
                nodes[position] = _both(nodes[position], _bind_node(node, scope), node.span)
            ends.append(position)
        for at, edge in enumerate(part.edges):
            edges.append(bind_edge(edge, ends[at], ends[at + 1], scope, directed))
            if edge.variable is not None:
                if edge.variable in edge_variables:
                    raise QueryError(f"two edges are named {quoted(edge.variable)}", edge.span)
                edge_variables[edge.variable] = edge.span
    for variable, span in edge_variables.items():
        if variable in positions:
            raise QueryError(f"{quoted(variable)} names both a node and an edge", span)
    return Pattern(tuple(nodes), tuple(edges))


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
