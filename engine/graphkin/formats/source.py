"""An input file: unzipped, decoded and cut into lines, whichever way it was saved."""

import codecs
import gzip
import io
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

from graphkin.errors import LimitError, LoadError, printable

LONGEST_LINE = 128 << 20
_HEAD_BYTES = 1 << 16
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Source:
    """`on_read` hears of each run of bytes taken from disk, and may raise to stop the reading."""

    def __init__(self, path: Path, on_read: Callable[[int], None] = lambda size: None) -> None:
        self.path = path
        self._on_read = on_read

    @property
    def stem(self) -> str:
        return self._unzipped_name.stem

    @property
    def extension(self) -> str:
        return self._unzipped_name.suffix.lower()

    @cached_property
    def head_bytes(self) -> bytes:
        with Source(self.path).binary() as stream:
            return stream.read(_HEAD_BYTES)

    @property
    def is_whole_in_head(self) -> bool:
        return len(self.head_bytes) < _HEAD_BYTES

    @cached_property
    def head(self) -> str:
        """The start of the text, for telling the format. Its last line may be cut short."""
        text = self.head_bytes.decode(self.encoding, "ignore")
        return text.replace("\r\n", "\n").replace("\r", "\n")

    @cached_property
    def encoding(self) -> str:
        for mark, encoding in _BYTE_ORDER_MARKS.items():
            if self.head_bytes.startswith(mark):
                return encoding
        try:
            codecs.getincrementaldecoder("utf-8")().decode(self.head_bytes)
        except UnicodeDecodeError:
            return "cp1252"
        return "utf-8"

    def error(self, cause: str, line: int | None = None) -> LoadError:
        return LoadError(f"{self.place(line)}: {cause}")

    def place(self, line: int | None = None) -> str:
        return printable(str(self.path)) + ("" if line is None else f", line {line}")

    @contextmanager
    def binary(self) -> Iterator[BinaryIO]:
        try:
            with io.BufferedReader(_WatchedFile(self.path, self._on_read), 1 << 18) as stream:
                zipped = stream.peek(2)[:2] == b"\x1f\x8b"
                yield gzip.GzipFile(fileobj=stream) if zipped else stream  # type: ignore[misc]
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise self.error(f"the gzip data is cut off or damaged ({error})") from None
        except OSError as error:
            raise self.error((error.strerror or str(error)).lower()) from None

    @contextmanager
    def text(self) -> Iterator[io.TextIOWrapper]:
        """The decoded text, every line ending read as a newline."""
        with self.binary() as stream:
            try:
                yield io.TextIOWrapper(stream, self.encoding)
            except UnicodeError:
                raise self.error(
                    f"it starts as {self.encoding} text but does not stay so"
                ) from None

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line without its ending, numbered from 1."""
        with self.text() as stream:
            for number, line in enumerate(iter(lambda: stream.readline(LONGEST_LINE), ""), 1):
                if len(line) >= LONGEST_LINE:
                    limit = f"{LONGEST_LINE >> 20} MB"
                    raise LimitError(f"{self.place(number)}: a line may be at most {limit} long")
                yield number, line.removesuffix("\n")

    @property
    def _unzipped_name(self) -> Path:
        return self.path.with_suffix("") if self.path.suffix.lower() == ".gz" else self.path


class _WatchedFile(io.FileIO):
    def __init__(self, path: Path, on_read: Callable[[int], None]) -> None:
        super().__init__(path)
        self._on_read = on_read

    def readinto(self, buffer: Any) -> int | None:
        size = super().readinto(buffer)
        self._on_read(size or 0)
        return size
