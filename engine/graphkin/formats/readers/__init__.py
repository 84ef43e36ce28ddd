"""One module per input format. Each has a `FORMAT`, which is all it takes to be found."""
