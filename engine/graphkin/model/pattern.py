"""What a search looks for."""

from dataclasses import dataclass
from typing import NamedTuple

from graphkin.model.graph import Graph
from graphkin.model.labels import LabelTest, sharing_one_of
from graphkin.model.properties import Value

PropertyTests = tuple[tuple[str, Value], ...]


class PatternNode(NamedTuple):
    variable: str | None = None
    labels: LabelTest | None = None
    name: str | None = None  # the name that a matching node must have
    properties: PropertyTests = ()


class PatternEdge(NamedTuple):
    source: int
    target: int
    directed: bool = False
    labels: LabelTest | None = None
    variable: str | None = None
    properties: PropertyTests = ()
    lengths: tuple[int, int] | None = None  # least and most edges of a path edge


@dataclass(frozen=True, slots=True)
class Pattern:
    """`graph` is the graph that the pattern was made from, if any, with its nodes in order."""

    nodes: tuple[PatternNode, ...]
    edges: tuple[PatternEdge, ...]
    graph: Graph | None = None

    @staticmethod
    def of_graph(graph: Graph, directed: bool) -> "Pattern":
        """A graph as a pattern for a collection that is `directed` or not."""
        arrows = directed and bool(graph.directed)
        nodes = tuple(PatternNode(None, sharing_one_of(node.labels)) for node in graph.nodes)
        edges = (
            PatternEdge(edge.source, edge.target, arrows, sharing_one_of(edge.labels))
            if arrows
            else PatternEdge(min(edge[:2]), max(edge[:2]), False, sharing_one_of(edge.labels))
            for edge in graph.edges
        )
        # A repeated edge asks for nothing more, and must not count twice when it is missing.
        return Pattern(nodes, tuple(dict.fromkeys(edges)), graph)

    @property
    def has_path_edges(self) -> bool:
        return any(edge.lengths is not None for edge in self.edges)

    def node_title(self, node: int) -> str:
        """What answers call a pattern node: its name in the graph, its variable or its position."""
        if self.graph is not None:
            return self.graph.nodes[node].name
        return self.nodes[node].variable or str(node)
