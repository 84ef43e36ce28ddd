"""Runs the search of MATCH, segment by segment."""
