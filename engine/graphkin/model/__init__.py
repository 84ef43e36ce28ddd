"""The values that every other layer shares: graphs, segments, patterns, the catalogue."""
