import csv
import io
import json
import signal
import subprocess
import sys

import networkx
import pytest
from click.testing import CliRunner

import graphkin
from graphkin.cli.main import main
from tests.databases import ENDLESS, MANY, endless_database

COMMAND = [sys.executable, "-m", "graphkin"]
HOSTILE = ["=1+1", "<script>", "\x1b[31mred", 'a,"b"\n', "tab\there", "x\ry", "-5", "é漢"]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "edges.tsv").write_text("007\tb\nb\tc\n")
    return lambda *arguments, **more: CliRunner().invoke(
        main, arguments, catch_exceptions=False, **more
    )


LOAD = "LOAD 'edges.tsv' INTO c;"
DEGREES = "MATCH ALL (a) IN c WHERE a <> 'c' RETURN a, degree(a) AS d, a.x IS NULL AS t, nodes"


@pytest.mark.parametrize(
    ("file_format", "printed"),
    [
        ("csv", 'a,d,t,nodes\n007,1,true,"[""007""]"\nb,2,true,"[""b""]"\n'),
        ("tsv", 'a\td\tt\tnodes\n007\t1\ttrue\t"[""007""]"\nb\t2\ttrue\t"[""b""]"\n'),
        (
            "jsonl",
            '{"a": "007", "d": 1, "t": true, "nodes": ["007"]}\n'
            '{"a": "b", "d": 2, "t": true, "nodes": ["b"]}\n',
        ),
    ],
)
def test_only_the_rows_of_queries_go_to_standard_output(run, file_format, printed):
    done = run("--format", file_format, "-c", LOAD + DEGREES)
    assert (done.exit_code, done.stdout) == (0, printed)
    assert "graphs: 1" in done.stderr
    assert "notice: no node of 'c' has the property 'x'" in done.stderr


def test_statements_come_from_standard_input_files_and_arguments(run, tmp_path):
    assert run("a.gk", input=LOAD).exit_code == 0
    (tmp_path / "q.gkq").write_text("MATCH ALL (a {name: $a})--(b) IN c RETURN b LIMIT $n")
    done = run("a.gk", "-f", "q.gkq", "--param", "a=007", "--param", "n=5", "--format", "json")
    assert json.loads(done.stdout) == [{"b": "b"}]


def test_the_output_file_appears_only_when_it_is_whole(run, tmp_path):
    assert run("a.gk", "-c", LOAD + DEGREES, "-o", "rows.csv").exit_code == 0
    before = (tmp_path / "rows.csv").read_text()
    assert before.startswith("a,d,")
    assert run("a.gk", "-c", DEGREES + "; DROP nothing", "-o", "rows.csv").exit_code == 1
    assert (tmp_path / "rows.csv").read_text() == before
    assert "is the database itself" in run("a.gk", "-c", DEGREES, "-o", "a.gk").stderr
    assert (
        "is the database itself" in run("a.gk", "-c", "EXPORT c TO 'a.gk' WITH FORMAT gml").stderr
    )
    assert run("a.gk", "-c", DEGREES, "-o", "page.html").exit_code == 0
    assert (tmp_path / "page.html").read_text().lower().startswith("<!doctype html>")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["-c", "MATCH (a) IN nothing"], 1, "^^^^^^^"),
        (["-f", "absent.gkq"], 1, "cannot read 'absent.gkq'"),
        (["edges.tsv", "-c", "SHOW COLLECTIONS"], 1, "edges.tsv"),
        (["absent.gk", "--read-only", "-c", "SHOW COLLECTIONS"], 1, "absent.gk"),
        (["-c", "CHECK", "-o", "no/such/folder.csv"], 1, "folder does not exist"),
        (["--format", "xml"], 2, "--format"),
        (["--param", "bare"], 2, "NAME=VALUE"),
        (["--threads", "0"], 2, "--threads"),
        (["report.gkq"], 2, "write -f"),
    ],
)
def test_failures(run, arguments, status, message):
    done = run(*arguments)
    assert (done.exit_code, done.stdout) == (status, "")
    assert message in done.stderr


def test_text_stays_text(run):
    with graphkin.connect("a.gk") as db:
        db.add("c", networkx.empty_graph(HOSTILE))

    def printed(file_format):
        done = run("a.gk", "--format", file_format, "-c", "MATCH ALL (a) IN c RETURN a")
        assert b"\x1b" not in done.stdout_bytes
        return done.stdout_bytes.decode()

    assert [row["a"] for row in json.loads(printed("json"))] == HOSTILE
    assert len(printed("table").splitlines()) == 2 + len(HOSTILE)
    cells = [row["a"] for row in csv.DictReader(io.StringIO(printed("csv"), newline=""))]
    assert cells == ["'=1+1", "<script>", "\\u001b[31mred", *HOSTILE[3:]]


@pytest.fixture
def dense(tmp_path):
    endless_database(tmp_path / "dense.gk").close()
    return str(tmp_path / "dense.gk")


def start(*arguments):
    return subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def test_a_closed_pipe_ends_quietly(dense):
    with start(dense, "-c", f"MATCH ALL {MANY} IN dense") as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 0)


@pytest.mark.parametrize("threads", ["1", "2"])
def test_ctrl_c_stops_a_search(dense, threads):
    query = f"SHOW COLLECTIONS; MATCH ALL {ENDLESS} IN dense RETURN count(*)"
    with start(dense, "--threads", threads, "-c", query) as process:
        process.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.5)
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (130, b"interrupted\n")


def test_json_is_utf_8_in_any_locale(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    with start("--format", "jsonl", "-c", "EXPLAIN DROP IF EXISTS é") as process:
        assert json.loads(process.stdout.read()) == {"step": "drop", "detail": "é"}


def test_the_timeout_flag(run, dense):
    done = run(dense, "--timeout", "0.1", "-c", f"MATCH {ENDLESS} IN dense")
    assert (done.exit_code, done.stdout) == (1, "")
    assert "timeout of 0.1 s" in done.stderr
