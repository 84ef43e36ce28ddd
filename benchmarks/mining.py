"""MINE and path edges, against gSpan and a plain enumeration of paths, and on whole networks."""

import csv
import json
from collections import Counter
from itertools import combinations
from statistics import median

import graphkin
from benchmarks import mining_peers as peers
from benchmarks.harness import (
    agree,
    graphkin_process,
    pattern_text,
    ratio,
    read_lines,
    run_parts,
    timed,
    value_of,
)
from benchmarks.molecules import loaded


def _best(function, *arguments):
    """The quickest of three runs, or one run if that takes seconds."""
    first = timed(function, *arguments)
    runs = [first, *(timed(function, *arguments) for _ in range(2 * (first[0] < 2)))]
    return min(runs, key=lambda run: run[0])


def single_edges(data, scratch, _):
    folder = data / "ppi/hubalign"
    with graphkin.connect(threads=1) as db:
        db.execute("LOAD $path INTO nets", {"path": folder / "Test?.tab.gz"})
        db.execute("LOAD SIMILARITY $p INTO blast", {"p": folder / "Test1_Test2.bitscore.gz"})
        mouse, worm = (peers.read_network(folder / f"Test{at}.tab.gz") for at in (1, 2))
        scores = peers.read_scores(folder / "Test1_Test2.bitscore.gz")
        for case in read_lines(data / "expected/mouse_worm_edges.jsonl"):
            least, most, score = case["l"], case["h"], case["min_score"]
            query = (
                f"MINE ALL TOPOLOGY {least}..{most} WITH SIMILARITY blast, MIN_SCORE {score}, "
                "MAX_EDGES 1 IN nets RETURN "
            )
            ours, count = _best(value_of, db, query + "count(*)")
            theirs, edges = _best(peers.conserved_edges, mouse, worm, scores, (least, most), score)
            agree(count, case["edges"], query)
            agree({tuple(sorted(row[0][0])) for row in db.execute(query + "edges")}, edges, query)
            yield f"mouse and worm, {least}..{most}: {count:,} edges", ratio(ours, theirs), "10x"


def two_species(data, scratch, _):
    folder, database = data / "ppi/isobase", scratch / "isobase.gk"
    with graphkin.connect(database) as db:
        db.execute("LOAD $path INTO nets", {"path": folder / "example?.net.gz"})
        db.execute("LOAD SIMILARITY $path INTO blast", {"path": folder / "example.sim.gz"})
    for cap, target in ((", MAX_EDGES 10", "30 s, 1 GB, 50%"), ("", "30 s, 1 GB")):
        query = f"MINE TOPOLOGY 1..2 WITH SIMILARITY blast, MIN_SCORE 200{cap} IN nets LIMIT 20"
        yield f"yeast and human, 1..2{cap}: the first 20", _first_rows(database, query), target


def three_species(data, scratch, _):
    folder, database = data / "ppi/netcoffee", scratch / "netcoffee.gk"
    with graphkin.connect(database) as db:
        for name in ("5-sc4932", "3-dm7227", "1-hs9606"):
            db.execute("LOAD $path INTO nets", {"path": folder / f"{name}.tab.gz"})
        db.execute("LOAD SIMILARITY $path INTO blast WITH EVALUES", {"path": folder / "*.cf.gz"})
    for most in (1, 2, 3):
        query = f"MINE TOPOLOGY 1..{most} WITH SIMILARITY blast IN nets LIMIT 20"
        what = f"yeast, fly and human, 1..{most}: the first 20"
        yield what, _first_rows(database, query), "60 s" * (most == 3)


def _first_rows(database, query):
    """The whole command, with every column written out."""
    process = graphkin_process(database, query, "--format", "jsonl")
    rows = list(map(json.loads, process.output.splitlines()))
    agree(len(rows), 20, query)
    edges = [set(map(frozenset, row["edges"])) for row in rows]
    overlap = max(len(a & b) / min(len(a), len(b)) for a, b in combinations(edges, 2))
    sizes = [
        f"{min(row[column] for row in rows)}-{max(row[column] for row in rows)}"
        for column in ("node_count", "edge_count")
    ]
    return (
        f"{process.seconds:.3g} s, {process.megabytes:.0f} MB; {sizes[0]} nodes, {sizes[1]} edges; "
        f"two share at most {overlap:.0%}; {sum(row['maximal'] is True for row in rows)} proved "
        "maximal"
    )


def against_gspan(data, scratch, _):
    path = data / "formats/gspan/Chemical_340"

    def mined():
        with graphkin.connect(threads=1) as db:
            db.execute("LOAD $path INTO compounds", {"path": path})
            query = "MINE ALL TOPOLOGY 1..1 WITH SUPPORT 10% IN compounds RETURN structure, support"
            return db.execute(query).fetchall()

    ours, rows = timed(mined)
    theirs, found = timed(peers.gspan, path, scratch, 34)
    codes = Counter((peers.shape_of(structure), support) for structure, support in rows)
    agree(codes, Counter((peers.shape_of(text), support) for text, support in found), "gSpan")
    yield f"Chemical_340 at 10%, with loading: {len(rows)} structures", ratio(ours, theirs), "20x"


def all_molecules(data, scratch, _):
    database = loaded(data, scratch)[0]
    query = "MINE ALL TOPOLOGY 1..1 WITH SUPPORT 10%, MAX_EDGES 10 IN mols"
    process = graphkin_process(database, f"{query} RETURN structure, support, maximal")
    rows = list(csv.DictReader(process.output.splitlines()))
    with graphkin.connect(database) as db:
        for row in rows[::10]:
            count = value_of(db, f"MATCH {row['structure']} IN mols RETURN count(*)")
            agree(int(row["support"]), count, row["structure"])
    yield (
        f"all molecules at 10%, MAX_EDGES 10: {len(rows):,} structures",
        f"{process.seconds:.3g} s, {process.megabytes:.0f} MB",
        "60 s, 2 GB",
    )


def path_edges(data, scratch, _):
    ratios, times = [], []
    with graphkin.connect(loaded(data, scratch)[0], threads=1) as db:

        def best(text):
            return _best(lambda: {row[0] for row in db.execute(text)})

        for query in read_lines(data / "expected/aids_exact.jsonl"):
            if len(query["edges"]) == 8:
                text = f"MATCH {pattern_text(query)} {{}} IN mols RETURN graph"
                exact, graphs = best(text.format(""))
                stretched, more = best(text.format("WITH TOPOLOGY 1..3"))
                agree((len(graphs), graphs - more), (query["graphs"], set()), query["id"])
                ratios.append(stretched / exact)
                times.append(stretched)
    yield (
        f"MATCH WITH TOPOLOGY 1..3, {len(ratios)} queries of 8 edges",
        f"median {median(ratios):.0f} times the exact query ({1000 * median(times):.0f} ms)",
        "at most 50 times",
    )


if __name__ == "__main__":
    run_parts(
        __doc__,
        [single_edges, two_species, three_species, against_gspan, all_molecules, path_edges],
    )
