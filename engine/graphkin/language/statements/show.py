"""Binds SHOW and DESCRIBE."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from graphkin.language import syntax
from graphkin.language.bound import Selection
from graphkin.language.expressions import Variable, columns
from graphkin.language.scope import Scope
from graphkin.language.selection import bind_selection
from graphkin.language.spelling import spell_name

COLUMNS = {
    "collections": columns(
        name="text",
        kind="text",
        graphs="number",
        nodes="number",
        edges="number",
        directed="boolean",
    ),
    "labels": columns(label="text", kind="text", count="number", graphs="number"),
    "scores": columns(source="text", target="text", score="number"),
    "description": columns(field="text", value=None),
}


@dataclass(frozen=True, slots=True)
class Show:
    kind: ClassVar[str] = "show"

    subject: str
    source: str
    selection: Selection

    def explain(self) -> Iterator[tuple[str, str]]:
        yield "read", self.subject + (f" of {spell_name(self.source)}" if self.source else "")
        yield from self.selection.explain()


def bind(show: syntax.Show, scope: Scope) -> Show:
    name = "" if show.source is None else scope.text(show.source)
    schema = COLUMNS.get(show.subject, {})
    if show.source is None:
        pass
    elif show.subject == "scores":
        scope.table(show.source)
    elif show.subject == "graphs":
        collection = scope.collection(show.source)
        schema = {"graph": Variable("graph", "graph", collection)}
        schema |= columns(nodes="number", edges="number")
        keys = collection.property_keys["graph"]
        schema |= {key: Variable(f"property/{key}") for key in keys if key not in schema}
    elif show.subject == "labels" or name not in scope.catalogue.table_names:
        scope.collection(show.source)
    return Show(show.subject, name, bind_selection(show.clauses, schema, list(schema), scope))
