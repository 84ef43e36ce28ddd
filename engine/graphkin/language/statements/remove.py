"""Binds DELETE GRAPH and DROP."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from graphkin.index.names import find_graph
from graphkin.language import syntax
from graphkin.language.patterns import unknown_graph
from graphkin.language.scope import Scope
from graphkin.language.spelling import spell_name, spell_value


@dataclass(frozen=True, slots=True)
class Remove:
    kind: ClassVar[str] = "remove"

    target: str
    graph: str | None  # None to drop the whole target

    def explain(self) -> Iterator[tuple[str, str]]:
        if self.graph is None:
            yield "drop", spell_name(self.target)
        else:
            yield "delete", f"{spell_value(self.graph)} from {spell_name(self.target)}"


def bind(remove: syntax.Remove, scope: Scope) -> Remove:
    target = scope.text(remove.target)
    if remove.graph is None:
        known = [*scope.catalogue.collection_names, *scope.catalogue.table_names]
        if target not in known and not remove.if_exists:
            raise scope.unknown(remove.target, "collection or table", known)
        return Remove(target, None)
    collection, graph = scope.collection(remove.target), scope.text(remove.graph)
    if find_graph(collection, graph) is None:
        raise unknown_graph(graph, collection, remove.graph.span)
    return Remove(target, graph)
