"""The model of ALIGN for OR-Tools CP-SAT, with the default options but for MIN_NODES."""

import math
from itertools import combinations

import networkx as nx
from ortools.sat.python import cp_model

GAP_COST = STRETCH = REACH = 3


class Pathway:
    def __init__(self, graph):
        self.labels = {node: set(labels) for node, labels in graph.nodes(data="labels")}
        self.distances = dict(nx.all_pairs_shortest_path_length(nx.Graph(graph)))


def align(pattern, graph, min_nodes):
    """The least distance and its number of matched nodes, or None."""
    pairs = [
        (source, target)
        for source, wanted in pattern.labels.items()
        for target, labels in graph.labels.items()
        if not wanted.isdisjoint(labels)
    ]
    if min(len({pair[end] for pair in pairs}) for end in (0, 1)) < min_nodes:
        return None
    model = cp_model.CpModel()
    taken = {pair: model.new_bool_var("") for pair in pairs}
    joined, stretches = _relate(model, taken, pattern, graph)
    # A group has three nodes if each is, or is joined to, a centre: one that is joined to two.
    centres = {pair: model.new_bool_var("") for pair in pairs}
    for pair, others in joined.items():
        model.add_implication(centres[pair], taken[pair])
        model.add(sum(taken[other] for other in others) >= 2 * centres[pair])
        model.add_bool_or(~taken[pair], *(centres[each] for each in (pair, *others)))
    size, matched = len(pattern.labels), sum(taken.values())
    model.add(matched >= min_nodes)
    distance = sum(stretches) + GAP_COST * (size - matched)
    model.minimize((size + 1) * distance - matched)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    status = solver.solve(model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return (solver.value(distance), solver.value(matched)) if status == cp_model.OPTIMAL else None


def _relate(model, taken, pattern, graph):
    """Forbids conflicts. Returns what each pair is joined to, and the terms of the stretch."""
    for end in (0, 1):
        for node in dict.fromkeys(pair[end] for pair in taken):
            model.add_at_most_one(taken[pair] for pair in taken if pair[end] == node)
    joined, stretches = {pair: [] for pair in taken}, []
    for one, other in combinations(taken, 2):
        near = pattern.distances[one[0]].get(other[0], math.inf)
        far = graph.distances[one[1]].get(other[1], math.inf)
        if not (near and far):
            continue
        stretch = 0 if near == far else abs(near - far)
        if stretch > STRETCH:
            model.add_bool_or(~taken[one], ~taken[other])
            continue
        if stretch:
            both = model.new_bool_var("")
            model.add_bool_or(~taken[one], ~taken[other], both)
            stretches.append(stretch * both)
        if max(near, far) <= REACH:
            joined[one].append(other)
            joined[other].append(one)
    return joined, stretches
