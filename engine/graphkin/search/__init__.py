"""The search algorithms. They work on segments and need no database."""
