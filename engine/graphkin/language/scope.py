"""What the names and parameters of a statement refer to."""

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from graphkin.errors import LimitError, QueryError, Span, did_you_mean, quoted
from graphkin.language import syntax
from graphkin.model.collection import Collection
from graphkin.model.limits import INTEGER_BITS, NESTING
from graphkin.model.properties import Value
from graphkin.model.similarity import SimilarityTable

_MOST_NAMES_LISTED = 8


class Catalogue(Protocol):
    @property
    def collection_names(self) -> Sequence[str]: ...

    @property
    def table_names(self) -> Sequence[str]: ...

    def collection(self, name: str) -> Collection | None: ...

    def table(self, name: str) -> SimilarityTable | None: ...


class Untyped(NamedTuple):
    """A parameter from the command line: text where text is wanted, else what it looks like."""

    text: str

    def guessed(self) -> Value:
        if self.text in ("true", "false"):
            return self.text == "true"
        # Only a number's usual spelling counts, so that 007 and 1e5 stay the names they may be.
        whole, dot, fraction = self.text.removeprefix("-").partition(".")
        digits = whole + fraction
        is_padded = whole != "0" and whole[:1] in ("", "0")
        if digits.isascii() and digits.isdigit() and len(digits) < 100 and not is_padded:
            return float(self.text) if dot else int(self.text)
        return self.text


class FileName(NamedTuple):
    """A path or glob as it was written, and the folder that it is relative to."""

    written: str
    base: Path
    span: Span

    @property
    def path(self) -> Path:
        return self.base / os.path.expanduser(self.written)  # noqa: PTH111 (that one can raise)


class Script(NamedTuple):
    """Query text, with what its parameters and paths refer to."""

    text: str
    parameters: Mapping[str, object]
    folder: Path = Path()
    origin: str | None = None  # the file that it came from


class Definition(NamedTuple):
    pattern: syntax.Pattern
    script: Script


@dataclass(slots=True)
class Scope:
    script: Script
    catalogue: Catalogue
    definitions: Mapping[str, Definition]
    allow_files: bool
    notice: Callable[[str], None]
    check: Callable[[], None]

    def source(self, span: Span) -> str:
        return self.script.text[span.start : span.end]

    def parameter(self, parameter: syntax.Parameter) -> object:
        """The object that the caller gave, whatever it is."""
        known = self.script.parameters
        if parameter.name not in known:
            hint = did_you_mean(parameter.name, map(str, known))
            hint = hint or f"; give one in Python's dict, or as --param {parameter.name}=…"
            raise QueryError(f"the parameter ${parameter.name} has no value{hint}", parameter.span)
        return known[parameter.name]

    def value(self, operand: syntax.Expression) -> Any:
        """The plain value of a literal or parameter, or of texts joined by +; a list is a tuple."""
        if isinstance(operand, syntax.Literal):
            return operand.value
        if isinstance(operand, syntax.Parameter):
            return _plain(self.parameter(operand), operand, 0)
        if isinstance(operand, syntax.Operation) and operand.operator == "+":
            return self.text(operand)
        raise QueryError(f"expected a value, not {quoted(self.source(operand.span))}", operand.span)

    def text(self, operand: syntax.Expression) -> str:
        """A name, or a value that must be text. A whole number stands for its digits."""
        if isinstance(operand, syntax.Name):
            return operand.text
        if isinstance(operand, syntax.Operation) and operand.operator == "+":
            return "".join(map(self.text, operand.operands))
        given = self.parameter(operand) if isinstance(operand, syntax.Parameter) else None
        if isinstance(given, Untyped):
            return given.text
        value = self.value(operand)
        if type(value) not in (str, int):
            raise QueryError(f"expected text, not {quoted(repr(value))}", operand.span)
        return str(value)

    def file_name(self, operand: syntax.Expression) -> FileName:
        """Every path of every statement comes through here."""
        if not self.allow_files:
            raise QueryError(
                "this connection may not use files: it was opened with allow_files=False",
                operand.span,
            )
        written = self.text(operand)
        if not written or "\0" in written:
            raise QueryError(f"{quoted(written)} is not a file name", operand.span)
        return FileName(written, self.script.folder, operand.span)

    def collection(self, reference: syntax.Expression) -> Collection:
        name = self.text(reference)
        collection = self.catalogue.collection(name)
        if collection is None:
            raise self.unknown(reference, "collection", self.catalogue.collection_names)
        return collection

    def table(self, reference: syntax.Expression) -> SimilarityTable:
        table = self.catalogue.table(self.text(reference))
        if table is None:
            raise self.unknown(reference, "similarity table", self.catalogue.table_names)
        return table

    def target(self, reference: syntax.Expression, *, table: bool = False) -> str:
        """The name of a collection, or table, that is to be created or extended."""
        name = self.text(reference)
        if not name:
            raise QueryError("a name cannot be empty", reference.span)
        if name in (self.catalogue.collection_names if table else self.catalogue.table_names):
            raise self.unknown(reference, "similarity table" if table else "collection", ())
        return name

    def unknown(self, reference: syntax.Expression, kind: str, known: Sequence[str]) -> QueryError:
        name = self.text(reference)
        if name in self.catalogue.collection_names or name in self.catalogue.table_names:
            other = "similarity table" if kind == "collection" else "collection"
            return QueryError(f"{quoted(name)} is a {other}, not a {kind}", reference.span)
        load = "LOAD SIMILARITY" if kind == "similarity table" else "LOAD"
        hint = suggestion(name, known) or f"; there is none yet, and {load} 'file' INTO … makes one"
        return QueryError(f"there is no {kind} {quoted(name)}{hint}", reference.span)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A clause with the nearest known word, or else with the first few of them."""
    known = list(known)
    listed = ", ".join(map(quoted, known[:_MOST_NAMES_LISTED]))
    listed += ", …" if len(known) > _MOST_NAMES_LISTED else ""
    return did_you_mean(word, known) or (f"; choose from {listed}" if known else "")


def check_nesting(depth: int, span: Span | None) -> None:
    if depth > NESTING:
        raise LimitError(f"this is nested more than {NESTING} deep, which is the limit", span)


def _plain(value: object, parameter: syntax.Parameter, depth: int) -> Any:
    check_nesting(depth, parameter.span)
    if isinstance(value, Untyped):
        return value.guessed()
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, np.generic | np.ndarray) or type(value).__name__ in ("Series", "Index"):
        value = value.tolist()  # type: ignore[attr-defined]
    if isinstance(value, list | tuple | range | set | frozenset):
        items = sorted(value, key=repr) if isinstance(value, set | frozenset) else value
        return tuple(_plain(item, parameter, depth + 1) for item in items)
    if isinstance(value, float) and math.isnan(value):
        return None  # how pandas and numpy write a missing value
    if isinstance(value, int) and value.bit_length() > INTEGER_BITS:
        message = f"${parameter.name} has more than {INTEGER_BITS:,} bits, which is the limit"
        raise LimitError(message, parameter.span)
    for kind in (bool, int, float):
        if isinstance(value, kind):
            return kind(value)
    if value is None or isinstance(value, str):
        return value and str.__str__(value)
    raise QueryError(
        f"the parameter ${parameter.name} is of type {type(value).__name__}; here it must be text, "
        "a number, a boolean, None or a list of those",
        parameter.span,
    )
