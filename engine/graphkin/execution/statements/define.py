"""Runs DEFINE."""

from graphkin.execution.context import Answer, Context
from graphkin.language.statements.define import Define


def run(plan: Define, context: Context) -> Answer:
    context.session.definitions[plan.name] = plan.definition
    return Answer.of()
