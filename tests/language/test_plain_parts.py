"""The grammar's shortcut for plain patterns must mean what the long way means."""

import random

import networkx
import pytest

import graphkin
from graphkin.language.parser import parse

NODES = ["(a)", "(b)", "(c:X)", "(a:Y)", "(a:X)", "()", "(:Y)", "(é_1)"]
EDGES = ["--", "--", "-->", "<--", "-[:k]-", "-[:k]->", "<-[:j]-"] * 3 + ["<-->"]


def outcome(db, text):
    try:
        return db.execute(text).fetchall()
    except graphkin.QueryError as error:
        return error.args[0], text[slice(*error._span)]


@pytest.mark.parametrize("kind", [networkx.Graph, networkx.DiGraph])
def test_plain_parts_bind_like_spaced_ones(kind):
    rng = random.Random(0)
    with graphkin.connect() as db:
        db.add("c", networkx.path_graph(3, kind))
        for _ in range(200):
            parts = [
                rng.choice(NODES)
                + "".join(rng.choice(EDGES) + rng.choice(NODES) for _ in range(rng.randrange(3)))
                for _ in range(rng.randint(1, 3))
            ]
            plain = f"MATCH {', '.join(parts)} IN c"
            spaced = plain.replace("(", "( ")
            assert "PlainParts" in repr(parse(plain))
            assert "PlainParts" not in repr(parse(spaced))
            assert outcome(db, "EXPLAIN " + plain) == outcome(db, "EXPLAIN " + spaced)
