"""Where in the stored graphs an answer's row lies. Pictures and EXPORT are made from these."""

from collections.abc import Sequence
from typing import NamedTuple

from graphkin.model.pattern import Pattern
from graphkin.model.segment import Segment
from graphkin.model.vocabulary import Vocabulary


class Place(NamedTuple):
    """A stored graph. The nodes that go with it are numbered as in its segment."""

    segment: Segment
    vocabulary: Vocabulary
    graph: int


class Match(NamedTuple):
    place: Place
    pattern: Pattern
    nodes: Sequence[int]  # per pattern node
    missing: Sequence[int]  # pattern edges
    paths: dict[int, Sequence[int]]  # per path edge that has a variable: its nodes, ends included


class Alignment(NamedTuple):
    place: Place
    pattern: Pattern
    pairs: Sequence[tuple[int, int]]  # a pattern node, and its node


class Witness(NamedTuple):
    place: Place
    paths: Sequence[Sequence[int]]  # per edge of the structure: its nodes, ends included


class Structure(NamedTuple):
    titles: Sequence[str]  # per node: its reference name, or its label
    edges: Sequence[tuple[int, int]]
    witnesses: Sequence[Witness]


class Significance(NamedTuple):
    place: Place
    observed: int
    counts: Sequence[int]  # in each rewiring


# A bare place is a row that is about a whole graph.
Finding = Place | Match | Alignment | Structure | Significance
