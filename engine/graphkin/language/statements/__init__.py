"""A module per kind of statement, each with `bind(body, scope)`."""
