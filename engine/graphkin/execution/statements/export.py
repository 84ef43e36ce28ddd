"""Runs EXPORT."""

from collections.abc import Iterator
from contextlib import suppress

from graphkin.errors import QueryError, quoted
from graphkin.execution.context import Answer, Context
from graphkin.execution.found import found_graphs
from graphkin.formats.writers.files import write_file
from graphkin.formats.writers.interface import Writing
from graphkin.language.statements.export import Export
from graphkin.model.batch import GraphBatch
from graphkin.model.collection import Collection


def run(plan: Export, context: Context) -> Answer:
    for file in filter(None, (plan.file, plan.nodes)):
        with suppress(OSError):
            if file.path.samefile(context.session.database.path):
                raise QueryError(f"{quoted(file.written)} is the database itself", file.span)
    if isinstance(plan.source, str):
        batches = _whole(context.collection(plan.source), context)
    else:
        batches = found_graphs(plan.source, context)
    nodes = None if plan.nodes is None else plan.nodes.path
    writing = Writing(context.notice, context.check, plan.format, nodes)
    write_file(plan.file.path, batches, writing)
    return Answer.of_one(
        file=plan.file.written,
        format=writing.format,
        graphs=writing.graph_count,
        nodes=writing.node_count,
        edges=writing.edge_count,
    )


def _whole(collection: Collection, context: Context) -> Iterator[GraphBatch]:
    context.progress.begin("graphs", collection.graph_count)
    for segment in collection.segments:
        for batch in segment.batches(collection.vocabulary, segment.live_graphs):
            yield batch
            context.progress.advance(len(batch))
