"""Chooses the drawing that suits a finding."""

from graphkin.model.findings import Finding, Match, Place, Significance
from graphkin.report.drawings.histogram import draw_histogram
from graphkin.report.drawings.molecule import molecule_at, molecule_panel
from graphkin.report.drawings.palette import MATCHED
from graphkin.report.drawings.svg import Drawing


def draw(finding: Finding) -> Drawing | None:
    if isinstance(finding, Significance):
        return draw_histogram(finding)
    place = finding if isinstance(finding, Place) else getattr(finding, "place", None)
    if place is None or (molecule := molecule_at(place)) is None:
        return None
    atoms, bonds, missing = {}, {}, []
    if isinstance(finding, Match):
        atoms = dict.fromkeys(finding.nodes, MATCHED)
        pairs = [(finding.nodes[e.source], finding.nodes[e.target]) for e in finding.pattern.edges]
        bonds, missing = dict.fromkeys(pairs, MATCHED), [pairs[at] for at in finding.missing]
    panel = molecule_panel(molecule, place, atoms, bonds, missing)
    return panel.drawing(place.segment.graph_names[place.graph])
