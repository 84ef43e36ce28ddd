"""Small made-up data for the examples in the shell's help."""
