"""Exact search in 41,906 molecules, against RDKit."""

import sys
from collections import defaultdict
from functools import cache
from itertools import product
from statistics import median

import numpy as np

import graphkin
from benchmarks.harness import (
    agree,
    graphkin_process,
    in_process,
    pattern_text,
    ratio,
    read_lines,
    run_parts,
    timed,
    value_of,
)
from benchmarks.rdkit_peer import Library, molecule_of

ROUNDS = 7


@cache
def loaded(data, scratch):
    """The database's path, and the seconds that it took to make."""
    with graphkin.connect(scratch / "hiv.gk") as db:
        parameters = {"path": data / "molecules/HIV.csv"}
        seconds, _ = timed(db.execute, "LOAD $path INTO mols WITH SKIP_ERRORS", parameters)
    return scratch / "hiv.gk", seconds


@cache
def library(data):
    return timed(Library, data / "molecules/HIV.csv")


def loading(data, scratch, _):
    (path, ours), (theirs, _) = loaded(data, scratch), library(data)
    yield "LOAD, indexes included", f"{ours:.1f} s; RDKit {theirs:.1f} s", "no slower"
    yield "the file", f"{path.stat().st_size / 1e6:.0f} MB", "80 MB"


def side_by_side(data, scratch, returned, read, ask_peer):
    """Each query, then the seconds and the answer of either program. Ours has a new connection."""
    queries = read_lines(data / "expected/aids_exact.jsonl")
    texts = [f"MATCH {pattern_text(query)} IN mols RETURN {returned}" for query in queries]
    with graphkin.connect(loaded(data, scratch)[0], threads=1) as db:
        ours = [timed(read, db, text) for text in texts]
    theirs = [timed(ask_peer, molecule_of(query["labels"], query["edges"])) for query in queries]
    return zip(queries, ours, theirs, strict=True)


def counting(data, scratch, _):
    rounds = defaultdict(list)
    for _ in range(ROUNDS):
        totals = defaultdict(lambda: np.zeros(2))
        runs = side_by_side(data, scratch, "count(*)", value_of, library(data)[1].count)
        for query, (ours, count), (theirs, expected) in runs:
            agree([count, count], [expected, query["graphs"]], query["id"])
            for group in ("all", query["id"].rpartition("-")[0]):
                totals[group] += ours, theirs
        for group, total in totals.items():
            rounds[group].append(total)
    overall = rounds.pop("all")
    yield "96 queries to `count(*)`", _middle_ratio(overall), "50x"
    yield "the first round, with the imports of a first `MATCH`", ratio(*overall[0]), "50x"
    ratios = (f"{group} {median(b / a for a, b in each):.1f}x" for group, each in rounds.items())
    yield "by edges and bond labels", ", ".join(ratios), "3x each"


def fetching(data, scratch, _):
    def names_of(db, text):
        return [row.graph for row in db.execute(text).fetchall()]

    rounds = np.zeros((ROUNDS, 2))
    for total in rounds:
        runs = side_by_side(data, scratch, "graph", names_of, library(data)[1].matches)
        for query, (ours, names), (theirs, expected) in runs:
            agree(names, expected, query["id"])
            total[:] += ours, theirs
    yield "the same, every name fetched", _middle_ratio(rounds), "20x"


def threads(data, scratch, _):
    queries = read_lines(data / "expected/aids_exact.jsonl")
    path = loaded(data, scratch)[0]
    with graphkin.connect(path, threads=1) as one, graphkin.connect(path, threads=2) as two:
        for form in ("MATCH …", "MATCH ALL …", "MATCH … WITH DELETIONS 1"):
            statement = f"{form} IN mols RETURN count(*)"
            texts = [statement.replace("…", pattern_text(query)) for query in queries]
            texts.sort(key=lambda text: min(timed(value_of, one, text)[0] for _ in range(3)))
            rounds = np.zeros((ROUNDS, 2))
            for total, text in product(rounds, texts[-12:]):
                seconds, counts = zip(
                    *(timed(value_of, db, text) for db in (two, one)), strict=True
                )
                agree(*counts, text)
                total[:] += seconds
            yield (
                f"two threads against one, the 12 slowest, `{form}`",
                _middle_ratio(rounds),
                "1.6x",
            )


def _middle_ratio(rounds):
    """A round of ours is so short that a busy moment of the machine can halve it."""
    ratios = sorted((theirs / ours, ours, theirs) for ours, theirs in rounds)
    return f"{ratio(*ratios[len(ratios) // 2][1:])}; {ratios[0][0]:.3g}x to {ratios[-1][0]:.3g}x"


def starting(data, scratch, _):
    path = loaded(data, scratch)[0]
    for name, pattern in (("written", "(:O)-[:double]-(:C)--(:N)"), ("SMILES", "SMILES 'O=CN'")):
        ours, theirs = [], []
        for _ in range(15):
            ours.append(graphkin_process(path, f"MATCH {pattern} IN mols RETURN count(*)"))
            theirs.append(in_process(sys.executable, "-c", "import numpy").seconds)
        seconds = median(process.seconds for process in ours)
        yield (
            f"a new process, one {name} pattern",
            f"{seconds / median(theirs):.1f}x `import numpy` ({seconds:.2f} s), "
            f"{max(process.megabytes for process in ours):.0f} MB",
            "3x, 150 MB",
        )


if __name__ == "__main__":
    run_parts(__doc__, [loading, counting, fetching, threads, starting])
