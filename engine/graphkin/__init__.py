"""An embedded graph-query engine: SQLite for subgraph search."""
