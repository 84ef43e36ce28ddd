"""Plans MATCH: where each condition is tested, and how little the search needs to find."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

from graphkin.language.bound import Expression, Read, Selection, reads_of
from graphkin.language.patterns import EachGraph
from graphkin.language.scope import Catalogue
from graphkin.language.spelling import spell_name, spell_pattern, spell_value
from graphkin.language.statements.match import BoundMatch
from graphkin.model.collection import Collection
from graphkin.model.pattern import Pattern
from graphkin.model.vocabulary import Vocabulary
from graphkin.planning.conditions import (
    Stages,
    names_demanded,
    node_read_by,
    split_by_edge,
    split_by_node,
    split_by_stage,
)
from graphkin.search.problem import Request, Want

# A row of counts has these, whichever matches it stands for.
_WITHOUT_NODES = frozenset({"query", "graph", "deletions", "mismatches"})
_LONGEST_PATTERN_SHOWN = 400
_MOST_ANCHORED_EDGES = 2


class SearchPlan(NamedTuple):
    """The search for one pattern."""

    # Its pattern lacks the node tests that SIMILARITY replaces, and tests `edge_flags`.
    request: Request
    pattern: Pattern
    on_nodes: dict[int, list[Expression]]
    on_edges: dict[int, Expression]
    on_matches: Expression | None
    most_per_graph: int | None
    drops_repeats: bool  # DISTINCT, where orderings alone do not leave one match per occurrence

    @property
    def edge_flags(self) -> dict[Expression, str]:
        return _edge_flags(self.on_edges)


@dataclass(frozen=True, slots=True)
class MatchPlan:
    kind: ClassVar[str] = "match"

    match: BoundMatch
    conditions: Stages
    use_index: bool
    search: SearchPlan | None  # None with EACH GRAPH OF, where each pattern gets its own
    deepen_to: int | None  # allow one more deletion at a time, until there are this many rows
    filters: tuple[str, ...]

    def search_for(self, pattern: Pattern, vocabulary: Vocabulary) -> SearchPlan:
        return _plan_search(self.match, self.conditions, pattern, vocabulary, self.use_index)

    def explain(self) -> Iterator[tuple[str, str]]:
        match, search = self.match, self.search
        yield "pattern", _describe_source(match)
        if self.conditions.on_query is not None:
            yield "keep queries", self.conditions.on_query.text
        yield "scan", spell_name(match.collection)
        if self.conditions.on_graph is not None:
            yield "keep graphs", self.conditions.on_graph.text
        for conditions in search.on_nodes.values() if search else ():
            yield "keep nodes", " AND ".join(condition.text for condition in conditions)
        for on_edge in search.on_edges.values() if search else ():
            yield "keep edges", on_edge.text
        if match.similarity is not None:
            yield "keep nodes", f"similar in {spell_name(match.similarity.table)}"
        if self.filters:
            yield "prune", ", ".join(self.filters)
        yield "verify", _describe_search(match, search)
        if self.deepen_to is not None:
            yield "deepen", f"one more deletion at a time, until there are {self.deepen_to} rows"
        if condition := search.on_matches if search else self.conditions.on_rows:
            yield "keep matches", condition.text
        if search and search.drops_repeats:
            yield "distinct", "drop repeated occurrences"
        if match.shuffles is not None:
            yield "shuffle", "count again in {} rewirings, seed {}".format(*match.shuffles)
        yield from match.selection.explain()


def plan_match(match: BoundMatch, catalogue: Catalogue, use_index: bool) -> MatchPlan:
    collection = catalogue.collection(match.collection)
    assert collection is not None
    conditions = split_by_stage(match.condition)
    search = None
    if isinstance(match.source, Pattern):
        search = _plan_search(match, conditions, match.source, collection.vocabulary, use_index)
    filters = _filters(match, collection, use_index)
    return MatchPlan(match, conditions, use_index, search, _deepen_to(match), filters)


def _plan_search(
    match: BoundMatch, conditions: Stages, pattern: Pattern, vocabulary: Vocabulary, use_index: bool
) -> SearchPlan:
    scanned = match.sequence is not None and match.sequence.scanned
    on_nodes, on_matches = split_by_node(conditions.on_rows, 0 if scanned else len(pattern.nodes))
    if scanned:
        on_nodes, on_matches = {}, conditions.on_rows
    replaced = pattern.similarity_names(match.similarity.key) if match.similarity else {}
    tested = pattern.without_tests_of(replaced) if replaced else pattern

    on_edges: dict[int, Expression] = {}
    if on_matches is not None and _tests_edges_first(match, pattern, on_nodes):
        on_edges, on_matches = split_by_edge(on_matches)
        tested = _with_edge_flags(tested, on_edges)

    most = _most_per_graph(match)
    orderings: tuple[tuple[int, int], ...] = ()
    complete = True
    if match.form == "DISTINCT" and most != 1 and not scanned:
        from graphkin.search.symmetry import break_symmetry

        fixed = frozenset({*on_nodes, *replaced, *_nodes_read(on_matches, pattern)})
        orderings, complete = break_symmetry(tested, vocabulary, fixed)

    reads = {read.column for read in match.selection.reads()}
    # Rows that are not aggregated keep their nodes whatever they return, for pictures and EXPORT.
    needs_nodes = not match.shuffles and not (match.selection.grouping and reads <= _WITHOUT_NODES)
    if on_matches is not None or not complete:
        want = Want.ALL
    elif most == 1 and (match.form is None or match.tolerance is None):
        want = Want.FIRST if needs_nodes else Want.ANY
    elif not needs_nodes and not match.tolerance and (match.shuffles or _counts(match.selection)):
        want = Want.COUNT
    else:
        want = Want.ALL
    request = Request(tested, want, match.induced, match.tolerance, orderings, use_index)
    return SearchPlan(request, pattern, on_nodes, on_edges, on_matches, most, not complete)


def _tests_edges_first(
    match: BoundMatch, pattern: Pattern, on_nodes: dict[int, list[Expression]]
) -> bool:
    """That takes a pass over all edges, which a small search around a named node is not worth.

    And with DELETIONS, an edge that fails the WHERE is not a missing one.
    """
    is_anchored = any(node.name is not None for node in pattern.nodes) or any(
        names_demanded(condition) is not None for each in on_nodes.values() for condition in each
    )
    is_small = is_anchored and len(pattern.edges) <= _MOST_ANCHORED_EDGES
    return not is_small and not (match.tolerance and match.tolerance.deletions)


def _edge_flags(on_edges: dict[int, Expression]) -> dict[Expression, str]:
    """Each distinct condition becomes a boolean property of the edges, for the search to test."""
    return {condition: f"\0{at}" for at, condition in enumerate(dict.fromkeys(on_edges.values()))}


def _with_edge_flags(pattern: Pattern, on_edges: dict[int, Expression]) -> Pattern:
    flags, edges = _edge_flags(on_edges), list(pattern.edges)
    for at, condition in on_edges.items():
        edges[at] = edges[at]._replace(properties=(*edges[at].properties, (flags[condition], True)))
    return replace(pattern, edges=tuple(edges))


def _most_per_graph(match: BoundMatch) -> int | None:
    selection = match.selection
    if match.form is None:
        return 1
    if match.shuffles or selection.grouping or selection.order:
        return None
    if selection.distinct:
        return 1 if all(r.column in ("graph", "query") for r in selection.reads()) else None
    return selection.limit


def _counts(selection: Selection) -> bool:
    """Whether one row with a weight serves as well as that many rows."""
    return selection.grouping is not None and not any(
        each.function == "collect" for each in selection.grouping.aggregates
    )


def _nodes_read(condition: Expression | None, pattern: Pattern) -> Iterator[int]:
    for read in reads_of(condition):
        if (node := node_read_by(read, len(pattern.nodes))) is not None:
            yield node
        elif "/" in read.column:
            yield from pattern.edges[int(read.column.partition("/")[2])][:2]
        elif read.column == "nodes":
            yield from range(len(pattern.nodes))


def _deepen_to(match: BoundMatch) -> int | None:
    selection, tolerance = match.selection, match.tolerance
    if match.form or not tolerance or tolerance.mismatches or not selection.order:
        return None
    by_deletions = selection.order[0] == (Read("deletions", type="number"), False)
    return selection.rows_per_pattern() if by_deletions else None


def _filters(match: BoundMatch, collection: Collection, use_index: bool) -> tuple[str, ...]:
    """Those that may run. PROFILE shows the ones that did."""
    has_paths = isinstance(match.source, Pattern) and match.source.has_path_edges
    if match.sequence or has_paths or match.edge_options.lengths:
        return ()
    indexed = use_index and any("paths" in each.layout.indexes for each in collection.segments)
    if match.tolerance:
        return ("node labels", "edge types", "cover") if indexed else ()
    return ("path counts", "locality") if indexed else ("labels and degrees", "edge codes")


def _describe_source(match: BoundMatch) -> str:
    if match.sequence is not None:
        return f"SEQUENCE {spell_value(match.sequence.pattern.text)}"
    if isinstance(match.source, EachGraph):
        return f"each graph of {spell_name(match.source.collection)}"
    text = spell_pattern(match.source)
    size = f"{len(match.source.nodes)} nodes and {len(match.source.edges)} edges"
    return text if len(text) <= _LONGEST_PATTERN_SHOWN else size


def _describe_search(match: BoundMatch, search: SearchPlan | None) -> str:
    parts = [search.request.want.value if search else "each pattern's matches"]
    if match.tolerance is not None:
        parts = ["the best match" if match.form is None else "every match"]
        parts.append(f"at most {match.tolerance.deletions} deletions")
        parts.append(f"{match.tolerance.mismatches} mismatches")
        parts += ["connected"] * match.tolerance.connected
    parts += ["induced"] * match.induced
    if search and search.request.orderings:
        parts.append("symmetries broken")
    return ", ".join(parts)
