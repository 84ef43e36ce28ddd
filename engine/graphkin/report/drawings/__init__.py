"""Findings as SVG drawings. `choice.draw` is the way in."""
