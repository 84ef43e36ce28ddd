"""Small made-up collections, a statement for each kind of picture, and ways to read a drawing."""

from xml.etree import ElementTree

import networkx as nx

from graphkin.report.drawings.choice import draw

SVG = "{http://www.w3.org/2000/svg}"
HOSTILE = [
    "<script>alert(1)</script>",
    "\"'><img src=x onerror=alert(2)>",
    "</script><!--",
    "]]>&amp;{{7*7}}",
    "=1+1\x1b[31m\u202e\uffff",
]
MOLECULES = "CC(=O)Oc1ccccc1C(=O)O aspirin\nCC(=O)Nc1ccc(O)cc1 paracetamol\nCCCCCC hexane\n"
FLANK = "ACGTTGCA" * 20
STATEMENTS = {
    "molecule": "MATCH SMILES 'C1CCCCC1' WITH DELETIONS 1, IGNORE_EDGE_LABELS IN mols",
    "network": "MATCH DISTINCT (a)--(b)--(c)--(a) IN karate",
    "sequence": "MATCH ALL SEQUENCE '(CAG){4,}' IN dna",
    "histogram": "MATCH DISTINCT (a)--(b)--(c)--(a) WITH SHUFFLES 50 IN karate",
    "alignment": "ALIGN GRAPH 'first' OF maps IN maps",
    "structure": "MINE TOPOLOGY 1..2 WITH MAX_EDGES 3 IN maps",
    "graph": "SHOW GRAPHS IN maps",
}
HOSTILE_STATEMENTS = {
    "network": "MATCH ALL (a)-->(b)-->(c) IN hostile RETURN graph, a, labels(b) AS `<b>x`",
    "histogram": "MATCH DISTINCT (a)-->(b) WITH SHUFFLES 5 IN hostile",
    "alignment": "ALIGN EACH GRAPH OF hostile IN hostile",
    "structure": "MINE TOPOLOGY 1..1 IN hostile",
    "graph": "SHOW GRAPHS IN hostile",
}


def fill(db, folder):
    (folder / "mols.smi").write_text(MOLECULES)
    (folder / "dna.fasta").write_text(f">gene\n{FLANK}{'CAG' * 5}{FLANK}\n")
    db.execute("LOAD $file INTO mols", {"file": str(folder / "mols.smi")})
    db.execute("LOAD $file INTO dna", {"file": str(folder / "dna.fasta")})
    db.add("karate", nx.karate_club_graph(), "karate")
    first = {"A": (0, 0), "B": (200, 0), "C": (200, 200), "D": (0, 200), "Gap": (0, 400)}
    second = {"A": (400, 0), "B": (200, 0), "Via": (100, 100), "C": (0, 200), "D": (0, 400)}
    db.add("maps", [chain_at("first", first), chain_at("second", second)])
    for name in HOSTILE[:2]:
        graph = nx.DiGraph(name=name)
        graph.add_nodes_from((text, {"labels": [text]}) for text in HOSTILE)
        nx.add_path(graph, HOSTILE, labels=[HOSTILE[1]])
        db.add("hostile", graph)


def chain_at(name, places):
    graph = nx.DiGraph(name=name)
    graph.add_nodes_from((n, {"labels": [n], "x": x, "y": y}) for n, (x, y) in places.items())
    nx.add_path(graph, places)
    return graph


def drawings(result, most=5):
    batches, _ = result._peek(most)
    rows = [(batch, row) for batch in batches for row in range(min(most, len(batch)))]
    return [draw(batch.finding(row)) for batch, row in rows[:most]]


def elements(drawing, tag, **attributes):
    found = ElementTree.fromstring(drawing.svg).iter(SVG + tag)
    wanted = {name.replace("_", "-"): value for name, value in attributes.items()}
    return [each for each in found if wanted.items() <= each.attrib.items()]


def boxes(drawing, tone=None):
    """The text and the frame of each labelled node, of one colour or of all."""
    groups = (group for group in elements(drawing, "g") if group.find(SVG + "title") is not None)
    pairs = ((group.findtext(SVG + "text"), group.find(SVG + "rect")) for group in groups)
    return [
        (text, rect) for text, rect in pairs if text and (not tone or rect.get("fill") == tone.fill)
    ]


def names(drawing, tone):
    return sorted(text for text, _ in boxes(drawing, tone))
