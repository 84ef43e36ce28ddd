"""Run each from the repository as `python -m benchmarks.NAME DATA`; see docs/performance.md."""
