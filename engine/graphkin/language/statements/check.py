"""Binds CHECK."""

from collections.abc import Iterator
from typing import ClassVar

from graphkin.language.scope import Scope


class Check:
    kind: ClassVar[str] = "check"

    def explain(self) -> Iterator[tuple[str, str]]:
        yield "check", "every page, checksum and index"


def bind(body: None, scope: Scope) -> Check:
    return Check()
