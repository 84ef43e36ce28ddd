"""From query text to a syntax tree, and from that to a statement with every name resolved."""
