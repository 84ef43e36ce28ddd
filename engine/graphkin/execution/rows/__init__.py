"""Rows as columns, and the clauses that every query shares."""
