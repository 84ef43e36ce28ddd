"""One result as the table and the pictures that a page shows of it."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from graphkin.errors import printable
from graphkin.model.findings import Finding
from graphkin.report.drawings.choice import draw
from graphkin.report.drawings.svg import Drawing

LONGEST_CELL = 1_000
# Per picture that is allowed. A few drawings of whole pathways weigh as much as many molecules.
_BYTES_PER_PICTURE = 60_000
_LONGEST_FACT, _MOST_FACTS = 32, 5


class Section(NamedTuple):
    text: str  # the statement, with the comments before it
    notices: Sequence[str]
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    total: int | None  # of all rows; None where they were not read to the end
    findings: Iterable[Finding | None]  # per row
    most_pictures: int


class Table(NamedTuple):
    columns: list[str]
    numeric: list[bool]
    rows: list[list[str | None]]
    summary: str


class Picture(NamedTuple):
    row: int
    drawing: Drawing
    facts: list[tuple[str, str]]  # the row's short cells, by column


def table_of(section: Section) -> Table:
    numeric = [
        all(type(row[at]) in (int, float, type(None)) for row in section.rows)
        for at in range(len(section.columns))
    ]
    rows = [[_cell(value) for value in row] for row in section.rows]
    if section.total == len(rows):
        summary = _rows(len(rows))
    else:
        whole = "; there are more" if section.total is None else f" of {section.total:,}"
        summary = f"The first {_rows(len(rows))}{whole}. CSV output and to_pandas() give them all."
    return Table(list(map(printable, section.columns)), numeric, rows, summary)


def pictures_of(section: Section, table: Table) -> list[Picture]:
    pictures, room = [], section.most_pictures * _BYTES_PER_PICTURE
    for row, finding in enumerate(islice(section.findings, section.most_pictures)):
        if finding is None or room < 0:
            break
        drawing = draw(finding)
        room -= len(drawing.svg)
        facts = [
            (column, cell)
            for column, cell in zip(table.columns, table.rows[row], strict=True)
            if cell and cell != drawing.title and len(cell) <= _LONGEST_FACT
        ]
        pictures.append(Picture(row, drawing, facts[:_MOST_FACTS]))
    return pictures


def undrawn(section: Section, drawn: int) -> str:
    """What a page must say when it has pictures of only some rows."""
    if drawn in (0, section.total):
        return ""
    rest = "the rest" if section.total is None else _rows(section.total - drawn)
    return (
        f"Drawn: the first {_rows(drawn)}. Not drawn: {rest}."
        " To draw others, put them first with WHERE or ORDER BY."
    )


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"


def _cell(value: object) -> str | None:
    if value is None:
        return None
    text = _text(value)
    if len(text) > LONGEST_CELL:
        text = f"{text[:LONGEST_CELL]}… (cut short)"
    return printable(text)


def _text(value: object, is_inner: bool = False) -> str:
    match value:
        case None | bool():
            return "null" if value is None else str(value).lower()
        case float():
            return f"{value:.1f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"
        case list() | tuple():
            items = ", ".join(_text(item, True) for item in value[:LONGEST_CELL])
        case dict():
            pairs = islice(value.items(), LONGEST_CELL)
            items = ", ".join(f"{key} → {_text(item, True)}" for key, item in pairs)
        case _:
            return str(value)
    return f"[{items}]" if is_inner else items
