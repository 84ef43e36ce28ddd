"""Runs SET."""

from graphkin.execution.context import Answer, Context
from graphkin.language.statements.setting import Setting


def run(plan: Setting, context: Context) -> Answer:
    context.session.settings = context.session.settings._replace(**{plan.name: plan.value})
    return Answer.of()
