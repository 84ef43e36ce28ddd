"""MATCH on a cluster: by segment, by runs of graphs, by ranges of start nodes, or by rewiring."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, groupby, tee
from typing import NamedTuple

import numpy as np

from graphkin.execution.cluster.runner import on_cluster, share_out
from graphkin.execution.context import Context
from graphkin.execution.matching.pattern_search import Found
from graphkin.execution.matching.segment_search import Job, SegmentSearch
from graphkin.execution.matching.shuffles import Replicates, count_in_rewirings
from graphkin.execution.matching.targets import Target
from graphkin.model.arrays import Array
from graphkin.model.cancellation import Cancellation
from graphkin.model.profile import Profile
from graphkin.search.problem import Matches

_LEAST_GRAPHS_PER_PIECE = 16
# A piece with more than this is searched here instead, where its rows can stream.
_MOST_CELLS_RETURNED = 1 << 22


class _Piece(NamedTuple):
    """Share `part` of `parts` of the tasks that search some graphs of a target."""

    target: Target
    graphs: Array
    part: int
    parts: int


def matches_on_cluster(
    job: Job, targets: Iterable[Target], context: Context, cancellation: Cancellation
) -> Found:
    client = context.session.client
    targets, each, is_single = share_out(targets, client)
    pieces, again = tee(piece for t in targets for piece in _pieces(t, each))
    remote = job._replace(profile=Profile())
    results = on_cluster(
        (partial(_search, remote, piece) for piece in pieces), client, cancellation
    )
    try:
        for target, group in groupby(zip(again, results, strict=True), lambda both: both[0].target):
            here = SegmentSearch(job, target, cancellation, 1)
            job.profile.searched += len(target.graphs)
            found = chain.from_iterable(_rows(job, *both, context, cancellation) for both in group)
            for matches in map(here.admit, _whole_counts(found)):
                if len(matches.graphs):
                    yield target, matches
                if here.is_complete and is_single:
                    return
    finally:
        results.close()


def rewirings_on_cluster(
    job: Job, pieces: Iterable[Replicates], context: Context, cancellation: Cancellation
) -> Iterator[tuple[Replicates, list[int]]]:
    pieces, again = tee(pieces)
    calls = (partial(count_in_rewirings, job._replace(profile=Profile()), p) for p in pieces)
    return zip(again, on_cluster(calls, context.session.client, cancellation), strict=True)


def _pieces(target: Target, count: int) -> list[_Piece]:
    if len(target.graphs) == 1:
        return [_Piece(target, target.graphs, part, count) for part in range(count)]
    is_small = target.segment.layout.largest_graph < 1000
    most = len(target.graphs) // (_LEAST_GRAPHS_PER_PIECE if is_small else 1)
    runs = np.array_split(target.graphs, max(1, min(count, most)))
    return [_Piece(target, graphs, 0, 1) for graphs in runs]


def _stream(job: Job, piece: _Piece, cancellation: Cancellation) -> Iterator[Matches]:
    target = replace(piece.target, graphs=piece.graphs)
    search = SegmentSearch(job, target, cancellation, piece.parts, isolated=True)
    tasks = search.tasks()
    start, stop = (len(tasks) * bound // piece.parts for bound in (piece.part, piece.part + 1))
    for task in tasks[start:stop]:
        yield from (matches for matches in map(search.admit, task()) if len(matches.graphs))


def _search(
    job: Job, piece: _Piece, cancellation: Cancellation
) -> tuple[list[Matches] | None, Profile]:
    found, cells = [], 0
    for matches in _stream(job, piece, cancellation):
        found.append(matches)
        cells += len(matches.graphs) * (1 if matches.nodes is None else matches.nodes.shape[1])
        if cells > _MOST_CELLS_RETURNED:
            return None, job.profile
    return found, job.profile


def _rows(
    job: Job,
    piece: _Piece,
    result: tuple[list[Matches] | None, Profile],
    context: Context,
    cancellation: Cancellation,
) -> Iterator[Matches]:
    found, profile = result
    for name, stage in profile.stages.items():
        # Each share of one graph ran the same filters, and the rows are counted as they come.
        counts = (stage.candidates, stage.passed) if name != "verify" and not piece.part else (0, 0)
        job.profile.record(name, *counts, stage.seconds)
    local = job._replace(profile=Profile())
    yield from _stream(local, piece, cancellation) if found is None else found
    context.progress.advance(len(piece.graphs) / piece.parts)


def _whole_counts(found: Iterator[Matches]) -> Iterator[Matches]:
    """A share of a count may be a fraction, as when it has one of a triangle's six matches."""
    for are_counts, run in groupby(found, lambda matches: matches.counts is not None):
        if not are_counts:
            yield from run
            continue
        joined = Matches.concatenate(list(run))
        assert joined.counts is not None
        if joined.counts.dtype == object:
            graphs, starts = np.unique(joined.graphs, return_index=True)
            totals = list(map(int, np.add.reduceat(joined.counts, starts)))
            joined = Matches(graphs, None, np.array(totals, object))
        yield joined
