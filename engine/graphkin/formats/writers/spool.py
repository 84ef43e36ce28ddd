"""Holds back text that must follow something which is known only once it has all been made."""

from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile
from typing import TextIO

from graphkin.formats.writers.interface import Writing


@contextmanager
def spool(writing: Writing) -> Iterator[TextIO]:
    # Beside the target, since the system's temporary folder may be small, or memory.
    with TemporaryFile(
        "w+", encoding="utf-8", errors="surrogatepass", newline="", dir=writing.folder
    ) as held:
        yield held


def pour(held: TextIO, out: TextIO, writing: Writing) -> None:
    held.seek(0)
    while text := held.read(1 << 20):
        writing.check()
        out.write(text)
