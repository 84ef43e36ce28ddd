"""ALIGN on KEGG's human pathways and on a protein network: python -m benchmarks.alignment DATA

With OR-Tools installed, CP-SAT solves the same six queries in the same run.
"""

import json
import random
import sys
import time
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

import networkx as nx

import graphkin

ALIGN = "ALIGN GRAPH $query OF kegg WITH MIN_NODES 4 IN kegg"
# The pairs that Tian et al. (2007) report, with the size and p-value where their text gives them.
FINDINGS = [
    ("hsa04930", "hsa04910", "8", "≤ 0.01"),
    ("hsa04930", "hsa04920", "5", "≤ 0.01"),
    ("hsa05120", "hsa04620", "≥ 4", "≤ 0.01"),
    ("hsa05120", "hsa04660", "≥ 4", "≤ 0.01"),
    ("hsa05120", "hsa04210", "≥ 4", "≤ 0.01"),
    ("hsa04310", "hsa04340", "≥ 4", "0.005"),
    ("hsa04310", "hsa04020", "4", "0.007"),
]
NULL_MODELS = ("collection", "graph", "none")


def timed(db, query, parameters=None, clock=time.process_time):
    started = clock()
    result = db.execute(query, parameters)
    rows = result.fetchall()
    return rows, clock() - started, result.notices


def six_queries(db, data):
    cases = list(map(json.loads, (data / "expected/kegg_align.jsonl").read_text().splitlines()))
    stated, totals = sum(case["cp_sat_seconds"] for case in cases), []
    for index in ("on", "on", "off"):  # the first round builds and stores the index
        db.execute(f"SET threads = 1; SET index = {index}")
        totals.append(0)
        for case in cases:
            rows, seconds, _ = timed(db, ALIGN, case)
            assert sorted(list(row[:3]) for row in rows) == sorted(case["rows"]), case["query"]
            assert all(row.optimal for row in rows)
            totals[-1] += seconds
    db.execute("SET index = on")
    first, again, unindexed = totals
    count = sum(len(case["rows"]) for case in cases)
    yield "six queries: rows", f"{count} of {count}, all optimal", "all"
    yield (
        f"six queries, building the index, against CP-SAT's stated {stated:.1f} s",
        f"{first:.3f} s, {stated / first:.0f}x",
        "20x",
    )
    yield "six queries again; and with no index", f"{again:.3f} s; {unindexed:.3f} s", ""
    if find_spec("ortools"):
        peer = cp_sat_seconds(db, cases)
        yield "six queries, CP-SAT in this run", f"{peer:.1f} s, {peer / first:.0f}x", "20x"
    rows, seconds, notices = timed(db, ALIGN, {"query": "hsa04620"})
    assert not notices
    optimal = f"{sum(row.optimal for row in rows)} of {len(rows)} rows optimal"
    yield "hsa04620 as the query", f"{seconds:.3f} s, {optimal}", f"{stated:.1f} s, all"


def cp_sat_seconds(db, cases):
    """Its distances are worked out beforehand, and not counted."""
    from benchmarks.alignment_peer import Pathway, align

    names = [row.graph for row in db.execute("SHOW GRAPHS IN kegg")]
    pathways = {name: Pathway(db.graph("kegg", name)) for name in names}
    started = time.process_time()
    for case in cases:
        pattern = pathways[case["query"]]
        bests = {n: align(pattern, p, 4) for n, p in pathways.items() if p is not pattern}
        assert sorted([n, *best] for n, best in bests.items() if best) == sorted(case["rows"])
    return time.process_time() - started


def all_against_all(db):
    db.execute("SET threads = 2")
    query = "ALIGN EACH GRAPH OF kegg IN kegg RETURN optimal"
    rows, seconds, notices = timed(db, query, clock=time.perf_counter)
    count = len(db.execute("SHOW GRAPHS IN kegg").fetchall())
    decided = "100% decided" if not notices else "; ".join(notices)
    yield (
        f"all {count} against all, two threads, wall clock",
        f"{seconds:.2f} s, {len(rows):,} rows, {decided}",
        "120 s, 99.9%",
    )


