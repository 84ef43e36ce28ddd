"""Builds the syntax tree while Lark parses: a method per rule of the grammar."""

from typing import Any

from lark import Token, Transformer

from graphkin.errors import LimitError, Span
from graphkin.language import syntax
from graphkin.language.syntax import Statement

Children = list[Any]

_MOST_DIGITS = 1000
_KEYWORD_VALUES = {"TRUE": True, "FALSE": False, "NULL": None}


def _span(first: Any, last: Any = None) -> Span:
    last = first if last is None else last
    return Span(
        (first.start_pos or 0) if isinstance(first, Token) else first.span.start,
        (last.end_pos or 0) if isinstance(last, Token) else last.span.end,
    )


def _unquoted(token: str) -> str:
    quote = token[0]
    return token[1:-1].replace(quote * 2, quote) if quote in "'\"`" else str(token)


def _operation(operator: str, operands: Children) -> syntax.Operation:
    return syntax.Operation(operator, tuple(operands), _span(operands[0], operands[-1]))


def _present(children: Children) -> tuple[Any, ...]:
    return tuple(child for child in children if child is not None)


class _Values(Transformer[Token, Any]):
    def name(self, children: Children) -> syntax.Name:
        return syntax.Name(_unquoted(children[0]), _span(children[0]))

    def parameter(self, children: Children) -> syntax.Parameter:
        return syntax.Parameter(children[0][1:], _span(children[0]))

    def string(self, children: Children) -> syntax.Literal:
        return syntax.Literal(_unquoted(children[0]), _span(children[0]))

    def keyword_value(self, children: Children) -> syntax.Literal:
        return syntax.Literal(_KEYWORD_VALUES[children[0].type], _span(children[0]))

    def number(self, children: Children) -> syntax.Literal:
        sign, digits = children
        span = _span(sign or digits, digits)
        if len(digits) > _MOST_DIGITS:
            raise LimitError(f"a number may have at most {_MOST_DIGITS:,} digits", span)
        value = int(digits) if digits.isdigit() else float(digits)
        return syntax.Literal(-value if sign else value, span)

    def unsigned(self, children: Children) -> syntax.Literal:
        return self.number([None, *children])

    def text(self, children: Children) -> syntax.Operation:
        return _operation("+", children)

    def range(self, children: Children) -> syntax.Operation:
        return _operation("..", children)

    def share(self, children: Children) -> syntax.Operation:
        return syntax.Operation("%", (children[0],), _span(*children))

    def amount(self, children: Children) -> syntax.Literal:
        return syntax.Literal(f"{children[0].value} {children[1]}", _span(*children))

    def option(self, children: Children) -> syntax.Option:
        return syntax.Option(*children)

    def options(self, children: Children) -> syntax.Options:
        return tuple(children)


class _Expressions(_Values):
    def expression(self, children: Children) -> syntax.Operation:
        return _operation("OR", children)

    def conjunction(self, children: Children) -> syntax.Operation:
        return _operation("AND", children)

    def prefix(self, children: Children) -> syntax.Operation:
        operator = "NOT" if children[0].type == "NOT" else "NEGATE"
        return syntax.Operation(operator, (children[1],), _span(*children))

    def infix(self, children: Children) -> syntax.Operation:
        left, operator, right = children
        spelled = {"!=": "<>", "STARTS": "STARTS WITH", "ENDS": "ENDS WITH"}
        return _operation(spelled.get(operator.upper(), operator.upper()), [left, right])

    def membership(self, children: Children) -> syntax.Operation:
        test = _operation("IN", [children[0], children[2]])
        return _operation("NOT", [test]) if children[1] else test

    def null_test(self, children: Children) -> syntax.Operation:
        test = syntax.Operation("IS NULL", (children[0],), _span(children[0], children[2]))
        return _operation("NOT", [test]) if children[1] else test

    def member(self, children: Children) -> syntax.Member:
        return syntax.Member(children[0], children[1], _span(*children))

    def index(self, children: Children) -> syntax.Operation:
        return syntax.Operation("INDEX", tuple(children[:2]), _span(children[0], children[2]))

    def list(self, children: Children) -> syntax.Operation:
        return syntax.Operation("LIST", _present(children[1:-1]), _span(children[0], children[-1]))

    def star_call(self, children: Children) -> syntax.Call:
        return syntax.Call(children[0], None, False, _span(children[0], children[-1]))

    def call(self, children: Children) -> syntax.Call:
        name, distinct, *arguments, closing = children
        return syntax.Call(name, _present(arguments), bool(distinct), _span(name, closing))

    def group(self, children: Children) -> Any:
        return children[1]._replace(span=_span(children[0], children[2]))

    def first_end(self, children: Children) -> syntax.Node:
        return syntax.Node(children[1].text, None, (), _span(children[0], children[2]))

    def edge_test(self, children: Children) -> syntax.EdgeTest:
        part = syntax.Part(children[::2], children[1::2])
        return syntax.EdgeTest(part, _span(children[0], children[-1]))


