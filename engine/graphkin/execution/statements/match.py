"""Runs MATCH."""

from collections.abc import Iterator
from functools import partial

from graphkin.execution.context import Answer, Context
from graphkin.execution.matching.frames import frame_of
from graphkin.execution.matching.pattern_search import Searcher, job_of
from graphkin.execution.matching.targets import targets_of
from graphkin.execution.rows.entities import Graphs
from graphkin.execution.rows.frame import Frame
from graphkin.execution.rows.selection import select
from graphkin.model.cancellation import Cancellation
from graphkin.model.pattern import Pattern
from graphkin.planning.match import MatchPlan


def run(plan: MatchPlan, context: Context) -> Answer:
    match, collection = plan.match, context.collection(plan.match.collection)
    search = partial(_frames, plan, context)
    if match.form is not None:
        context.cancellation.advice = "a LIMIT, or count(*) in place of the rows, may shorten it"
    if isinstance(match.source, Pattern):
        context.progress.begin("graphs", collection.graph_count)
        frames = search(match.source, None, context.cancellation, context.settings.threads)
    else:
        from graphkin.execution.matching.queries import for_each_graph

        frames = for_each_graph(
            match.source.collection, plan.conditions.on_query, collection.directed, search, context
        )
    return select(frames, match.selection, context)


def _frames(
    plan: MatchPlan,
    context: Context,
    pattern: Pattern,
    query: Graphs | None,
    cancellation: Cancellation,
    threads: int,
) -> Iterator[Frame]:
    match, collection = plan.match, context.collection(plan.match.collection)
    search = plan.search or plan.search_for(
        match.edge_options.applied_to(pattern), collection.vocabulary
    )
    job, targets = job_of(plan, search, context), targets_of(plan, search, query, context)
    searcher = Searcher(context, cancellation, threads, len(collection.segments))
    if match.shuffles is not None:
        from graphkin.execution.matching.shuffles import significance

        yield from significance(searcher, job, targets, match.shuffles, context)
        return
    if match.tolerance is None or match.form is not None:
        found = searcher.matches(job, targets)
    else:
        from graphkin.execution.matching.levels import best_matches, deepening

        if plan.deepen_to is None:
            found = best_matches(searcher, job, targets)
        else:
            found = deepening(searcher, job, targets, plan.deepen_to)
    for target, matches in found:
        yield frame_of(matches, target, job.about)