def calibration(db):
    """A pair without a row has p = 1."""
    rng = random.Random(0)

    def graph(name, nodes, edges):
        made = nx.gnm_random_graph(nodes, edges, rng.randrange(1 << 30))
        nx.set_node_attributes(made, {node: [rng.choice("ABCDEFGH")] for node in made}, "labels")
        made.name = name
        return made

    db.add("patterns", [graph(f"p{number}", 7, 9) for number in range(40)])
    db.add("random", [graph(f"g{number}", 25, 32) for number in range(50)])
    for labels in NULL_MODELS:
        rows = db.execute(
            "ALIGN EACH GRAPH OF patterns WITH SHUFFLES 199, SHUFFLE_LABELS $labels IN random",
            {"labels": labels},
        ).fetchall()
        share = sum(row.p_value < 0.05 for row in rows) / (40 * 50)
        yield f"2,000 random pairs with p < 0.05, SHUFFLE_LABELS {labels}", f"{share:.1%}", "5%"


def protein_network(db, data):
    """Connected pieces of the yeast network, whose proteins have few or many human relatives."""
    db.execute(
        """LOAD $folder + '/example1.net.gz' INTO yeast WITH NAME 'yeast';
           LOAD $folder + '/example2.net.gz' INTO human;
           LOAD SIMILARITY $folder + '/example.sim.gz' INTO blast;
           SET threads = 1""",
        {"folder": data / "ppi/isobase"},
    )
    scores = db.execute("SHOW SCORES IN blast")
    relatives = Counter(name for row in scores for name in row[:2])
    yeast, rng = nx.Graph(db.graph("yeast", "yeast")), random.Random(0)
    query = "ALIGN $pathway WITH SIMILARITY blast IN human"
    for least in (1, 10, 60):
        eligible = yeast.subgraph(node for node in yeast if relatives[node] >= least)
        pathways = [{"pathway": connected_piece(eligible, 10, rng)} for _ in range(10)]
        runs = [timed(db, query, pathway) for pathway in pathways]
        seconds = sorted(seconds for _, seconds, _ in runs)
        decided = sum(not any("EFFORT" in each for each in notices) for _, _, notices in runs)
        yield (
            f"ten 10-node pathways in the human network, {least}+ relatives a protein",
            f"median {seconds[5]:.2f} s, slowest {seconds[-1]:.2f} s, {decided} decided",
            "5 s",
        )


def connected_piece(graph, size, rng):
    nodes = [rng.choice(sorted(max(nx.connected_components(graph), key=len)))]
    while len(nodes) < size:
        if (node := rng.choice(sorted(graph[rng.choice(nodes)]))) not in nodes:
            nodes.append(node)
    piece = nx.empty_graph(nodes)
    piece.add_edges_from(graph.subgraph(nodes).edges)
    return piece


def findings(db):
    query = """ALIGN GRAPH $query OF kegg WITH MIN_NODES 4, SHUFFLES 9999, SHUFFLE_LABELS $labels
               IN kegg WHERE graph = $graph"""
    for source, target, *in_paper in FINDINGS:
        rows = [
            db.execute(query, {"query": source, "graph": target, "labels": labels}).fetchone()
            for labels in NULL_MODELS
        ]
        p_values = (f"{row.p_value:.2g}" for row in rows)
        yield source, target, rows[0].matched, f"{rows[0].distance:g}", *p_values, *in_paper


def print_table(heading, *parts):
    print("|", " | ".join(heading), "|\n" + "|---" * len(heading) + "|")
    for part in parts:
        for row in part:
            print("|", " | ".join(map(str, row)), "|", flush=True)
    print()


def main(data):
    with graphkin.connect() as db:
        db.execute(
            """LOAD $folder + '/kegg_hsa/*.xml' INTO kegg;
               LOAD LABELS $folder + '/hsa_ko.tsv' INTO kegg""",
            {"folder": data / "pathways"},
        )
        measurements = six_queries(db, data), all_against_all(db), calibration(db)
        print_table(("What", "Measured", "Target"), *measurements, protein_network(db, data))
        db.execute("SET threads = 2")
        p_values = (f"p, labels: {labels}" for labels in NULL_MODELS)
        heading = "Query", "Graph", "Nodes", "Distance", *p_values, "Paper's nodes", "Paper's p"
        print_table(heading, findings(db))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python -m benchmarks.alignment DATA")
    main(Path(sys.argv[1]))
