"""Chooses the exact matcher for each graph."""

from collections.abc import Sequence

from graphkin.model.arrays import Array
from graphkin.search.problem import Problem, Task
from graphkin.search.walk import walk_search


def exact_search(problem: Problem, graphs: Array) -> Sequence[Task]:
    return walk_search(problem, graphs)
