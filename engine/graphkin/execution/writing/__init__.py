"""Adding graphs to a collection and taking them out, and keeping its segments in shape."""