class _Patterns(_Values):
    def one_label(self, children: Children) -> str:
        return _unquoted(children[0])

    def not_label(self, children: Children) -> syntax.LabelOperation:
        return syntax.LabelOperation("!", tuple(children))

    def all_labels(self, children: Children) -> syntax.LabelOperation:
        return syntax.LabelOperation("&", tuple(children))

    def labels(self, children: Children) -> syntax.LabelOperation:
        return syntax.LabelOperation("|", tuple(children))

    def property(self, children: Children) -> tuple[str, syntax.Expression]:
        return children[0][0], children[1]

    def properties(self, children: Children) -> syntax.Properties:
        return _present(children)

    def lengths(self, children: Children) -> syntax.Lengths:
        star, least, dots, most = children
        return syntax.Lengths(least, most if dots else least, _span(star, _present(children)[-1]))

    def node(self, children: Children) -> syntax.Node:
        opening, name, labels, properties, closing = children
        return syntax.Node(name and name.text, labels, properties or (), _span(opening, closing))

    def bare_edge(self, children: Children) -> syntax.Edge:
        return self.edge([children[0], None, None, None, None, children[0]])

    def edge(self, children: Children) -> syntax.Edge:
        opening, name, labels, lengths, properties, closing = children
        left, right, span = opening[0] == "<", closing[-1] == ">", _span(opening, closing)
        return syntax.Edge(name and name.text, labels, properties or (), lengths, left, right, span)

    def parts(self, children: Children) -> syntax.Part:
        return syntax.Part(children[::2], children[1::2])

    def plain_parts(self, children: Children) -> syntax.PlainParts:
        return syntax.PlainParts(str(children[0]), _span(children[0]))

    def written(self, children: Children) -> syntax.Written:
        first, last = children[0], children[-1]
        first = first.nodes[0] if isinstance(first, syntax.Part) else first
        last = last.nodes[-1] if isinstance(last, syntax.Part) else last
        return syntax.Written(children, _span(first, last))

    def smiles(self, children: Children) -> syntax.Quoted:
        return syntax.Quoted(children[0].type, children[1], _span(*children))

    sequence = file = smiles

    def stored_graph(self, children: Children) -> syntax.Stored:
        return syntax.Stored(children[1], children[2], _span(children[0], children[2]))

    def each_graph(self, children: Children) -> syntax.Stored:
        return syntax.Stored(None, children[1], _span(*children))


