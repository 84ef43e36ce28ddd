"""Exact search in 41,906 molecules, against RDKit."""

import sys
from collections import defaultdict
from functools import cache
from statistics import median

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
    """Each query, then the seconds and the answer of either program. Each runs all in one go."""
    queries = read_lines(data / "expected/aids_exact.jsonl")
    texts = [f"MATCH {pattern_text(query)} IN mols RETURN {returned}" for query in queries]
    with graphkin.connect(loaded(data, scratch)[0], threads=1) as db:
        ours = [timed(read, db, text) for text in texts]
    theirs = [timed(ask_peer, molecule_of(query["labels"], query["edges"])) for query in queries]
    return zip(queries, ours, theirs, strict=True)


def counting(data, scratch, _):
    groups = defaultdict(lambda: [0.0, 0.0])
    runs = side_by_side(data, scratch, "count(*)", value_of, library(data)[1].count)
    for query, (ours, count), (theirs, expected) in runs:
        agree([count, count], [expected, query["graphs"]], query["id"])
        group = groups[query["id"].rpartition("-")[0]]
        group[:] = group[0] + ours, group[1] + theirs
    ours, theirs = map(sum, zip(*groups.values(), strict=True))
    yield "96 queries to `count(*)`", ratio(ours, theirs), "50x"
    ratios = ", ".join(f"{name} {b / a:.1f}x" for name, (a, b) in groups.items())
    yield "by edges and bond labels", ratios, "3x each"


def fetching(data, scratch, _):
    def names_of(db, text):
        return [row.graph for row in db.execute(text).fetchall()]

    ours = theirs = 0.0
    runs = side_by_side(data, scratch, "graph", names_of, library(data)[1].matches)
    for query, (seconds, names), (peer_seconds, expected) in runs:
        agree(names, expected, query["id"])
        ours, theirs = ours + seconds, theirs + peer_seconds
    yield "the same, every name fetched", ratio(ours, theirs), "20x"


def threads(data, scratch, _):
    queries = read_lines(data / "expected/aids_exact.jsonl")
    texts = [f"MATCH {pattern_text(query)} IN mols RETURN count(*)" for query in queries]

    def seconds_of(db, text):
        return median(timed(value_of, db, text)[0] for _ in range(5))

    path = loaded(data, scratch)[0]
    with graphkin.connect(path, threads=1) as one, graphkin.connect(path, threads=2) as two:
        slowest = sorted(texts, key=lambda text: seconds_of(one, text))[-12:]
        alone, paired = (sum(seconds_of(db, text) for text in slowest) for db in (one, two))
    yield "two threads against one, the 12 slowest", ratio(paired, alone), "1.6x"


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
