"""Binds EXPORT."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from graphkin.errors import Error
from graphkin.formats.writers.files import format_for
from graphkin.language import syntax
from graphkin.language.found import Found, bind_found, forbid_separate
from graphkin.language.options import FILE, FLAG, TEXT, Options
from graphkin.language.scope import FileName, Scope
from graphkin.language.spelling import spell_name, spell_value

OPTIONS = {"FORMAT": TEXT, "NODES": FILE, "SEPARATE": FLAG}


@dataclass(frozen=True, slots=True)
class Export:
    kind: ClassVar[str] = "export"

    source: str | Found
    file: FileName
    format: str
    nodes: FileName | None

    def explain(self) -> Iterator[tuple[str, str]]:
        if isinstance(self.source, str):
            yield "scan", spell_name(self.source)
        else:
            yield from self.source.explain()
        yield "write", f"{spell_value(self.file.written)} as {self.format}"


def bind(export: syntax.Export, scope: Scope) -> Export:
    file, options = scope.file_name(export.path), Options(export.options, OPTIONS, scope)
    source: str | Found
    if isinstance(export.source, syntax.Found):
        source = bind_found(export.source, options, scope)
    else:
        source = scope.collection(export.source).name
        forbid_separate(options)
    try:
        file_format = format_for(file.path, options.get("FORMAT"))
    except Error as error:
        raise error.at(options.spans.get("FORMAT", file.span)) from None
    return Export(source, file, file_format, options.get("NODES"))
