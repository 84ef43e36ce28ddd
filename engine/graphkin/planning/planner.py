"""From a bound statement to its plan. A command leaves nothing to choose, and is its own plan."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from graphkin.language.bound import Command
from graphkin.language.found import Found
from graphkin.language.scope import Catalogue
from graphkin.planning.match import plan_match


@dataclass(frozen=True, slots=True)
class InspectPlan:
    kind: ClassVar[str] = "inspect"

    plan: Command
    run: bool

    def explain(self) -> Iterable[tuple[str, str]]:
        return self.plan.explain()


def plan(bound: Any, catalogue: Catalogue, use_index: bool) -> Command:
    if bound.kind == "inspect":
        return InspectPlan(plan(bound.statement, catalogue, use_index), bound.run)
    if bound.kind == "match":
        return plan_match(bound, catalogue, use_index)
    if bound.kind == "align":
        from graphkin.planning.align import plan_align

        return plan_align(bound, use_index)
    if bound.kind == "mine":
        from graphkin.planning.mine import plan_mine

        return plan_mine(bound)
    if isinstance(found := getattr(bound, "source", None), Found):
        bound = replace(bound, source=found._replace(query=plan(found.query, catalogue, use_index)))
    command: Command = bound
    return command
