import networkx

import graphkin
from graphkin.index.names import build_name_index
from graphkin.model.texts import Texts

COLLIDING = [("n195270", "n221925"), ("n11778", "n192840")]


def test_names_with_one_hash_stay_apart():
    with graphkin.connect() as db:
        for number, (stored, absent) in enumerate(COLLIDING):
            assert len(set(build_name_index(Texts.of([stored, absent]), "")["/hashes"])) == 1
            db.add(f"c{number}", networkx.path_graph([stored, "é", "x"]))
            query = f"MATCH ALL (a {{name: $name}}) IN c{number} RETURN a.name"
            assert db.execute(query, {"name": stored}).fetchall() == [(stored,)]
            assert db.execute(query, {"name": absent}).fetchall() == []
