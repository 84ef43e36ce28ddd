"""Motifs in a bacterial genome, against Python's `re` on the same letters."""

import gzip
import re

import graphkin
from benchmarks.harness import agree, graphkin_process, ratio, run_parts, timed, value_of

GENOME = "dna/NC_008253.fna.gz"
MOTIFS = ["(C[AT]G){3}", "(C[AT]G){5}", "GAATTC", "TATAAT.{17}TTG"]


def letters_of(data):
    return "".join(gzip.decompress((data / GENOME).read_bytes()).decode().split("\n")[1:])


def count_query(motif):
    return f"MATCH ALL SEQUENCE '{motif}' IN dna RETURN count(*)"


def searching(data, scratch, _):
    letters = letters_of(data)
    with graphkin.connect(threads=1) as db:
        db.execute("LOAD $path INTO dna", {"path": data / GENOME})
        value_of(db, count_query("A"))
        for motif in MOTIFS:
            ours, count = timed(value_of, db, count_query(motif))
            theirs, expected = min(
                timed(way, motif, letters) for way in (_looking_ahead, _restarting)
            )
            agree(count, expected, motif)
            yield f"`{motif}`: {count}", ratio(ours, theirs), "1x"


def _looking_ahead(motif, letters):
    return len(re.findall(f"(?={motif})", letters))


def _restarting(motif, letters):
    search, count, start = re.compile(motif).search, 0, 0
    while found := search(letters, start):
        count, start = count + 1, found.start() + 1
    return count


def growing(data, scratch, _):
    letters = letters_of(data)
    for copies in (1, 10):
        (path := scratch / "copies.fasta").write_text(f">copies\n{letters * copies}\n")
        database = scratch / f"{copies}.gk"
        process = graphkin_process(database, f"LOAD '{path}' INTO dna; {count_query(MOTIFS[0])}")
        yield (
            f"LOAD and search of {len(letters) * copies / 1e6:.1f} million bases, a new process",
            f"{process.seconds:.2f} s, {process.megabytes:.0f} MB; "
            f"{database.stat().st_size / len(letters) / copies:.1f} bytes a base on disk",
            "500 MB" if copies == 1 else "linear",
        )


if __name__ == "__main__":
    run_parts(__doc__, [searching, growing])
