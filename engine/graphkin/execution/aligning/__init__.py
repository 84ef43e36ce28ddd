"""Runs ALIGN over a collection: its tasks, its indexes and its rows."""
