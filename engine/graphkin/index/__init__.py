"""Data derived from a segment that lets a search skip work and never changes its answer."""
