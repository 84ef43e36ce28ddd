"""Runs LOAD SIMILARITY."""

from graphkin.errors import QueryError, quoted
from graphkin.execution.context import Answer, Context
from graphkin.execution.statements.load import paths_of, reading_for
from graphkin.formats.listings.scores import read_scores
from graphkin.index.similarity import SimilarityBuilder, pairs_of
from graphkin.language.statements.load_similarity import LoadSimilarity


def run(plan: LoadSimilarity, context: Context) -> Answer:
    reading, builder = reading_for(plan.reading, context), SimilarityBuilder()
    with context.session.database.write(context.check) as writer:
        if plan.table in writer.snapshot.collection_names:
            raise QueryError(f"{quoted(plan.table)} is a collection, and cannot hold scores")
        if not plan.replace and (before := writer.snapshot.table(plan.table)) is not None:
            builder.add(before.names.tolist(), *pairs_of(before))
        for path in paths_of(plan.files, context):
            builder.add(*read_scores(path, reading, plan.evalues, plan.score))
        writer.put_table(plan.table, table := builder.build())
    return Answer.of_one(
        table=plan.table, names=len(table.names), pairs=table.pair_count, skipped=reading.skipped
    )
