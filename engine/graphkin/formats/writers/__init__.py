"""One module per format that EXPORT writes, each with a function `write`."""
