"""Runs DELETE GRAPH and DROP."""

from graphkin.errors import QueryError, quoted
from graphkin.execution.context import Answer, Context
from graphkin.execution.writing.deleting import delete_graph
from graphkin.language.statements.remove import Remove


def run(plan: Remove, context: Context) -> Answer:
    with context.session.database.write(context.check) as writer:
        if plan.graph is not None:
            # Another connection may have written since the statement was bound.
            collection = writer.snapshot.collection(plan.target)
            if collection is None or not delete_graph(
                writer, collection, plan.graph, context.check
            ):
                raise QueryError(f"{quoted(plan.target)} no longer has {quoted(plan.graph)}")
        elif plan.target in writer.snapshot.manifest.entries:
            writer.drop(plan.target)
    return Answer.of()
