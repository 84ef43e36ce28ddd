"""ALIGN on a real cluster of two worker processes gives the rows that one machine gives."""

import random

import pytest

import graphkin
from tests.align.graphs import random_graph
from tests.cluster import two_workers

QUERIES = [
    "ALIGN GRAPH 'g0' OF db IN db",
    "ALIGN GRAPH 'g1' OF db WITH PAIRS, EFFORT 9, MISMATCH_COST 0.5 IN db WHERE graph > 'g2'",
    "ALIGN EACH GRAPH OF db IN db WHERE query < 'g11' LIMIT 2 PER query",
    "ALIGN (a:A)--(b:B)--(c:C)--(d:D) WITH SHUFFLES 30, SEED 3 IN db LIMIT 6",
    "ALIGN GRAPH 'g0' OF db WITH SIMILARITY scores, SAME_NAMES, SHUFFLES 5 IN db LIMIT 3",
]


def outcome(db, query):
    result = db.execute(query, timeout=60)
    return result.fetchall(), result.notices


def test_the_same_rows_in_the_same_order(tmp_path):
    rng, path = random.Random(0), tmp_path / "a.gk"
    (tmp_path / "s.tsv").write_text("n1\tn2\t40\nn1\tn3\t20\n")
    with (
        two_workers() as client,
        graphkin.connect(path) as alone,
        graphkin.connect(path, client=client) as spread,
    ):
        for numbers in (range(40), range(40, 44)):
            alone.add("db", [random_graph(rng, f"g{n}", 16, list("ABCDEFG")) for n in numbers])
        alone.execute("LOAD SIMILARITY $path INTO scores", {"path": tmp_path / "s.tsv"})
        for query in QUERIES:
            rows, notices = outcome(spread, query)
            assert rows, query
            assert (rows, notices) == outcome(alone, query), query
        stages = [
            [tuple(row[:3]) for row in db.execute(f"PROFILE {QUERIES[0]}")]
            for db in (alone, spread)
        ]
        assert stages[0] == stages[1]
        assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
        with pytest.raises(graphkin.Timeout):
            spread.execute(
                "ALIGN GRAPH 'g0' OF db WITH SHUFFLES 1000000 IN db", timeout=0.5
            ).fetchall()
