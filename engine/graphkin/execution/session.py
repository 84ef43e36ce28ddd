"""A connection's state, and the way of each statement from text to rows."""

from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from graphkin.errors import Error, LimitError, locate
from graphkin.execution.context import Answer, Context, Settings
from graphkin.language.binder import bind
from graphkin.language.bound import Command
from graphkin.language.parser import opening_of, parse
from graphkin.language.scope import Definition, Scope, Script
from graphkin.language.syntax import Sentence
from graphkin.model.cancellation import Cancellation
from graphkin.model.limits import NESTING
from graphkin.planning.planner import plan
from graphkin.store.database import Database


class Outcome(NamedTuple):
    """A statement that has begun."""

    text: str
    plan: Command | None
    answer: Answer
    context: Context
    is_last: bool


class Session:
    def __init__(self, database: Database, allow_files: bool, client: Any = None) -> None:
        self.database = database
        self.allow_files = allow_files
        self.client = client
        self.settings = Settings()
        self.definitions: dict[str, Definition] = {}
        self.on_start: Callable[[Context], None] = lambda context: None

    def context(self, timeout: float | None = None) -> Context:
        cancellation = Cancellation(self.settings.timeout if timeout is None else timeout)
        context = Context(self, self.database.snapshot(), self.settings, cancellation, [])
        self.on_start(context)
        return context

    def run(
        self, script: Script, timeout: float | None, depth: int = 0, is_last: bool = True
    ) -> Iterator[Outcome]:
        """Each statement begins when its outcome is asked for; none, if one cannot be parsed."""
        try:
            sentences = parse(script.text)
            for sentence in sentences:
                ends_all = is_last and sentence is sentences[-1]
                yield from self._begin(sentence, script, timeout, depth, ends_all)
        except Error as error:
            locate(error, script.text, script.origin)
            raise

    def _begin(
        self, sentence: Sentence, script: Script, timeout: float | None, depth: int, is_last: bool
    ) -> Iterator[Outcome]:
        context = self.context(timeout)
        snapshot = context.snapshot
        scope = Scope(
            script, snapshot, self.definitions, self.allow_files, context.notice, context.check
        )
        try:
            planned: Any = plan(bind(sentence.statement, scope), snapshot, context.settings.index)
            if planned.kind != "run":
                answer = run_plan(planned, context)
            elif depth < NESTING:
                from graphkin.execution.scripts import read_script

                inner = read_script(planned.file.path, planned.parameters)
            else:
                raise LimitError(f"files RUN one another more than {NESTING} deep: is it a circle?")
        except Error as error:
            if script.origin or not is_last:
                error.at(opening_of(sentence, script.text))  # which statement of several it was
            raise
        if planned.kind == "run":
            yield from self.run(inner, timeout, depth + 1, is_last)
        else:
            yield Outcome(scope.source(sentence.span), planned, answer, context, is_last)


def run_plan(planned: Command, context: Context) -> Answer:
    return _runner_of(planned.kind)(planned, context)


@cache
def _runner_of(kind: str) -> Callable[[Any, Context], Answer]:
    # On first use, so that a process pays only for the statements that it runs.
    return import_module(f"graphkin.execution.statements.{kind}").run  # type: ignore[no-any-return]
