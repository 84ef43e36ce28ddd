"""MINE: the structures that several graphs have in common. `search.mine` is the way in."""
