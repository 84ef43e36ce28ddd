"""Names and keys where a format cannot take them as they are."""

from collections.abc import Callable, Iterable

from graphkin.errors import printable, quoted
from graphkin.formats.writers.interface import GraphView, Writing
from graphkin.model.properties import Value


class Keys(dict[str, str]):
    """The spelling of each property key: fit for the format, not one of its own, and distinct."""

    def __init__(
        self,
        title: str,
        writing: Writing,
        reserved: Iterable[str],
        respell: Callable[[str], str] = str,
    ) -> None:
        self._title = title
        self._writing = writing
        self._reserved = set(reserved)
        self._respell = respell
        self._used: set[str] = set()

    def __missing__(self, key: str) -> str:
        spelled = self._respell(key)
        while spelled.lower() in self._reserved or spelled in self._used:
            spelled += "_"
        if spelled != key:
            self._writing.lose(
                f"{self._title} cannot hold some property names, so they are changed",
                f"{quoted(key)} to {quoted(spelled)}",
            )
        self._used.add(spelled)
        self[key] = spelled
        return spelled


class NodeIds:
    """Ids that are distinct throughout a file: the names, or `graph/name` where those are taken."""

    def __init__(self, respell: Callable[[str], str] = str) -> None:
        self._respell = respell
        self._used: set[str] = set()

    def of(self, graph: GraphView) -> list[str]:
        names = list(map(self._respell, graph.node_names))
        prefix = "" if self._used.isdisjoint(names) else self._respell(graph.name) + "/"
        ids = []
        for name in names:
            identifier = prefix + name
            while identifier in self._used:
                identifier += "_"
            self._used.add(identifier)
            ids.append(identifier)
        return ids


def one_line(text: str, title: str, writing: Writing) -> str:
    """Text for a field whose readers strip it, and end it at a tab or a line break."""
    spelled = printable(text.replace("\ufeff", "")).strip() or "_"
    if spelled != text:
        writing.lose(
            f"{title} cannot hold empty text, control characters or outer spaces, so they are"
            " changed",
            f"{quoted(text)} to {quoted(spelled)}",
        )
    return spelled


def lose_separation(title: str, writing: Writing) -> None:
    writing.lose(
        f"{title} holds one graph, so the graphs stand side by side in it; where their node names"
        " clash, they are written as graph/node"
    )


def as_text(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
