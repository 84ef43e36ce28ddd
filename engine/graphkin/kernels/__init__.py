"""The compiled loops, in Cython's pure-Python mode. They know arrays and nothing else."""
