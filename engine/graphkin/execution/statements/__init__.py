"""A module per kind of plan, each with a function `run(plan, context)`."""
