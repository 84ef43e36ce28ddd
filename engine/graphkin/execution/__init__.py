"""Runs plans: takes segments from the store to the searches, and their finds to rows."""