class _Queries(_Values):
    def item(self, children: Children) -> syntax.Item:
        return syntax.Item(*children)

    def every_item(self, children: Children) -> syntax.Item:
        return syntax.Item(None, None)

    def returned(self, children: Children) -> tuple[bool, tuple[syntax.Item, ...]]:
        return bool(children[0]), tuple(children[1:])

    def sort_key(self, children: Children) -> tuple[syntax.Expression, bool]:
        return children[0], children[1] is not None and children[1].type == "DESC"

    def order(self, children: Children) -> tuple[Any, ...]:
        return tuple(children)

    limit = order

    def clauses(self, children: Children) -> syntax.Clauses:
        where, returned, order, limit = children
        distinct, items = returned or (False, None)
        return syntax.Clauses(where, distinct, items, order or (), *(limit or (None, None)))

    def searched(self, children: Children) -> tuple[syntax.Options, syntax.Reference]:
        before, collection, after = children
        return (before or ()) + (after or ()), collection

    def match(self, children: Children) -> Statement:
        form, induced, pattern, (options, collection), clauses = children
        form = form and form.type
        body = syntax.Match(form, bool(induced), pattern, options, collection, clauses)
        return Statement("match", body)

    def align(self, children: Children) -> Statement:
        pattern, (options, collection), clauses = children
        return Statement("align", syntax.Align(pattern, options, collection, clauses))

    def mine(self, children: Children) -> Statement:
        every, lengths, (options, collection), clauses = children
        return Statement("mine", syntax.Mine(bool(every), lengths, options, collection, clauses))

    def found(self, children: Children) -> syntax.Found:
        return syntax.Found(children[0].type == "GRAPHS_OF", children[1], _span(children[0]))

    def show_collections(self, children: Children) -> Statement:
        return Statement("show", syntax.Show("collections", None, *children))

    def show_graphs(self, children: Children) -> Statement:
        return Statement("show", syntax.Show("graphs", *children))

    def show_labels(self, children: Children) -> Statement:
        return Statement("show", syntax.Show("labels", *children))

    def show_scores(self, children: Children) -> Statement:
        return Statement("show", syntax.Show("scores", *children))

    def describe(self, children: Children) -> Statement:
        return Statement("show", syntax.Show("description", *children))


class TreeBuilder(_Expressions, _Patterns, _Queries):
    def start(self, children: Children) -> Children:
        return children

    def define(self, children: Children) -> Statement:
        return Statement("define", syntax.Define(*children))

    def load(self, children: Children, kind: str = "load") -> Statement:
        path, *network, target, options = children
        return Statement(kind, syntax.Load(path, target, options or (), *network))

    def load_labels(self, children: Children) -> Statement:
        return self.load(children, "load_labels")

    def load_similarity(self, children: Children) -> Statement:
        return self.load(children, "load_similarity")

    def load_subgraphs(self, children: Children) -> Statement:
        return self.load(children, "load_subgraphs")

    def load_found(self, children: Children) -> Statement:
        source, target, options = children
        return Statement("load_found", syntax.LoadFound(source, target, options or ()))

    def label_clusters(self, children: Children) -> Statement:
        collection, table, options = children
        return Statement("label_clusters", syntax.LabelClusters(collection, table, options or ()))

    def export(self, children: Children) -> Statement:
        source, path, options = children
        return Statement("export", syntax.Export(source, path, options or ()))

    def delete_graph(self, children: Children) -> Statement:
        return Statement("remove", syntax.Remove(children[1], children[0], False))

    def drop(self, children: Children) -> Statement:
        return Statement("remove", syntax.Remove(children[1], None, bool(children[0])))

    def explain(self, children: Children) -> Statement:
        return Statement("inspect", syntax.Inspect(children[0], run=False))

    def profile(self, children: Children) -> Statement:
        return Statement("inspect", syntax.Inspect(children[0], run=True))

    def set(self, children: Children) -> Statement:
        return Statement("setting", syntax.Option(children[0], children[2]))

    def run(self, children: Children) -> Statement:
        return Statement("run", syntax.Run(children[0], children[1] or ()))

    def check(self, children: Children) -> Statement:
        return Statement("check", None)

    def backup(self, children: Children) -> Statement:
        return Statement("backup", syntax.Backup(*children))
