"""One module per input format. Each has a `FORMAT`, which is all it takes to be found.

All of them are imported when a file is first read, so each imports its library within `read`.
"""
