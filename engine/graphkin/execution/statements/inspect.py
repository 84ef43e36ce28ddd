"""Runs EXPLAIN and PROFILE."""

from time import perf_counter

from graphkin.execution.context import Answer, Context
from graphkin.execution.session import run_plan
from graphkin.planning.planner import InspectPlan

# The stages that pass graphs on to one another, in the order in which they do.
_RESTRICTIONS = ("graphs", "nodes")
_AFTERWARDS = ("verify", "shuffles")


def run(plan: InspectPlan, context: Context) -> Answer:
    if not plan.run:
        return Answer.of(("step", "detail"), plan.explain())
    started = perf_counter()
    rows = sum(map(len, run_plan(plan.plan, context).batches))
    total = perf_counter() - started
    profile = context.profile
    stages = dict(profile.stages)
    filters = [name for name in stages if name not in _RESTRICTIONS + _AFTERWARDS]
    if profile.searched:
        profile.record("verify", 0, 0, 0.0)
        verify = stages["verify"] = profile.stages["verify"]
        ruled_out = sum(stages[name].candidates - stages[name].passed for name in filters)
        verify.candidates = profile.searched - ruled_out
    names = [name for name in (*_RESTRICTIONS, *filters, *_AFTERWARDS) if name in stages]
    table = [(n, stages[n].candidates, stages[n].passed, stages[n].seconds) for n in names]
    table.append(("total", table[0][1] if table else rows, rows, total))
    return Answer.of(
        ("stage", "candidates", "passed", "milliseconds"),
        [(*row[:3], round(1000 * row[3], 3)) for row in table],
    )
