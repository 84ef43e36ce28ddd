"""Files that list things about named nodes: scores, labels, sets and synonyms."""
