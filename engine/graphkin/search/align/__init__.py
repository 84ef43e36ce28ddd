"""ALIGN: the closest admissible alignment of a pattern with each graph, and its significance."""
