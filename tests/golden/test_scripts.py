"""Each .gkq file here is run statement by statement, and must print its .out file.

After a deliberate change, run with GRAPHKIN_REWRITE_GOLDEN=1 and read the difference.
"""

import os
import shutil
from pathlib import Path

import pytest

import graphkin
from graphkin.report.table import table_lines

HERE = Path(__file__).parent


def transcript(db, script):
    """Statements are set apart by empty lines, since some of them do not parse."""
    for statement in filter(None, map(str.strip, script.split("\n\n"))):
        yield from (f"> {line}" for line in statement.split("\n"))
        try:
            result = db.execute(statement, {"two": 2, "names": ["k1", "k3"], "label": "kinase"})
            rows, columns = result.fetchall(), result.columns
            if columns[-1:] in (["milliseconds"], ["bytes"]):
                rows, columns = [row[:-1] for row in rows], columns[:-1]
            yield from table_lines(columns, rows) if columns else ()
            yield from (f"notice: {notice}" for notice in result.notices)
        except graphkin.Error as error:
            yield f"{type(error).__name__}: {error}"
        yield ""


@pytest.mark.parametrize("name", sorted(path.stem for path in HERE.glob("*.gkq")))
def test_script(db, name, samples, tmp_path, monkeypatch):
    for folder in (samples, HERE / "data"):
        shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    db.execute(
        "LOAD 'family.tsv' INTO net; LOAD 'pathways.jsonl' INTO paths; "
        "LOAD 'molecules.smi' INTO mols; LOAD 'flights.csv' INTO flights WITH DIRECTED"
    )
    printed = "\n".join(transcript(db, (HERE / f"{name}.gkq").read_text("utf-8")))
    expected = HERE / f"{name}.out"
    if os.environ.get("GRAPHKIN_REWRITE_GOLDEN"):
        expected.write_text(printed, "utf-8")
    assert printed == expected.read_text("utf-8")
