"""Runs BACKUP."""

from graphkin.execution.context import Answer, Context
from graphkin.execution.writing.backup import back_up
from graphkin.language.statements.backup import Backup


def run(plan: Backup, context: Context) -> Answer:
    back_up(context.snapshot, plan.file.path, context.check)
    return Answer.of_one(file=plan.file.written, bytes=plan.file.path.stat().st_size)
