"""Molecules as chemists draw them, by RDKit."""

import re
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np
from markupsafe import Markup

from graphkin.errors import QueryError
from graphkin.formats.writers.chemistry import is_molecule, molecules_of
from graphkin.formats.writers.interface import Writing, views_of
from graphkin.model.findings import Place
from graphkin.report.drawings.palette import WRONG, Tone, channels
from graphkin.report.drawings.svg import Panel, element, joined

WIDTH, HEIGHT = 370, 260
_MOST_ATOMS = 300
_BOND_LENGTH = 28
# RDKit repeats these on every stroke, which doubles the size of a page.
_NEEDLESS = re.compile(
    r" class='[^']*'|fill-rule:evenodd;|stroke-linecap:butt;|stroke-linejoin:miter;"
    r"|;?(?:stroke|fill)-opacity:1(?=[;'])"
)
Pair = tuple[int, int]


def molecule_at(place: Place) -> Any:
    """The graph as an RDKit molecule; None if it is none, or RDKit is not installed."""
    segment, vocabulary, graph = place
    size = segment.node_offsets[graph + 1] - segment.node_offsets[graph]
    if "aromatic" not in segment.layout.properties["node"] or size > _MOST_ATOMS:
        return None
    (view,) = views_of([segment.batch(vocabulary, np.array([graph]))], Writing())
    try:
        if find_spec("rdkit") is None or not is_molecule(view):
            return None
        ((_, molecule),) = molecules_of([view], "a drawing", Writing())
    except QueryError:
        return None
    return molecule


def molecule_panel(
    molecule: Any,
    place: Place,
    atoms: Mapping[int, Tone],
    bonds: Mapping[Pair, Tone],
    missing: Sequence[Pair] = (),
) -> Panel:
    """Atoms are numbered as nodes of the segment. A missing bond is a dashed line."""
    from rdkit.Chem import rdDepictor
    from rdkit.Chem.Draw import rdMolDraw2D

    first = int(place.segment.node_offsets[place.graph])
    atom_colours = {atom - first: channels(tone.fill) for atom, tone in atoms.items()}
    bond_colours = {
        bond.GetIdx(): channels(tone.fill)
        for (u, v), tone in {**bonds, **dict.fromkeys(missing, WRONG)}.items()
        if (bond := molecule.GetBondBetweenAtoms(u - first, v - first)) is not None
    }
    rdDepictor.Compute2DCoords(molecule, useRingTemplates=True)
    rdDepictor.StraightenDepiction(molecule)
    drawer = rdMolDraw2D.MolDraw2DSVG(WIDTH, HEIGHT)
    options = drawer.drawOptions()
    options.clearBackground, options.prepareMolsBeforeDrawing = False, False
    options.fixedBondLength, options.bondLineWidth = _BOND_LENGTH / 1.5, 1.5
    options.highlightRadius, options.highlightBondWidthMultiplier = 0.38, 14
    options.minFontSize = 8
    # RDKit's own yellow, cyan and green are hard to read on white.
    options.updateAtomPalette({9: (0, 0.55, 0.6), 16: (0.68, 0.55, 0), 17: (0, 0.55, 0.1)})
    drawer.DrawMolecule(
        _prepared(molecule),
        highlightAtoms=list(atom_colours),
        highlightBonds=list(bond_colours),
        highlightAtomColors=atom_colours,
        highlightBondColors=bond_colours,
    )
    ends = [[drawer.GetDrawCoords(atom - first) for atom in pair] for pair in missing]
    drawer.FinishDrawing()
    # RDKit writes letters as outlines, so none of this is users' text.
    strokes = drawer.GetDrawingText().split("<!-- END OF HEADER -->")[1].replace("</svg>", "")
    body = Markup(_NEEDLESS.sub("", strokes).replace("\n", ""))
    marks = [_missing_bond(complex(a.x, a.y), complex(b.x, b.y)) for a, b in ends]
    return Panel(joined([body, *marks]), WIDTH, HEIGHT)


def _prepared(molecule: Any) -> Any:
    """With alternating double bonds, unless the graph is a part that cuts an aromatic ring."""
    from rdkit import rdBase
    from rdkit.Chem.Draw.rdMolDraw2D import PrepareMolForDrawing

    with rdBase.BlockLogs():
        try:
            return PrepareMolForDrawing(molecule, addChiralHs=False)
        except ValueError:
            return PrepareMolForDrawing(molecule, kekulize=False, addChiralHs=False)


def _missing_bond(start: complex, end: complex) -> Markup:
    """Bowed, so that it shows beside a bond of another type and clear of a straight chain."""
    bow = (start + end) / 2 + 0.35j * (end - start)
    points = [f"{point.real:.1f} {point.imag:.1f}" for point in (start, bow, end)]
    return element(
        "path",
        d="M{}Q{} {}".format(*points),
        fill="none",
        stroke=WRONG.line,
        stroke_width=2,
        stroke_dasharray="4 3",
    )
